"""`moql plan`: choose from a saved run, explain the schedule and hand it over, without solving again."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import click

from ..analysis.fronts.choice import same
from ..analysis.fronts.first_plan import plan_in_use, plan_name
from ..formats.decoding import file_bytes
from ..formats.runfile.run_file import dump_run, load_run, under_spread
from ..formats.runfile.run_json import SavedRun
from ..formats.saving import check_writable, save
from ..model.errors import InputError
from ..model.plan.schedule import Schedule
from .flags.plan_flags import hand_over, plan_flags
from .flags.plan_request import PlanRequest
from .flags.table_flags import spread_flag
from .output.run_output import show_json
from .output.terminal import notify


@click.command("plan")
@click.argument("source", metavar="RUN_FILE", type=click.Path(path_type=Path))
@spread_flag
@click.option("--json", "as_json", is_flag=True, help="Print the run as JSON, as `moql solve` does.")
@plan_flags
def command(source: Path, spread: float | None, as_json: bool, plan: PlanRequest) -> None:
    """Choose, explain and hand over a schedule from a saved run.

    RUN_FILE comes from `moql solve --out` or from the Runs page. With no flags, its schedules are listed. A schedule
    that you choose or write out is recorded in RUN_FILE, and `moql replan` and `moql promise` then start from it.
    """
    data = file_bytes(source)
    saved = load_run(data)
    run = under_spread(saved.run, spread)
    chosen = plan.chosen(run)
    notify(*run.instance.notices)
    if plan.decides:
        _record(source, data, saved, chosen if run is saved.run else chosen.on(saved.run.instance, chosen.objectives))
    if as_json:
        show_json(run, False, chosen)
    if plan or not as_json:
        hand_over(run, chosen, plan or replace(plan, show=("choices",)), quiet_stdout=as_json)


def _record(source: Path, data: bytes, saved: SavedRun, chosen: Schedule) -> None:
    """`data` is what the file held when it was read."""
    run = saved.run
    if run.chosen and same(run.chosen, chosen):
        return
    try:
        if not source.is_file():
            raise InputError("it is not a file on disk")
        check_writable(source)
        renewed = dump_run(replace(run, chosen=chosen), saved.name)
        if file_bytes(source) != data:
            raise InputError("another program has written it meanwhile")
        save(source, renewed)
        notify(f"Recorded in {source} that {plan_name(run, chosen)} is chosen.")
    except InputError as error:
        if not (source.is_file() and file_bytes(source) == data and same(plan_in_use(run), chosen)):
            notify(
                f"Warning: the choice is not recorded in {source}, since {error.faults[0].cause}. So `moql replan` "
                f"and `moql promise` will not start from {plan_name(run, chosen)}. Choose it again in a copy of the "
                "run file that you can write, and give them that copy."
            )
