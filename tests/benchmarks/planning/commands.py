"""The CPU seconds and the memory of a planner's commands on large shops with every rule, each in a new process.

    python -m tests.benchmarks.planning.commands [--operations 10000 100000] [--phases] [--keep FOLDER] [COMMAND ...]
    python -m tests.benchmarks.planning.commands --first-start

A search of 2 s on two cores is 4 of those seconds. The replan has a rush order, and the promise is for such an order.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from time import perf_counter

from moql_core.formats.tables.export.writer import shop_workbook

from .replanning import with_rush_order
from .workshops import RULES, with_phases, workshop

STEPS = 10
COMMANDS = {
    "solve": "solve old.xlsx --objectives tardiness,makespan --seconds 2 --no-save --out old.moql",
    "plan": "plan old.moql --csv plan.csv",
    "replan": "replan old.moql new.xlsx --freeze 8h --seconds 2 --no-save",
    "promise": "promise old.moql --like J2 --freeze 8h",
}


def write_shops(folder, operations, phases):
    old = workshop(RULES, jobs=operations // STEPS - 1, machines=max(10, operations // 200), steps=STEPS)
    old = replace(with_phases(old) if phases else old, name="large")
    for name, shop in (("old", old), ("new", with_rush_order(old, 8 * 60))):
        (folder / f"{name}.xlsx").write_bytes(shop_workbook(shop))


def cost(command, folder):
    """CPU seconds with those of child processes, seconds on the clock, and megabytes at the peak."""
    began, arguments = perf_counter(), [sys.executable, "-m", "moql_core.cli", *command.split()]
    with (folder / "log.txt").open("w") as log:
        _, status, usage = os.wait4(subprocess.Popen(arguments, cwd=folder, stdout=log, stderr=log).pid, 0)
    if status:
        raise SystemExit(f"moql {command} failed:\n{(folder / 'log.txt').read_text()}")
    return usage.ru_utime + usage.ru_stime, perf_counter() - began, usage.ru_maxrss / 2**10


def first_start():
    """One after the other, with no compiled kernels at first."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        for shop in ("la01", "fabrication-shop", "machine-shop"):
            cpu, clock, _ = cost(f"solve {shop} --seconds 0.1 --no-save", Path(folder))
            print(f"A first solve of {shop}: {clock:.1f} s, or {cpu:.1f} CPU s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("commands", nargs="*", default=list(COMMANDS), help=", ".join(COMMANDS))
    parser.add_argument("--operations", type=int, nargs="+", default=[10_000])
    parser.add_argument("--phases", action="store_true", help="with setters, nights, skills, boxes and furnaces too")
    parser.add_argument("--keep", type=Path, help="a folder for the files, whose shops are used again")
    parser.add_argument("--first-start", action="store_true", help="time the compiles for each kind of shop instead")
    args = parser.parse_args()
    if args.first_start:
        first_start()
        return
    print("| Operations | Command | CPU s | Clock s | MB |\n| --: | --- | --: | --: | --: |")
    with tempfile.TemporaryDirectory() as scratch:
        for operations in args.operations:
            folder = (args.keep or Path(scratch)) / f"{operations}{'-phases' * args.phases}"
            if not folder.is_dir():
                folder.mkdir(parents=True)
                write_shops(folder, operations, args.phases)
            for name in args.commands:
                cpu, clock, memory = cost(COMMANDS[name], folder)
                print(f"| {operations:,} | `{name}` | {cpu:.1f} | {clock:.1f} | {memory:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
