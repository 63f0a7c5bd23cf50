"""The trace and the Q-table as HTML in large type. The words are in assets/learn.html."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from jinja2 import Environment, PackageLoader

from ...charts.theme import job_colour
from ...methods.formulas.language import PAPER_NAMES
from ...methods.formulas.own_rule import RuleDecision, RuleTrace
from ...methods.formulas.parameters import NO_UPDATE
from ...methods.moql.trace import Episode
from ...methods.moql.variant import PAPER_STATE
from ...methods.policy.trace import PolicyTrace
from ...model.plan.objectives import DEFAULT_OBJECTIVES
from ...model.shop.instance import Instance
from ...teaching.attribution import reasons
from ...text.phrases import amount, listed, shortened

REASONS_SHOWN = 6
# For each state: how a decision's card names it, a table's heading, and one of its rows.
STATE_WORDS = {
    PAPER_STATE: ("the set of jobs in its queue", "State: the queue", ""),
    "length": ("only the length of its queue", "State: the queue's length", "{}"),
    "progress": ("only the quarter that the schedule has reached", "State: the quarter", "{} of 4"),
    "machine": ("always the same", "State", "Any queue"),
}


def digits(value: float) -> str:
    """Four significant digits: enough to check the arithmetic by hand."""
    return f"{value:.0f}" if 10_000 <= abs(value) < 1e9 else f"{value + 0.0:.4g}"


def term(value: float) -> str:
    """A number within a sum."""
    return f"({digits(value)})" if value < 0 else digits(value)


def worked_out(formula: str, quantities: Mapping[str, float]) -> str:
    """The formula, and the same with numbers in place of its names."""
    quantities = {
        **quantities,
        **{symbol: quantities[name] for symbol, name in PAPER_NAMES.items() if name in quantities},
    }
    filled = re.sub(r"\w+", lambda word: term(quantities[word[0]]) if word[0] in quantities else word[0], formula)
    return formula if filled == formula or formula in quantities else f"{formula} = {filled}"


_templates = Environment(loader=PackageLoader("moql_core.ui", "assets"), autoescape=True)
_templates.filters.update(digits=digits, term=term)
_templates.globals.update(amount=amount, job_colour=job_colour, listed=listed, worked_out=worked_out)
_CARDS: Any = _templates.get_template("learn.html").module


def queue_times(instance: Instance, episode: Episode, step: int) -> dict[int, int]:
    """The duration of each queued job's next operation, on the machine that decides."""
    decision = episode.decisions[step]
    decided = {earlier.operation for earlier in episode.decisions[:step]}
    waiting = {d.job: d.operation for d in reversed(episode.decisions) if d.operation not in decided}
    return {job: instance.operations[waiting[job]].durations[decision.machine] for job in decision.values}


def decision_card(instance: Instance, episode: Episode, step: int, epsilon: float, state: str = PAPER_STATE) -> str:
    decision, names = episode.decisions[step], _job_names(instance)
    best = [names[job] for job, value in decision.values.items() if value == max(decision.values.values())]
    times = queue_times(instance, episode, step)
    return _CARDS.decision_card(instance, names, decision, times, best, epsilon, STATE_WORDS[state][0])


def update_card(instance: Instance, episode: Episode, step: int, parameters: Mapping[str, Any]) -> str:
    decision, names, times = episode.decisions[step], _job_names(instance), queue_times(instance, episode, step)
    own, queued = times[decision.job] / instance.scale, sum(times.values()) / instance.scale
    rest = [names[job] for job in decision.values if job != decision.job]
    if "reward" in parameters:
        formulas = [parameters[name] for name in ("reward", "second_reward") if parameters[name] != NO_UPDATE]
        updates = list(zip(formulas, decision.local_updates, strict=False))
        return _CARDS.own_update_card(names[decision.job], rest, updates, decision.quantities, parameters)
    return _CARDS.update_card(names[decision.job], rest, decision.local_updates, own, queued, parameters)


def final_card(instance: Instance, episode: Episode, parameters: Mapping[str, Any]) -> str:
    earned = sum(update.reward for decision in episode.decisions for update in decision.local_updates)
    aim = episode.schedule.objectives[episode.objective].label.lower()
    return _CARDS.final_card(instance, episode, aim, earned, parameters.get("final_reward"))


def final_updates(instance: Instance, episode: Episode, parameters: Mapping[str, Any]) -> str:
    if parameters.get("final_reward") == NO_UPDATE:
        return "<div></div>"
    return _CARDS.final_updates(instance, _job_names(instance), episode.decisions, parameters)


def q_table(
    instance: Instance, rows: Sequence[Mapping[int, float]], state: str = PAPER_STATE, numbers: Sequence[int] = ()
) -> str:
    """The longest queues first, since they hold the real choices. Rows of a coarser state come with their `numbers`."""
    names, jobs, (_, heading, label) = (
        _job_names(instance),
        sorted({job for row in rows for job in row}),
        STATE_WORDS[state],
    )
    if state == PAPER_STATE:
        rows = sorted(rows, key=lambda row: (-len(row), sorted(row)))
        labels = [f"{{{', '.join(names[job] for job in sorted(row))}}}" for row in rows]
    else:
        labels = [label.format(number) for number in numbers]
    return _CARDS.q_table(names, jobs, heading, list(zip(labels, rows, strict=True)))


def rule_card(instance: Instance, trace: RuleTrace, step: int) -> str:
    decision = trace.decisions[step] if trace.decisions else None
    return _CARDS.rule_card(instance, _job_names(instance), decision, trace.schedule.point)


def rule_sums(instance: Instance, decision: RuleDecision, rule: str) -> str:
    return _CARDS.rule_sums(_job_names(instance), decision, rule)


def choice_card(instance: Instance, trace: PolicyTrace, step: int) -> str:
    """The job taken comes first, so that a long queue cannot push it out of view."""
    if not trace.choices:
        return _CARDS.no_choice()
    choice = trace.choices[step]
    found = reasons(trace.network, choice)
    shown, places = found[:REASONS_SHOWN], range(len(choice.queue))
    scores = [sum(each.parts[place] for each in found) for place in places]
    rest = [sum(each.parts[place] for each in found[REASONS_SHOWN:]) for place in places]
    ranked = sorted(places, key=lambda place: (place != choice.taken, -scores[place]))
    jobs = {place: instance.steps[choice.queue[place]].job for place in ranked}
    largest = max((abs(part) for each in shown for part in each.parts), default=0) or 1
    machine, names = instance.machines[choice.machine].name, _job_names(instance)
    return _CARDS.choice_card(machine, names, jobs, shown, len(found) - len(shown), rest, scores, largest)


def policy_result(instance: Instance, trace: PolicyTrace) -> str:
    return _CARDS.policy_result(instance, trace.schedule.judged_by(DEFAULT_OBJECTIVES).point)


def _job_names(instance: Instance) -> list[str]:
    return [shortened(job.name, 24) for job in instance.jobs]
