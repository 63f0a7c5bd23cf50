"""`moql shops`: the saved shops of the dashboard, for a script that brings in an export, replans and publishes."""

from __future__ import annotations

import json
import time
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import click
from msgspec import structs

from ..formats.reading import ReadOptions, read_source
from ..formats.runfile.run_file import under_names_of
from ..formats.tables import TableOptions
from ..formats.tables.export.writer import workbook_bytes
from ..formats.tables.files.grid import name_key
from ..formats.tables.local_zone import with_local_zone
from ..formats.tables.report import quoted
from ..model.errors import InputError
from ..model.plan.objectives import MOVED
from ..model.plan.run import Run
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from ..planning.history.additions import Moment
from ..planning.history.changes import as_moment
from ..planning.history.edits import with_shop_spread
from ..planning.history.exports import with_export
from ..planning.history.progress import present
from ..planning.history.shop import EditedShop, SavedShop
from ..planning.history.workbook import TEMPLATE_NOTE, as_it_stands
from ..planning.replan.freeze_time import freeze_ticks
from ..reports.handout import headline_text
from ..runs.storage.records import Records
from ..runs.storage.scenarios import saved_scenarios
from ..runs.storage.shops import MAX_NAME_LENGTH
from ..runs.storage.store import LOCAL_OWNER, Store
from ..text.phrases import counted, listed, moment
from .exports import table_in
from .flags.table_flags import table_flags
from .output.overwriting import check_output, force_flag, save_output
from .output.terminal import notify, show_table
from .replan import replan_and_show
from .solving import Request, solve_and_show, solving_flags

WORKBOOK = "shop workbook"


@click.group("shops", invoke_without_command=True)
@click.pass_context
def command(context: click.Context) -> None:
    """The saved shops that the dashboard's Shop, Plan and Replan pages work on. Alone, it lists them."""
    if context.invoked_subcommand is None:
        context.invoke(list_shops)


@command.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def list_shops(as_json: bool) -> None:
    """List the shops, the latest change first. One with a fault or an open question has no count of operations."""
    records = _records()
    rows = [_described(records, entry.id, entry.name) for entry in records.shops.entries()]
    if as_json:
        click.echo(json.dumps({"shops": rows}))
    elif rows:
        cells = ([("" if value is None else str(value)) for value in row.values()] for row in rows)
        show_table(("Name", "Operations", "Published plans", "Scenarios"), cells)
    else:
        notify("No shop is saved yet. Add one with `moql shops add FILE --name NAME`.")


@command.command("add")
@click.argument("source", metavar="FILE")
@click.option("--name", required=True, help="What the shop is called from now on.")
@table_flags
def add(source: str, name: str, tables: TableOptions) -> None:
    """Save FILE as a new shop. The answers are kept for its later exports."""
    records, name = _records(), " ".join(name.split())
    if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
        raise InputError(f"it must have 1 to {MAX_NAME_LENGTH} characters", "--name")
    if any(entry.name == name for entry in records.shops.entries()):
        raise InputError(f"there is a shop {quoted(name)} already; `moql shops update` brings in a new file", "--name")
    edited = table_in(source, with_local_zone(tables))
    edited = edited or EditedShop.of_instance(read_source(source, ReadOptions(tables=tables)).instance)
    edited = replace(edited, draft=replace(edited.draft.with_spread(tables.shop_spread), name=name))
    shop = edited.standing.checked()
    records.shops.put(SavedShop.new(edited))
    notify(*shop.notices, f"Added {_standing(shop)}")


@command.command("update")
@click.argument("name")
@click.argument("source", metavar="FILE")
@click.option(
    "--now",
    metavar="DATE",
    help='When the next plan starts, as in "2027-03-04 06:00", or a time in a shop without dates. '
    "[default: as the file says, or else as before]",
)
@table_flags
def update(name: str, source: str, now: str | None, tables: TableOptions) -> None:
    """Put the export FILE in the place of a shop's orders. The tables that it lacks are kept.

    If the result has a fault or an open question, the shop stays as it was.
    """
    records = _records()
    saved = _found(records, name)
    if not (export := table_in(source, tables)):
        raise InputError("this is no table of orders", source)
    brought = with_export(saved.shop, export, None if now is None else _now(saved.instance, now))
    shop = brought.shop.standing.checked()
    records.shops.put(replace(saved, shop=brought.shop, source="", changed=time.time()))
    notify(*shop.notices, *filter(None, [brought.story]), f"Updated {_standing(shop)}")


