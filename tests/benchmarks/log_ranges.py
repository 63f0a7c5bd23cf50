"""Whether the 80% range that a log's earlier lots give holds for its later ones.

python -m tests.benchmarks.log_ranges LOG --from DATE [the answers of moql history]

Bookings that start before DATE are learned from. The lots that begin on it or later are tried.
"""

import math
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import NormalDist

import click

from moql_core.analysis.standards.learning import learn
from moql_core.cli.flags.table_flags import table_flags
from moql_core.formats.bookings.columns import find_log
from moql_core.formats.bookings.reader import log_grids, read_log
from moql_core.formats.tables.build.cells import CellReader
from moql_core.formats.tables.build.conventions import Conventions
from moql_core.formats.tables.layout.rows import data_rows
from moql_core.formats.tables.report import Findings


def is_in_range(lot, times, spread):
    sigma = math.sqrt(math.log1p(spread**2))
    low, high = (math.exp(sigma * NormalDist().inv_cdf(share) - sigma**2 / 2) for share in (0.1, 0.9))
    return low <= lot.time / times.of(lot.pieces) <= high


def before(grids, options, day):
    """The log as it would have been exported that morning."""
    table = find_log(grids, options, Findings())
    cells, role = CellReader(Conventions.of([table]), options, Findings()), "date" if table.has("date") else "start"
    rows = (row for row in data_rows(table, Findings()) if row.has(role))
    later = {row.index for row in rows if cells.date(row.cell(role), "").day >= day}
    return [replace(table.grid, rows=[row for index, row in enumerate(table.grid.rows) if index not in later])]


@click.command(help=__doc__)
@click.argument("log", type=click.Path(path_type=Path))
@click.option("--from", "first", type=click.DateTime(), required=True)
@table_flags
def main(log, first, tables):
    grids = log_grids(log.read_bytes(), tables.encoding)
    earlier = read_log(before(grids, tables, first.date()), tables).lots
    later = [lot for lot in read_log(grids, tables).lots if lot.day >= first.date()]
    learned, held = learn(earlier), defaultdict(list)
    for lot in later:
        if standard := learned.standard_for(lot.part, lot.machine, lot.step):
            is_held = is_in_range(lot, standard.times, standard.spread.value)
            held["All lots, with each standard's spread"].append(is_held)
            held[f"  of them, with the {standard.basis}'s standard"].append(is_held)
            spread = learned.machines[lot.machine].value
            held["All lots, with their machine's spread"].append(is_in_range(lot, standard.times, spread))
    unknown = sum(lot.machine not in learned.machines for lot in later)
    print(f"Learned from {len(earlier)} lots, with a spread of {learned.shop.value:.0%} for the shop.")
    print(f"Of {len(later)} later lots, {unknown} are on machines that were not seen before, and have no range.")
    for name, own in sorted(held.items(), reverse=True):
        print(f"{name}: {sum(own)} of {len(own)}, {sum(own) / len(own):.1%}")


if __name__ == "__main__":
    main()
