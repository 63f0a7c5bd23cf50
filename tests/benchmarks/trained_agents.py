"""The trained agents alone: their makespans on Taillard's 80 instances, and their speed. It takes 4 minutes.

python -m tests.benchmarks.trained_agents [taillard|speed]
"""

import sys
from itertools import product
from statistics import mean, median
from time import perf_counter

from moql_core import read, solve
from moql_core.analysis.fronts.metrics import relative_increase
from moql_core.formats.benchmark import bundled
from moql_core.methods.baselines import rule_schedules
from moql_core.methods.solver import Solver, all_cores
from moql_core.model.plan.run import Settings

from ..support.shops import square_shop
from .scale import peak_megabytes
from .yardstick import markdown

SCHEDULES, SEEDS = (1, 12, 128, 512), (1, 2, 3)


def taillard():
    ours, rules = [], {}
    for entry, seed in product((entry for entry in bundled.entries() if entry.family == "ta"), SEEDS):
        shop, makespans = bundled.load(entry.name), []
        solver = Solver(shop, Settings("policy", seed=seed, cycles=SCHEDULES[-1]))
        for count in SCHEDULES:
            while solver.run.cycles < count:
                solver.step(until_cycle=count)
            makespans.append(solver.run.front[0].makespan)
        solver.finish()
        ours.append([relative_increase(makespan, entry.best_makespan) for makespan in makespans])
        for name, schedule in rule_schedules(shop).items():
            rules.setdefault(name, []).append(relative_increase(schedule.makespan, entry.best_makespan))
    columns = [f"{count} schedules" for count in SCHEDULES]
    print(markdown("Makespan over best known, %", columns, {"Trained agents": map(mean, zip(*ours, strict=True))}))
    best = min(rules, key=lambda name: mean(rules[name]))
    print(f"The best rule, {best}: {mean(rules[best]):.2f}%")


def speed():
    runs = [solve(read("ta71"), "policy", cycles=100, workers=1) for _ in range(5)]
    print(f"One schedule of ta71: {median(1000 * run.seconds / run.cycles for run in runs):.1f} ms")
    for jobs, machines in ((1_000, 100), (5_000, 20), (10_000, 10)):
        shop, began = square_shop(1, jobs, machines), perf_counter()
        solver = Solver(shop, Settings("policy", schedules=12))
        while not solver.done:
            solver.step(all_cores())
        built, points = perf_counter() - began, len(solver.finish().front)
        checked = perf_counter() - began - built
        print(f"{jobs:,} × {machines}: a front of {points} points in {built:.1f} s, and {checked:.1f} s to check them")
    print(f"{peak_megabytes():.0f} MB at the peak")


if __name__ == "__main__":
    for part in (taillard, speed):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
