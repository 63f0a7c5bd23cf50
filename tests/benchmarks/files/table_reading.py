"""How the time to read a table grows with its rows. The aim: 20,000 rows take at most 12 times as long as 2,000.

python -m tests.benchmarks.files.table_reading [--rows 20000] [--repeats 3]

The rows are example shops laid end to end, with dates, statuses, alternatives and times per piece.
"""

import argparse
from dataclasses import replace
from itertools import count, islice
from time import perf_counter

from moql_core.formats.csv_files import table_csv
from moql_core.formats.tables import TableOptions, read_tables
from moql_core.formats.tables.export.writer import workbook_bytes
from moql_core.formats.tables.files.grid import text_of
from tests.samples.workbooks import example_grids

CALENDAR = TableOptions(start="2027-03-01 06:00", shifts=["Mon-Fri 06:00-22:00"])


def many_rows():
    for seed in count(1):
        for job, *cells in example_grids(seed)[0].rows[1:]:
            # A machine can have only one step in progress.
            yield [f"{seed}-{job}", *("" if cell == "in progress" and seed > 1 else cell for cell in cells)]


def files(size):
    operations, *others = example_grids()
    headings, rows = operations.rows[0], list(islice(many_rows(), size))
    return {
        "CSV": table_csv(headings, ([text_of(cell) for cell in row] for row in rows)),
        "xlsx": workbook_bytes([replace(operations, rows=[headings, *rows]), *others]),
    }


def seconds(data):
    began = perf_counter()
    read_tables(data, "shop", CALENDAR)
    return perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    small, large = files(given.rows // 10), files(given.rows)
    print(f"{'':6}{given.rows // 10:>9,} rows{given.rows:>9,} rows{'ratio':>8}")
    for kind in small:
        pairs = [(seconds(small[kind]), seconds(large[kind])) for _ in range(given.repeats)]
        few, many = map(min, zip(*pairs, strict=True))
        print(f"{kind:6}{few:12.3f} s{many:12.3f} s{many / few:8.1f}")


if __name__ == "__main__":
    main()
