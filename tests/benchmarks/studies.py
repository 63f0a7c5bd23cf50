"""How `moql study` scales with workers and with the number of runs. Times are of the whole command, start-up included.

python -m tests.benchmarks.studies [--size 1.0]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from moql_core.studies.journal import Journal
from moql_core.studies.presets import PAPER_INSTANCES
from moql_core.studies.study_file import study_text


def timed(workers, **content):
    """The seconds that a fresh study takes, and its fronts."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "s.toml").write_text(study_text(content), encoding="utf-8")
        command = [sys.executable, "-m", "moql_core.cli", "study", str(file), "--workers", str(workers)]
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds = time.perf_counter() - began
        results = Journal(Path(folder) / "s-results" / "results.jsonl").results
    return seconds, {key: result.points for key, result in results.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=1.0, help="scales the work")
    size = parser.parse_args().size
    methods = ["moql", "pasa"]
    timed(1, instances=["ft06"], methods=methods, schedules=100)  # Compiles the kernels, if need be.

    work = {"instances": PAPER_INSTANCES, "methods": methods, "seeds": 5, "schedules": round(100_000 * size)}
    (one, alone), (two, together) = timed(1, **work), timed(2, **work)
    print(f"{len(alone)} runs of {work['schedules']:,} schedules: {one:.1f} s on 1 worker, {two:.1f} s on 2")
    print(f"  {one / two:.2f}× faster (to reach: 1.7×); the same fronts: {alone == together}")

    counts = [max(2, round(100 * size)) * factor for factor in (1, 10)]
    short = {"instances": ["la01"], "methods": ["moql"], "schedules": 2_000}
    start_up, few, many = (timed(2, seeds=count, **short)[0] for count in (2, *counts))
    print(f"{counts[0]:,} short runs: {few:.1f} s; {counts[1]:,}: {many:.1f} s; start-up alone: {start_up:.1f} s")
    print(f"  {many / few:.1f}× as long (to reach: at most 11×)")
    each = (1000 * (seconds - start_up) / count for seconds, count in zip((few, many), counts, strict=True))
    print("  without start-up, {:.1f} ms and {:.1f} ms a run".format(*each))


if __name__ == "__main__":
    main()
