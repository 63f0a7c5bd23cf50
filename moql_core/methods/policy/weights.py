"""The policy file: a network's weights and how they were trained, as plain JSON."""

from __future__ import annotations

import hashlib
import json
import math
import os
import re
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta, Struct

from ...model.errors import InputError
from ...model.plan.run import Settings
from .weighting import LAYERS

KIND = "moql policy"
FORMAT = 1
SUFFIX = ".policy"
MAX_BYTES = 2**20
SHIPPED = Path(__file__).with_name(f"shipped{SUFFIX}")

Count = Annotated[int, Meta(ge=0, le=2**62)]
Number = Annotated[float, Meta(ge=-1e12, le=1e12)]
Table = Annotated[list[Number], Meta(min_length=math.prod(LAYERS), max_length=math.prod(LAYERS))]


class Course(Struct, frozen=True):
    """All that decides a training's result. `like` is the fingerprint of a user's shop, and `start` a policy's."""

    seed: Count
    steps: Count
    like: str = ""
    start: str = ""


@dataclass(frozen=True, eq=False)
class Policy:
    """`curve` holds steps done, each with the % by which the policy's schedules then cost more than the best rule's.

    One whose training is not finished keeps Adam's two `moments`, to go on with.
    """

    layers: np.ndarray
    course: Course
    curve: tuple[tuple[int, float], ...] = ()
    steps_done: int = 0
    moments: np.ndarray | None = None
    name: str = field(default="trained")

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.layers.astype("<f4").tobytes()).hexdigest()[:12]

    @property
    def label(self) -> str:
        return f"{self.name} ({self.fingerprint})"

    @property
    def is_finished(self) -> bool:
        return self.steps_done >= self.course.steps


class _Head(Struct):
    kind: str
    format: Count


class _Stored(_Head):
    fingerprint: str
    course: Course
    steps_done: Count
    curve: list[tuple[Count, Number]]
    weights: Table
    moments: tuple[Table, Table] | None = None


def dump_policy(policy: Policy) -> bytes:
    moments = None if policy.is_finished or policy.moments is None else tuple(map(_shortest, policy.moments))
    training = policy.course, policy.steps_done, list(policy.curve)
    stored = _Stored(KIND, FORMAT, policy.fingerprint, *training, _shortest(policy.layers), moments)  # type: ignore[arg-type]
    return json.dumps(msgspec.to_builtins(stored), separators=(",", ":")).encode() + b"\n"


def _shortest(table: np.ndarray) -> list[float]:
    """With the fewest digits that give the same 32 bits again."""
    return [float(str(value)) for value in table.ravel()]


def load_policy(data: bytes, name: str) -> Policy:
    if len(data) > MAX_BYTES:
        raise InputError(f"a policy file takes {MAX_BYTES // 2**20} MB at most", name)
    if KIND.encode() not in data[:100]:
        raise InputError("this is not a policy file; `moql train` makes one", name)
    try:
        if (version := msgspec.json.decode(data, type=_Head).format) > FORMAT:
            raise InputError(f"a newer version of MOQL wrote it (format {version}, not {FORMAT}); upgrade MOQL", name)
        stored = msgspec.json.decode(data, type=_Stored)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"the file is damaged: {str(error).replace('`', '')[:200]}", name) from None
    if not stored.curve or (stored.steps_done < stored.course.steps and not stored.moments):
        raise InputError("the file is damaged: a part of its training's record is missing", name)
    moments = np.array(stored.moments, np.float32).reshape(2, *LAYERS) if stored.moments else None
    if not 0 < stored.steps_done <= stored.course.steps or (moments is not None and (moments[1] < 0).any()):
        raise InputError("the file is damaged: its training's record is impossible", name)
    shown = "".join(filter(str.isprintable, name))[-80:]
    layers = np.array(stored.weights, np.float32).reshape(LAYERS)
    policy = Policy(layers, stored.course, tuple(stored.curve), stored.steps_done, moments, shown)
    if policy.fingerprint != stored.fingerprint:
        raise InputError("the file is damaged: its weights do not match their fingerprint", name)
    return policy


def read_policy(path: Path) -> Policy:
    try:
        with path.open("rb") as file:
            return load_policy(file.read(MAX_BYTES + 1), path.name)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"it cannot be read ({getattr(error, 'strerror', error)})", str(path)) from None


@cache
def shipped_policy() -> Policy:
    return load_policy(SHIPPED.read_bytes(), "shipped")


def fingerprint_in(label: str) -> str:
    """Unlike its name, it stays the same when a policy's file is renamed. A link gives it alone."""
    found = re.search(r"\(([0-9a-f]{12})\)$", label)
    return found[1] if found else str(label)


class ChosenPolicy(str):
    """A policy among a run's settings. It is shown and stored as its label."""

    policy: Policy


def chosen_policy(given: Any) -> ChosenPolicy:
    """A text is never opened as a path, since it may come from a stranger's run file or link."""
    if isinstance(given, ChosenPolicy):
        return given
    if not isinstance(given, Policy | os.PathLike):
        raise InputError(f"the weights of {str(given)[:100]} are not at hand; give their file again", "policy")
    policy = given if isinstance(given, Policy) else read_policy(Path(given))
    chosen = ChosenPolicy(policy.label)
    chosen.policy = policy
    return chosen


def policy_of(settings: Settings) -> Policy:
    return chosen_policy(settings.policy).policy if settings.policy else shipped_policy()
