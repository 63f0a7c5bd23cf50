"""How often dates promised at nine in ten are kept, in a plain simulation with times of its own.

    python -m tests.benchmarks.planning.kept_promises [--promises 200] [--replays 100]

Five orders in a row are promised on "No other order is made late", and each is taken. The shops are the three
samples, once each with either spread, and then small seeded ones with every rule but phases.
"""

import argparse
import random
from collections import defaultdict
from dataclasses import replace
from itertools import count, islice
from statistics import fmean

from msgspec import structs

from moql_core import solve
from moql_core.formats.benchmark import bundled
from moql_core.model.shop.editing import without_baseline
from moql_core.planning.history.orders import NewOrder, parts_in, with_order
from moql_core.planning.whatif.promise import promise
from tests.support.floor import Floor

from ..yardstick import markdown
from .workshops import RULES, workshop

IN_A_ROW, SPREADS = 5, (0.25, 0.4)
HEADINGS = ["Promises", "% by the planned moment", "% by the moment offered", "% by its day", "% after later promises"]


def shops():
    for name in ("machine-shop", "fabrication-shop", "example-shop"):
        yield from ((name, replace(bundled.load(name), spread=spread)) for spread in SPREADS)
    for seed in count(1):
        yield "small shops", replace(workshop(RULES, 8, 5, 4, seed), spread=SPREADS[seed % 2])


def promised_in_a_row(shop, rng, replays):
    """For each promise, the shares of replays that keep it, as in HEADINGS."""
    plan = solve(shop, cycles=10, workers=1, objectives=("tardiness", "flow-time")).front[0]
    likes = [job.name for index, job in enumerate(shop.jobs) if index not in parts_in(shop)]
    rows, dues = [], {}
    for number in range(IN_A_ROW):
        order = NewOrder(f"New {number}", rng.choice(likes))
        answer = promise(shop, order, plan).answers[1]
        shop = without_baseline(with_order(shop, structs.replace(order, due=answer.due)))
        floor = Floor(plan := answer.schedule.on(shop))
        done = [floor.drawn(rng) for _ in range(replays)]
        dues[len(shop.jobs) - 1] = due = shop.elapsed_due(shop.jobs[-1])
        rows.append([fmean(each[-1] <= moment for each in done) for moment in (answer.done, answer.offered, due)])
    return [[*row, fmean(each[job] <= dues[job] for each in done)] for row, job in zip(rows, dues, strict=True)]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--promises", type=int, default=200)
    parser.add_argument("--replays", type=int, default=100)
    args, rng, found = parser.parse_args(), random.Random(1), defaultdict(list)
    for name, shop in islice(shops(), args.promises // IN_A_ROW):
        found[name] += (rows := promised_in_a_row(shop, rng, args.replays))
        print(name, rows, flush=True)
    found["All"] = [row for rows in found.values() for row in rows]
    table = {name: (len(rows), *(100 * fmean(own) for own in zip(*rows, strict=True))) for name, rows in found.items()}
    print(markdown("Shop", HEADINGS, table))


if __name__ == "__main__":
    main()
