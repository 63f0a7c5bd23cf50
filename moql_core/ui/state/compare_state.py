"""What was added on Compare for one instance, beside the current run, and each change to it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from ...analysis.fronts.metrics import Pair
from ...formats.decoding import check_size
from ...model.errors import InputError
from ...model.plan.objectives import ObjectivePair

MAX_RUNS = 5
MAX_UPLOADS = 3
MAX_HAND_INS = 200


class Upload(NamedTuple):
    """A front without schedules, in the input's unit. `problem` is the `problem_key` that it was read for.

    `steps` are those of a TypedFront.
    """

    pairs: tuple[Pair, ...]
    objectives: ObjectivePair
    problem: str
    steps: Pair = (0, 0)


@dataclass(frozen=True)
class CompareState:
    runs: tuple[str, ...] = ()
    uploads: Mapping[str, Upload] = field(default_factory=dict)
    stored: bool = True
    instance_name: str = ""
    """For saying where the uploads and hand-ins are while another instance is shown."""
    hand_ins: Mapping[str, bytes] = field(default_factory=dict)
    """The files themselves, since a verdict also depends on the shop's names and due dates."""
    hand_in: str = ""
    shows_hand_ins: bool = False


def with_runs(state: CompareState, run_ids: Sequence[str]) -> CompareState:
    return replace(state, runs=tuple(dict.fromkeys(run_ids))[-MAX_RUNS:])


def with_stored(state: CompareState, shown: bool) -> CompareState:
    return replace(state, stored=shown)


def with_upload(state: CompareState, instance_name: str, name: str, upload: Upload) -> CompareState:
    """A second file of one name is numbered, and replaces nothing."""
    name = _name_for(name, upload, state.uploads)
    if len(state.uploads) >= MAX_UPLOADS or name in state.uploads:
        return state
    return replace(state, instance_name=instance_name, uploads={**state.uploads, name: upload})


def without_upload(state: CompareState, name: str) -> CompareState:
    return replace(state, uploads={other: each for other, each in state.uploads.items() if other != name})


def with_hand_ins(state: CompareState, instance_name: str, files: Sequence[tuple[str, bytes]]) -> CompareState:
    """Two students may give their files one name, so a second one is numbered. The first that is new is selected."""
    kept = dict(state.hand_ins)
    for name, data in files:
        kept[_name_for(name, data, kept)] = data
        if len(kept) > MAX_HAND_INS:
            raise InputError(f"the page holds {MAX_HAND_INS} hand-ins at most")
    check_size(sum(map(len, kept.values())), "together, the hand-ins are")
    first = next((name for name in kept if name not in state.hand_ins), state.hand_in)
    return replace(state, instance_name=instance_name, hand_ins=kept, hand_in=first, shows_hand_ins=True)


def without_hand_in(state: CompareState, name: str) -> CompareState:
    return replace(state, hand_ins={other: data for other, data in state.hand_ins.items() if other != name})


def without_hand_ins(state: CompareState) -> CompareState:
    return replace(state, hand_ins={}, hand_in="", shows_hand_ins=False)


def without_files(state: CompareState) -> CompareState:
    return replace(without_hand_ins(state), uploads={})


def with_hand_in(state: CompareState, name: str) -> CompareState:
    return replace(state, hand_in=name) if name in state.hand_ins else state


def with_view(state: CompareState, shows_hand_ins: bool) -> CompareState:
    return replace(state, shows_hand_ins=shows_hand_ins)


def _name_for(name: str, content: object, taken: Mapping[str, object]) -> str:
    """The name under which this very file is there already, or else the first that is free."""
    numbered = re.compile(re.escape(name) + r"( \(\d+\))?")
    same = (other for other, kept in taken.items() if kept == content and numbered.fullmatch(other))
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(same, None) or next(each for each in names if each not in taken)
