"""Each method on the paper's eleven instances. It rewrites the manual's table, in 4 minutes.

python -m tests.benchmarks.paper_set [--seeds 3]
"""

import argparse
from statistics import mean

from moql_core import solve
from moql_core.analysis.fronts.metrics import relative_increase
from moql_core.formats.benchmark import bundled

from .yardstick import PAPER, gaps, markdown, reference, write_to_manual

RUNS = {
    "MOQL+, 2 s": {"seconds": 2},
    "PASA (ours), 5 s": {"method": "pasa", "seconds": 5},
    "MOQL as published, 10,000 cycles": {"method": "moql", "cycles": 10_000},
}
COLUMNS = ["MRPI makespan", "MRPI flow time", "Front gap", "Front gap on ft06"]


def scores(name, seed, options):
    front = solve(bundled.load(name), seed=seed, **options).front
    epsilon, makespan = gaps(name, front)
    return makespan, relative_increase(front.points[-1][1], reference(name)[-1][1]), epsilon


def row(options, seeds):
    found = {name: [scores(name, seed, options) for seed in seeds] for name in PAPER}
    means = map(mean, zip(*(run for runs in found.values() for run in runs), strict=True))
    return [*means, mean(epsilon for *_, epsilon in found["ft06"])]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(1, parser.parse_args().seeds + 1)
    rows = {label: row(options, seeds) for label, options in RUNS.items()}
    text = f"Mean of {len(seeds)} seeds.\n\n{markdown('Mean, %', COLUMNS, rows)}"
    print(text)
    write_to_manual("paper-set", text)


if __name__ == "__main__":
    main()
