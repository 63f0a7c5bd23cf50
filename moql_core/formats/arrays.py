"""Shops from arrays of machines and durations, and from Taillard's generator."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Integral
from typing import Any

from ..model.errors import InputError
from ..model.numbers import plain_number
from ..model.shop.instance import MAX_MACHINES, MAX_OPERATIONS, MAX_TOTAL_TICKS, Instance, Job, Machine, Mode, Operation
from .benchmark import bundled
from .benchmark.instance import MAX_DECIMALS

LONGEST_DURATION = 99
_MODULUS, _MULTIPLIER = 2**31 - 1, 16_807


def shop_from_arrays(machines: Any, durations: Any, name: str = "shop") -> Instance:
    """Each has a row for each job, in route order. Machines count from 0 if any is 0, and otherwise from 1."""
    routes, times = _rows(machines, "machines", MAX_MACHINES), _rows(durations, "durations", MAX_TOTAL_TICKS)
    if len(routes) != len(times):
        raise InputError(f"there are machines for {len(routes):,} jobs, and durations for {len(times):,}")
    for job, (route, own) in enumerate(zip(routes, times, strict=True)):
        if len(route) != len(own):
            raise InputError(f"it has {len(own):,} steps, and machines[{job}] has {len(route):,}", f"durations[{job}]")
        if (step := next((step for step, machine in enumerate(route) if machine % 1), None)) is not None:
            raise InputError(f"{route[step].normalize()} is not a machine's number", f"machines[{job}][{step}]")
    used = {int(machine) for route in routes for machine in route}
    base = 0 if 0 in used else 1
    decimals = max((-int(time.normalize().as_tuple().exponent) for own in times for time in own), default=0)
    scale = 10 ** max(0, decimals)
    jobs = tuple(
        Job(
            f"J{job + base}",
            tuple(Operation((Mode(int(m) - base, int(time * scale)),)) for m, time in zip(route, own, strict=True)),
        )
        for job, (route, own) in enumerate(zip(routes, times, strict=True))
    )
    shop = Instance(name, jobs, tuple(Machine(f"M{k}") for k in range(base, max(used, default=0) + 1)), scale)
    return replace(shop, name=entry.name) if (entry := bundled.recognise(shop)) else shop


def _rows(array: Any, name: str, most: int) -> list[list[Decimal]]:
    rows, room = [], MAX_OPERATIONS
    for job, row in enumerate(_listed(array, name)):
        values = _listed(row, f"{name}[{job}]")
        if (room := room - len(values)) < 0:
            raise InputError(f"the shop is past the limit of {MAX_OPERATIONS:,} operations", name)
        rows.append([_number(value, most, f"{name}[{job}][{step}]") for step, value in enumerate(values)])
    return rows


def _listed(array: Any, place: str) -> list[Any]:
    if hasattr(array, "tolist") or hasattr(array, "to_numpy"):
        array = (array.to_numpy() if hasattr(array, "to_numpy") else array).tolist()
    if isinstance(array, str | bytes | Mapping) or not isinstance(array, Iterable):
        raise InputError("give (machines, durations), each with a row for each job and a number for each step", place)
    return list(array)


def _number(value: Any, most: int, place: str) -> Decimal:
    value = plain_number(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= most:
        raise InputError(f"it must be a number from 0 to {most:,}, not {str(value)[:40]}", place)
    return Decimal(value) if isinstance(value, int) else Decimal(f"{value:.{MAX_DECIMALS}f}")


def generate(jobs: int, machines: int, *, time_seed: int = 840612802, machine_seed: int = 398197754) -> Instance:
    """A shop by Taillard's generator: each job visits every machine once, for 1 to 99.

    The default seeds are those of ta01, which is `generate(15, 15)`.
    """
    for name, value, most in (
        ("jobs", jobs, MAX_OPERATIONS),
        ("machines", machines, MAX_MACHINES),
        ("time_seed", time_seed, _MODULUS - 1),
        ("machine_seed", machine_seed, _MODULUS - 1),
    ):
        if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= most:
            raise InputError(f"it must be a whole number from 1 to {most:,}, not {value!r}", name)
    jobs, machines = int(jobs), int(machines)
    if jobs * machines > MAX_OPERATIONS:
        raise InputError(f"{jobs * machines:,} operations are past the limit of {MAX_OPERATIONS:,}")
    for_times, for_routes = _shares(int(time_seed)), _shares(int(machine_seed))
    durations = [[1 + int(next(for_times) * LONGEST_DURATION) for _ in range(machines)] for _ in range(jobs)]
    routes = [list(range(machines)) for _ in range(jobs)]
    for route in routes:
        for step in range(machines):
            other = step + int(next(for_routes) * (machines - step))
            route[step], route[other] = route[other], route[step]
    return shop_from_arrays(routes, durations, f"{jobs}x{machines}, seeds {time_seed} and {machine_seed}")


def _shares(seed: int) -> Iterator[float]:
    """Lehmer's random numbers, between 0 and 1."""
    while True:
        seed = seed * _MULTIPLIER % _MODULUS
        yield seed / _MODULUS
