"""The flags that say how to read a CSV file or workbook."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

import click

from ...formats.tables.options import CHOICES, MAPPINGS, TableOptions, flag

_HELP = {
    "sheet": ("NAME", "The sheet that holds the operations, if several could."),
    "columns": ("HEADING=ROLE", 'What a column holds, as in "Puesto=machine" or "Notes=ignore". Repeatable.'),
    "statuses": ("WORD=MEANING", "What a status word means: done, in progress or to do. Repeatable."),
    "machines": ("NAME=MACHINE", 'The machine that a name means, as in "Dirll=Drill"; or separate. Repeatable.'),
    "sheets": ("SHEET=KIND", 'What a sheet holds, as in "Shutdown=holidays" or "Archive=ignore". Repeatable.'),
    "assume": ("TOPIC=ANSWER", "The answer to a question that names it, as in same-step=side-by-side. Repeatable."),
    "unit": ("", "The unit of times that state none."),
    "dates": ("", "How to read a date such as 05/03/2027."),
    "decimal": ("", "The decimal mark, for a number such as 1,250."),
    "clock": ("", "How to read 1:30 in a column of minutes or seconds."),
    "numbers": ("", "Whether a release or due such as 46456 is a spreadsheet's date, or working time."),
    "setup": ("", "Whether a setup time is added to the duration beside it, or included in it."),
    "route": ("", "Take each job's steps in the order of the rows, or of columns named after machines."),
    "day_hours": ("HOURS", "The working hours in a duration of one day."),
    "start": ("DATE", 'When the plan starts, as in "2027-03-05 08:00".'),
    "time_zone": ("ZONE", "The shop's time zone, as in Europe/Madrid. [default: this computer's]"),
    "shifts": (
        "SHIFT",
        'As in "Mon-Fri 08:00-16:00", or with a date for extra hours; a machine may follow. Repeatable.',
    ),
    "holidays": ("DATE", "A day on which the shop is closed. Repeatable."),
    "encoding": ("NAME", "The encoding of a text file, as in cp1250, if its letters come out wrong."),
    "spread": ("PERCENT", "How much real times vary, as in 40%. It takes the place of the Plan sheet's."),
}
_REPEATABLE = (*MAPPINGS, "shifts", "holidays")

spread_flag = click.option(
    flag("spread"),
    metavar=_HELP["spread"][0],
    help=_HELP["spread"][1],
    callback=lambda _context, _flag, text: TableOptions(spread=text).shop_spread,
)
"""For a command that reads no table. It receives `spread: float | None`."""


def table_flags(command: Callable[..., Any], only: Mapping[str, str] | None = None) -> Callable[..., Any]:
    """Add the flags to a command, which receives them as one argument, `tables: TableOptions`.

    `only` names the options that it takes, each with a help of its own if that is not empty.
    """
    texts = dict.fromkeys(_HELP, "") if only is None else only

    @wraps(command)
    def with_tables(*args: Any, **given: Any) -> Any:
        values = {option: given.pop(f"table_{option}") for option in texts}
        pairs = [(option, pair) for option in MAPPINGS for pair in values.pop(option, ())]
        tables = TableOptions(**values)
        for option, pair in pairs:
            tables = tables.answered(option, pair)
        return command(*args, tables=tables, **given)

    for option in reversed(list(texts)):
        metavar, text = _HELP[option]
        with_tables = click.option(
            flag(option),
            f"table_{option}",
            type=float if option == "day_hours" else str,
            metavar=metavar or "|".join(CHOICES[option]),
            multiple=option in _REPEATABLE,
            help=texts[option] or text,
        )(with_tables)
    return with_tables
