"""Behaviour that a refactoring must not change. After a change on purpose: python -m tests.pinned"""

import gzip
import hashlib
import json
import os
import re
import tempfile
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

from moql_core import read, solve
from moql_core.cli import main
from tests import pinned_planning
from tests.support.shops import mixed_shop

FILE = Path(__file__).parent / "data" / "pinned" / "fronts.json"
SHOPS = {
    "plain": lambda: read("la21"),
    "flexible": lambda: mixed_shop(4, jobs=14, steps=6, machines=5),
    "calendar": lambda: read("example-shop"),
}
RUNS = {
    "moql-plus": ("moql-plus", {"cycles": 26}),
    "agents alone": ("moql-plus", {"cycles": 10, "search": False}),
    "policy": ("policy", {"cycles": 40}),
    "moql": ("moql", {"cycles": 300}),
    "pasa": ("pasa", {"cycles": 1500}),
    "random": ("random", {"cycles": 100}),
    "rules": ("rules", {}),
}
PLANNING = FILE.with_name("planning.json")
OUTPUT = FILE.with_name("output.txt")
COMMANDS = (
    "solve teach4x3 --method pasa --cycles 50 --no-save --out pasa.moql",
    "solve teach4x3 --method rules --no-save --json --out rules.moql",
    "solve ft06 --method moql --cycles 50 --no-save --out moql.moql",
    "compare moql.moql",
    "compare pasa.moql rules.moql --json",
    "solve example-shop --method rules --no-save --out shop.moql",
    "plan shop.moql --choose soonest --against due-date --explain 00415",
    "instances ft06 la01",
)


def command_output():
    """What the commands print in the working folder, and a run file that they write, without the times taken."""
    printed = [f"$ moql {line}\n{CliRunner().invoke(main, line, catch_exceptions=False).stdout}" for line in COMMANDS]
    run_file = json.dumps(json.loads(gzip.decompress(Path("rules.moql").read_bytes())), sort_keys=True)
    return re.sub(r'(?<="seconds": )[-\d.e]+|\d+\.\d\d(?= s, seed)', "T", "\n".join([*printed, run_file, ""]))


def seeded_front(shop, run):
    method, options = RUNS[run]
    found = solve(SHOPS[shop](), method, seed=7, workers=1, **options)
    return f"{found.evaluations} schedules: " + " ".join(f"{first}/{second}" for first, second in found.front.points)


def planning_digest(job):
    lines = pinned_planning.lines(job, pinned_planning.SEEDS[job])
    return f"{len(lines)} lines: {hashlib.sha256(repr(lines).encode()).hexdigest()[:16]}"


if __name__ == "__main__":
    PLANNING.write_text(
        json.dumps({job.__name__: planning_digest(job) for job in pinned_planning.SEEDS}, indent=1) + "\n"
    )
    fronts = {shop: {run: seeded_front(shop, run) for run in RUNS} for shop in SHOPS}
    FILE.write_text(json.dumps(fronts, indent=1) + "\n")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["MOQL_DATA_DIR"] = folder
        OUTPUT.write_text(command_output(), encoding="utf-8")