@command.command("plan")
@click.argument("name")
@click.option("--freeze", metavar="TIME", help="Work that the published plan starts before then keeps its place.")
@click.option("--loosen", is_flag=True, help="Free the pinned and frozen work that cannot keep its place, and go on.")
@click.option("--publish", is_flag=True, help="Make the plan chosen, or else the one offered, the plan of the floor.")
@solving_flags
def plan(name: str, freeze: str | None, loosen: bool, publish: bool, **flags: Any) -> None:
    """Plan a shop as `moql solve` does or, once it has a published plan, as `moql replan` does.

    The plan becomes the shop's working plan, which the pages show. A run that is cut short, or that misses its limits,
    is not published. A --spread is kept with the shop.
    """
    request, records = Request(**flags), _records()
    if replace(request.tables, spread=None) != TableOptions() or request.instance or request.layout:
        raise InputError("the shop has been read already; give answers to `moql shops add` or `moql shops update`")
    saved = _found(records, name)
    saved.shop.standing.checked()
    if (edited := with_shop_spread(saved.shop, request.tables.shop_spread)) is not saved.shop:
        edited.standing.checked()
        records.shops.put(replace(saved, shop=edited, source="", changed=time.time()))
        notify(f"The spread of {saved.name} is now {request.tables.spread}.")
    record = records.of(saved := _found(records, name))
    shop = record.shop
    assert shop
    length, chosen = float(shop.in_units(freeze_ticks(shop, freeze))), list[Schedule]()

    def keep(run: Run, plan: Schedule) -> None:
        found = [] if request.no_save else Store().summaries(LOCAL_OWNER, run.instance.fingerprint)
        run_id = found[0].id if found else ""
        fields: dict[str, Any] = {"plan_run": run_id}
        if record.published:
            fields = {"replan_run": run_id * (MOVED in run.settings.objectives), "replan_freeze": length}
            fields |= {} if freeze is None else {"freeze": length}
        records.desks.change(saved.id, lambda desk: structs.replace(desk, **fields))
        records.choose(saved.id, plan)
        chosen.append(plan)

    if record.published:
        baseline = f"{record.published.entry.name} of {saved.name}"
        replan_and_show(request, None, record.replanning(length), baseline, freeze, loosen, keep)
    else:
        notify(*["No plan is published yet, so nothing is frozen."] * (freeze is not None))
        before = request.earlier_run()
        start = under_names_of(shop, before).front if before else None
        solve_and_show(request, None, shop, request.settings(before), start, afterwards=keep)
    if publish:
        entry = records.publish(records.shops.get(saved.id) or saved, chosen[0], headline_text)
        is_new = not (record.published and record.published.entry.id == entry.id)
        notify(f"Published as plan {entry.number}." if is_new else f"The floor has this plan already, as {entry.name}.")


@command.command("export")
@click.argument("name")
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@force_flag
def export(name: str, file: Path, force: bool) -> None:
    """Write a shop as it stands to a workbook: its own sheets and columns, with its changes typed into them."""
    if file.suffix.lower() != ".xlsx":
        raise InputError("its name must end in .xlsx, or Excel will not open it", str(file))
    check_output(file, WORKBOOK, force)
    workbook = as_it_stands(_found(_records(), name).shop)
    save_output(file, WORKBOOK, workbook_bytes(workbook.grids))
    notify(*[TEMPLATE_NOTE] * (not workbook.has_own_layout), f"Wrote {file}.")


def _records() -> Records:
    return Records(Store(), LOCAL_OWNER)


def _found(records: Records, name: str) -> SavedShop:
    entries = records.shops.entries()
    alike = [each for each in entries if each.name == name] or [
        e for e in entries if name_key(e.name) == name_key(name)
    ]
    if len(alike) != 1 or not (saved := records.shops.get(alike[0].id)):
        known = f"the shops are {listed([quoted(each.name) for each in entries[:20]])}" if entries else "none is saved"
        raise InputError(f"there is no shop {quoted(name)}; {known}")
    return saved


def _described(records: Records, shop_id: str, name: str) -> dict[str, Any]:
    """One that cannot be read does not keep the others from being listed."""
    operations = scenarios = None
    with suppress(InputError):
        scenarios = len(saved_scenarios(records.shops, shop_id))
    with suppress(InputError):
        if saved := records.shops.get(shop_id):
            operations = len(saved.shop.standing.checked().operations)
    plans = len(records.plans.entries(shop_id))
    return {"name": name, "operations": operations, "published_plans": plans, "scenarios": scenarios}


def _now(shop: Instance | None, text: str) -> Moment:
    if shop and not shop.calendar:
        with suppress(InputError):
            return float(shop.in_units(freeze_ticks(shop, text)))
    with suppress(ValueError):
        if not (now := datetime.fromisoformat(text.strip())).tzinfo:
            return now.replace(microsecond=0)
    wanted = (
        "a time such as 8" if shop and not shop.calendar else 'a date on the shop\'s clock, such as "2027-03-04 06:00"'
    )
    raise InputError(f"{quoted(text)} is not {wanted}", "--now")


def _standing(shop: Instance) -> str:
    sizes = counted(len(shop.jobs), "order"), counted(len(shop.operations), "operation")
    return f"{shop.name}: {', '.join(sizes)}, from {moment(shop, as_moment(shop, present(shop)))}."
