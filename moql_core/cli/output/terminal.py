"""The terminal: results go to standard output, progress and notices to standard error."""

from __future__ import annotations

import re
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import click

INTERRUPTED = 130
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FIGURE = re.compile(r"[-+]?[\d,.]+%?|\d+×\d+|-|")


def printable(text: str) -> str:
    """A name from a file must not be able to steer the terminal."""
    return _CONTROL.sub("\ufffd", text)


def say(text: str = "") -> None:
    click.echo(printable(text))


def notify(*notices: str) -> None:
    for notice in notices:
        click.echo(printable(notice), err=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns that are never cut or wrapped, with figures to the right."""
    body = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(len(row[k]) for row in (headings, *body)) for k in range(len(headings))]
    figures = [all(_FIGURE.fullmatch(row[k]) for row in body) for k in range(len(headings))]
    for index, row in enumerate((headings, *body)):
        cells = (c.rjust(w) if right else c.ljust(w) for c, w, right in zip(row, widths, figures, strict=True))
        click.secho("  ".join(cells).rstrip(), bold=index == 0 or None)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """Gives a function of the share done and a line of detail. Outside a terminal, nothing is drawn."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda share, detail: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    texts = [TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[detail]}")]
    columns = texts[0], BarColumn(20), TaskProgressColumn(), texts[1]
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=5) as bar:
        task = bar.add_task(printable(title), total=1, detail="")
        yield lambda share, detail: bar.update(task, completed=share, detail=printable(detail))


@contextmanager
def ctrl_c() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event, so that the work can end tidily. A second one interrupts as usual."""
    pressed = threading.Event()

    def on_press(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, on_press)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)
