"""`moql history`: standard times and spreads from a shop's log of bookings."""

from __future__ import annotations

import json
import textwrap
from functools import partial
from pathlib import Path

import click

from ..analysis.standards.learning import learn
from ..formats.bookings.reader import OPTIONS, log_grids, read_log
from ..formats.decoding import file_bytes
from ..formats.tables import TableOptions
from ..formats.tables.files.grid import text_of
from ..model.errors import InputError
from ..reports.standards import headline, learned_json, learned_workbook, machines_sheet, notes, standards_sheet
from .flags.table_flags import table_flags
from .output.overwriting import check_output, force_flag, save_output
from .output.terminal import notify, say, show_table

WORKBOOK = "workbook of standards"
_FILE = click.Path(path_type=Path, readable=False)
_HELP = {
    "sheet": "The sheet that holds the bookings, if several could.",
    "statuses": "What a kind of booking means: setup, run or ignore. Repeatable.",
    "assume": "The answer to a question that names it, as in start-to-end=working. Repeatable.",
    "shifts": 'The shop\'s hours, as in "Mon-Fri 08:00-16:00", if bookings run through closed time. Repeatable.',
}
_log_flags = partial(table_flags, only={option: _HELP.get(option, "") for option in OPTIONS})


@click.command("history")
@click.argument("source", metavar="LOG", type=_FILE)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option("--out", type=_FILE, metavar="FILE", help="Write it as a workbook, with sheets for a shop to take over.")
@force_flag
@_log_flags
def command(source: Path, as_json: bool, out: Path | None, force: bool, tables: TableOptions) -> None:
    """Learn setups, times for each piece and spreads from LOG, a table with a row for each booking.

    A booking has an order, a machine, a start and an end. Its part, pieces and kind are read where there are any.
    """
    data = file_bytes(source)
    if out:
        if out.suffix.lower() != ".xlsx":
            raise InputError("its name must end in .xlsx, or Excel will not open it", str(out))
        if out.is_file() and out.samefile(source):
            raise InputError("this is the log itself, and would be overwritten", str(out))
        check_output(out, WORKBOOK, force)
    log = read_log(log_grids(data, tables.encoding), tables)
    learned = learn(log.lots)
    notify(*log.notices)
    if out:
        save_output(out, WORKBOOK, learned_workbook(log, learned))
        notify(f"Wrote {out}.")
    if as_json:
        click.echo(json.dumps(learned_json(log, learned)))
        return
    for sheet in standards_sheet(learned), machines_sheet(learned):
        headings, *rows = ([text_of(cell) for cell in row] for row in sheet.rows)
        show_table([heading.capitalize() for heading in headings], rows)
        say()
    for line in headline(log, learned), *notes(learned):
        say(textwrap.fill(line, 110))
