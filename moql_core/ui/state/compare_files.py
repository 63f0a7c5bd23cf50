"""Compare's hand-ins and uploaded fronts, as the store keeps them. A hand-in is kept as the file that it was."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from msgspec import Struct

from ...formats.stored_json import decode, encode
from ...model.errors import InputError
from ...model.plan.objectives import objective_pair
from ...runs.storage.kept_files import KeptFile, KeptFiles
from .compare_state import CompareState, Upload

HAND_IN, FRONT = "hand-in", "front"
FRONT_FORMAT = 1


class _StoredFront(Struct):
    format: int
    objectives: tuple[str, str]
    problem: str
    pairs: tuple[tuple[int | float, int | float], ...]
    steps: tuple[float, float] = (0, 0)


def saved_choices(files: KeptFiles) -> dict[str, CompareState]:
    """By the instance's fingerprint. A front that cannot be read is left in the store."""
    choices: dict[str, CompareState] = {}
    for file in (*files.stored(HAND_IN), *files.stored(FRONT)):
        choice = choices.get(file.shop, CompareState(instance_name=file.shop_name))
        if file.kind == HAND_IN:
            choices[file.shop] = replace(choice, hand_ins={**choice.hand_ins, file.name: file.data})
        else:
            with suppress(InputError):
                choices[file.shop] = replace(choice, uploads={**choice.uploads, file.name: _loaded(file.data)})
    return choices


def save_change(files: KeptFiles, fingerprint: str, before: CompareState, after: CompareState) -> None:
    if (before.hand_ins, before.uploads) != (after.hand_ins, after.uploads):
        old, new = _files(fingerprint, before), _files(fingerprint, after)
        files.change([file for file in new if file not in old], [file for file in old if file not in new])


def _files(fingerprint: str, choice: CompareState) -> list[KeptFile]:
    contents = [(HAND_IN, name, data) for name, data in choice.hand_ins.items()]
    contents += [(FRONT, name, _dumped(upload)) for name, upload in choice.uploads.items()]
    return [KeptFile(kind, fingerprint, name, data, choice.instance_name) for kind, name, data in contents]


def _dumped(upload: Upload) -> bytes:
    first, second = upload.objectives
    return encode(_StoredFront(FRONT_FORMAT, (first.name, second.name), upload.problem, upload.pairs, upload.steps))


def _loaded(data: bytes) -> Upload:
    front = decode(data, _StoredFront, FRONT_FORMAT)
    return Upload(front.pairs, objective_pair(front.objectives), front.problem, front.steps)
