"""Plain shops in this checkout against another, such as the last release, as ratios within one run.

    python -m tests.benchmarks.other_checkout FOLDER [--turns 20] [--cold-starts 2]

Both take short turns at the same run, since a machine's speed drifts by more than the difference. A cold start is a new
process with no compiled kernels, up to its first front.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from .plain_speed import CYCLES, answer, solver
from .yardstick import ROOT


def schedules_a_second(process, run):
    seconds, schedules, _ = answer(process, run)
    return schedules / seconds


def cold_start(checkout):
    with tempfile.TemporaryDirectory() as cache:
        began = perf_counter()
        with solver(checkout, NUMBA_CACHE_DIR=cache) as process:
            answer(process, ("la01", "moql-plus", 1))
            return perf_counter() - began


def report(what, pairs):
    ours, theirs = map(median, zip(*pairs, strict=True))
    print(f"| {what} | {ours:,.1f} | {theirs:,.1f} | {median(a / b for a, b in pairs):.2f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--turns", type=int, default=20)
    parser.add_argument("--cold-starts", type=int, default=2)
    args = parser.parse_args()
    if not (args.folder / "moql_core").is_dir():
        parser.error(f"{args.folder} holds no moql_core")
    print("| Median | This checkout | The other | Ratio |\n| --- | --: | --: | --: |")
    runs = [(name, method, cycles) for name, methods in CYCLES.items() for method, cycles in methods.items()]
    with solver(ROOT) as ours, solver(args.folder) as theirs:
        for run in runs if args.turns else ():
            pairs = [(schedules_a_second(ours, run), schedules_a_second(theirs, run)) for _ in range(args.turns)]
            report(f"Schedules a second, {run[1]} on {run[0]}", pairs)
    if args.cold_starts:
        report("Cold start, s", [(cold_start(ROOT), cold_start(args.folder)) for _ in range(args.cold_starts)])


if __name__ == "__main__":
    main()
