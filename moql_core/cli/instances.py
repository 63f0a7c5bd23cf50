"""moql instances"""

from __future__ import annotations

import json
from pathlib import Path

import click

from ..formats.benchmark import bundled
from ..model.errors import InputError
from .output.overwriting import check_output, force_flag, save_output
from .output.terminal import notify, say, show_table

_KIND = "bundled instance"


@click.command("instances")
@click.argument("names", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
@click.option("--out", type=click.Path(path_type=Path), metavar="FILE", help="Write the one instance named to a file.")
@force_flag
def command(names: tuple[str, ...], as_json: bool, out: Path | None, force: bool) -> None:
    """List the bundled instances: all, or those whose name or family begins with one of NAMES."""
    if out:
        if len(names) != 1:
            raise InputError("name the one instance to write", "--out")
        check_output(out, _KIND, force)
        save_output(out, _KIND, bundled.path_of(names[0]).read_bytes())
        notify(f"Wrote {out}.")
        return
    entries = list(dict.fromkeys(entry for name in names or [""] for entry in _matching(name)))
    if as_json:
        click.echo(json.dumps({"format": 1, "instances": [_described(entry) for entry in entries]}))
        return
    show_table(
        ["Name", "Size", "Best makespan", "Lower bound", "PASA front", "Source"],
        [
            [e.name, e.size, e.best_makespan or "-", e.lower_bound or "-", "stored" * _has_front(e), e.source]
            for e in entries
        ],
    )
    say("\nSize is jobs×machines. A best makespan that equals its lower bound is proven optimal.")


def _matching(name: str) -> list[bundled.Entry]:
    wanted = name.lower()
    matching = [entry for entry in bundled.entries() if entry.name.startswith(wanted) or entry.family == wanted]
    return matching or [bundled.entry(name)]


def _has_front(entry: bundled.Entry) -> bool:
    return bundled.front_path(entry.name).is_file()


def _described(entry: bundled.Entry) -> dict[str, object]:
    keys = ("name", "family", "source", "jobs", "machines", "best_makespan", "lower_bound")
    return {key: getattr(entry, key) for key in keys} | {"stored_front": _has_front(entry)}
