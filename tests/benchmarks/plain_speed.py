"""What waits, downtime and alternative machines cost an instance that has none.

    python -m tests.benchmarks.plain_speed [--repeats 5]

A copy of the package is compiled with their branches cut out. Both take turns at the same runs, and must agree.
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

ROOT = Path(__file__).parents[2]
RUNS = [
    (name, method, cycles)
    for name, counts in (("la21", (60, 10_000, 20_000)), ("ta51", (60, 1_500, 2_000)))
    for method, cycles in zip(("moql-plus", "moql", "pasa"), counts, strict=True)
]
MEASURE = f"""
import json
from moql_core import read, solve
runs = [solve(read(name), method, cycles=cycles, workers=1) for name, method, cycles in {RUNS}]
print(json.dumps([(run.seconds, run.front.points) for run in runs]))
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


def measured(folder, **environment):
    command = [sys.executable, "-c", MEASURE]
    return json.loads(subprocess.check_output(command, cwd=folder, env=os.environ | environment))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        copy_without_features(Path(folder))
        turns = [(measured(ROOT), measured(folder, NUMBA_CACHE_DIR=folder)) for _ in range(repeats)]
    for index, (name, method, _) in enumerate(RUNS):
        whole, cut = (min(turn[side][index] for turn in turns) for side in (0, 1))
        if whole[1] != cut[1]:
            raise SystemExit(f"{method} on {name} gave two different fronts")
        print(f"{method} on {name}: {whole[0]:.2f} s against {cut[0]:.2f} s, {1 - cut[0] / whole[0]:.1%} of speed lost")


if __name__ == "__main__":
    main()
