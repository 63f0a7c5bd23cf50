"""moql runs"""

from __future__ import annotations

import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import click

from ..analysis.fronts.first_plan import plan_in_use
from ..formats.decoding import file_bytes
from ..formats.runfile.run_file import dump_run, load_run
from ..formats.saving import save
from ..methods.catalogue import METHODS
from ..model.errors import Fault, InputError
from ..model.plan.objectives import DEFAULT_OBJECTIVES, OBJECTIVES, Objective
from ..model.plan.run import Run
from ..runs.execution.resumable_solver import ended_as
from ..runs.status import Status, Summary, checked_name
from ..runs.storage.store import LOCAL_OWNER, Store
from ..text.phrases import counted, figure
from .compare import in_file, show_comparison
from .output.overwriting import RUN_FILE, check_output, force_flag
from .output.run_output import show_json, show_run, tell_shortfall
from .output.terminal import notify, say, show_table

SHORTEST_ID = 4
_FILE = click.Path(path_type=Path, readable=False)
_json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


@click.group("runs", invoke_without_command=True)
@click.pass_context
def command(context: click.Context) -> None:
    """The runs that `moql solve` and the dashboard have saved. Alone, it lists them.

    A RUN is its name, its id or the first four or more digits of that, or `last` for the newest.
    """
    if context.invoked_subcommand is None:
        context.invoke(list_runs)


@command.command("list")
@click.option("--instance", metavar="NAME", help="Only the runs of this instance.")
@_json_flag
def list_runs(instance: str | None, as_json: bool) -> None:
    """List the runs, newest first."""
    store = Store()
    rows = [r for r in store.summaries(LOCAL_OWNER) if instance is None or r.instance.casefold() == instance.casefold()]
    if as_json:
        click.echo(json.dumps({"format": 1, "runs": [_described(row) for row in rows]}))
    elif rows:
        used = [each for each in OBJECTIVES.values() if any(each in row.objectives for row in rows)]
        headings = ["Id", "Started", "Name", "Instance", "Method", "Status", "Points"]
        headings += [each.short_label for each in used] + ["Limits"] * any(row.limits for row in rows)
        show_table(headings, (_cells(row, used)[: len(headings)] for row in rows))
    notify(f"{counted(len(rows), 'run')} in {store.database.path}")


@command.command("show")
@click.argument("run")
@_json_flag
def show(run: str, as_json: bool) -> None:
    """Reopen a run: verify it and print its front, as `moql solve` does."""
    summary, opened = _opened(run)
    if opened.settings.method not in METHODS and not as_json:
        raise InputError(f"this version of MOQL lacks its method, {opened.settings.method}; --json shows it", run)
    notify(*opened.instance.notices, *opened.notices)
    if summary.chosen:
        opened = replace(opened, chosen=opened.front.find(summary.chosen))
    if as_json:
        show_json(opened, summary.status is not Status.FINISHED, plan_in_use(opened) if opened.front else None)
        return
    say(f"{summary.name} ({summary.id}, {_status(summary)})")
    show_run(opened, plan_in_use(opened))
    tell_shortfall(opened)


@command.command("rename")
@click.argument("run")
@click.argument("name")
def rename(run: str, name: str) -> None:
    """Give a run a name."""
    summary, name = _found(run), checked_name(name)
    Store().rename(LOCAL_OWNER, summary.id, name)
    notify(f"Run {summary.id} is now {name}.")


@command.command("compare")
@click.argument("runs", nargs=-1, required=True)
@click.option("--no-stored", is_flag=True, help="Do not add the instance's stored PASA front.")
@_json_flag
def compare(runs: tuple[str, ...], no_stored: bool, as_json: bool) -> None:
    """Score runs of one instance, as `moql compare` does."""
    opened = [_opened(run) for run in runs]
    members = {f"{summary.name} ({summary.id[:6]})": run for summary, run in opened}
    first = opened[0][1]
    show_comparison({**members}, first.instance, first.settings.objectives, not no_stored, as_json)


