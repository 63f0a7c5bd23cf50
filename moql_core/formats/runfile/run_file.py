"""The run file: gzip-compressed JSON that holds a run with its instance, and is verified whenever it is opened."""

from __future__ import annotations

import gzip
import json
import re
import zlib
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import Fault, InputError
from ...model.front import Front
from ...model.instance import Instance
from ...model.run import Moment, Proof, Run, Settings
from ...model.schedule import Point, Schedule
from ..decoding import MAX_FILE_BYTES, check_size
from .instance_json import flat, instance_from_json, instance_to_json, needs_format_2
from .json_fields import Fields, damaged

FORMAT = 2
"""Format 2 added the time zone and the releases of steps."""
KIND = "moql run"
SUFFIX = ".moql"
MAX_UNPACKED_BYTES = 80 * 2**20
MAX_PLACEMENTS = 2_500_000
"""Schedules times operations: what one file may ask the checker to verify."""
MAX_SCHEDULES = 100_000
MAX_HISTORY_POINTS = 200_000
_GZIP = b"\x1f\x8b"


class SavedRun(NamedTuple):
    run: Run
    name: str
    chosen: Point | None


def looks_like_run_file(data: bytes) -> bool:
    try:
        head = zlib.decompressobj(wbits=31).decompress(data[:4096], 200) if data.startswith(_GZIP) else data[:200]
    except zlib.error:
        return True
    return f'"{KIND}"'.encode() in head and head.lstrip().startswith(b"{")


