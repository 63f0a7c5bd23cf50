"""A rush order under a freeze: what a tenth of the moves gains, the far end, and the time to a first replan.

    python -m tests.benchmarks.planning.replanning [--seeds 3] [--seconds 10] [--pair OLD_SHOP NEW_SHOP --freeze 200]

The fresh solve is MOQL+ alone, for as long, on the work that the freeze leaves open. A seed takes about a minute.
"""

import argparse
from dataclasses import replace
from statistics import mean
from time import perf_counter

import moql_core as moql
from moql_core.formats.benchmark import bundled
from moql_core.methods.catalogue import compile_kernels
from moql_core.methods.replan.open_work import OpenWork
from moql_core.methods.solver import Solver, all_cores
from moql_core.model.plan.run import Settings
from moql_core.model.shop.parts import PREVIOUS, links_from
from moql_core.planning.replan.replanning import replanning, usual_objectives

from ..yardstick import markdown
from .workshops import RULES, workshop

SHOPS = {"due-dates-150": (["due-dates"], (15, 10, 10)), "all-rules-320": (list(RULES), (40, 10, 8))}
LATENESS_FIRST = ("tardiness", "makespan")


def with_rush_order(shop, freeze):
    """It has the first order's steps, backwards, and little time to spare once the freeze is over."""
    route = tuple(
        replace(step, links=links_from((), PREVIOUS in step.links), in_progress=False)
        for step in shop.jobs[0].operations[::-1]
    )
    due = freeze * shop.scale + sum(step.modes[0].duration for step in route) * 3 // 2
    rush = replace(shop.jobs[0], name="Rush", operations=route, release=0, due=due, due_date=None, weight=8)
    return replace(shop, jobs=(*shop.jobs, rush))


def figures(old, new, freeze, seed, seconds):
    plan = moql.solve(old, seconds=seconds / 2, seed=seed, objectives=LATENESS_FIRST).front[0]
    run = moql.replan(plan, new, freeze=freeze, seconds=seconds, seed=seed)
    points = [(each.values["moved"], each.values["tardiness"]) for each in run.front]
    still, least = points[0][1], points[-1][1]
    calm = min(tardiness for moved, tardiness in points if moved <= len(old.operations) / 10)
    fresh = moql.solve(OpenWork(run.instance).instance, seconds=seconds, seed=seed, objectives=LATENESS_FIRST)
    best = fresh.front[0].values["tardiness"]
    return points[0][0], (still - calm) / max(1e-9, still - min(least, best)), least / best - 1


def first_replan():
    """The seconds from an old plan and a new shop to a first front, with the kernels loaded, and its points."""
    shop = moql.read(bundled.path_of(bundled.EXAMPLE_SHOP))
    plan = moql.solve(shop, cycles=20, objectives=LATENESS_FIRST).front[0]
    new = with_rush_order(shop, 8)
    compile_kernels("moql-plus", replanning(plan, new, 8).instance)
    began = perf_counter()
    instance = replanning(plan, new, 8).instance
    solver = Solver(instance, Settings("moql-plus", objectives=usual_objectives(instance)))
    solver.step(all_cores())
    solver.close()
    return perf_counter() - began, len(solver.run.front)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--freeze", type=int, default=200, help="in the shop's unit")
    parser.add_argument("--pair", nargs=2, action="append", metavar="SHOP", help="files to use instead; repeatable")
    args = parser.parse_args()
    pairs = {new: (moql.read(old), moql.read(new)) for old, new in args.pair or ()}
    for name, (rules, size) in () if args.pair else SHOPS.items():
        pairs[name] = (old := workshop(rules, *size)), with_rush_order(old, args.freeze)
    rows = {}
    for name, pair in pairs.items():
        found = [figures(*pair, args.freeze, seed + 1, args.seconds) for seed in range(args.seeds)]
        fewest, shares, gaps = zip(*found, strict=True)
        rows[name] = max(fewest), *(100 * each for each in (mean(shares), min(shares), mean(gaps), max(gaps)))
    columns = ["Fewest moved", "% of the gain with a tenth moved", "Least", "Far end, % over a fresh solve", "Worst"]
    print(markdown("Shop", columns, rows))
    print("\nA first replan of the example shop: {:.2f} s, {} plans.".format(*first_replan()))


if __name__ == "__main__":
    main()
