"""The checker's words, with the times and rows that show them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from ...formats.schedules.reader import Entry
from ...formats.tables.report import listed, quoted
from ...model.plan.checker import LAST_PIECES, Breach
from ...model.plan.placements import Placement, holds, machine_loads, passed_on, phases_of, setups
from ...model.shop.instance import Instance
from ...model.shop.phases import Held, finish, time_for
from ...model.timing.rules import load_refusal, mode_of
from ...text.phrases import end_text, figure, moment, start_text, value_text, when
from .stated import absent

NOWHERE = -1


class Causes:
    def __init__(self, shop: Instance, rows: Mapping[int, Entry], placements: Sequence[Placement]) -> None:
        self._shop, self._rows, self._placements = shop, rows, placements

    def of(self, breach: Breach) -> str:
        placed = self._placements[breach.operation]
        if breach.rule == "machine":
            return self._machine(breach.operation)
        if placed.start < 0:
            return "it starts before the plan does" if breach.rule == "release" else breach.cause
        if breach.rule == "load":
            return self._load(breach)
        if breach.cause == LAST_PIECES:
            return self._last_box(breach)
        if breach.rule == "resource" and placed.phases:
            return self._shortage(breach, *breach.shortage) if breach.shortage else self._away(placed)
        facts = f"starts at {start_text(self._shop, placed.start)}", *self._facts(breach)
        return f"{breach.cause} ({'; '.join(facts)})"

    def _facts(self, breach: Breach) -> list[str]:
        shop, index = self._shop, breach.operation
        operation, placed = shop.operations[index], self._placements[index]
        if breach.rule == "release":
            return [f"the release is at {start_text(shop, max(shop.jobs[placed.job].release, operation.release))}"]
        if breach.rule == "pin" and (pin := operation.pin):
            at = "" if pin.start is None else f" at {start_text(shop, pin.start)}"
            return [f"it belongs on {shop.machines[pin.machine].name}{at}"]
        if breach.rule == "precedence":
            return [self._handover(before, index) for before in breach.others]
        if breach.rule == "pause" and placed.phases:
            time = placed.phases.work.setup + placed.phases.work.run
            return [f"takes {value_text(shop, time)}", f"would end at {self._end(placed)}"]
        facts = [f"row {self._rows[k].row} ends at {self._end(self._placements[k])}" for k in breach.others]
        if breach.rule == "changeover":
            facts.append(f"the changeover ends at {end_text(shop, self._changeover_ends[index])}")
        is_batch = breach.rule == "overlap" and shop.machines[placed.machine].load_capacity
        return facts + ["only steps that start together share a load"] * bool(is_batch)

    def _machine(self, index: int) -> str:
        machines, machine = self._shop.machines, self._placements[index].machine
        able = listed([machines[mode.machine].name for mode in self._shop.operations[index].modes])
        if machine == NOWHERE:
            return f"there is no machine {quoted(self._rows[index].texts[2])}; it needs {able}"
        return f"{machines[machine].name} cannot do it; it needs {able}"

    def _handover(self, before: int, index: int) -> str:
        shop, row, other = self._shop, self._rows[before].row, self._placements[before]
        if before in shop.feeders.get(index, ()):
            arrives = passed_on(shop, self._placements, before, index)
            return f"the first box of row {row} is there at {end_text(shop, arrives)}"
        done = end_text(shop, other.ready) if shop.operations[before].wait else self._end(other)
        return f"row {row} is done at {done}"

    def _last_box(self, breach: Breach) -> str:
        shop, index, (before,) = self._shop, breach.operation, breach.others
        placed, feeder = self._placements[index], shop.operations[before]
        arrives_at = phases_of(shop, self._placements[before]).ends_at + feeder.wait
        tail = time_for(shop.operations[index], mode_of(shop, index, placed.machine), feeder.transfer)
        soonest = finish(shop.clocks.run_clock(phases_of(shop, placed).work), arrives_at, tail)
        box = f"the last box of row {self._rows[before].row} is there at {self._at(arrives_at)}"
        return f"{breach.cause} (ends at {self._end(placed)}; {box}, so it cannot end before {self._at(soonest)})"

    def _load(self, breach: Breach) -> str:
        shop, index = self._shop, breach.operation
        load, machine = self._loads[breach.others[0]], self._placements[index].machine
        size, own = sum(shop.operations[k].load_size for k in load), shop.machines[machine]
        phases = [self._placements[k].phases for k in (load[0], index)]
        why = load_refusal(shop, machine, [load[0], index]) or "they have different people" * (phases[0] != phases[1])
        full = f"the load's size is {figure(size)}, and the capacity is {figure(own.load_capacity)}"
        why = "; ".join(filter(None, (why, full * (size > own.load_capacity))))
        return f"it cannot share the load of row {self._rows[load[0]].row} on {own.name}: {why}"

    def _away(self, placed: Placement) -> str:
        work, starts_at = (phases := phases_of(self._shop, placed)).work, phases.starts_at
        needs = work.crew.setup if work.setup else work.crew.run
        return f"it starts at {self._at(starts_at)}, while {absent(self._shop, work.machine, needs, starts_at)}"

    def _shortage(self, breach: Breach, resource: int, tick: int) -> str:
        shop, name = self._shop, self._shop.resources[resource].name
        now = {index: held for index, held in self._holds[resource] if held.begin <= tick < held.end}
        own, shared = now[breach.operation], shop.resources[resource]
        task = "changeover" if own.for_setup and tick < self._placements[breach.operation].start else "setup"
        facts = [f"row {self._rows[k].row} has {name} until {end_text(shop, now[k].end)}" for k in breach.others]
        state = f"{name} is not free" if shared.is_person or shared.count == 1 else "too few are free"
        what = f"its {task}" if own.for_setup else "it"
        return f"{what} needs {name} at {start_text(shop, tick)}, but {state}" + f" ({'; '.join(facts)})" * bool(facts)

    def _at(self, elapsed: int) -> str:
        return moment(self._shop, when(self._shop, elapsed))

    def _end(self, placed: Placement) -> str:
        return self._at(placed.phases.ends_at) if placed.phases else end_text(self._shop, placed.end)

    @cached_property
    def _changeover_ends(self) -> dict[int, int]:
        return {setup.operation: setup.end for setup in setups(self._shop, self._placements)}

    @cached_property
    def _loads(self) -> dict[int, list[int]]:
        return {load[0]: load for own in machine_loads(self._shop, self._placements) for load in own}

    @cached_property
    def _holds(self) -> list[list[tuple[int, Held]]]:
        return holds(self._shop, self._placements)
