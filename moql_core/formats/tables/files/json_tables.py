"""Operations in JSON, as a table: a list of records, jobs with their lists of steps, or two matrices."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from ....model.errors import InputError
from ....model.shop.instance import MAX_OPTIONS
from ..report import listed, quoted
from ..vocabulary import OPERATIONS, heading_of
from .grid import Cell, Grid, tidy

_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+\{|\[\s*+\[\s*+[\[{"])')
# A code fence or a comment on a line of its own, as in JSON copied from a page.
_REMARK = re.compile(r"^[ \t]*+(?:```|//).*", re.MULTILINE)
_MACHINES = re.compile("machine|m[aá]quina", re.IGNORECASE)
_DURATIONS = re.compile("dura|proc|times|tiempos", re.IGNORECASE)
_MAX_KEYS = 200
_MAX_CELLS = 5 * MAX_OPTIONS

Record = dict[str, Any]


def is_json(text: str) -> bool:
    return bool(_START.match(_REMARK.sub("", text)))


def json_grid(text: str) -> Grid:
    document = _parsed(_REMARK.sub("", text))
    parts: Record = document if isinstance(document, dict) else {"": document}
    if "front" in parts:
        raise InputError("this JSON holds the result of a run, and no shop; a run file (--out) holds both")
    found = [(keys, records) for keys, records in _candidates(parts) if _are_operations(records)]
    if not found:
        keys = f" (its keys are {listed(map(quoted, parts))})" if isinstance(document, dict) and parts else ""
        raise InputError(
            f"this is JSON of a kind that MOQL does not read{keys}; it reads its own run files, and lists of "
            "operations with a job, a machine and a duration each"
        )
    if len(found) > 1:
        names = listed(quoted(keys[0]) for keys, _ in found)
        raise InputError(f"this JSON holds several lists of operations ({names}); keep one to a file")
    ((used, records),) = found
    headings = list(dict.fromkeys(key for record in records for key in record))
    if len(headings) > _MAX_KEYS or len(headings) * len(records) > _MAX_CELLS:
        raise InputError(f"the JSON is past the limit of {_MAX_KEYS} different keys, or {_MAX_CELLS:,} values")
    rows = [[_cell(record.get(key)) for key in headings] for record in records]
    unused = [quoted(key) for key, part in parts.items() if key not in used and isinstance(part, list | dict) and part]
    warnings = (f"Parts of the JSON that were not read: {listed(unused)}.",) if unused else ()
    return Grid("", [[_heading(key) for key in headings], *rows], warnings=warnings)


def _parsed(text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            # JSON Lines: a record on each line.
            return json.loads("[" + re.sub(r"\}(?=[ \t]*\n\s*\{)", "},", text) + "]")
    except json.JSONDecodeError as error:
        raise InputError(f"this JSON is damaged or cut off: {error.msg}", f"line {error.lineno}") from None
    except (RecursionError, ValueError):
        raise InputError("this JSON is nested too deeply, or has a number that is too long") from None


def _candidates(parts: Record) -> Iterator[tuple[tuple[str, ...], list[Record]]]:
    """Each way to take records from the document, with the keys that it uses."""
    matrices = {key: part for key, part in parts.items() if _is_list_of(part, list)}
    machines = [key for key in matrices if _MACHINES.search(key)]
    durations = [key for key in matrices if _DURATIONS.search(key) and key not in machines]
    if len(machines) == len(durations) == 1:
        yield (machines[0], durations[0]), _from_matrices(parts[machines[0]], parts[durations[0]])
        return
    for key, part in parts.items():
        if _is_list_of(part, dict):
            yield (key,), [record for number, entry in enumerate(part, 1) for record in _from_entry(entry, number)]
        elif key in matrices and (not key or "job" in key.lower()):
            yield (key,), [record for number, steps in enumerate(part, 1) for record in _from_steps(steps, number)]


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, kind) for each in value)


def _from_matrices(machines: list[list[Any]], durations: list[list[Any]]) -> list[Record]:
    if list(map(len, machines)) != list(map(len, durations)):
        raise InputError("the machines and the durations in this JSON differ in their number of jobs or of steps")
    jobs = (list(map(list, zip(*job, strict=True))) for job in zip(machines, durations, strict=True))
    return [record for number, steps in enumerate(jobs, 1) for record in _from_steps(steps, number)]


def _from_entry(entry: Record, number: int) -> list[Record]:
    """An operation as it is, or the steps of a job, each with the job's own facts."""
    nested = [key for key, value in entry.items() if _is_list_of(value, dict) or _is_list_of(value, list)]
    if len(nested) != 1:
        return [entry]
    facts = {key: value for key, value in entry.items() if key not in nested}
    if not any(_role(key) == "job" for key in facts):
        name = next((key for wanted in ("name", "id") for key in facts if key.lower() == wanted), None)
        facts["job"] = facts.pop(name) if name else f"J{number}"
    return _from_steps(entry[nested[0]], number, facts)


def _from_steps(steps: list[Any], number: int, facts: Record | None = None) -> list[Record]:
    """A step is a record, or a machine and a duration."""
    records = []
    for step in steps:
        if isinstance(step, list) and len(step) == 2:
            step = {"machine": step[0], "duration": step[1]}
        records.append((facts or {"job": f"J{number}"}) | (step if isinstance(step, dict) else {}))
    return records


def _are_operations(records: list[Record]) -> bool:
    roles = set(map(_role, records[0])) if records else set()
    return len(roles - {""}) >= 3 and "machine" in roles and bool(roles & {"job", "part"})


def _heading(key: str) -> str:
    return tidy(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", key))


def _role(key: str) -> str:
    return heading_of(_heading(key), OPERATIONS).role


def _cell(value: Any) -> Cell:
    """A list of plain values is a choice of machines."""
    if isinstance(value, list) and not any(isinstance(each, list | dict) for each in value):
        return tidy("|".join(map(str, value)))
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 2**53:
        return float(value)
    return "" if value is None else tidy(str(value))
