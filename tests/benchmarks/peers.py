"""MOQL+ beside its peers at 1 s and 10 s. It rewrites the manual's tables and chart.

    make bench [FLAGS="--seeds 1 --print-only la03 ft10 operators-96"]

The methods that use every core run alone, and the others one to a core. The whole takes 30 minutes on two cores.
"""

import argparse
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import mean

from matplotlib.figure import Figure

from moql_core.analysis.fronts.metrics import nfcr
from moql_core.formats.benchmark import bundled
from moql_core.methods.solver import all_cores

from . import rule_peers
from .rivals import cp_sat, nsga2
from .yardstick import ROOT, WIDE, fronts_at, gaps, table, write_to_manual

MOMENTS = (1, 10)
ALONE = "MOQL+, one worker"
METHODS = {
    "MOQL+": lambda shop, seed: fronts_at(shop, "moql-plus", MOMENTS, seed, all_cores()),
    ALONE: lambda shop, seed: fronts_at(shop, "moql-plus", MOMENTS, seed, 1),
    "PASA (ours)": lambda shop, seed: fronts_at(shop, "pasa", MOMENTS, seed, 1),
    "CP-SAT": lambda shop, seed: [cp_sat(shop, seconds, seed) for seconds in MOMENTS],
    "NSGA-II": lambda shop, seed: nsga2(shop, MOMENTS, seed),
    "MOQL as published": lambda shop, seed: fronts_at(shop, "moql", MOMENTS, seed, 1),
}


ON_ALL_CORES = ("MOQL+", "CP-SAT")


def run(label, name, seed):
    return METHODS[label](bundled.load(name), seed)


def run_all(name, seeds, pool):
    runs = {label: [run(label, name, seed) for seed in seeds] for label in ON_ALL_CORES}
    others = {label: [pool.submit(run, label, name, seed) for seed in seeds] for label in METHODS if label not in runs}
    return runs | {label: [future.result() for future in futures] for label, futures in others.items()}


def measure(names, seeds, pool):
    """Per instance, as a mean of seeds: the front gap by method and time, the makespan's gap by method, and NFCR."""
    epsilons, makespans, shares = defaultdict(list), defaultdict(list), []
    for name in names:
        runs = run_all(name, seeds, pool)
        for label in METHODS:
            for index, seconds in enumerate(MOMENTS):
                scores = [gaps(name, fronts[index]) for fronts in runs[label]]
                epsilons[label, seconds].append(mean(score[0] for score in scores))
            makespans[label].append(mean(score[1] for score in scores))
        duels = zip(runs[ALONE], runs["PASA (ours)"], strict=True)
        shares.append(mean(nfcr(ours[-1].points, theirs[-1].points).ratios[0] for ours, theirs in duels))
        print(name, {label: round(epsilons[label, MOMENTS[-1]][-1], 2) for label in METHODS}, flush=True)
    return epsilons, makespans, shares


def draw(epsilons):
    figure = Figure(figsize=(7.5, 3.4), layout="constrained")
    axes = figure.subplots()
    for offset, seconds, colour in zip((-0.2, 0.2), MOMENTS, ("#9ecae9", "#0072b2"), strict=True):
        places, values = [row + offset for row in range(len(METHODS))], [mean(epsilons[m, seconds]) for m in METHODS]
        axes.bar_label(axes.barh(places, values, 0.38, color=colour, label=f"{seconds} s"), fmt="%.1f", padding=3)
    axes.set_yticks(range(len(METHODS)), METHODS)
    axes.invert_yaxis()
    axes.set_xlabel("Mean front gap to the reference fronts, % (lower is better)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs/images/peers.png", dpi=120)


def plain_shops(names, seeds, print_only):
    with ProcessPoolExecutor(all_cores(), get_context("spawn")) as pool:
        epsilons, makespans, shares = measure(names, seeds, pool)
    rows = {f"{label}, {seconds} s": epsilons[label, seconds] for seconds in MOMENTS[::-1] for label in METHODS}
    tables = [table("Front gap, %", names, rows), table("Makespan over best known, %, 10 s", names, makespans)]
    large = {
        name: share for name, share in zip(names, shares, strict=True) if len(bundled.load(name).operations) >= 100
    }
    if large:
        tables.append(table("NFCR, one worker each, 10 s", list(large), {"MOQL+ against PASA": list(large.values())}))
    text = "\n\n".join([f"Mean of {len(seeds)} seeds, on {all_cores()} cores.", *tables])
    print(text)
    if not print_only:
        write_to_manual("peers", text)
        draw(epsilons)


def shops_with_rules(names, seeds, print_only):
    text = rule_peers.compared(names, seeds, MOMENTS)
    print(text)
    if not print_only:
        write_to_manual("rule-peers", text)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*WIDE, *rule_peers.SHOPS])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--print-only", action="store_true")
    args = parser.parse_args()
    seeds = range(1, args.seeds + 1)
    if plain := [name for name in args.names if name not in rule_peers.SHOPS]:
        plain_shops(plain, seeds, args.print_only)
    if with_rules := [name for name in args.names if name in rule_peers.SHOPS]:
        shops_with_rules(with_rules, seeds, args.print_only)


if __name__ == "__main__":
    main()
