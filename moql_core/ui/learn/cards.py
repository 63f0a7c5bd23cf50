"""The trace and the Q-table as HTML in large type. Every number shown is one that the kernel logged."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from statistics import fmean

from ...charts.text import shortened
from ...charts.theme import job_colour
from ...methods.moql.episodes import MAKESPAN
from ...methods.moql.trace import Decision, Episode, Update
from ...model.instance import Instance
from ...text.phrases import amount, listed

RULE = "Q(s,a) ← Q(s,a) + α × (r + γ × max Q(s′,·) − Q(s,a))"


def digits(value: float) -> str:
    """Four significant digits: enough to check the arithmetic by hand."""
    return f"{value:.4g}" if value < 10_000 else f"{value:.0f}"


def queue_times(instance: Instance, episode: Episode, step: int) -> dict[int, int]:
    """The duration of each queued job's next operation, on the machine that decides."""
    decision = episode.decisions[step]
    decided = {earlier.operation for earlier in episode.decisions[:step]}
    waiting = {d.job: d.operation for d in reversed(episode.decisions) if d.operation not in decided}
    return {job: dict(instance.operations[waiting[job]].options)[decision.machine] for job in decision.values}


def decision_card(instance: Instance, episode: Episode, step: int, epsilon: float) -> str:
    decision, times = episode.decisions[step], queue_times(instance, episode, step)
    cards = "".join(
        f'<div class="job{" chosen" * (job == decision.job)}" style="--job: {job_colour(job)}">'
        f"<b>{_job(instance, job)}</b><span>p = {amount(instance, times[job])}</span>"
        f"<span>Q = {digits(value)}</span></div>"
        for job, value in decision.values.items()
    )
    machine = escape(instance.machines[decision.machine].name)
    return (
        f'<div class="learn"><h2>{machine} decides</h2>'
        "<p>Its state s is the set of jobs in its queue. p is a job's processing time on this machine.</p>"
        f'<div class="queue{" long" * (len(times) > 4)}">{cards}</div>'
        f'<p class="verdict">{_verdict(instance, decision, epsilon)}</p></div>'
    )


def update_card(instance: Instance, episode: Episode, step: int, parameters: Mapping[str, float]) -> str:
    decision, times = episode.decisions[step], queue_times(instance, episode, step)
    own, queued = (digits(ticks / instance.scale) for ticks in (times[decision.job], sum(times.values())))
    reasons = (f"1/p = 1/{own}", f"time in queue − p = {queued} − {own}")
    rows = "".join(
        f"<div>r = {reason} = <b>{digits(update.reward)}</b></div><div>{_filled(update, parameters)}</div>"
        for reason, update in zip(reasons, decision.local_updates, strict=False)
    )
    rest = [_job(instance, job) for job in decision.values if job != decision.job]
    after = f"{{{', '.join(rest)}}}. Its highest Q-value is" if rest else "empty, so max Q(s′,·) is"
    return (
        '<div class="learn"><div class="updates">'
        f'<div class="rule">Reward</div><div class="rule">{RULE}</div>{rows}</div>'
        f'<p class="aside">s′ is the queue without {_job(instance, decision.job)}: {after} '
        f"{digits(decision.local_updates[0].next_best)}.</p></div>"
    )


def final_card(instance: Instance, episode: Episode) -> str:
    outcome = digits(episode.schedule.point[episode.objective] / instance.scale)
    aim = "makespan" if episode.objective == MAKESPAN else "total flow time"
    makespan, flow = (amount(instance, ticks) for ticks in episode.schedule.point)
    body = "<p>No machine had anything to decide, so nothing is learned.</p>"
    if episode.decisions:
        reward = episode.decisions[0].final_update.reward
        local = fmean(sum(update.reward for update in decision.local_updates) for decision in episode.decisions)
        body = (
            f'<p class="verdict">Every decision gets r = 1/{aim} = 1/{outcome} = <b>{digits(reward)}</b>.</p>'
            f"<p>On the way, a decision earned {digits(local)} on average: <b>{local / reward:,.3g} times</b> "
            "what the outcome brings.</p>"
        )
    result = f"<p>Makespan <b>{makespan}</b>, total flow time <b>{flow}</b>.</p>"
    return f'<div class="learn"><h2>The final reward</h2>{result}{body}</div>'


def final_updates(instance: Instance, episode: Episode, parameters: Mapping[str, float]) -> str:
    rows = "".join(
        f"<div>{number}. {escape(instance.machines[d.machine].name)} took {_job(instance, d.job)}</div>"
        f"<div>{_filled(d.final_update, parameters)}</div>"
        for number, d in enumerate(episode.decisions, 1)
    )
    heading = f'<div class="rule">Decision</div><div class="rule">{RULE}</div>'
    return f'<div class="learn"><div class="updates all" tabindex="0">{heading}{rows}</div></div>'


def q_table(instance: Instance, states: Sequence[Mapping[int, float]]) -> str:
    """The longest queues first, since they hold the real choices. The best job of each is marked."""
    jobs = sorted({job for state in states for job in state})
    headings = "".join(f'<th style="--job: {job_colour(job)}">{_job(instance, job)}</th>' for job in jobs)
    rows = []
    for state in sorted(states, key=lambda state: (-len(state), sorted(state))):
        best = max(state.values()) if len(set(state.values())) > 1 else None
        cells = (
            f"<td>{digits(state[job]) if state[job] != best else f'<mark>{digits(state[job])}</mark>'}</td>"
            if job in state
            else "<td></td>"
            for job in jobs
        )
        rows.append(f"<tr><td>{{{', '.join(_job(instance, job) for job in sorted(state))}}}</td>{''.join(cells)}</tr>")
    table = f"<table><thead><tr><th>State: the queue</th>{headings}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    return f'<div class="learn"><div class="q-table" tabindex="0">{table}</div></div>'


def _verdict(instance: Instance, decision: Decision, epsilon: float) -> str:
    job = _job(instance, decision.job)
    best = [_job(instance, other) for other, q in decision.values.items() if q == max(decision.values.values())]
    if len(decision.values) == 1:
        return f"<b>No choice:</b> {job} is alone in the queue."
    if decision.explored:
        return f'<b class="explored">Explored</b> (chance ε = {epsilon:g}): it drew {job} at random.'
    if len(best) > 1:
        tied = "all are tied" if len(best) == len(decision.values) else f"{listed(best)} are tied"
        return f'<b class="exploited">Exploited</b>, but {tied}, so {job} won by lot.'
    return f'<b class="exploited">Exploited:</b> {job} has the highest Q-value.'


def _filled(update: Update, parameters: Mapping[str, float]) -> str:
    before, alpha, gamma = digits(update.before), parameters["alpha"], parameters["gamma"]
    target = f"{digits(update.reward)} + {gamma:g} × {digits(update.next_best)}"
    return f"Q ← {before} + {alpha:g} × ({target} − {before}) = <b>{digits(update.after)}</b>"


def _job(instance: Instance, job: int) -> str:
    return escape(shortened(instance.jobs[job].name, 24))
