"""What agents know of a shop beyond their queues: the work ahead of each job and machine.

Times are in mean operation times, so that what is learned on one shop carries over to others.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model.plan.objectives import Form
from ..arrays import copy
from ..compiling import at, inlined
from ..criteria import NO_ORIGIN
from ..references import by_reference
from ..shop import Shop, by_chain, mean_time, shortest_times
from ..shop_rules import ShopRules
from .dispatcher import DispatchState

AIMS = ("makespan", "flow time", "tardiness", "late orders", "changeover")
"""What a weighting shares its weight between."""
FOR_MAKESPAN, FOR_FLOW, FOR_TARDINESS, FOR_LATE_ORDERS, FOR_CHANGEOVER = range(len(AIMS))

STEP = np.dtype(
    [("machine", "i8")]  # The quickest. Jobs take equals in turn.
    + [(name, "f8") for name in ("time", "tail", "latest_start", "importance", "scarcity", "feeds")]
)
MACHINE = np.dtype([(name, "f8") for name in ("load", "tails", "share", "price", "backlog", "hunger")])
TOTALS = np.dtype([(name, "f8") for name in ("noted", "open_jobs", "job_bound")])


@by_reference
class Outlook(NamedTuple):
    """A step's tail is the longest path behind it. An operation with alternatives loads each of them by a part."""

    steps: np.ndarray
    option_load: np.ndarray
    machines: np.ndarray
    totals: np.ndarray
    first_machines: np.ndarray  # As they are before an episode.
    family_counts: np.ndarray
    per_tick: float
    route: float  # The mean work of a job.
    scarcity: float  # The load of the busiest resource, against that of the busiest machine.
    is_plain: bool  # Without any rules, alternatives or due dates that count.


def new_outlook(shop: Shop) -> Outlook:
    per_tick, options = 1 / mean_time(shop), np.diff(shop.first_option)
    owner = np.repeat(np.arange(len(shop.job)), options)
    turn = (np.arange(len(owner)) + shop.job[owner]) % options[owner]
    quickest = np.lexsort((turn, shop.option_time, owner))[shop.first_option[:-1]]
    steps, machines = np.zeros(len(shop.job), STEP), np.zeros(shop.machines, MACHINE)
    steps["machine"], steps["time"] = shop.option_machine[quickest], shortest_times(shop) * per_tick
    has_due_dates = _fill_paths(shop, steps, per_tick)
    open_shares = np.where(shop.clocks["period"], shop.clocks["per_period"] / np.maximum(1, shop.clocks["period"]), 1)
    option_load = shop.option_time * per_tick / options[owner] / open_shares[shop.option_machine]
    machines["load"] = np.bincount(shop.option_machine, option_load, shop.machines)
    machines["tails"] = np.bincount(shop.option_machine, option_load * steps["tail"][owner], shop.machines)
    if shop.rules and shop.rules.has_needs:
        steps["scarcity"] = _resource_loads(shop.rules, steps["time"]) / max(1, machines["load"].max())
    return Outlook(
        steps=steps,
        option_load=option_load,
        machines=machines.copy(),
        totals=np.zeros(1, TOTALS),
        first_machines=machines,
        family_counts=np.zeros(shop.rules.option_family.max() + 1 if shop.rules else 1, np.int64),
        per_tick=per_tick,
        route=max(1.0, float(steps["time"].sum()) / len(shop.release)),
        scarcity=min(2.0, float(steps["scarcity"].max())),
        is_plain=not (shop.rules or shop.flexible or has_due_dates),
    )


def aims_of(shop: Shop) -> list[int]:
    """By criterion. One that is like none of the aims is served by short flow times."""
    by_form = {Form.LARGEST: FOR_MAKESPAN, Form.COUNT: FOR_LATE_ORDERS, Form.CHANGEOVER: FOR_CHANGEOVER}
    has_due_dates = (shop.origins > shop.release.max()).any(axis=1) | (shop.weights != 1).any(axis=1)
    return [
        FOR_TARDINESS if dated and form in (Form.LARGEST, Form.TOTAL) else by_form.get(form, FOR_FLOW)
        for form, dated in zip(shop.criteria["form"].tolist(), has_due_dates, strict=True)
    ]


