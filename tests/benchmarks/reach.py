"""How many of the reference schedules of the paper's instances the dispatcher can build, for some values of δ.

python -m tests.benchmarks.reach
"""

import json

import gymnasium
import numpy as np

import moql_core as moql

from .yardstick import PAPER, ROOT

DELTAS = (0, 0.3, 0.5, 0.7, 1)


def is_reached(shop, starts, delta):
    """Each queue gives the job that the reference starts first. The result must be as good in both objectives."""
    env = gymnasium.make("moql/JobShop-v0", instance=shop, delta=delta)
    wanted = moql.Schedule.checked(shop, starts)
    starts, steps = np.reshape(starts, (len(shop.jobs), -1)), np.zeros(len(shop.jobs), int)
    (_, info), done = env.reset(), False
    while not done:
        job = min(np.flatnonzero(info["action_mask"]), key=lambda job: starts[job, steps[job]])
        steps[job] += 1
        _, _, done, _, info = env.step(job)
    return all(np.less_equal(info["schedule"].point, wanted.point))


def main():
    fronts = {name: json.loads((ROOT / "tests/data/reference_fronts" / f"{name}.json").read_text()) for name in PAPER}
    references = [(moql.read(name), point["starts"]) for name, front in fronts.items() for point in front]
    for delta in DELTAS:
        print(f"δ = {delta}: {sum(is_reached(*each, delta) for each in references)} of {len(references)}")


if __name__ == "__main__":
    main()
