"""Above the front: whether the last change was more than luck, how the front stands against PASA's, and a way on."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from ...analysis.fronts import metrics
from ...analysis.fronts.comparison import MEANINGS
from ...analysis.fronts.known import best_values
from ...methods.plus.method import MoqlPlus
from ...model.plan.run import Run
from ...model.plan.schedule import Point
from ...runs.session.live import LiveRun
from ...studies.luck import SEEDS, Change
from ...studies.statistics import SIGNIFICANT
from ...text.phrases import shortened
from ..session.references import References
from ..views.text import literal
from .differences import is_papers_learner
from .run_controls import improve_run
from .seed_runs import Luck, why_no_seeds

LUCK_HELP = (
    f"The same settings are run with {SEEDS} seeds, and all their fronts lie in the band. The previous setting gets "
    f"{SEEDS} seeds too. A Mann–Whitney test then compares the hypervolumes, the areas that the fronts dominate, given "
    f"here as a share of all {2 * SEEDS} fronts merged. If p is below {SIGNIFICANT:g}, luck alone is unlikely to have "
    "made the difference. A larger p does not prove the settings alike."
)
SCORES_HELP = (
    f"**MRPI.** {MEANINGS['MRPI']} The reference is the best known value, and for flow time the best that MOQL holds."
    f"\n\n**NFCR.** {MEANINGS['NFCR']}\n\nThe stored front is of our reconstruction of PASA, with a budget of its own. "
    "Compare has more scores."
)


def has_findings(known: References, live: LiveRun | None) -> bool:
    return bool(live and (known.stored or is_papers_learner(live.run.settings.method)))


def show_findings(known: References, live: LiveRun, points: Sequence[Point], luck: Luck | None) -> None:
    """`points` are the run's on screen."""
    run = live.run
    if is_papers_learner(run.settings.method):
        st.markdown(f":small[{luck_line(live, luck)}]", help=LUCK_HELP)
    if known.stored and points:
        st.markdown(f":small[{scores_line(known.stored, points)}]", help=SCORES_HELP)


def improve_button(live: LiveRun) -> None:
    if is_papers_learner(live.run.settings.method):
        st.button(
            f"Improve with {MoqlPlus.label}",
            icon=":material/trending_down:",
            size="small",
            help=f"Goes on from this front, and shows both. {MoqlPlus.summary} The controls stay as they are.",
            on_click=improve_run,
            disabled=live.active or not live.run.front,
        )


def luck_line(live: LiveRun, luck: Luck | None) -> str:
    """In Markdown."""
    if luck is None:
        return f"{why_no_seeds(live) or 'Once the run has ended, ten seeds of its settings show how much is luck'}."
    now, before = luck.now, luck.before
    if luck.failure:
        return f"The other seeds could not be run: {literal(luck.failure)}."
    if now.missing:
        return f"Running seeds {now.label} of these settings: {len(now.fronts)} of {SEEDS} done."
    band = f"The band holds seeds {now.label} of these settings."
    if before is None or before.setup.settings == now.setup.settings:
        return f"{band} Move a slider and run again, to test the change."
    changes = literal(shortened(now.setup.changes_from(before.setup), 50))
    if not changes:
        return f"Only the seed changed, so **the difference is luck**. {band}"
    if (change := luck.change) is None:
        return f"{changes}: running seeds {before.label} of the previous setting, {len(before.fronts)} of {SEEDS} done."
    shares = f"mean hypervolume {change.before:.0%} → {change.after:.0%} over {SEEDS} seeds each"
    return f"{changes}: {_verdict(change)} · {shares}{_p_text(change.p)}"


def scores_line(stored: Run, points: Sequence[Point]) -> str:
    """In Markdown. PASA's figures stand in brackets."""
    best, fronts, parts = best_values(stored.instance), (points, stored.front.points), []
    for side, objective in enumerate(stored.settings.objectives):
        least = [min(point[side] for point in front) for front in fronts]
        reference = best[objective].value if objective in best else min(least)
        ours, theirs = (metrics.relative_increase(value, reference) for value in least)
        parts.append(f"{objective.short_label.lower()} **{ours:.1f}%** ({theirs:.1f}%)")
    ours, theirs = metrics.nfcr(*fronts).ratios
    return f"This front (and stored PASA): MRPI in {', in '.join(parts)} · NFCR **{ours:.2f}** ({theirs:.2f})"


def _verdict(change: Change) -> str:
    if not change.is_beyond_chance:
        return "**no difference**" if change.p is None else "**could be luck**"
    return ":green[**better, beyond chance**]" if change.is_gain else ":red[**worse, beyond chance**]"


def _p_text(p: float | None) -> str:
    return "" if p is None else ", p < 0.001" if p < 0.001 else f", p = {p:.{3 if p < 0.1 else 2}f}"
