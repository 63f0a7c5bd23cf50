"""The run file: gzip-compressed JSON that holds a run with its instance, and is verified whenever it is opened."""

from __future__ import annotations

import gzip
import zlib
from dataclasses import replace

import numpy as np

from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import DEFAULT_OBJECTIVES, problem_key
from ...model.plan.run import Run
from ...model.plan.schedule import Point
from ...model.shop.editing import with_spread
from ...model.shop.instance import Instance
from ...text.phrases import other_shop_error
from ..decoding import MAX_FILE_BYTES, check_size
from ..stored_json import damaged, decode, encode, share_of_limit
from .run_json import FORMAT, KIND, SavedRun, StoredRun, restored_run, stored_run

SUFFIX = ".moql"
MAX_UNPACKED_BYTES = 80 * 2**20
MAX_PLACEMENTS = 2_500_000
"""Schedules times operations: what one file may ask the checker to verify."""
MAX_SCHEDULES = 100_000
_GZIP = b"\x1f\x8b"


def looks_like_run_file(data: bytes) -> bool:
    try:
        head = zlib.decompressobj(wbits=31).decompress(data[:4096], 200) if data.startswith(_GZIP) else data[:200]
    except zlib.error:
        return True
    return f'"{KIND}"'.encode() in head and head.lstrip().startswith(b"{")


def dump_run(run: Run, name: str = "", chosen: Point | None = None) -> bytes:
    """The file's bytes. A front too large for the limits is thinned, with a notice, so that the file always opens."""
    kept, total = run, len(run.front)
    spared = chosen or (run.chosen.point if run.chosen else None)
    fitting = min(MAX_SCHEDULES, MAX_PLACEMENTS // len(run.instance.operations))
    while True:
        if len(kept.front) > fitting:
            notice = f"The run file holds {fitting} of the front's {total} schedules, to stay within its size limit."
            proof = run.proof and replace(run.proof, complete=False)
            kept = replace(run, front=_thinned(run.front, fitting, spared), notices=(*run.notices, notice), proof=proof)
        text = encode(stored_run(kept, name, chosen))
        data = gzip.compress(text, compresslevel=6 if len(text) < 2**20 else 2, mtime=0)
        excess = max(len(data) / MAX_FILE_BYTES, len(text) / MAX_UNPACKED_BYTES, share_of_limit(text))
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


def load_run(data: bytes) -> SavedRun:
    """The run with its name and chosen point. Every schedule has passed the checker and gives the figures stated."""
    check_size(len(data))
    if not looks_like_run_file(data):
        raise InputError("this is not a MOQL run file" if data else "the file is empty")
    stored = decode(_unpacked(data) if data.startswith(_GZIP) else data, StoredRun, FORMAT)
    if len(stored.front) > MAX_SCHEDULES or len(stored.front) * len(stored.instance.option_counts) > MAX_PLACEMENTS:
        raise InputError(f"the front is past the limit of {MAX_PLACEMENTS:,} operations in all")
    return restored_run(stored)


def under_names_of(instance: Instance, run: Run) -> Run:
    """The run as one of `instance`, which may differ from its own in names, due dates and weights only.

    If its objectives or limits depend on what differs, its schedules are judged anew, and its history and proof go.
    """
    if instance.fingerprint != run.instance.fingerprint:
        cause = f"the run is of {run.instance.name}, which is not the same shop as {instance.name}"
        raise other_shop_error(cause, run.instance, instance)
    settings = run.settings
    used = [*settings.objectives, *settings.limits]
    if problem_key(instance, used) == problem_key(run.instance, used):
        return replace(run, instance=instance, front=Front(replace(each, instance=instance) for each in run.front))
    if not all(objective.applies_to(instance) for objective in used):
        settings = replace(settings, objectives=DEFAULT_OBJECTIVES, limits={})
    judged = [schedule.on(instance, settings.objectives) for schedule in run.front]
    front = Front([schedule for schedule in judged if not settings.broken_limits(schedule)] or judged)
    return replace(run, instance=instance, settings=settings, front=front, history=(), proof=None)


def under_spread(run: Run, spread: float | None) -> Run:
    """The run as one of its shop with that spread, with the same plan chosen. None leaves it as it is."""
    if (shop := with_spread(run.instance, spread)) is run.instance:
        return run
    return replace(under_names_of(shop, run), chosen=run.chosen and run.chosen.on(shop, run.settings.objectives))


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