def dump_run(run: Run, name: str = "", chosen: Point | None = None) -> bytes:
    """The file's bytes. A front too large for the limits is thinned, with a notice, so that the file always opens."""
    kept, total = run, len(run.front)
    fitting = min(MAX_SCHEDULES, MAX_PLACEMENTS // len(run.instance.operations))
    while True:
        if len(kept.front) > fitting:
            notice = f"The run file holds {fitting} of the front's {total} schedules, to stay within its size limit."
            proof = run.proof and replace(run.proof, complete=False)
            kept = replace(run, front=_thinned(run.front, fitting, chosen), notices=(*run.notices, notice), proof=proof)
        text = json.dumps(_to_json(kept, name, chosen), separators=(",", ":")).encode()
        data = gzip.compress(text, compresslevel=6 if len(text) < 2**20 else 2, mtime=0)
        excess = max(len(data) / MAX_FILE_BYTES, len(text) / MAX_UNPACKED_BYTES)
        if excess <= 1:
            return data
        if len(kept.front) <= 3:
            raise InputError("the run is past the limit on the size of a run file")
        fitting = max(3, int(0.9 * len(kept.front) / excess))


def _thinned(front: Front, count: int, chosen: Point | None) -> Front:
    """Evenly spread, with both ends and the chosen schedule."""
    indices = np.linspace(0, len(front) - 1, count).round().astype(int).tolist()
    if chosen in front.points and (wanted := front.points.index(chosen)) not in indices:
        indices[min(range(1, count - 1), key=lambda k: abs(indices[k] - wanted))] = wanted
    return Front(front[index] for index in indices)


def _to_json(run: Run, name: str, chosen: Point | None) -> dict[str, Any]:
    flexible = any(len(operation.options) > 1 for operation in run.instance.operations)
    history = run.history
    while len(history) > 1 and sum(len(moment.points) for moment in history) > MAX_HISTORY_POINTS:
        history = history[::-2][::-1]
    proof = run.proof and {
        "proven": flat(sorted(run.proof.proven & set(run.front.points))),
        "complete": run.proof.complete,
    }
    return {
        "kind": KIND,
        "format": FORMAT if needs_format_2(run.instance) else 1,
        "name": name,
        "chosen": flat([chosen]) if chosen in run.front.points and chosen else None,
        "settings": {key: value for key, value in vars(run.settings).items() if key != "objectives"},
        **_spent(run.cycles, run.evaluations, run.seconds),
        "notices": run.notices,
        "proof": proof,
        "instance": instance_to_json(run.instance),
        "front": [
            {"point": flat([each.point]), "starts": each.starts.tolist()}
            | ({"machines": each.machines.tolist()} if flexible else {})
            for each in run.front
        ],
        "history": [_spent(m.cycle, m.evaluations, m.seconds) | {"points": flat(m.points)} for m in history],
    }


def _spent(cycles: int, evaluations: int, seconds: float) -> dict[str, Any]:
    return {"cycles": int(cycles), "evaluations": int(evaluations), "seconds": float(seconds)}


def load_run(data: bytes) -> SavedRun:
    """The run with its name and chosen point. Every schedule has passed the checker and gives the figures stated."""
    check_size(len(data))
    if not looks_like_run_file(data):
        raise InputError("this is not a MOQL run file" if data else "the file is empty")
    fields = Fields.parse(_unpacked(data) if data.startswith(_GZIP) else data)
    fields.check_version(FORMAT)
    instance = instance_from_json(fields.child("instance"))
    front = _front(fields, instance)
    history = tuple(
        Moment(each.whole("cycles"), each.whole("evaluations"), each.number("seconds"), each.pairs("points"))
        for each in fields.children("history")
    )
    run = Run(
        instance,
        _settings(fields.child("settings")),
        front,
        fields.whole("cycles"),
        fields.whole("evaluations"),
        fields.number("seconds"),
        history,
        tuple(fields.texts("notices")),
        _proof(fields.child("proof"), front) if fields.has("proof") else None,
    )
    chosen = fields.pairs("chosen") if fields.has("chosen") else ()
    if chosen and chosen[0] not in front.points:
        raise fields.wrong("chosen", "a point of the front")
    return SavedRun(run, fields.text("name"), chosen[0] if chosen else None)


def under_names_of(instance: Instance, run: Run) -> Run:
    """The run as one of `instance`, which may differ from its own in names and due dates only."""
    if instance.fingerprint != run.instance.fingerprint:
        raise InputError(f"the run is of {run.instance.name}, which is not the same shop as {instance.name}")
    front = Front(Schedule(instance, each.starts, each.machines, each.point) for each in run.front)
    return replace(run, instance=instance, front=front)


def _unpacked(data: bytes) -> bytes:
    stream = zlib.decompressobj(wbits=31)
    try:
        text = stream.decompress(data, MAX_UNPACKED_BYTES + 1)
    except zlib.error:
        raise damaged("its compressed data fail their check") from None
    if len(text) > MAX_UNPACKED_BYTES:
        raise InputError(f"the file unpacks past the limit of {MAX_UNPACKED_BYTES // 2**20} MB")
    if not stream.eof:
        raise damaged("it is cut short")
    return text


def _front(fields: Fields, instance: Instance) -> Front:
    listed, count = fields.children("front"), len(instance.operations)
    if len(listed) > MAX_SCHEDULES or len(listed) * count > MAX_PLACEMENTS:
        raise InputError(f"the front is past the limit of {MAX_PLACEMENTS:,} operations in all")
    schedules = []
    for number, each in enumerate(listed, 1):
        place = f"schedule {number}"
        stated, starts = tuple(each.wholes("point", length=2)), each.wholes("starts", length=count)
        machines = each.wholes("machines", length=count) if each.has("machines") else None
        try:
            schedules.append(Schedule.checked(instance, starts, machines))
        except InputError as error:
            raise InputError(Fault(fault.cause, f"{place}, {fault.place}") for fault in error.faults) from None
        if schedules[-1].point != stated:
            raise InputError(f"it gives makespan and flow time {schedules[-1].point}, not {stated} as stated", place)
    front = Front(schedules)
    if len(front) < len(schedules):
        raise damaged("its front holds a schedule that another beats or equals")
    return front


def _settings(fields: Fields) -> Settings:
    method, parameters = fields.text("method"), fields.child("parameters")
    if not all(re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", word) for word in (method, *parameters.values)):
        raise fields.wrong("method", "a method's name, with its parameters' names")
    return Settings(
        method,
        {name: parameters.number(name) for name in parameters.values},
        fields.whole("seed"),
        fields.optional_whole("cycles"),
        fields.number("seconds") if fields.has("seconds") else None,
        fields.optional_whole("schedules"),
    )


def _proof(fields: Fields, front: Front) -> Proof:
    proven = frozenset(fields.pairs("proven"))
    if not proven.issubset(front.points):
        raise fields.wrong("proven", "points of the front")
    return Proof(proven, fields.switch("complete"))
