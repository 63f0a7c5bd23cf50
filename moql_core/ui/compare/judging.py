"""Each contender's front in the page's objectives and within its limits, and what had to be done to get it there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...analysis.fronts.comparison import pair_text
from ...analysis.fronts.metrics import Pair
from ...formats.front_csv import TypedFront
from ...model.plan.front import Front
from ...model.plan.objectives import problem_key
from ...model.plan.run import Run, Settings
from ...text.phrases import counted
from ..session.references import References
from ..state.compare_state import Upload

OTHER_SHOP = "is left out, since it was made for other due dates or weights"
OTHER_SPREAD = "is left out, since it was made for another spread, or other due dates or weights"


class Judged(NamedTuple):
    """Without a run or pairs, the contender is left out. `remark` completes a sentence that begins with its name."""

    run: Run | None = None
    pairs: Sequence[Pair] = ()
    remark: str = ""


def judged_run(run: Run, known: References, wanted: Settings) -> Judged:
    own, used = run.settings, [*wanted.objectives, *wanted.limits]
    if problem_key(run.instance, used) != problem_key(known.instance, used):
        return Judged(remark=OTHER_SPREAD if any(each.on_paper for each in used) else OTHER_SHOP)
    schedules = [known.judged(schedule) for schedule in run.front]
    kept = [schedule for schedule in schedules if not wanted.broken_limits(schedule)]
    if not kept:
        return Judged(remark="is left out, since none of its schedules keeps the limits" if schedules else "")
    remarks = []
    if set(own.objectives) != set(wanted.objectives):
        remarks.append(
            f"searched for {pair_text(own.objectives)}, and is judged here by {pair_text(wanted.objectives)}"
        )
    if len(kept) < len(schedules):
        remarks.append(f"loses {counted(len(schedules) - len(kept), 'schedule')} to the limits")
    elif own.limits and own.limits != wanted.limits:
        remarks.append("searched within other limits")
    proof = run.proof if (own.objectives, own.limits) == (wanted.objectives, wanted.limits) else None
    settings = replace(own, objectives=wanted.objectives, limits=wanted.limits)
    judged = replace(run, instance=known.instance, settings=settings, front=Front(kept), proof=proof)
    return Judged(judged, remark="; it ".join(remarks))


def judged_upload(upload: Upload, known: References, wanted: Settings) -> Judged:
    """It has no schedules, so it cannot be judged by anything else."""
    if set(upload.objectives) != set(wanted.objectives):
        return Judged(remark=f"is left out, since it gives only {pair_text(upload.objectives)}")
    if upload.problem != problem_key(known.instance, wanted.objectives):
        return Judged(remark=OTHER_SPREAD if any(each.on_paper for each in wanted.objectives) else OTHER_SHOP)
    pairs = TypedFront(upload.pairs, upload.steps)
    if upload.objectives != wanted.objectives:
        pairs = TypedFront(((up, across) for across, up in upload.pairs), upload.steps[::-1])
    return Judged(pairs=pairs, remark="has no schedules, so it is not held to the limits" if wanted.limits else "")
