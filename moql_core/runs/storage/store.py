"""Saved runs. Every call names an owner, and reaches that owner's runs alone."""

from __future__ import annotations

import json
import sqlite3
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from ...formats.runfile.restating import restated_point
from ...formats.runfile.run_file import dump_run, load_run
from ...model.errors import InputError
from ...model.plan.objectives import DEFAULT_OBJECTIVES, objective_named, objective_pair
from ...model.plan.run import Run
from ...model.plan.schedule import Point
from ..execution.limits import ONE_USER, Limits, size_text
from ..status import Status, Summary
from .database import DAMAGED, Database, StoreError, data_folder

LOCAL_OWNER = "local"
"""The person at this computer: the command, and the dashboard while it is not shared."""

OF_A_SHOP = ("plans", "scenarios", "desks")
"""The tables whose rows belong to a saved shop, and go with it."""
_IN_THE_ALLOWANCE = ("runs", "shops", "files", *OF_A_SHOP)
_SIZES = " UNION ALL ".join(f"SELECT owner, size FROM {table}" for table in _IN_THE_ALLOWANCE)
_SIZE = f"SELECT total(size) FROM ({_SIZES}) WHERE owner {{}} ?"


class NoSuchRun(InputError):
    """The same answer for a run that does not exist and for another owner's."""

    def __init__(self) -> None:
        super().__init__("there is no such run; it may have been deleted")


class StoreFull(StoreError):
    """A limit on stored size was met; the store itself is well."""


class Store:
    def __init__(self, folder: Path | None = None, limits: Limits = ONE_USER) -> None:
        self.database = Database(folder or data_folder())
        self.limits = limits
        self.problem = ""
        """Why it was last found unusable, for as long as it is."""

    def check(self) -> None:
        """Raise StoreError unless a run could be saved now. SQLite only finds that out by writing."""
        with self.database.writing() as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            connection.execute(f"PRAGMA user_version = {version}")

    def put(self, owner: str, summary: Summary, run: Run) -> None:
        """Add a run, or replace its earlier state. A run that is already there keeps its name."""
        data = dump_run(run)
        row = {**_row(summary), "owner": owner, "size": len(data)}
        with self.database.writing() as connection:
            earlier = connection.execute("SELECT owner, name, size FROM runs WHERE id = ?", (summary.id,)).fetchone()
            if earlier:
                if earlier["owner"] != owner:
                    raise NoSuchRun
                row["name"] = earlier["name"]
            self.check_room(connection, owner, len(data) - (earlier["size"] if earlier else 0))
            values = ", ".join(f":{column}" for column in row)
            connection.execute(f"REPLACE INTO runs ({', '.join(row)}) VALUES ({values})", row)
            connection.execute("REPLACE INTO run_files VALUES (?, ?)", (summary.id, data))

    def summaries(self, owner: str, fingerprint: str | None = None) -> list[Summary]:
        """Newest first; with a fingerprint, the runs of that instance alone."""
        query = "SELECT * FROM runs WHERE owner = ? AND fingerprint = coalesce(?, fingerprint) ORDER BY created DESC"
        return [_summary(row) for row in self.database.rows(query, owner, fingerprint)]

    def get(self, owner: str, run_id: str) -> tuple[Summary, Run]:
        """Every schedule is verified again."""
        query = "SELECT * FROM runs JOIN run_files USING (id) WHERE owner = ? AND id = ?"
        if not (rows := self.database.rows(query, owner, run_id)):
            raise NoSuchRun
        row = rows[0]
        if not isinstance(row["data"], bytes):
            raise StoreError(DAMAGED)
        summary, run = _summary(row), load_run(row["data"]).run
        chosen = summary.chosen and restated_point(run.front, summary.chosen)
        return replace(summary, chosen=chosen).describing(run), run

    def rename(self, owner: str, run_id: str, name: str) -> bool:
        """False if the owner has no such run."""
        with self.database.writing() as connection:
            query = "UPDATE runs SET name = ? WHERE owner = ? AND id = ?"
            return connection.execute(query, (name, owner, run_id)).rowcount > 0

    def delete(self, owner: str, run_id: str) -> bool:
        """False if the owner has no such run."""
        with self.database.writing() as connection:
            found = connection.execute("DELETE FROM runs WHERE owner = ? AND id = ?", (owner, run_id)).rowcount > 0
            if found:
                connection.execute("DELETE FROM run_files WHERE id = ?", (run_id,))
            return found

    def delete_shared(self) -> int:
        """Delete all that browsers saved on a shared server, and say how many runs that was."""
        with self.database.writing() as connection:
            count = connection.execute("DELETE FROM runs WHERE owner != ?", (LOCAL_OWNER,)).rowcount
            connection.execute("DELETE FROM run_files WHERE id NOT IN (SELECT id FROM runs)")
            for table in ("notes", *_IN_THE_ALLOWANCE):
                connection.execute(f"DELETE FROM {table} WHERE owner != ?", (LOCAL_OWNER,))
            return count

    def size(self, owner: str) -> int:
        return sum(int(size) for (size,) in self.database.rows(_SIZE.format("="), owner))

    def check_shop(self, connection: sqlite3.Connection, owner: str, shop_id: str) -> None:
        if not connection.execute("SELECT 1 FROM shops WHERE owner = ? AND id = ?", (owner, shop_id)).fetchone():
            raise StoreError("the shop is not in the store; it may have been deleted")

    def check_room(self, connection: sqlite3.Connection, owner: str, growth: int) -> None:
        """Runs, shops, plans and kept files share one allowance."""
        own, everyone = self.limits.stored, self.limits.server_stored
        if growth <= 0:
            return
        if own and connection.execute(_SIZE.format("="), (owner,)).fetchone()[0] + growth > own:
            raise StoreFull(
                f"a browser may store {size_text(own)} on this server; "
                "delete some runs on the Runs page, shops on the Shop page, earlier plans on the Replan page, "
                "or hand-ins on the Compare page"
            )
        if everyone and connection.execute(_SIZE.format("!="), (LOCAL_OWNER,)).fetchone()[0] + growth > everyone:
            raise StoreFull(f"this server's {size_text(everyone)} for all browsers are used up; ask whoever runs it")


