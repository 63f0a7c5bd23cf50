"""Private: the moql command. Each subcommand is a module with a click `command`, imported only when it is run."""

from __future__ import annotations

import atexit
import gc
import os
from importlib import import_module
from typing import Any

import click

from .. import __version__
from ..model.errors import Fault, InputError
from .output.streams import BAD_INPUT, forgiving_streams

# At Python's default of 700, a third of the time for a large shop goes into looking for garbage in it.
NEW_OBJECTS_PER_COLLECTION = 50_000
SUBCOMMANDS = {
    "dashboard": "Open the dashboard in a browser.",
    "solve": "Find the front of a bundled instance or a file.",
    "plan": "Choose a schedule from a run file, explain it and hand it over.",
    "replan": "Plan a changed shop from an old plan, and see what each move gains.",
    "promise": "Find the earliest dates for a new order, and who pays for each.",
    "shops": "Keep shops up to date, replan and publish them, on the dashboard's store.",
    "history": "Learn standard times and spreads from a shop's log of bookings.",
    "compare": "Score fronts against each other and the best known values.",
    "check": "Hold anyone's schedules against every rule of a shop.",
    "instances": "List the bundled instances, or write one out.",
    "study": "Run instances × methods × parameter values × seeds.",
    "train": "Train the agents' policy on generated shops, or on shops like yours.",
    "runs": "List, name, export, import and delete saved runs.",
}


class _Moql(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f".{cmd_name}", __name__).command if cmd_name in SUBCOMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(SUBCOMMANDS.items()))

    def main(self, *args: Any, **options: Any) -> Any:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads would only spin while NumPy starts.
        gc.set_threshold(NEW_OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)  # Or Python would look through it all once more as it ends.
        with forgiving_streams():
            return super().main(*args, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            from .output.terminal import printable

            for fault in error.faults:
                click.echo(f"Error: {printable(_with_flag(fault))}", err=True)
            ctx.exit(BAD_INPUT)


def _with_flag(fault: Fault) -> str:
    if fault.option and fault.choices and "--" not in fault.cause:
        return f"{fault} (for example, --{fault.option} {fault.choices[0]})"
    return str(fault)


@click.group(cls=_Moql, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__)
def main() -> None:
    """Job shop scheduling for two objectives at once, such as makespan and total flow time."""
