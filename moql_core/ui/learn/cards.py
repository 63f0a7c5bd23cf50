"""The trace and the Q-table as HTML in large type. The words are in assets/learn.html."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from jinja2 import Environment, PackageLoader

from ...charts.theme import job_colour
from ...methods.moql.trace import Episode
from ...model.instance import Instance
from ...text.phrases import amount, listed, shortened


def digits(value: float) -> str:
    """Four significant digits: enough to check the arithmetic by hand."""
    return f"{value:.4g}" if value < 10_000 else f"{value:.0f}"


_templates = Environment(loader=PackageLoader("moql_core.ui", "assets"), autoescape=True)
_templates.filters["digits"] = digits
_templates.globals.update(amount=amount, job_colour=job_colour, listed=listed)
_CARDS: Any = _templates.get_template("learn.html").module


def queue_times(instance: Instance, episode: Episode, step: int) -> dict[int, int]:
    """The duration of each queued job's next operation, on the machine that decides."""
    decision = episode.decisions[step]
    decided = {earlier.operation for earlier in episode.decisions[:step]}
    waiting = {d.job: d.operation for d in reversed(episode.decisions) if d.operation not in decided}
    return {job: dict(instance.operations[waiting[job]].options)[decision.machine] for job in decision.values}


def decision_card(instance: Instance, episode: Episode, step: int, epsilon: float) -> str:
    decision, names = episode.decisions[step], _job_names(instance)
    best = [names[job] for job, value in decision.values.items() if value == max(decision.values.values())]
    return _CARDS.decision_card(instance, names, decision, queue_times(instance, episode, step), best, epsilon)


def update_card(instance: Instance, episode: Episode, step: int, parameters: Mapping[str, float]) -> str:
    decision, names, times = episode.decisions[step], _job_names(instance), queue_times(instance, episode, step)
    own, queued = times[decision.job] / instance.scale, sum(times.values()) / instance.scale
    rest = [names[job] for job in decision.values if job != decision.job]
    return _CARDS.update_card(names[decision.job], rest, decision.local_updates, own, queued, parameters)


def final_card(instance: Instance, episode: Episode) -> str:
    earned = sum(update.reward for decision in episode.decisions for update in decision.local_updates)
    return _CARDS.final_card(instance, episode, episode.schedule.objectives[episode.objective].label.lower(), earned)


def final_updates(instance: Instance, episode: Episode, parameters: Mapping[str, float]) -> str:
    return _CARDS.final_updates(instance, _job_names(instance), episode.decisions, parameters)


def q_table(instance: Instance, states: Sequence[Mapping[int, float]]) -> str:
    """The longest queues first, since they hold the real choices. The best job of each is marked."""
    jobs = sorted({job for state in states for job in state})
    return _CARDS.q_table(_job_names(instance), jobs, sorted(states, key=lambda state: (-len(state), sorted(state))))


def _job_names(instance: Instance) -> list[str]:
    return [shortened(job.name, 24) for job in instance.jobs]
