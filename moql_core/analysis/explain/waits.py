"""Who had each machine and resource when, and how loaded they are. Why work waited is the engine's to say."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...model.plan.placements import Placement, holds, machine_queues, setups
from ...model.shop.instance import Instance, Need
from ...model.time.timeline import Timeline
from ...model.timing.delays import Delays, OpenTime, open_between


class Load(NamedTuple):
    """A machine or a resource up to the makespan, in working ticks. A resource's count once for each unit.

    `station` is its position in `Instance.stations`. `waiting` is what operations waited for it, in all. A share of
    a person counts as that share. `unattended` is what a machine runs outside its hours, which is not in `work`.
    """

    station: int
    operations: int
    work: int
    available: int
    waiting: int
    changeover: int = 0
    unattended: int = 0

    @property
    def share(self) -> float:
        return (self.work + self.changeover) / self.available if self.available else 0.0


class Stint(NamedTuple):
    """A setup or a run, in working time. Unless it is unattended, it pauses while any of its `needs` is away."""

    begin: int
    end: int
    needs: tuple[Need, ...]
    is_unattended: bool = False


class Queues(Delays):
    def __init__(self, instance: Instance, placements: Sequence[Placement]) -> None:
        super().__init__(instance, placements)
        self.of_machine, self.holds = machine_queues(instance, placements), holds(instance, placements)
        self.setups = {setup.operation: setup for setup in setups(instance, placements)}

    def duration(self, index: int) -> int:
        """An operation's own time on its machine, without pauses."""
        return self.instance.operations[index].durations[self.placements[index].machine]

    def stints(self, index: int) -> list[Stint]:
        """Those of its whole load."""
        placed = self.placements[index]
        if not (phases := placed.phases):
            return [Stint(placed.start, placed.end, self.instance.operations[index].needs)]
        crew, is_unattended = phases.work.crew, phases.work.unattended
        run = Stint(phases.run_start, phases.end, () if is_unattended else crew.run, is_unattended)
        return [Stint(phases.start, phases.setup_end, crew.setup), run]

    def machine_work(self, machine: int) -> list[tuple[Timeline | None, int, int]]:
        """Spans, each with the timeline that is open while the machine works within its hours."""
        stints = (stint for booking in self.layout.queues[machine] for stint in self.stints(booking.operation))
        return [(self.instance.timeline_for(machine, needs), begin, end) for begin, end, needs, _ in stints]

    def ahead(self, index: int) -> list[int]:
        """The operations that had the machine while this one waited."""
        placed, ready = self.placements[index], self.ready(index)
        return [k for k in self.of_machine[placed.machine] if ready < self.placements[k].end <= placed.start]

    def holders(self, index: int, resource: int, of_run: bool = False) -> list[int]:
        """The operations that held a resource while this one's machine stood free for lack of it."""
        begin, end = self.span(index, of_run)
        meanwhile = ((k, held) for k, held in self.holds[resource] if held.begin < end and begin < held.end)
        return list(
            dict.fromkeys(
                other
                for other, held in meanwhile
                if any(each.busy for each in self.shortages(index, of_run, held[:2]) if each.resource == resource)
            )
        )

    def machine_loads(self) -> list[Load]:
        loads = []
        for machine, queue in enumerate(self.of_machine):
            work = sum(open_between(*span) for span in self.machine_work(machine))
            phases = [self.placements[booking.operation].phases for booking in self.layout.queues[machine]]
            beyond = sum(each.work.setup + each.work.run for each in phases if each) - work if any(phases) else 0
            waiting = sum(self.placements[index].start - self.ready(index) for index in queue)
            changeover = sum(self.setups[index].time for index in queue if index in self.setups)
            available = open_between(self.instance.timelines[machine], 0, self.end)
            loads.append(Load(machine, len(queue), work, available, waiting, changeover, beyond))
        return loads

    def resource_loads(self) -> list[Load]:
        return [self._with_waiting(load) for load in self._resource_work()]

    def busiest_resource(self) -> Load:
        """As `bottleneck`. Its `waiting` takes long to find, and is left at 0 unless it settles a tie."""
        loads = self._resource_work()
        most = bottleneck(loads).share
        first, *equals = (load for load in loads if load.share == most)
        return bottleneck([*map(self._with_waiting, (first, *equals))]) if equals else first

    def _resource_work(self) -> list[Load]:
        loads = []
        for number, (resource, held) in enumerate(zip(self.instance.resources, self.holds, strict=True)):
            station, parts = len(self.instance.machines) + number, resource.count if resource.is_person else 1
            until_end = OpenTime([(0, self.end)], self.instance.timelines[station])
            absent = sum(units * until_end.between(begin, end) for begin, end, units in resource.absences)
            available = resource.count * until_end.between(0, self.end) - absent
            work = sum(each.units * open_between(self._clock(k, each.for_setup), *each[:2]) for k, each in held)
            loads.append(Load(station, len(self._served(number)), work // parts, available // parts, 0))
        return loads

    def _with_waiting(self, load: Load) -> Load:
        number = load.station - len(self.instance.machines)
        shortages = (
            each for k in self._served(number) for of_run in (False, True) for each in self.shortages(k, of_run)
        )
        return load._replace(waiting=sum(away + busy for lacking, away, busy in shortages if lacking == number))

    def _served(self, resource: int) -> set[int]:
        return {index for first, _ in self.holds[resource] for index in self.layout.loads[first]}

    def _clock(self, index: int, for_setup: bool) -> Timeline | None:
        """While the machine and all of that crew are at work."""
        placed = self.placements[index]
        needs = placed.phases.work.crew.setup if placed.phases and for_setup else self.needs(index, of_run=True)
        return self.instance.timeline_for(placed.machine, needs)


def bottleneck(loads: Sequence[Load]) -> Load:
    """The one that is taken for the largest share of the time it has; of equals, the one most waited for."""
    return max(loads, key=lambda load: (load.share, load.waiting))
