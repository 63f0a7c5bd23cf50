"""Speed, memory and large shops, each part in a fresh process.

python -m tests.benchmarks.scale [speed|tables|growth|stop|rules|phases|example|factory FILE]
"""

import resource
import subprocess
import sys
from time import perf_counter

from moql_core import read, solve
from moql_core.analysis.fronts.metrics import epsilon, nfcr
from moql_core.methods.baselines import rule_schedules
from moql_core.methods.catalogue import compile_kernels
from moql_core.methods.moql.plain import PlainMoql
from moql_core.methods.solver import Solver, all_cores
from moql_core.model.bounds.lower_bounds import lower_bounds
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import MAKESPAN, TARDINESS
from moql_core.model.plan.run import Settings

from ..support.shops import square_shop
from .planning.workshops import RULES, with_phases, workshop


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def speed():
    shop, cycles = read("la01"), 10_000
    compiled = solve(shop, "moql", cycles=cycles).seconds
    plain, began = PlainMoql(shop, 1), perf_counter()
    for _ in range(cycles):
        plain.cycle()
    print(f"MOQL on la01: {2 * cycles / compiled:,.0f} schedules/s, {(perf_counter() - began) / compiled:.0f}× Python")


def tables():
    run = solve(read("ta71"), "moql", cycles=100_000)
    print(f"MOQL on ta71, 100,000 cycles: {run.seconds:.0f} s, {peak_megabytes():.0f} MB.", *run.notices)


def growth():
    """The cost of a move is taken after the opening rounds, with one worker and no agents."""
    costs = []
    for jobs in (100, 1_000):
        solver = Solver(square_shop(1, jobs, 20), Settings("moql-plus", {"learning": False}, cycles=40))
        early = solver.finish()
        solver.extend(100)
        late = solver.finish()
        costs.append((late.seconds - early.seconds) / (late.evaluations - early.evaluations))
        print(f"{jobs * 20:,} operations: {costs[-1] * 1e6:.1f} µs a move")
    solve(square_shop(1, 1_000, 20), seconds=5)
    print(f"ratio {costs[1] / costs[0]:.1f}; {peak_megabytes():.0f} MB")


def stop():
    """A run can be stopped between two steps, so the longest step is the longest wait."""
    for jobs, machines in ((100, 20), (1_000, 20), (1_000, 100), (10_000, 10), (100_000, 1)):
        solver, steps = Solver(square_shop(1, jobs, machines), Settings("moql-plus", cycles=40)), []
        while not solver.done:
            began = perf_counter()
            solver.step(all_cores())
            steps.append(perf_counter() - began)
        print(f"{jobs:,} × {machines}: first front after {steps[0]:.2f} s, longest step {max(steps):.2f} s")


def rules(seconds=10):
    _first_plan(workshop(RULES, jobs=1_000, machines=50, steps=10), seconds)


def phases(seconds=10):
    """Also with setters, nights, skills, boxes and furnaces."""
    _first_plan(with_phases(workshop(RULES, jobs=1_000, machines=50, steps=10)), seconds)


def _first_plan(shop, seconds):
    """The time to the first plan counts setting the search up and checking that plan, but not loading the kernels."""
    compile_kernels("moql-plus", shop)
    began = perf_counter()
    solver = Solver(shop, Settings("moql-plus", seconds=float(seconds), objectives=(TARDINESS, MAKESPAN)))
    solver.step(all_cores())
    first = solver.run.front[0].values
    print(f"{len(shop.operations):,} operations with every rule: a first plan after {perf_counter() - began:.2f} s")
    last = solver.finish(all_cores()).front[0].values
    print(f"at first {first}\nafter {seconds} s {last}\n{peak_megabytes():.0f} MB at the peak")


def example():
    from .rivals import cp_sat

    shop = read("example-shop")
    ours, theirs = solve(shop, seconds=10).front, cp_sat(shop, 60, seed=1)
    for label, front in (
        ("MOQL+, 10 s", ours),
        ("CP-SAT, 60 s", theirs),
        ("Rules", Front(rule_schedules(shop).values())),
    ):
        ends = ", ".join(f"({s.makespan:.1f} h, {s.flow_time:.0f} h)" for s in (front[0], front[-1]))
        shares = nfcr(front.points, ours.points).ratios
        print(
            f"{label}: ends {ends}; front gap {epsilon(front.points, ours.points):.1f}% and NFCR {shares} against MOQL+"
        )


def factory(path):
    shop = read(path)
    run = solve(shop, seconds=30)
    ends = run.front.points[0], run.front.points[-1]
    best_rule = min(schedule.flow_time for schedule in rule_schedules(shop).values())
    print(f"{shop.name}: first front after {run.history[0].seconds:.2f} s; ends {ends}")
    print(f"lower bounds {lower_bounds(shop)}; the best rule's flow time {best_rule}")


PARTS = {part.__name__: part for part in (speed, tables, growth, stop, rules, phases, example)}

if __name__ == "__main__":
    if sys.argv[1:]:
        (PARTS | {"factory": factory})[sys.argv[1]](*sys.argv[2:])
    else:
        for name in PARTS:
            subprocess.run([sys.executable, "-m", __spec__.name, name], check=True)
