"""How often Solve says "beyond chance": of equal settings with other seeds, and of ε = 0 against 0.2.

python -m tests.benchmarks.chance [--instance la03] [--pairs 200]

The figures are the same on any computer; 200 pairs take about eight minutes of one core.
"""

import argparse

from moql_core import read, solve
from moql_core.studies.luck import SEEDS, change_between, seeds_around


def fronts(shop, block, **parameters):
    seeds = seeds_around(1 + block * SEEDS)
    return [solve(shop, "moql", seed=seed, workers=1, **parameters).front.points for seed in seeds]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instance", default="la03")
    parser.add_argument("--pairs", type=int, default=200)
    options = parser.parse_args()
    shop, by_luck, found = read(options.instance), 0, 0
    for pair in range(options.pairs):
        first = fronts(shop, 2 * pair)
        by_luck += change_between(first, fronts(shop, 2 * pair + 1)).is_beyond_chance
        # As on the page, the changed setting keeps the seeds.
        change = change_between(first, fronts(shop, 2 * pair, epsilon=0.0))
        found += change.is_beyond_chance and not change.is_gain
    print(f"Equal settings, other seeds: beyond chance in {by_luck} of {options.pairs} pairs")
    print(f"ε = 0 against 0.2: worse, beyond chance, in {found} of {options.pairs} pairs")


if __name__ == "__main__":
    main()
