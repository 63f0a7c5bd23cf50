"""New times for a plan whose order has been changed by hand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from ...model.errors import InputError
from ...model.plan.baseline import as_planned
from ...model.plan.placements import Placement, setups
from ...model.shop.instance import Instance, Planned
from ...model.timing.bookings import Load
from ...model.timing.layout import Attempt, Fit, Gap, Layout
from ...model.timing.rules import Hold, job_holds
from ...text.phrases import end_text
from .pinning import fixed_because, has_fixed_time, operation_name
from .sequences import Sequences


class Timer:
    """`placements` and `sequence` are the plan as it was. Only an operation that is moved may get other people.

    `first_hold` has a time at which the one that was last moved could not start, and why.
    """

    def __init__(self, instance: Instance, placements: Sequence[Placement], sequence: Sequences) -> None:
        self.instance, self.placements, self.sequence = instance, placements, sequence
        self.first_hold: tuple[int, Hold] | None = None
        self._fixed = {index for index, operation in enumerate(instance.operations) if has_fixed_time(operation)}

    @property
    def held(self) -> dict[int, int]:
        """The starts of operations that could begin sooner. Somebody wanted them there, so they do not slide back."""
        return self._deliberate[0]

    def timed(self, sequence: Sequences, order: Sequence[int], moved: Mapping[int, tuple[int, int]]) -> Layout:
        """`moved` has a machine and an earliest start, by operation."""
        self.first_hold = None
        held, wanted = self._deliberate
        wanted = [as_planned(self.placements[k]) if k in moved else was for k, was in enumerate(wanted)]
        return self._timed(sequence, order, moved, held, wanted)

    def compacted(self) -> Layout:
        order = self.sequence.order(self.placements)
        if not self.instance.has_phases:
            return self._timed(self.sequence, order, {}, {}, [])
        # Laid out afresh, a run could take a person from later work. So each load moves up among all the others.
        layout, has_moved = Layout(self.instance, [None] * len(self.placements)), True
        layout.put_plan(self.placements)
        movable = [first for first in order if self._fixed.isdisjoint(self.sequence.load_of(first))]
        while has_moved:
            has_moved = sum(self._moved_up(layout, first) for first in movable) > 0
        return layout

    def _moved_up(self, layout: Layout, first: int) -> bool:
        load, old = layout.remove(first)
        ahead = layout.around(old.machine, old.start)[0] if old.end > old.start else None
        new = layout.first_fit(self._attempt(layout, load, old.machine, ahead.end if ahead else 0)).placed
        assert new.phases and old.phases
        is_sooner = new != old and new.start <= old.start and new.phases.ends_at <= old.phases.ends_at
        is_sooner = is_sooner and new.phases.run_starts_at <= old.phases.run_starts_at
        layout.put(load, new if is_sooner else old)
        return is_sooner

    @cached_property
    def _deliberate(self) -> tuple[dict[int, int], list[Planned]]:
        """`held`, and with phases each operation's place. That has a run start only where the run could be sooner."""
        instance, placements, held = self.instance, self.placements, dict[int, int]()
        places = [as_planned(placed) for placed in placements] if instance.has_phases else []
        wanted = [was if index in self._fixed else was._replace(run_after=0) for index, was in enumerate(places)]
        layout, free = self._fixed_layout(self.sequence, wanted), [0] * len(instance.machines)
        in_turn = sorted(instance.precedence_order, key=lambda index: placements[index].start)
        # With phases a changeover may lie later than it has to.
        changed_over = {} if instance.has_phases else {own.operation: own.end for own in setups(instance, placements)}
        for first in self.sequence.order(placements) if instance.has_phases else in_turn:
            load, old = self.sequence.load_of(first), placements[first]
            _, _, machine, start, end, *_ = old
            if self._fixed.isdisjoint(load):
                soonest = self._ready(layout, load, max(free[machine], changed_over.get(first, 0)) * (end > start))
                attempt = self._attempt(layout, load, machine, soonest, Gap.SETTLED)
                if soonest < start and layout.first_fit(attempt).placed.start < start:
                    held |= dict.fromkeys(load, start)
                if old.phases and layout.fit(attempt._replace(start=start)) != (load, old):
                    for index in load:
                        wanted[index] = places[index]
                layout.put(load, old)
            free[machine] = end if end > start else free[machine]
        return held, wanted

    def _fixed_layout(self, sequence: Sequences, wanted: Sequence[Planned]) -> Layout:
        layout = Layout(self.instance, wanted)
        is_set_up = self._fixed and self.instance.has_phases
        times = {each.operation: each.time for each in setups(self.instance, self.placements)} if is_set_up else {}
        for index in self._fixed:
            if index not in layout.placed:
                load = sequence.load_of(index)
                layout.presume(load[0], times.get(self.sequence.load_of(index)[0], 0))
                layout.put(load, self.placements[load[0]])
        return layout

    def _timed(
        self,
        sequence: Sequences,
        order: Sequence[int],
        moved: Mapping[int, tuple[int, int]],
        held: Mapping[int, int],
        wanted: Sequence[Planned],
    ) -> Layout:
        """Each goes behind those before it on its machine, and behind any fixed one that it would run into."""
        layout, free = self._fixed_layout(sequence, wanted), [0] * len(self.instance.machines)
        for first in order:
            load, old = sequence.load_of(first), self.placements[first]
            machine, not_before = moved.get(first, (old.machine, held.get(first, 0)))
            ready, takes_time = self._ready(layout, load), self.instance.operations[first].durations[machine] > 0
            if self._fixed.isdisjoint(load):
                attempt = self._attempt(layout, load, machine, max(ready, not_before, free[machine] * takes_time))
                layout.take(self._fitted(layout, attempt._replace(crew=None) if first in moved else attempt, moved))
            elif ready > old.start and first not in self.instance.work_in_progress:
                raise self._in_the_way(load, f"the work before it would last until {end_text(self.instance, ready)}")
            elif old.phases and first not in self.instance.work_in_progress:
                self._confirm(layout, load)
            free[machine] = max(free[machine], layout.placed[first].end * takes_time)
        for machine in {self.placements[index].machine for index in self._fixed}:
            for _, index, needed in layout.cramped(machine):
                raise self._in_the_way(layout.loads[index], f"would be left too little time for its {needed.name}")
        return layout

    def _fitted(self, layout: Layout, attempt: Attempt, moved: Mapping[int, object]) -> Fit:
        """Where it was before, other work may follow it that makes the changeover to a fixed one shorter."""
        old = self.placements[attempt.load[0]]
        while True:
            is_unmoved = (attempt.machine, attempt.start) == (old.machine, old.start)
            if isinstance(found := layout.fit(attempt._replace(after=Gap.SETTLED) if is_unmoved else attempt), Fit):
                return found
            if attempt.load[0] in moved:
                self.first_hold = self.first_hold or (attempt.start, found)
            attempt = attempt._replace(start=found.until)

    def _confirm(self, layout: Layout, load: Load) -> None:
        """A fixed load keeps its start, but by now its changeover, its last box or its length may be another."""
        _, old = layout.remove(load[0])
        layout.presume(load[0], None)
        found = layout.fit(self._attempt(layout, load, old.machine, old.start, Gap.SETTLED))
        if isinstance(found, Hold):
            raise self._in_the_way(load, f"could no longer start then, because {found.cause(self.instance)}")
        layout.put(*found)

    def _attempt(self, layout: Layout, load: Load, machine: int, start: int, after: Gap = Gap.FINAL) -> Attempt:
        """With the crew that it had, if that can still do it."""
        phases = self.placements[load[0]].phases
        crew = phases.work.crew if phases and phases.work.crew in layout.crews(load, machine) else None
        return Attempt(load, machine, start, Gap.FINAL, after, crew, joins=False)

    def _ready(self, layout: Layout, load: Load, soonest: int = 0) -> int:
        for index in load:
            for hold in job_holds(self.instance, index, layout.ready, soonest):
                soonest = max(soonest, hold.until)
        return soonest

    def _in_the_way(self, load: Load, effect: str) -> InputError:
        index = next(index for index in load if index in self._fixed)
        return InputError(f"{operation_name(self.instance, index)} {fixed_because(self.instance, index)}, and {effect}")
