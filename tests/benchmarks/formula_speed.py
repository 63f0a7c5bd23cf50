"""The paper's rewards as formulas against published MOQL: the same fronts, and the share of its speed.

python -m tests.benchmarks.formula_speed [--repeats 5]
"""

import argparse
from time import process_time

from numba.core import event

from moql_core import read, solve

CYCLES = {"ft06": 10_000, "la01": 5_000, "ft10": 3_000, "ta41": 300, "ta71": 50, "example-shop": 2_000}
PAPERS = {
    "reward": "1 / duration",
    "second_reward": "queue_work - duration",
    "final_reward": "1 / objective",
    "state": "queue",
}
LEAST_SHARE = 1 / 3


def timed(name, **parameters):
    shop, began = read(name), process_time()
    run = solve(shop, "moql", cycles=CYCLES[name], workers=1, **parameters)
    return process_time() - began, [schedule.operations for schedule in run.front]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats, met = parser.parse_args().repeats, True
    for name in CYCLES:
        for parameters in ({}, {"reward": "0"}):
            solve(read(name), "moql", cycles=1, **parameters)
    with event.install_recorder("numba:compile") as compiling:
        for name in CYCLES:
            pairs = [(timed(name), timed(name, **PAPERS)) for _ in range(repeats)]
            (published, front), (formulas, own_front) = map(min, zip(*pairs, strict=True))
            share, same = published / formulas, front == own_front
            met &= same and share >= LEAST_SHARE
            print(f"{name:13} moql {published:.3f} s, formulas {formulas:.3f} s: {share:.2f} of its speed, {same=}")
    print(f"Functions compiled for the new formulas: {len(compiling.buffer) // 2}")
    raise SystemExit(0 if met and not compiling.buffer else 1)


if __name__ == "__main__":
    main()
