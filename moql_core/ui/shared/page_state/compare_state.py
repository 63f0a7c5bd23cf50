"""What was added on Compare for one instance, beside the current run, and each change to it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from ....analysis.metrics import Pair
from ....model.objectives import ObjectivePair

MAX_RUNS = 5
MAX_UPLOADS = 3


class Upload(NamedTuple):
    """A front without schedules, in the input's unit. `problem` is the `problem_key` that it was read for."""

    pairs: tuple[Pair, ...]
    objectives: ObjectivePair
    problem: str


@dataclass(frozen=True)
class CompareState:
    runs: tuple[str, ...] = ()
    uploads: Mapping[str, Upload] = field(default_factory=dict)
    stored: bool = True
    instance_name: str = ""
    """For saying where the uploads are while another instance is shown."""


def with_runs(state: CompareState, run_ids: Sequence[str]) -> CompareState:
    return replace(state, runs=tuple(dict.fromkeys(run_ids))[-MAX_RUNS:])


def with_run(state: CompareState, run_id: str) -> CompareState:
    return with_runs(state, [*state.runs, run_id])


def with_stored(state: CompareState, shown: bool) -> CompareState:
    return replace(state, stored=shown)


def with_upload(state: CompareState, instance_name: str, name: str, upload: Upload) -> CompareState:
    """A second file of one name is numbered, and replaces nothing."""
    if len(state.uploads) >= MAX_UPLOADS or state.uploads.get(name) == upload:
        return state
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    free = next(each for each in names if each not in state.uploads)
    return replace(state, instance_name=instance_name, uploads={**state.uploads, free: upload})


def without_upload(state: CompareState, name: str) -> CompareState:
    return replace(state, uploads={other: each for other, each in state.uploads.items() if other != name})
