"""A shop with its work in progress settled, so that no method needs a rule for it."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from .instance import Instance, Operation, Option
from .timeline import Timeline


class Settled(NamedTuple):
    """Work in progress has become downtime and a later release, with an empty operation left in its place.

    An option that takes no time beats all others, so it alone is kept: an operation is always empty or never.
    """

    operations: list[Operation]
    releases: list[int]
    timelines: list[Timeline | None]


def settled(instance: Instance) -> Settled:
    operations = [_without_needless_options(operation) for operation in instance.operations]
    releases, timelines = [job.release for job in instance.jobs], list(instance.timelines)
    for job, first in enumerate(instance.first_operations[:-1]):
        if operations[first].in_progress:
            machine, duration = operations[first].options[0]
            end = instance.finish(machine, 0, duration)
            releases[job] = instance.after_wait(0, end, operations[first].wait)
            timelines[machine] = _closed_until(timelines[machine], end)
            operations[first] = Operation((Option(machine, 0),))
        releases[job] = max(releases[job], operations[first].release)
    return Settled(operations, releases, timelines)


def _without_needless_options(operation: Operation) -> Operation:
    if len(operation.options) > 1:
        for option in operation.options:
            if option.duration == 0:
                return replace(operation, options=(option,))
    return operation


def _closed_until(timeline: Timeline | None, end: int) -> Timeline:
    if timeline is None:
        return Timeline.closed_during([(0, end)])
    repeat_from = max(end, timeline.repeat_from)
    closed = [(0, end), *timeline.closed_spans(repeat_from + timeline.period)]
    return Timeline.closed_during(closed, repeat_from, timeline.period)
