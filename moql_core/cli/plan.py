"""`moql plan`: choose from a saved run, explain the schedule and hand it over, without solving again."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import click

from ..formats.decoding import file_bytes
from ..formats.runfile.run_file import load_run
from .plan_flags import hand_over, plan_flags
from .plan_request import PlanRequest


@click.command("plan")
@click.argument("source", metavar="RUN_FILE", type=click.Path(path_type=Path))
@plan_flags
def command(source: Path, plan: PlanRequest) -> None:
    """Choose, explain and hand over a schedule from a saved run.

    RUN_FILE comes from `moql solve --out` or from the Runs page. With no flags, its schedules are listed.
    """
    saved = load_run(file_bytes(source))
    hand_over(saved.run, plan or replace(plan, show=("choices",)), saved.chosen)