@command.command("export")
@click.argument("run")
@click.argument("file", type=_FILE)
@force_flag
def export(run: str, file: Path, force: bool) -> None:
    """Write a run file, which opens on any computer."""
    check_output(file, RUN_FILE, force)
    summary, opened = _opened(run)
    save(file, dump_run(opened, summary.name, summary.chosen))
    notify(f"Wrote {file}.")


@command.command("import")
@click.argument("files", nargs=-1, required=True, type=_FILE)
def import_files(files: tuple[Path, ...]) -> None:
    """Verify run files, schedule by schedule, and save them. One that is refused does not hold up the others."""
    faults: list[Fault] = []
    for file in files:
        try:
            with in_file(str(file)):
                run, name, chosen = load_run(file_bytes(file))
                summary = Summary.new(run, ended_as(run), name, chosen)
                Store().put(LOCAL_OWNER, summary, run)
        except InputError as error:
            faults += error.faults
        else:
            say(f"{summary.id}  {summary.name}: {counted(summary.points, 'schedule')} verified")
    if faults:
        raise InputError(faults)


@command.command("delete")
@click.argument("runs", nargs=-1, required=True)
def delete(runs: tuple[str, ...]) -> None:
    """Delete runs for good. If one of them is not found, none is deleted."""
    for summary in dict.fromkeys(map(_found, runs)):
        Store().delete(LOCAL_OWNER, summary.id)
        notify(f"Deleted {summary.name} ({summary.id}).")


@command.command("clear-shared")
@click.confirmation_option(prompt="Delete every run, shop and study that browsers saved on the shared dashboard?")
def clear_shared() -> None:
    """Delete all that browsers saved under `moql dashboard --share`. Your own stay."""
    from ..studies import journal_store

    notify(f"Deleted {counted(Store().delete_shared(), 'run')}.")
    if studies := journal_store.delete_shared():
        notify(f"Deleted {studies:,} saved {'study' if studies == 1 else 'studies'}.")


def _found(wanted: str) -> Summary:
    rows = Store().summaries(LOCAL_OWNER)
    matches = [r for r in rows if r.name == wanted or (len(wanted) >= SHORTEST_ID and r.id.startswith(wanted))]
    if wanted == "last":
        matches += [row for row in rows[:1] if row not in matches]
    if not matches:
        raise InputError("there is no such run; `moql runs` lists them", wanted)
    if len(matches) > 1:
        raise InputError(f"it fits {len(matches)} runs; give an id: {', '.join(r.id for r in matches[:8])}", wanted)
    return matches[0]


def _opened(wanted: str) -> tuple[Summary, Run]:
    return Store().get(LOCAL_OWNER, _found(wanted).id)


def _status(row: Summary) -> str:
    """From here, a run that a dashboard is still working on looks like one whose dashboard was killed."""
    return "unfinished" if row.status is Status.INTERRUPTED else row.status


def _cells(row: Summary, objectives: list[Objective]) -> list[object]:
    best = ["-" if value is None else figure(value) for value in map(row.best_of, objectives)]
    limits = " ".join([*(f"{each.name}={most}" for each, most in row.limits), *["(not kept)"] * (not row.keeps_limits)])
    started = f"{datetime.fromtimestamp(row.created):%Y-%m-%d %H:%M}"
    return [row.id, started, row.name, row.instance, row.method, _status(row), row.points, *best, limits]


def _described(row: Summary) -> dict[str, object]:
    keys = "name", "status", "id", "created", "instance", "unit", "method", "seed", "cycles", "seconds", "points"
    shown = {key: getattr(row, key) for key in keys}
    shown |= {objective.key: row.best_of(objective) for objective in (*DEFAULT_OBJECTIVES, *row.objectives)}
    shown["objectives"] = [objective.name for objective in row.objectives]
    shown |= {"limits": {objective.name: most for objective, most in row.limits}, "keeps_limits": row.keeps_limits}
    created = datetime.fromtimestamp(row.created).astimezone().isoformat(timespec="seconds")
    return {**shown, "status": _status(row), "created": created}
