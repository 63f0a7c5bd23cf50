"""What learning and search each bring to MOQL+. It rewrites the manual's tables, in 5 minutes.

python -m tests.benchmarks.credit [--seconds 1] [--seeds 3]
"""

import argparse
from statistics import mean

from moql_core import solve
from moql_core.formats.benchmark import bundled

from .yardstick import LARGE, PAPER, WIDE, gaps, table, write_to_manual

SCHEDULES = 20_000
AT_EQUAL_SCHEDULES = {
    "MOQL+'s agents alone": {"search": False},
    "The same with α = 0": {"search": False, "alpha": 0.0},
    "MOQL as published": {"method": "moql"},
    "Random choice": {"method": "random"},
}
AT_EQUAL_TIME = {"Learning alone": {"search": False}, "Search alone": {"learning": False}, "Both": {}}


def epsilons(names, variants, seeds, **budget):
    def mean_epsilon(name, options):
        return mean(gaps(name, solve(bundled.load(name), seed=seed, **budget, **options).front)[0] for seed in seeds)

    return {label: [mean_epsilon(name, options) for name in names] for label, options in variants.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    seeds = range(1, args.seeds + 1)
    corner = f"Front gap, %, {args.seconds:g} s"
    counted = epsilons(PAPER, AT_EQUAL_SCHEDULES, seeds, schedules=SCHEDULES)
    tables = (
        *(table(corner, names, epsilons(names, AT_EQUAL_TIME, seeds, seconds=args.seconds)) for names in (LARGE, WIDE)),
        table(f"Front gap, %, {SCHEDULES:,} schedules", PAPER, counted),
    )
    text = "\n\n".join([f"Mean of {args.seeds} seeds.", *tables])
    print(text)
    write_to_manual("credit", text)


if __name__ == "__main__":
    main()
