"""moql compare"""

from __future__ import annotations

import json
import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import click

from ..analysis.explain.limits import limits_text
from ..analysis.fronts.comparison import MEANINGS, Comparison, budget_text, compare, impossible_text
from ..analysis.fronts.metrics import Pair
from ..formats.benchmark import bundled
from ..formats.decoding import file_bytes
from ..formats.front_csv import FLOW_KINDS, front_objectives, read_front_csv
from ..formats.reading import ReadOptions, read_source
from ..formats.runfile.run_file import load_run, looks_like_run_file, under_spread
from ..formats.tables.local_zone import with_zone_of
from ..formats.tables.options import TableOptions
from ..model.errors import InputError
from ..model.plan.objectives import ObjectivePair, objective_pair
from ..model.plan.run import Run
from ..model.shop.editing import with_spread
from ..model.shop.instance import Instance
from ..text.phrases import figure
from .flags.table_flags import spread_flag
from .output.terminal import notify, say, show_table

STORED_LABEL = "stored PASA"


@click.command("compare")
@click.argument("fronts", nargs=-1, required=True)
@click.option("--shop", metavar="SOURCE", help="The bundled name or file that the fronts are of, if all are CSV files.")
@click.option("--objectives", metavar="A,B", help="The two to score, in this order. [default: those of the first run]")
@click.option("--flow", metavar="|".join(FLOW_KINDS), help="What a CSV file's flow time is, if it does not show.")
@click.option("--no-stored", is_flag=True, help="Do not add the instance's stored PASA front.")
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@spread_flag
def command(
    fronts: tuple[str, ...],
    shop: str | None,
    objectives: str | None,
    flow: str | None,
    no_stored: bool,
    as_json: bool,
    spread: float | None,
) -> None:
    """Score FRONTS of one instance: run files, CSV files, or a bundled name for its stored PASA front.

    The stored PASA front, where there is one, joins in by itself.
    """
    opened = dict(_opened(front) for front in fronts)
    opened = {label: under_spread(each, spread) if isinstance(each, Run) else each for label, each in opened.items()}
    runs = [each for each in opened.values() if isinstance(each, Run)]
    if not (shop or runs):
        raise InputError("a CSV file does not say which shop it is of; name that with --shop")
    options = ReadOptions(tables=with_zone_of(TableOptions(), runs[0].instance if runs else None))
    instance = with_spread(read_source(shop, options).instance, spread) if shop else runs[0].instance
    pair = objective_pair(objectives) if objectives is not None else _first_pair(opened)
    members = {label: _front(label, each, instance, flow, pair) for label, each in opened.items()}
    named = any(label.startswith(STORED_LABEL) for label in members)
    show_comparison(members, instance, pair, not (no_stored or named), as_json)


def show_comparison(
    members: dict[str, Run | list[Pair]], instance: Instance, pair: ObjectivePair, with_stored: bool, as_json: bool
) -> None:
    """Score fronts, given by label, and print the result."""
    runs = {label: member for label, member in members.items() if isinstance(member, Run)}
    unlimited = not any(run.settings.limits for run in runs.values())
    if with_stored and unlimited and (stored := bundled.stored_run(instance, pair)):
        members = members | {STORED_LABEL: stored}
    names = [objective.name for objective in pair]
    comparison = compare(*members.values(), labels=list(members), instance=instance, objectives=names)
    if any(run.settings.limits != other.settings.limits for run, other in pairwise(runs.values())):
        notify("Warning: these runs had different limits, so not all of them were free to reach the same points.")
    notify(
        *(
            f"Warning: {label} found no schedule that keeps its limits."
            for label in runs
            if not runs[label].keeps_limits
        )
    )
    for score in comparison.scores:
        if score.impossible:
            notify(f"Warning: {score.label}: {impossible_text(instance, score.impossible, comparison.objectives)}.")
    if as_json:
        click.echo(json.dumps(_described(comparison, instance, members)))
    else:
        _show(comparison, instance, members)


