"""The dispatch lists: what each machine, person and other resource does, in order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ..analysis.explain.elapsed import elapsed_finish, elapsed_start
from ..analysis.explain.explanation import Explanation
from ..analysis.explain.lateness import has_due_dates
from ..model.plan.people import SEPARATOR, people_of
from ..model.plan.placements import machine_loads
from ..model.shop.phases import Held
from ..text.phrases import when
from .tables import Cell, ReportTable, amount_heading, due_cell, moment_heading, timing, timing_columns, with_facts

Row = tuple[Cell, ...]
Line = tuple[Sequence[int], Row]
"""A row, with the operations that it stands for."""
_WHERE_THEY_APPLY = "Run start", "Load", "Setup by", "Run by"


def machine_lists(plan: Explanation) -> list[ReportTable]:
    """For the people at each machine: a changeover has a line of its own, ahead of its operation."""
    columns, loads, lists = _columns(plan), _load_numbers(plan), []
    for queue in _machine_queues(plan):
        lines: list[Line] = []
        for number, index in enumerate(queue, 1):
            if index in plan.queues.setups:
                cells: dict[str, Cell] = dict(zip(timing_columns(plan.instance), _changeover(plan, index), strict=True))
                cells["Step"] = f"Changeover: {plan.changeover_text(index)}"
                cells["Setup by"] = SEPARATOR.join(people_of(plan.instance, plan.placements[index]).setup_by)
                cells["Note"] = f"for {plan.order_name(index)}"
                lines.append(((), tuple(map(cells.get, columns))))
            lines.append(([index], _operation(plan, index, number, loads)))
        lists.append(_table(plan, columns, lines, empty=("Needs", *_WHERE_THEY_APPLY)))
    return lists


def resource_lists(plan: Explanation) -> list[ReportTable]:
    """With phases, a changeover, a setup and a run each have their own line and times. A load has one for all."""
    instance, lists = plan.instance, []
    loads = {load[0]: load for own in numbered_loads(plan).values() for load in own}
    work = "Order", "Step", "Machine", "Task", *timing_columns(instance)
    columns = "No.", *work, "Units", "Share", moment_heading("Due", instance), "Note"
    for resource, held in zip(instance.resources, plan.queues.holds, strict=True):
        lines: list[Line] = []
        for index, hold in sorted(held, key=lambda each: (each[1].begin, plan.times[each[0]], not each[1].for_setup)):
            steps, share = loads.get(index, [index]), hold.units / resource.count
            names = (SEPARATOR.join(map(name, steps)) for name in (plan.order_name, plan.step_name))
            place = *names, plan.machine_name(index)
            units = (None, f"{share:.0%}" if share < 1 else None) if resource.is_person else (hold.units, None)
            for task, times in _tasks(plan, index, hold):
                note = _due_and_note(plan, steps, with_note=not hold.for_setup)
                lines.append((steps, (len(lines) + 1, *place, task, *times, *units, *note)))
        lists.append(_table(plan, columns, lines, empty=("Task", "Share", *["Units"] * resource.is_person)))
    return lists


def all_operations(plan: Explanation) -> ReportTable:
    """For filters and other programs: one row for each operation, with its changeover in further columns."""
    instance, loads = plan.instance, _load_numbers(plan)
    lines: list[Line] = []
    for queue in _machine_queues(plan):
        for number, index in enumerate(queue, 1):
            changeover: Row = (None,) * 4
            if index in plan.queues.setups:
                changeover = plan.changeover_text(index), *_changeover(plan, index)
            lines.append(([index], (plan.machine_name(index), *_operation(plan, index, number, loads), *changeover)))
    moments = (moment_heading(f"Changeover {edge}", instance) for edge in ("start", "end"))
    columns = "Machine", *_columns(plan), "Changeover", *moments, amount_heading("Changeover time", instance)
    has_things = any(not resource.is_person for resource in instance.resources)
    unused = *["Changeover"] * (not instance.changeovers), *["Needs"] * (not has_things)
    return _table(plan, columns, lines, empty=(*_WHERE_THEY_APPLY, *unused))


def numbered_loads(plan: Explanation) -> dict[int, list[list[int]]]:
    """By batch machine that has work: its loads in their order."""
    machines = plan.instance.machines
    loads = machine_loads(plan.instance, plan.placements) if any(each.load_capacity for each in machines) else []
    return {machine: own for machine, own in enumerate(loads) if own and machines[machine].load_capacity}


def route_cells(plan: Explanation, index: int) -> Row:
    """Where an operation's pieces come from, and where they go."""
    return tuple(_places(plan, index, others[index]) for others in (plan.instance.predecessors, plan.successors))


