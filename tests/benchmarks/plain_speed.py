"""What waits, downtime and alternative machines cost an instance that has none.

    python -m tests.benchmarks.plain_speed [--turns 40]

A copy of the package is compiled with their branches cut out. Both take short turns at the same run, since a machine's
speed drifts by more than the difference, and must find the same front.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from .yardstick import ROOT

CYCLES = {"la21": {"moql-plus": 20, "moql": 3_000, "pasa": 3_000}, "ta51": {"moql-plus": 20, "moql": 200, "pasa": 600}}
SOLVER = """
import json, sys
from moql_core import read, solve
for name, method, cycles in map(json.loads, sys.stdin):
    run = solve(read(name), method, cycles=cycles, workers=1)
    print(json.dumps([run.seconds, run.evaluations, run.front.points]), flush=True)
"""


def copy_without_features(folder):
    shutil.copy(ROOT / "dashboard.py", folder)
    for name in ("moql_core", "sample_instances"):
        shutil.copytree(ROOT / name, folder / name)
    cuts = 0
    for source in (folder / "moql_core/methods").rglob("*.py"):
        text, count = re.subn(r"\bshop\.(timed|flexible)\b", "False", source.read_text(encoding="utf-8"))
        source.write_text(text, encoding="utf-8")
        cuts += count
    if not cuts:
        raise SystemExit("Found no branch to cut out")


def solver(folder, **environment):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment["PYTHONPATH"] = str(Path(folder).resolve())  # Processes that it starts must use its code too.
    return subprocess.Popen([sys.executable, "-c", SOLVER], cwd=folder, env=os.environ | environment, **pipes)


def answer(process, run):
    print(json.dumps(run), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def speed_lost(whole, cut, run):
    (seconds, _, front), (least_seconds, _, same_front) = answer(whole, run), answer(cut, run)
    if front != same_front:
        raise SystemExit(f"{run} gave two different fronts")
    return 1 - least_seconds / seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=40)
    turns = parser.parse_args().turns
    with tempfile.TemporaryDirectory() as folder:
        copy_without_features(Path(folder))
        with solver(ROOT) as whole, solver(folder, NUMBA_CACHE_DIR=folder) as cut:
            for name, methods in CYCLES.items():
                for method, cycles in methods.items():
                    lost = median(speed_lost(whole, cut, (name, method, cycles)) for _ in range(turns))
                    print(f"{method} on {name}: {lost:.1%} of speed lost")


if __name__ == "__main__":
    main()
