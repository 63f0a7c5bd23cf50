"""Setup times below the jobs: a matrix for each machine, from a row's operation to a column's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import product

from ...model.errors import InputError
from ...model.shop.instance import Changeover, Instance
from ...model.shop.validation import MAX_CHANGEOVERS
from .layouts import Line, LineFault, number

Matrices = list[list[int | Decimal]]
"""The rows of all machines, one below the other."""


def setup_matrices(lines: Sequence[Line], operations: int, machines: int) -> Matrices:
    """Empty unless the lines have just that shape."""
    if len(lines) != machines * operations or any(len(line.words) != operations for line in lines):
        return []
    rows = []
    for line in lines:
        try:
            rows.append([number(word, "setup time") for word in line.words])
        except LineFault as fault:
            raise InputError(str(fault), f"line {line.number}") from None
    return rows


def with_setups(instance: Instance, rows: Matrices) -> Instance:
    """Each operation becomes a family. A pair that a machine cannot do holds a filler, which is left out."""
    families = [f"{instance.jobs[job].name}/{step + 1}" for job, step in instance.steps]
    changeovers = []
    for machine in range(len(instance.machines)):
        able = [k for k, operation in enumerate(instance.operations) if machine in operation.durations]
        for one, other in product(able, repeat=2):
            if one != other and (time := round(rows[machine * len(families) + one][other] * instance.scale)):
                changeovers.append(Changeover(machine, families[one], families[other], time))
        if len(changeovers) > MAX_CHANGEOVERS:
            raise InputError(f"the setup times are past the limit of {MAX_CHANGEOVERS:,} changeovers")
    named = iter(families)
    jobs = tuple(
        replace(job, operations=tuple(replace(operation, family=next(named)) for operation in job.operations))
        for job in instance.jobs
    )
    return replace(instance, jobs=jobs, changeovers=tuple(changeovers))
