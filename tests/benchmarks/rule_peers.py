"""MOQL+ beside CP-SAT and the dispatching rules, on shops with due dates, changeovers, operators and assemblies.

    python -m tests.benchmarks.rule_peers [--seeds 3] [--seconds 1 10] [NAME ...]

This prints the tables that `make bench` writes into the manual. A seed takes 4 minutes.
"""

import argparse
from statistics import mean

from moql_core import solve
from moql_core.analysis.fronts.metrics import epsilon
from moql_core.methods.solver import all_cores
from moql_core.model.plan.front import non_dominated
from moql_core.model.plan.objectives import objective_pair

from .planning.workshops import RULES, workshop
from .rivals import cp_sat
from .yardstick import fronts_at, markdown

KINDS = {
    "due-dates": (["due-dates"], "tardiness,makespan"),
    "changeovers": (["changeovers"], "makespan,changeover"),
    "operators": (["operators"], "makespan,flow-time"),
    "assemblies": (["pools", "assemblies"], "makespan,flow-time"),
    "all-rules": (list(RULES), "tardiness,makespan"),
}
SIZES = ((12, 10, 8), (40, 10, 8))
SHOPS = {f"{kind}-{size[0] * size[2]}": (*KINDS[kind], size) for kind in KINDS for size in SIZES}


def fronts_by_method(shop, objectives, moments, seed):
    ours = fronts_at(shop, "moql-plus", moments, seed, all_cores(), objectives)
    return {
        **{f"MOQL+, {seconds:g} s": front for seconds, front in zip(moments, ours, strict=True)},
        **{f"CP-SAT, {seconds:g} s": cp_sat(shop, seconds, seed, objectives) for seconds in moments},
        "Dispatching rules": solve(shop, "rules", objectives=[each.name for each in objectives]).front,
    }


def compared(names, seeds, moments):
    """Two Markdown tables, of means over the seeds. Every schedule is checked."""
    gaps, firsts = {}, {}
    for name in names:
        rules, pair, size = SHOPS[name]
        shop, objectives = workshop(rules, *size), objective_pair(pair)
        runs = [fronts_by_method(shop, objectives, moments, seed) for seed in seeds]
        schedules = [schedule for run in runs for front in run.values() for schedule in front]
        for schedule in schedules:
            schedule.placements()
        best, methods = non_dominated(schedule.point for schedule in schedules), list(runs[0])
        gaps[f"{name} ({pair})"] = [mean(epsilon(run[each].points, best) for run in runs) for each in methods]
        firsts[f"{name} ({objectives[0].name})"] = [
            mean(run[each][0].value(objectives[0]) for run in runs) for each in methods
        ]
    gaps["mean"] = list(map(mean, zip(*gaps.values(), strict=True)))
    tables = markdown("Front gap to all runs together, %", methods, gaps), markdown("Best value, min", methods, firsts)
    return "\n\n".join([f"Mean of {len(seeds)} seeds, on {all_cores()} cores.", *tables])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SHOPS), help=", ".join(SHOPS))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, nargs=2, default=(1, 10))
    args = parser.parse_args()
    print(compared(args.names, range(1, args.seeds + 1), args.seconds))


if __name__ == "__main__":
    main()
