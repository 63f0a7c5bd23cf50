"""What a Gantt chart says about the bar under the pointer."""

from __future__ import annotations

from collections.abc import Mapping

from ..model.plan.people import people_of
from ..model.plan.placements import Placement
from ..model.shop.instance import Instance
from ..model.shop.phases import Phases
from ..model.shop.precedence import step_label
from ..text.facts import fact_lines
from ..text.phrases import (
    amount,
    counted,
    date_text,
    elapsed_amount,
    end_text,
    figure,
    listed,
    shortened,
    start_text,
    value_text,
)
from .gantt_bars import Bar
from .text import plain

MAX_STEPS_LISTED = 12
LINE_LETTERS = 70


def hover_text(shop: Instance, bar: Bar, late: Mapping[int, int]) -> str:
    """`late` has the elapsed ticks by which each late order is."""
    placed = bar.steps[0]
    job, machine, phases = shop.jobs[placed.job], shop.machines[placed.machine], placed.phases
    operation = job.operations[placed.step]
    family = f", family {plain(operation.family)}" if operation.family else ""
    if len(bar.steps) > 1:
        filled = sum(shop.jobs[each.job].operations[each.step].load_size for each in bar.steps)
        title = f"<b>A shared load</b>, filled to {figure(filled)} of {figure(machine.load_capacity)}{family}"
        facts = [_member(shop, each, late) for each in bar.steps[:MAX_STEPS_LISTED]]
        facts += [f"and {len(bar.steps) - MAX_STEPS_LISTED:,} more"] * (len(bar.steps) > MAX_STEPS_LISTED)
    else:
        title = f"<b>{plain(job.name)}</b>, step {plain(step_label(job, placed.step))}{family}"
        facts = [plain(shortened(line, LINE_LETTERS)) for line in fact_lines(operation)]
    duration = phases.work.setup + phases.work.run if phases else operation.durations[placed.machine]
    lines = [title, *facts, f"{plain(machine.name)}, takes {value_text(shop, duration)}"]
    lines += map(plain, _phase_lines(shop, placed, phases) if phases and duration else _plain_lines(shop, bar))
    if len(bar.steps) == 1 and placed.job in late:
        lines.append(f"<b>The order is {elapsed_amount(shop, late[placed.job])} late</b>")
    return "<br>".join(lines)


def _member(shop: Instance, placed: Placement, late: Mapping[int, int]) -> str:
    job = shop.jobs[placed.job]
    facts = shortened(", ".join(fact_lines(job.operations[placed.step])), LINE_LETTERS)
    parts = f"<b>{plain(job.name)}</b>", f"step {plain(step_label(job, placed.step))}", plain(facts)
    lateness = f"<b>{elapsed_amount(shop, late[placed.job])} late</b>" if placed.job in late else ""
    return ", ".join(filter(None, (*parts, lateness)))


def _plain_lines(shop: Instance, bar: Bar) -> list[str]:
    placed = bar.steps[0]
    ends = end_text(shop, placed.end) if placed.end > placed.start else start_text(shop, placed.start)
    pauses = f", with {counted(len(bar.pauses), 'pause')}" if bar.pauses else ""
    needs = ((shop.resources[each], units) for each, units in shop.jobs[placed.job].operations[placed.step].needs)
    held = [f"Needs {each.name}" if each.is_person else f"Needs {units} {each.name}" for each, units in needs]
    return [f"{start_text(shop, placed.start)} to {ends}{pauses}", *held]


def _phase_lines(shop: Instance, placed: Placement, phases: Phases) -> list[str]:
    work, (setup_by, run_by, needs) = phases.work, people_of(shop, placed)

    def line(name: str, times: tuple[int, int], people: tuple[str, ...]) -> str:
        begin, end = (date_text(shop.calendar.moment(at)) if shop.calendar else value_text(shop, at) for at in times)
        return f"{name} {begin} to {end}{f', by {listed(people)}' * bool(people)}"

    lines = []
    if work.setup:
        times = phases.starts_at, shop.clocks.closing(phases.setup_end)
        lines.append(line("Setup", times, setup_by if work.crew.apart else run_by))
    if phases.run_start > phases.setup_end:
        lines.append(f"The run waits {amount(shop, phases.run_start - phases.setup_end)}")
    if work.run:
        lines.append(
            line("Unattended run" if work.unattended else "Run", (phases.run_starts_at, phases.ends_at), run_by)
        )
    return lines + [f"Needs {needs}"] * bool(needs)
