"""moql check"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import click

from ..analysis.fronts.known import best_values, known_bounds
from ..formats.archives import MAX_FILES, is_clutter
from ..formats.decoding import file_bytes
from ..formats.reading import FORMATS, ReadOptions, read_source
from ..formats.tables import TableOptions
from ..formats.tables.files.grid import natural_order
from ..model.errors import InputError
from ..model.plan.objectives import DEFAULT_OBJECTIVES, ObjectivePair, check_applies, objective_pair, objectives_of
from ..model.shop.instance import Instance
from ..reports.hand_ins import hand_in_csv, hand_in_table, problems
from ..teaching.hand_ins import INVALID, UNREADABLE, HandIn, checked_hand_in, each_file, tally
from ..text.phrases import value_text
from .flags.table_flags import table_flags
from .output.overwriting import check_output, force_flag, save_output
from .output.run_output import orders_json
from .output.streams import BAD_INPUT
from .output.terminal import notify, say, show_table

_TABLE, _CHART = "table of hand-ins", "chart of hand-ins"
_CHART_ID = "moql-hand-ins"
_OWN_RESULT = re.compile(rf'\A.{{0,4}}Hand-in\W+Verdict|<div id="{_CHART_ID}"'.encode())
"""What this command left among the hand-ins, also after a spreadsheet program has saved it again."""
RULE_BROKEN = 1
_FILE = click.Path(path_type=Path, readable=False)


@click.command("check")
@click.argument("shop")
@click.argument("schedules", nargs=-1, required=True, type=_FILE, metavar="SCHEDULE...")
@click.option("--instance", metavar="NAME", help="Which instance of a file that holds several: its name or position.")
@click.option("--format", "layout", metavar="|".join(FORMATS), help="The shop's layout, if it is in doubt.")
@click.option("--json", "as_json", is_flag=True, help="Print the verdicts as JSON.")
@click.option("--csv", type=_FILE, metavar="FILE", help="Write the table of all the schedules.")
@click.option("--chart", type=_FILE, metavar="FILE", help="Write a chart of the valid ones, as a web page.")
@click.option("--objectives", metavar="A,B", help="The chart's axes. [default: makespan,flow-time]")
@force_flag
@table_flags
def command(
    shop: str,
    schedules: tuple[Path, ...],
    instance: str | None,
    layout: str | None,
    as_json: bool,
    csv: Path | None,
    chart: Path | None,
    objectives: str | None,
    force: bool,
    tables: TableOptions,
) -> None:
    """Hold each SCHEDULE against every rule of SHOP, a bundled name or a file.

    A SCHEDULE is a table with the columns job, step, machine and start, or a folder or zip of such files. The exit
    code is 0 if all are valid, 1 if one breaks a rule, and 2 if a file cannot be read.
    """
    reading = read_source(shop, ReadOptions(instance, layout, tables))
    notify(*(f"Warning: {warning}" for warning in reading.warnings))
    pair = objective_pair(objectives) if objectives else DEFAULT_OBJECTIVES
    for objective in pair:
        check_applies(objective, reading.instance)
    for path, kind in ((csv, _TABLE), (chart, _CHART)):
        if path:
            check_output(path, kind, force)
    hand_ins = [each for path in dict.fromkeys(schedules) for each in _checked(reading.instance, path, shop, tables)]
    (_show_json if as_json else _show)(reading.instance, hand_ins)
    if csv:
        save_output(csv, _TABLE, hand_in_csv(reading.instance, hand_ins))
        notify(f"Wrote {csv}.")
    if chart:
        save_output(chart, _CHART, _chart_page(reading.instance, hand_ins, pair))
        notify(f"Wrote {chart}.")
    elif not as_json and sum(each.schedule is not None for each in hand_ins) > 1:
        notify("Add --chart FILE.html for a chart of the valid ones, and --csv FILE for the table.")
    statuses = {each.status for each in hand_ins}
    raise SystemExit(BAD_INPUT if UNREADABLE in statuses else RULE_BROKEN if INVALID in statuses else 0)


def _checked(shop: Instance, source: Path, shop_file: str, options: TableOptions) -> Iterator[HandIn]:
    """A folder may also hold the shop, and the table and chart of an earlier check."""
    found = False
    for path in _files_under(source) if source.is_dir() else [source]:
        try:
            data = file_bytes(path)
        except InputError as error:
            found = True
            yield HandIn(path.as_posix(), error=InputError(error.faults[0].cause))
            continue
        is_other = path.resolve() == Path(shop_file).resolve() or _OWN_RESULT.search(data)
        if path == source or not is_other:
            found = True
            yield from (checked_hand_in(shop, *file, options) for file in each_file(path.as_posix(), data))
    if not found:
        yield HandIn(source.as_posix(), error=InputError("this folder holds no file to check"))


def _files_under(folder: Path) -> list[Path]:
    files = []
    for path in folder.rglob("*"):
        if path.is_file() and not is_clutter(path.relative_to(folder).as_posix()):
            files.append(path)
        if len(files) > MAX_FILES:
            raise InputError(f"the folder is past the limit of {MAX_FILES:,} files", str(folder))
    return sorted(files, key=lambda path: natural_order(path.as_posix()))


def _show(shop: Instance, hand_ins: list[HandIn]) -> None:
    for each in hand_ins:
        notices = () if each.verdict is None else each.verdict.notices
        notify(*(f"{each.name}: {notice}" for notice in notices))
        if each.error:
            notify(
                *(
                    f"Error: {each.name}: {fault}{f' (--{fault.option})' * bool(fault.option)}"
                    for fault in each.error.faults
                )
            )
        elif not each.schedule:
            say(f"{each.name}: {each.status_text}")
            for problem in problems(each):
                say(f"  {problem}")
            say()
    say(f"{shop.name}, {tally(hand_ins)}.")
    is_any_valid = any(each.schedule for each in hand_ins)
    if is_any_valid or len(hand_ins) > 1:
        table = hand_in_table(shop, hand_ins)
        say()
        show_table(table.columns, table.texts(shop))
    if is_any_valid:
        say()
        for line in _yardsticks(shop):
            say(line)


def _yardsticks(shop: Instance) -> list[str]:
    """What the gaps are measured from or, for a shop without best known values, its lower bounds."""
    if known := best_values(shop):
        return [
            f"The {each.short_label.lower()} gap is from {value_text(shop, best.value, each)} ({best.label})."
            for each, best in known.items()
        ]
    bounds = zip(DEFAULT_OBJECTIVES, known_bounds(shop), strict=True)
    texts = (f"{each.short_label.lower()} {value_text(shop, bound, each)}" for each, bound in bounds)
    return [f"No best values are known for this shop. Its lower bounds: {', '.join(texts)}."]


def _show_json(shop: Instance, hand_ins: list[HandIn]) -> None:
    def described(each: HandIn) -> dict[str, object]:
        verdict, schedule = each.verdict, each.schedule
        return {
            "file": each.name,
            "status": each.status,
            **{objective.key: schedule and schedule.value(objective) for objective in objectives_of(shop)},
            **({"orders": schedule and orders_json(schedule)} if shop.has_spread else {}),
            "gaps": {name.replace("-", "_"): gap for name, gap in verdict.gaps.items()} if verdict else {},
            "violations": [] if verdict is None else [asdict(violation) for violation in verdict.violations],
            "errors": problems(each) if each.error else [],
            "notices": [] if verdict is None else verdict.notices,
        }

    best = {each.key: each.in_units(shop, int(known.value)) for each, known in best_values(shop).items()}
    head = {"format": 1, "instance": shop.name, "unit": shop.unit, "best_known": best}
    click.echo(json.dumps(head | {"schedules": list(map(described, hand_ins))}))


def _chart_page(shop: Instance, hand_ins: list[HandIn], objectives: ObjectivePair) -> bytes:
    from ..api.figures import web_page
    from ..charts.hand_ins import HandInChart

    chart = HandInChart(shop, hand_ins, objectives).figure(room_for_names=40)
    return web_page(chart, f"{shop.name}, {tally(hand_ins)}", _CHART_ID)