def _load_numbers(plan: Explanation) -> dict[int, int]:
    numbered = (each for loads in numbered_loads(plan).values() for each in enumerate(loads, 1))
    return {index: number for number, load in numbered for index in load}


def _machine_queues(plan: Explanation) -> list[list[int]]:
    """Unlike the checker's, with the steps that take no time."""
    queues: list[list[int]] = [[] for _ in plan.instance.machines]
    for index in sorted(range(len(plan.placements)), key=lambda index: plan.times[index][:2]):
        queues[plan.placements[index].machine].append(index)
    return queues


def _columns(plan: Explanation) -> tuple[str, ...]:
    start, end, duration = timing_columns(plan.instance)
    times = start, moment_heading("Run start", plan.instance), end, duration
    route = "Comes from", "Goes to", moment_heading("Due", plan.instance)
    return "No.", "Load", "Order", "Step", *times, "Setup by", "Run by", *route, "Note", "Needs"


def _operation(plan: Explanation, index: int, number: int, loads: dict[int, int]) -> Row:
    placed, (start, end, duration) = plan.placements[index], timing(plan, index)
    phases, (setup_by, run_by, needs) = placed.phases, people_of(plan.instance, placed)
    run_start = when(plan.instance, phases.run_starts_at) if phases and phases.work.setup else None
    is_set_up = phases and (phases.work.setup or index in plan.queues.setups)
    people = SEPARATOR.join(setup_by if is_set_up else ()), SEPARATOR.join(run_by)
    names = number, loads.get(index), plan.order_name(index), plan.step_name(index)
    times = start, run_start, end, duration
    return *names, *times, *people, *route_cells(plan, index), *_due_and_note(plan, [index]), needs


def _tasks(plan: Explanation, index: int, hold: Held) -> Iterator[tuple[Cell, Row]]:
    """What a resource is held for, with the start, end and duration of each."""
    instance, phases = plan.instance, plan.placements[index].phases
    if not phases:
        yield None, timing(plan, index)
        return
    work = phases.work

    def times(start: int, end: int, duration: int) -> Row:
        return when(instance, start), when(instance, end), instance.in_units(duration)

    if hold.for_setup:
        if index in plan.queues.setups:
            yield f"Changeover: {plan.changeover_text(index)}", _changeover(plan, index)
        if work.setup:
            yield "Setup", times(phases.starts_at, elapsed_finish(instance, phases.setup_end), work.setup)
    elif work.crew.apart or not work.setup:
        yield "Run", times(phases.run_starts_at, phases.ends_at, work.run)
    else:
        yield "Setup and run" if work.run else "Setup", times(phases.starts_at, phases.ends_at, work.setup + work.run)


def _places(plan: Explanation, index: int, others: Iterable[int]) -> Cell:
    """Where other steps are done; with the order's name for those of another order."""
    own = plan.steps(plan.placements[index].job)
    places = (plan.machine_name(k) + ("" if k in own else f" ({plan.order_name(k)})") for k in others)
    return "; ".join(dict.fromkeys(places)) or None


def _due_and_note(plan: Explanation, steps: Sequence[int], with_note: bool = True) -> Row:
    """Of several steps, the first due date."""
    orders = [plan.orders[plan.placements[index].job] for index in steps]
    first = min(orders, key=lambda order: (order.due is None, order.due))
    late = [f"{plan.instance.jobs[each.job].name if steps[1:] else 'order'} is late" for each in orders if each.late_by]
    note = "one load" if steps[1:] else plan.note(steps[0]) if with_note else ""
    return due_cell(plan, first.job), "; ".join(filter(None, (note, *late)))


def _changeover(plan: Explanation, index: int) -> Row:
    instance, setup = plan.instance, plan.queues.setups[index]
    start, end = elapsed_start(instance, setup.start), elapsed_finish(instance, setup.end)
    return when(instance, start), when(instance, end), instance.in_units(setup.time)


def _table(plan: Explanation, columns: tuple[str, ...], lines: Sequence[Line], empty: Sequence[str]) -> ReportTable:
    """The rows of late orders are flagged. Columns named in `empty` are left out if they are."""
    instance = plan.instance
    late = (
        row for row, (steps, _) in enumerate(lines) if any(plan.orders[instance.steps[k].job].late_by for k in steps)
    )
    table = ReportTable(columns, [row for _, row in lines], frozenset(late)).without_empty(*empty)
    table = table if has_due_dates(instance) else table.without("Due")
    return with_facts(table, [[instance.operations[index] for index in steps] for steps, _ in lines])
