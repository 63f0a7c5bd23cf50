"""Which step of a job is which, when the job is read twice and its finished steps have dropped out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ...formats.tables.files.grid import name_key
from ...model.shop.instance import Instance, Job

_NUMBERED = re.compile(r"((?:(?:op|step|paso|fase)\.? ?)?\S*\d\S*)(?: (.*))?", re.IGNORECASE | re.DOTALL)


class StepName(NamedTuple):
    """What a step is known by, each without regard to case and spaces."""

    number: str
    words: str
    machines: frozenset[str]


class StepMatch(NamedTuple):
    """Positions in the two jobs. Steps in doubt could be one another, and are not matched."""

    old_by_new: dict[int, int]
    old_in_doubt: Sequence[int] = ()
    new_in_doubt: Sequence[int] = ()
    doubt: str = ""


def step_names(job: Job, machine_keys: Sequence[str]) -> list[StepName]:
    found = [_NUMBERED.fullmatch(operation.label) for operation in job.operations]
    numbers = [name_key(each[1]).lstrip("0") or "0" for each in found if each]
    is_numbered = len(set(numbers)) == len(found)
    return [
        StepName(
            numbers[position] if is_numbered else "",
            name_key(each[2] or "" if each and is_numbered else operation.label),
            frozenset(machine_keys[machine] for machine in operation.durations),
        )
        for position, (operation, each) in enumerate(zip(job.operations, found, strict=True))
    ]


def machine_keys(instance: Instance) -> list[str]:
    return [name_key(machine.name) for machine in instance.machines]


def matched_steps(old: Sequence[StepName], new: Sequence[StepName]) -> StepMatch:
    """By number. Steps without one go by their descriptions, or else by their machines."""
    if not new[0].number:
        return _by_route(old, new)
    if old[0].number:
        return _by_number(old, new)
    by_position = _by_number([step._replace(number=str(k + 1)) for k, step in enumerate(old)], new)
    agree = all(_are_alike(old[was], new[now]) for now, was in by_position.old_by_new.items())
    return by_position if by_position.old_by_new and agree else _by_route(old, new)


def _are_alike(one: StepName, other: StepName) -> bool:
    return one.words == other.words if one.words and other.words else bool(one.machines & other.machines)


def _by_number(old: Sequence[StepName], new: Sequence[StepName]) -> StepMatch:
    positions = {step.number: position for position, step in enumerate(old)}
    pairs = {now: positions[step.number] for now, step in enumerate(new) if step.number in positions}
    taken = {was for now, was in pairs.items() if _are_alike(old[was], new[now])}
    # A step that looks unlike the one of its number, yet like another that is unaccounted for, may be renumbered.
    odd = {now: was for now, was in pairs.items() if was not in taken}
    left = [step for position, step in enumerate(old) if position not in taken]
    if not any(_are_alike(step, new[now]) for now in odd for step in left):
        return StepMatch(pairs)
    sure = {now: was for now, was in pairs.items() if now not in odd}
    return _with_doubt(old, new, sure, "its steps seem to have been numbered anew")


def _by_route(old: Sequence[StepName], new: Sequence[StepName]) -> StepMatch:
    has_words = any(step.words for step in old) and any(step.words for step in new)
    done = len(old) - len(new)
    if done >= 0 and all(map(_are_alike, old[done:], new)):
        return StepMatch({now: done + now for now in range(len(new))})
    if done == 0 and not has_words:  # With nothing else to go by, a step is its position.
        numbered = ([step._replace(number=str(k + 1)) for k, step in enumerate(own)] for own in (old, new))
        return _by_number(*numbered)
    before, after = ([step.words if has_words else step.machines for step in own] for own in (old, new))
    positions, once = {key: was for was, key in enumerate(before)}, _once(before) & _once(after)
    pairs = {now: positions[key] for now, key in enumerate(after) if key in once}
    repeated = (set(before) & set(after)) - once
    old_in_doubt, new_in_doubt = ([k for k, key in enumerate(own) if key in repeated] for own in (before, after))
    return StepMatch(pairs, old_in_doubt, new_in_doubt, "its steps have no numbers, and several look alike")


def _once(keys: Sequence[Hashable]) -> set[Hashable]:
    return {key for key, count in Counter(keys).items() if count == 1}


def _with_doubt(old: Sequence[StepName], new: Sequence[StepName], sure: dict[int, int], doubt: str) -> StepMatch:
    taken = set(sure.values())
    old_in_doubt = [position for position in range(len(old)) if position not in taken]
    return StepMatch(sure, old_in_doubt, [position for position in range(len(new)) if position not in sure], doubt)
