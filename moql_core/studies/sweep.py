"""The heat maps of a method whose parameters a study varies."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from statistics import fmean

from ..charts.study import HeatMap
from ..methods.catalogue import METHODS
from .findings import Findings
from .study import value_text

MAX_MAPS = 3


def heat_maps(findings: Findings, method: str, measure: str) -> list[HeatMap]:
    """One for each pair of varied parameters. A cell is the mean over the values of the others."""
    variants = [variant for variant in findings.study.variants if variant.method == method]
    means = [(variant.parameters, mean) for variant, mean in findings.ranking(measure) if variant.method == method]
    varied, labels = variants[0].varied, {p.name: p.label for p in METHODS[method].parameters}
    values = {name: sorted({variant.parameters[name] for variant in variants}) for name in varied}
    maps = []
    for x, y in list(combinations(varied, 2))[:MAX_MAPS] or [(name, "") for name in varied]:
        cells = defaultdict(list)
        for parameters, mean in means:
            cells[parameters[x], parameters.get(y, 0)].append(mean)
        rows = values.get(y, [0])
        grid = [[fmean(cells[a, b]) if cells[a, b] else None for a in values[x]] for b in rows]
        maps.append(
            HeatMap(labels[x], [*map(value_text, values[x])], labels.get(y, ""), [*map(value_text, rows)], grid)
        )
    return maps
