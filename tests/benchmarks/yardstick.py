"""What the benchmarks of front quality share: the instance sets, their reference fronts, and the manual's tables."""

import json
import re
from functools import cache
from pathlib import Path
from statistics import mean

from moql_core.analysis.fronts.metrics import epsilon, relative_increase
from moql_core.formats.benchmark import bundled
from moql_core.methods.solver import Solver
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES
from moql_core.model.plan.run import Settings
from moql_core.model.plan.schedule import Schedule

ROOT = Path(__file__).parents[2]
PAPER = ["ft06", *(f"la{number:02}" for number in range(1, 11))]
WIDE = ["la03", "la08", "ft10", "la21", "ta01", "abz7", "ta21", "ta51"]
LARGE = ["ta41", "ta51", "ta61", "ta71", "swv11"]


@cache
def reference(name):
    stored = json.loads((ROOT / "tests/data/reference_fronts" / f"{name}.json").read_text())
    return Front(Schedule.checked(bundled.load(name), point["starts"]) for point in stored).points


def gaps(name, front):
    """The front gap, and the makespan's distance from the best known, in percent. Every schedule is checked first."""
    for schedule in front:
        schedule.placements()
    return epsilon(front.points, reference(name)), relative_increase(
        front.points[0][0], bundled.entry(name).best_makespan
    )


def fronts_at(shop, method, moments, seed, workers, objectives=DEFAULT_OBJECTIVES):
    """One run's front at each of some rising times: a method's course does not depend on its budget."""
    solver = Solver(shop, Settings(method, seed=seed, seconds=moments[-1], objectives=objectives))
    fronts = []
    for moment in moments:
        while solver.run.seconds < moment and not solver.done:
            solver.step(workers)
        fronts.append(solver.run.front)
    solver.close()
    return fronts


def table(corner, names, rows):
    """A value per instance in each row, with their mean at the end."""
    return markdown(corner, [*names, "mean"], {label: [*values, mean(values)] for label, values in rows.items()})


def markdown(corner, columns, rows):
    lines = [[corner, *columns], ["---", *["--:"] * len(columns)]]
    lines += [[label, *(f"{value:.2f}" for value in values)] for label, values in rows.items()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def write_to_manual(marker, text):
    page = ROOT / "docs/benchmarks.md"
    pattern = re.compile(f"(<!-- {marker} -->\n).*?(<!-- /{marker} -->)", re.DOTALL)
    new, count = pattern.subn(lambda match: f"{match[1]}{text}\n{match[2]}", page.read_text(encoding="utf-8"))
    if count != 1:
        raise SystemExit(f"{page} has no place marked {marker}")
    page.write_text(new, encoding="utf-8")
