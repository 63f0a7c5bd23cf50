"""MOQL+ against values that others have published. It rewrites the manual's tables, in 19 minutes.

    python -m tests.benchmarks.published FOLDER [--seeds 3] [--print-only]

FOLDER holds the flexible shops of github.com/ScheduleOpt/benchmarks in Brandimarte's layout, as mk06.txt and so on.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import mean

from moql_core import read
from moql_core.analysis.fronts.metrics import relative_increase
from moql_core.formats.benchmark import bundled
from moql_core.methods.solver import all_cores
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES, MAKESPAN, TARDINESS
from moql_core.model.shop.editing import with_operations
from moql_core.model.shop.instance import Need, Resource

from .yardstick import fronts_at, markdown, write_to_manual

MOMENTS = (1, 10)
# CP Optimizer 22.1's makespans after 1, 10 and 60 s, from ScheduleOpt/optalcp-benchmarks.
CP_OPTIMIZER = {
    "ta03": (1249, 1221, 1218),
    "ta08": (1245, 1227, 1217),
    "ta13": (1427, 1395, 1360),
    "ta18": (1484, 1432, 1426),
    "ta23": (1673, 1636, 1593),
    "ta28": (1672, 1658, 1630),
    "ta33": (2075, 1891, 1862),
    "ta38": (1869, 1723, 1703),
    "ta43": (2110, 1967, 1926),
    "ta48": (2136, 2064, 1987),
    "ta53": (2895, 2717, 2717),
    "ta58": (3076, 2885, 2885),
    "ta63": (3069, 2900, 2790),
    "ta68": (3011, 2898, 2784),
    "ta73": (6012, 5822, 5568),
    "ta78": (5662, 5470, 5394),
}
# Makespans from ScheduleOpt/benchmarks.
FLEXIBLE = {
    "mk06": 57,
    "mk10": 193,
    "mk15": 333,
    "dpp07a": 2254,
    "dpp13a": 2236,
    "dpp18a": 2070,
    "seti5xyz": 1125,
    "la29_rdata": 994,
    "abz7_edata": 610,
    "la40_vdata": 955,
    "behnke11": 228,
    "behnke36": 388,
}
# Makespans with so many operators, from ScheduleOpt/optalcp-benchmarks.
CREWS = {("la29", 7): 1419, ("ta11", 10): 1455, ("ta41", 10): 3128, ("swv06", 7): 2180}
# Weighted tardiness, as quoted in sbudelman/tfm-repo.
LATENESS = {"la22": 4227, "la27": 9090, "la32": 30301, "la38": 2122}


def with_operators(name, count):
    shop = bundled.load(name)
    operations = (each.needing((Need(0),)) for each in shop.operations)
    return with_operations(shop, operations, resources=(Resource("Operator", count),))


def with_due_dates(name):
    """By Singer and Pinedo's rule: due at 1.3 times the job's own work, with weights of 4, 2 and 1."""
    shop = bundled.load(name)
    fifth = len(shop.jobs) // 5
    weights = [4] * fifth + [2] * (len(shop.jobs) - 2 * fifth) + [1] * fifth
    dues = [13 * sum(each.modes[0].duration for each in job.operations) // 10 for job in shop.jobs]
    jobs = (replace(job, due=due, weight=weight) for job, due, weight in zip(shop.jobs, dues, weights, strict=True))
    return replace(shop, jobs=tuple(jobs))


def gaps(shop, published, seeds, objectives=DEFAULT_OBJECTIVES):
    """By seed and moment, for the first objective."""
    runs = [[front[0] for front in fronts_at(shop, "moql-plus", MOMENTS, k, all_cores(), objectives)] for k in seeds]
    for run in runs:
        for plan in run:
            plan.verify()
    found = [[relative_increase(plan.value(objectives[0]), published) for plan in run] for run in runs]
    print(shop.name, [round(run[-1], 2) for run in found], flush=True)
    return found


def summary(by_shop):
    means = [[mean(moment) for moment in zip(*runs, strict=True)] for runs in by_shop]
    return [*map(mean, zip(*means, strict=True)), max(each[-1] for each in means)]


def taillard(seeds):
    best = {name: bundled.entry(name).best_makespan for name in CP_OPTIMIZER}
    ours = summary([gaps(bundled.load(name), best[name], seeds) for name in best])
    theirs = [mean(relative_increase(CP_OPTIMIZER[name][k], best[name]) for name in best) for k in range(3)]
    lines = [
        "| Makespan over best known, % | 1 s | 10 s | 60 s |\n| --- | --: | --: | --: |",
        "| MOQL+ | {:.2f} | {:.2f} | |".format(*ours),
        "| CP Optimizer 22.1, as published | {:.2f} | {:.2f} | {:.2f} |".format(*theirs),
    ]
    return "\n".join(lines)


def with_rules(folder, seeds):
    rows = {
        "Makespan of 12 flexible shops": [gaps(read(folder / f"{k}.txt"), best, seeds) for k, best in FLEXIBLE.items()],
        "Makespan of 4 shops with operators": [gaps(with_operators(*k), best, seeds) for k, best in CREWS.items()],
        "Weighted tardiness of 4 shops": [
            gaps(with_due_dates(name), best, seeds, (TARDINESS, MAKESPAN)) for name, best in LATENESS.items()
        ],
    }
    columns = ["1 s", "10 s", "Worst shop, 10 s"]
    return markdown("MOQL+ over the published value, %", columns, {name: summary(own) for name, own in rows.items()})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--print-only", action="store_true")
    args = parser.parse_args()
    if missing := [name for name in FLEXIBLE if not (args.folder / f"{name}.txt").is_file()]:
        parser.error(f"{args.folder} lacks {', '.join(missing)}")
    seeds = range(1, args.seeds + 1)
    text = "\n\n".join([f"Mean of {args.seeds} seeds.", taillard(seeds), with_rules(args.folder, seeds)])
    print(text)
    if not args.print_only:
        write_to_manual("published", text)


if __name__ == "__main__":
    main()
