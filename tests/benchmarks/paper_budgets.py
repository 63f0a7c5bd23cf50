"""MOQL against PASA at five budgets in schedules. It rewrites the manual's tables and chart, in 4 minutes of one core.

python -m tests.benchmarks.paper_budgets [--workers 1]
"""

import argparse

from matplotlib.figure import Figure

import moql_core as moql
from moql_core.charts.theme import method_colour
from moql_core.studies.presets import PAPER_P_VALUES, PRESETS

from .yardstick import ROOT, write_to_manual

PRESET = {key: value for key, value in PRESETS["paper-budgets"].items() if key != "name"}
BUDGETS = PRESET["schedules"]
METHODS = {"moql": "MOQL as published", "pasa": "PASA (ours)"}
MEASURES = {
    "mrpi_makespan": "MRPI makespan",
    "mrpi_flow_time": "MRPI flow time",
    "nfcr": "NFCR",
    "front_gap": "Front gap",
}


def table(corner, cell, last=None):
    rows = [[corner, *(f"{budget:,}" for budget in BUDGETS)], ["---", *["--:"] * len(BUDGETS)]]
    rows += [[title, *(cell(measure, budget) for budget in BUDGETS)] for measure, title in MEASURES.items()]
    for row, more in zip(rows, last or [], strict=False):
        row.append(more)
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def tables(result, means):
    by_instance, by_size = (result.tests(over).set_index(["measure", "budget"]) for over in ("instances", "sizes"))

    def both_means(measure, budget):
        methods = ["moql"] if measure == "nfcr" else METHODS
        return " : ".join(f"{means.loc[method, measure, budget]['mean']:.2f}" for method in methods)

    def over_instances(measure, budget):
        test = by_instance.loc[measure, budget]
        side = f", {'MOQL' if test.effect > 0 else 'PASA'}" * bool(test.p < 0.05)
        return f"{test.p:.3f} ({test.untied}){side}" + "\\*" * bool(test.p < 0.05 <= test.p_holm)

    def over_sizes(measure, budget):
        test = by_size.loc[measure, budget]
        return f"{test.p_normal:.3f} ({test.untied})"

    papers = [
        "The paper's",
        "--:",
        *(f"{PAPER_P_VALUES[each]:.3f}" if each in PAPER_P_VALUES else "" for each in MEASURES),
    ]
    return "\n\n".join(
        [
            table("Mean, MOQL : PASA", both_means),
            table("Over instances: p (untied pairs)", over_instances, papers),
            table("Over sizes: normal p (untied pairs)", over_sizes, [*papers[:4], "", ""]),
        ]
    )


def draw(means):
    figure = Figure(figsize=(6.4, 3.2), layout="constrained")
    axes = figure.subplots()
    for (method, label), style in zip(METHODS.items(), ("o-", "s--"), strict=True):
        gaps = means.loc[method, "front_gap"]
        margins = gaps.ci_high - gaps["mean"]
        axes.errorbar(BUDGETS, gaps["mean"], margins, fmt=style, capsize=3, label=label, color=method_colour(method))
    axes.set(xscale="log", xlabel="Schedules a run", ylabel="Front gap, %", ylim=(0, None))
    axes.set_xticks(BUDGETS, [f"{budget:,}" for budget in BUDGETS])
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs/images/budgets.png", dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int)
    result = moql.study(**PRESET, workers=parser.parse_args().workers)
    means = result.summary().query("instance == 'all'").set_index(["method", "measure", "budget"]).sort_index()
    print(text := tables(result, means))
    write_to_manual("paper-budgets", text)
    draw(means)


if __name__ == "__main__":
    main()
