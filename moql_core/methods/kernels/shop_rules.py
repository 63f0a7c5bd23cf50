"""Assemblies, releases of single steps, changeovers and resources as flat arrays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...model.shop.instance import Changeover, Instance, Need
from ...model.shop.settled import Settled
from .references import by_reference

NEED = np.dtype([(name, "i4") for name in ("first_unit", "end_unit", "units", "first_absence", "end_absence")])
ABSENCE = np.dtype([(name, "i8") for name in ("begin", "end", "units")])
NOT_SET_UP = 0


@by_reference
class ShopRules(NamedTuple):
    """A link is a precedence other than that between neighbours in a chain.

    A machine's set-up is where a row of `changeovers` begins, and an option's family is a column in that row.
    """

    precedence_order: np.ndarray
    first_chain: np.ndarray  # By job of the instance.
    release: np.ndarray  # By operation.
    first_leader: np.ndarray  # By operation: where the operations that it is linked behind begin in `leaders`.
    leaders: np.ndarray
    first_follower: np.ndarray
    followers: np.ndarray
    changeovers: np.ndarray
    first_set_up: np.ndarray  # By machine.
    option_set_up: np.ndarray  # What an option leaves its machine set up for.
    option_family: np.ndarray
    option_clock: np.ndarray
    first_need: np.ndarray  # By operation.
    needs: np.ndarray
    absences: np.ndarray
    uses_resources: np.ndarray  # By machine: whether any operation that it could get does.
    units: int  # Of all resources together.
    has_links: bool  # Or releases of single steps.
    has_changeovers: bool
    has_needs: bool
    changeovers_count: bool  # As an objective, or under a limit.


def chain_starts(instance: Instance) -> np.ndarray:
    """Where each chain begins among the operations, and lastly their number."""
    if instance.has_only_chains and not instance.has_phases:
        return np.array(instance.first_operations, np.int32)
    listed = enumerate(zip(instance.steps, instance.predecessors, strict=True))
    starts = [index for index, ((_, step), before) in listed if not (step and index - 1 in before)]
    return np.array([*starts, len(instance.operations)], np.int32)


def shop_rules(
    instance: Instance, shop: Settled, first: np.ndarray, needed: list[tuple[Need, ...]], changeovers_count: bool
) -> ShopRules:
    """Its options are the modes. `needed` is by operation."""
    heads = set(first.tolist())
    leaders = [[k for k in own if k != index - 1 or index in heads] for index, own in enumerate(instance.predecessors)]
    followers: list[list[int]] = [[] for _ in leaders]
    for index, own in enumerate(leaders):
        for leader in own:
            followers[leader].append(index)
    first_unit = list(accumulate((resource.count for resource in instance.resources), initial=0))
    first_absence = _offsets(shop.absences)
    needs = [
        (*first_unit[resource : resource + 2], units, *first_absence[resource : resource + 2])
        for own in needed
        for resource, units in own
    ]
    with_needs = {mode.machine for each, own in zip(shop.operations, needed, strict=True) if own for mode in each.modes}
    changeovers, first_set_up, option_set_up, option_family = _changeover_tables(instance, shop)
    return ShopRules(
        precedence_order=np.array(instance.precedence_order, np.int32),
        first_chain=np.searchsorted(first, instance.first_operations).astype(np.int32),
        release=np.array(shop.releases, np.int64),
        first_leader=_offsets(leaders),
        leaders=np.array([each for own in leaders for each in own], np.int32),
        first_follower=_offsets(followers),
        followers=np.array([each for own in followers for each in own], np.int32),
        changeovers=changeovers,
        first_set_up=first_set_up,
        option_set_up=option_set_up,
        option_family=option_family,
        option_clock=np.array([clock for own in shop.clocks for clock in own], np.int32),
        first_need=_offsets(needed),
        needs=np.array(needs, NEED),
        absences=np.array([absence for own in shop.absences for absence in own], ABSENCE),
        uses_resources=np.isin(np.arange(len(instance.machines)), list(with_needs)),
        units=first_unit[-1],
        has_links=any(leaders) or any(operation.release for operation in instance.operations),
        has_changeovers=bool(changeovers.any()),
        has_needs=bool(needs),
        changeovers_count=changeovers_count,
    )


def _offsets(lists: Sequence[Sequence[object]]) -> np.ndarray:
    return np.array(list(accumulate(map(len, lists), initial=0)), np.int32)


def _changeover_tables(instance: Instance, shop: Settled) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    rows = defaultdict(list)
    for row in instance.changeovers:
        rows[row.machine].append(row)
    uses = [(machine, operation.family) for operation in shop.operations for machine in operation.durations]
    families: defaultdict[int, dict[str, int]] = defaultdict(dict)
    for machine, family in [*uses, *enumerate(shop.set_up_for)]:
        if family is not None and (rows[machine] or rows[None]):
            families[machine].setdefault(family, len(families[machine]))
    tables = [np.zeros(max(map(len, families.values()), default=1), np.int64)]  # The row of NOT_SET_UP.
    set_ups: dict[tuple[int, str | None], int] = {}
    size = len(tables[0])
    for machine, own in families.items():
        set_ups |= {(machine, family): size + index * len(own) for family, index in own.items()}
        tables.append(_matrix([*rows[None], *rows[machine]], own).ravel())
        size += len(tables[-1])
    return (
        np.concatenate(tables),
        np.array([set_ups.get(use, NOT_SET_UP) for use in enumerate(shop.set_up_for)], np.int32),
        np.array([set_ups.get(use, NOT_SET_UP) for use in uses], np.int32),
        np.array([families[machine].get(family, 0) for machine, family in uses], np.int32),
    )


def _matrix(rows: list[Changeover], families: dict[str, int]) -> np.ndarray:
    """Each row is written over those that it beats."""

    def rank(row: Changeover) -> tuple[int, ...]:
        named = row.machine is not None, bool(row.target), bool(row.source)
        return sum(named), *named

    times, within = np.zeros((len(families),) * 2, np.int64), np.zeros(len(families), np.int64)
    for _, source, target, time in sorted(rows, key=rank):
        if all(family in families for family in (source, target) if family):
            times[families[source] if source else slice(None), families[target] if target else slice(None)] = time
            if source and source == target:
                within[families[source]] = time
    np.fill_diagonal(times, within)
    return times