@contextmanager
def in_file(name: str) -> Iterator[None]:
    """Put the file's name before the place of any fault."""
    try:
        yield
    except InputError as error:
        places = (", ".join(dict.fromkeys(filter(None, [name, fault.place]))) for fault in error.faults)
        raise InputError(replace(f, place=place) for f, place in zip(error.faults, places, strict=True)) from None


def _opened(source: str) -> tuple[str, Run | bytes]:
    if (entry := bundled.find(source)) and not Path(source).is_file():
        if run := bundled.stored_run(entry.name):
            return f"{STORED_LABEL} ({entry.name})", run
        raise InputError("no PASA front is stored for it; make one with `moql solve --method pasa --out FILE`", source)
    data = file_bytes(source)
    with in_file(source):
        if looks_like_run_file(data):
            return source, load_run(data).run
        if data.lstrip().startswith(b"{"):
            raise InputError("this is JSON but no run file; `moql solve --out FILE` writes one")
    return source, data


def _first_pair(opened: dict[str, Run | bytes]) -> ObjectivePair:
    """The objectives of the first run, or else those that the first CSV file's headings name."""
    label, first = min(opened.items(), key=lambda each: not isinstance(each[1], Run))
    with in_file(label):
        return first.settings.objectives if isinstance(first, Run) else front_objectives(first)


def _front(
    label: str, opened: Run | bytes, instance: Instance, flow: str | None, pair: ObjectivePair
) -> Run | list[Pair]:
    with in_file(label):
        return opened if isinstance(opened, Run) else read_front_csv(opened, instance, flow, pair)


def _show(comparison: Comparison, instance: Instance, members: dict[str, Run | list[Pair]]) -> None:
    say(f"{instance.name}\n")
    names = [objective.short_label for objective in comparison.objectives]
    show_table(
        ["Front", "Points", names[0], "MRPI", names[1], "MRPI", "NFCR", "Hypervolume", "Front gap"],
        [
            [
                *(score.label, score.points, figure(score.best[0]), f"{score.mrpi[0]:.2f}%"),
                *(figure(score.best[1]), f"{score.mrpi[1]:.2f}%", f"{score.nfcr:.2f}"),
                *(figure(score.hypervolume), f"{score.epsilon:.2f}%"),
            ]
            if score.points
            else [score.label, 0, *"-" * 7]
            for score in comparison.scores
        ],
    )
    say(f"\nThe merged front has {comparison.merged} points, {comparison.shared} of them shared.")
    for name, reference in zip(names, comparison.references, strict=True):
        say(f"Reference {name.lower()}: {figure(reference.value)} ({reference.label}).")
    if comparison.note:
        say(textwrap.fill(comparison.note, 100))
    for label, member in members.items():
        if isinstance(member, Run):
            method = "our reconstruction of PASA" if member.settings.method == "pasa" else member.settings.method
            details = filter(None, [method, budget_text(member), limits_text(member.instance, member.settings)])
            say(f"{label}: {', '.join(details)}.")
        else:
            say(f"{label}: figures only; no schedule was verified, and the budget is unknown.")
    say()
    for name, meaning in MEANINGS.items():
        say(textwrap.fill(f"{name}: {meaning}", 100, subsequent_indent="  "))


def _described(comparison: Comparison, instance: Instance, members: dict[str, Run | list[Pair]]) -> dict[str, object]:
    keys = [objective.key for objective in comparison.objectives]
    figures = ["label", "points", *keys, *(f"mrpi_{key}" for key in keys)]
    figures += ["nfcr", "hypervolume", "hypervolume_share", "epsilon", "impossible"]
    scores = [
        {key: None if getattr(score, key) == math.inf else getattr(score, key) for key in figures}
        | {key: getattr(member, key, None) for key in ("cycles", "evaluations", "seconds")}
        for score, member in zip(comparison.scores, members.values(), strict=True)
    ]
    references = {f"{key}_reference": each._asdict() for key, each in zip(keys, comparison.references, strict=True)}
    merging = {key: getattr(comparison, key) for key in ("merged", "shared", "reference_point")}
    names = [objective.name for objective in comparison.objectives]
    return {"format": 1, "instance": instance.name, "objectives": names, "scores": scores, **references, **merging}