def _fill_paths(shop: Shop, steps: np.ndarray, per_tick: float) -> bool:
    """Tails, latest starts and importance, which parts inherit from their assemblies. Returns if due dates count."""
    clock = shop.clocks[-1]
    waits = shop.wait * per_tick * (clock["per_period"] / clock["period"] if clock["period"] else 1)
    from_here = np.append(np.cumsum((steps["time"] + waits)[::-1])[::-1], 0)
    steps["tail"] = from_here[:-1] - from_here[shop.first[shop.job + 1]] - steps["time"]
    dated = [index for index, aim in enumerate(aims_of(shop)) if aim in (FOR_TARDINESS, FOR_LATE_ORDERS)]
    due = by_chain(shop, shop.origins[dated].min(axis=0, initial=NO_ORIGIN))[shop.job]
    weights = shop.weights[dated].max(axis=0, initial=0)
    steps["latest_start"] = due * per_tick - steps["tail"] - steps["time"]
    steps["importance"] = by_chain(shop, weights / max(1e-9, weights.mean()))[shop.job]
    if shop.rules and len(shop.rules.followers):
        _pass_back(shop, shop.rules, steps, waits.tolist())
    return bool(dated)


def _pass_back(shop: Shop, rules: ShopRules, steps: np.ndarray, waits: list[float]) -> None:
    time, tail, latest, feeds = (steps[name].tolist() for name in ("time", "tail", "latest_start", "feeds"))
    first, followers, ends = rules.first_follower.tolist(), rules.followers.tolist(), set(shop.first.tolist())
    for index in rules.precedence_order[::-1].tolist():
        linked = followers[first[index] : first[index + 1]]
        for later in linked if index + 1 in ends else [*linked, index + 1]:
            tail[index] = max(tail[index], waits[index] + time[later] + tail[later])
            latest[index] = min(latest[index], latest[later] - waits[index] - time[index])
            feeds[index] = max(feeds[index], feeds[later], bool(linked))
    steps["tail"], steps["latest_start"], steps["feeds"] = tail, latest, feeds


def _resource_loads(rules: ShopRules, times: np.ndarray) -> np.ndarray:
    """By operation: the work per unit of the busiest resource that it needs."""
    needs, owner = rules.needs, np.repeat(np.arange(len(times)), np.diff(rules.first_need))
    loads = np.bincount(needs["first_unit"], times[owner] * needs["units"] / (needs["end_unit"] - needs["first_unit"]))
    by_operation = np.zeros(len(times))
    np.maximum.at(by_operation, owner, loads[needs["first_unit"]])
    return by_operation


@inlined
def begin_outlook(shop: Shop, outlook: Outlook) -> None:
    copy(outlook.first_machines, outlook.machines)
    totals = outlook.totals[0]
    totals.noted, totals.open_jobs, totals.job_bound = 0, len(shop.release), 0


@inlined
def catch_up(shop: Shop, state: DispatchState, outlook: Outlook) -> None:
    """Take in all that was placed since the last call."""
    totals = outlook.totals[0]
    for position in range(int(totals.noted), state.placed[0]):
        operation = state.order[at(position)]
        step = outlook.steps[at(operation)]
        for option in range(shop.first_option[at(operation)], shop.first_option[at(operation + 1)]):
            machine = outlook.machines[at(shop.option_machine[at(option)])]
            machine.load -= outlook.option_load[at(option)]
            machine.tails -= outlook.option_load[at(option)] * step.tail
        totals.open_jobs -= operation + 1 == shop.first[at(shop.job[at(operation)] + 1)]
        start = state.partial.start[at(operation)] * outlook.per_tick
        totals.job_bound = max(totals.job_bound, start + step.time + step.tail)
    totals.noted = state.placed[0]
