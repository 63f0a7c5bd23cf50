"""Which operations must end before which."""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from ..errors import InputError
from .parts import Job, Step

MAX_NAMED_STEPS = 20


class CircleError(InputError):
    """Steps that wait for each other. `steps` goes round the circle, each waiting for the next."""

    def __init__(self, jobs: Sequence[Job], steps: Sequence[Step]) -> None:
        self.steps = tuple(steps)
        names = [step_name(jobs, step) for step in steps[:MAX_NAMED_STEPS]]
        names += [f"{len(steps) - len(names):,} more"] * (len(steps) > len(names))
        super().__init__(f"steps wait for each other in a circle: {' waits for '.join([*names, names[0]])}", names[0])


def step_label(job: Job, step: int) -> str:
    """What users see a step called, everywhere: the file's own number and words, or else its position from 1."""
    return job.operations[step].label or str(step + 1)


def step_name(jobs: Sequence[Job], step: Step) -> str:
    return f"job {jobs[step.job].name}, step {step_label(jobs[step.job], step.step)}"


def predecessors_of(jobs: Sequence[Job], first_operations: Sequence[int]) -> tuple[tuple[int, ...], ...]:
    found = []
    for job, first in zip(jobs, first_operations, strict=False):
        for step, operation in enumerate(job.operations):
            before = []
            for link in operation.links:
                if link.before is None:
                    before += [first + step - 1] * (step > 0)
                    continue
                other, position = link.before
                if not (0 <= other < len(jobs) and 0 <= position < len(jobs[other].operations)):
                    raise InputError(
                        f"step {step_label(job, step)} follows a step that the shop does not have", f"job {job.name}"
                    )
                before.append(first_operations[other] + position)
            found.append(tuple(dict.fromkeys(before)))
    return tuple(found)


def in_precedence_order(
    jobs: Sequence[Job], steps: Sequence[Step], predecessors: Sequence[tuple[int, ...]]
) -> Sequence[int]:
    if all(before < index for index, own in enumerate(predecessors) for before in own):
        return range(len(steps))
    try:
        return tuple(TopologicalSorter(dict(enumerate(predecessors))).static_order())
    except CycleError as error:
        raise CircleError(jobs, [steps[index] for index in error.args[1][:0:-1]]) from None
