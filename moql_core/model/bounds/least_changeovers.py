"""The changeovers that no schedule can avoid: every family must be changed to at least once."""

from __future__ import annotations

from collections import defaultdict

from ..shop.instance import Instance

MAX_PAIRS = 100_000
"""Machines whose pairs of families come after so many are taken to have no changeovers, to keep this quick."""


def least_changeovers(instance: Instance) -> dict[frozenset[int], int]:
    """For each set of machines that some step chooses from, the least time that they spend on changeovers together."""
    if not instance.changeovers:
        return {}
    set_up_for = [machine.set_up_for or None for machine in instance.machines]
    possible: defaultdict[int, set[str]] = defaultdict(set)
    needed: defaultdict[frozenset[int], set[str]] = defaultdict(set)
    for operation in instance.operations:
        working = [machine for machine, duration in operation.durations.items() if duration]
        for machine in working:
            possible[machine].add(operation.family)
            set_up_for[machine] = operation.family if operation.in_progress else set_up_for[machine]
        if len(working) == len(operation.modes):
            needed[frozenset(working)].add(operation.family)
    entries = _quickest_entries(instance, possible, set_up_for)
    least = {}
    for machines, families in needed.items():
        times = [min(entries.get((machine, family), 0) for machine in machines) for family in families]
        free_of_charge = sum(set_up_for[machine] is None for machine in machines)
        least[machines] = sum(sorted(times, reverse=True)[free_of_charge:])
    return least


def _quickest_entries(
    instance: Instance, possible: dict[int, set[str]], set_up_for: list[str | None]
) -> dict[tuple[int, str], int]:
    """By machine and family: the shortest changeover to it from another, unless the machine starts with it."""
    entries, pairs = {}, 0
    for machine, families in possible.items():
        if pairs + len(families) ** 2 > MAX_PAIRS:
            continue
        pairs += len(families) ** 2
        sources = {*families, set_up_for[machine]} - {None}
        for target in families - {set_up_for[machine]}:
            times = (instance.changeover_times.between(machine, source, target) for source in sources - {target})
            entries[machine, target] = min(times, default=0)
    return entries