def save_own_run(run: Run, stopped: bool = False, chosen: Point | None = None) -> str:
    """Save a run of the command's, and tell the outcome in a sentence. A solve never fails for want of a store."""
    summary = Summary.new(run, Status.STOPPED if stopped else Status.FINISHED, chosen=chosen)
    try:
        Store().put(LOCAL_OWNER, summary, run)
    except InputError as error:
        return f"This run was not saved: {error}."
    return f"Saved as run {summary.id}; `moql runs` lists it."


def _row(summary: Summary) -> dict[str, Any]:
    row = {**vars(summary), "objectives": ",".join(objective.name for objective in summary.objectives)}
    row["limits"] = json.dumps({objective.name: most for objective, most in summary.limits})
    for pair in ("chosen", "best"):
        row[f"{pair}_first"], row[f"{pair}_second"] = row.pop(pair) or (None, None)
    return row


def _summary(row: sqlite3.Row) -> Summary:
    """A run stored as under way is interrupted, unless the caller knows it to be alive."""
    # An old store that is too damaged to migrate lacks the later columns.
    values = dict(row)
    for pair in ("chosen", "best"):
        both = values.get(f"{pair}_first"), values.get(f"{pair}_second")
        values[pair] = None if None in both else both
    # SQLite takes any value in any column, so a flipped bit can pass its own check. The run itself may still open.
    try:
        values["objectives"] = objective_pair(values["objectives"]) if "objectives" in values else DEFAULT_OBJECTIVES
        limits = msgspec.json.decode(str(values.get("limits", "{}")), type=dict)
        values["limits"] = [(objective_named(name), most) for name, most in limits.items()]
        summary = msgspec.convert(values, Summary, strict=False)
    except (msgspec.DecodeError, InputError):
        return Summary("Damaged entry", Status.FAILED, str(row["id"]), created=0.0)
    return replace(summary, status=Status.INTERRUPTED) if summary.status.under_way else summary
