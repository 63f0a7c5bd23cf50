"""How the search shares out its work, which depends on the objectives and on the shop's rules."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.plan.objectives import Form, Objective, ObjectivePair
from ..kernels.criteria import kernel_order
from ..kernels.shop import Shop


class CapRange(NamedTuple):
    """A part of the front that annealings aim at, by a cap on the first criterion."""

    share: float  # Of the annealings.
    stretch: tuple[float, float] | None  # Where the cap may fall, as shares of the front's width. None is no cap.
    penalty: float = 0.0  # The tighter the cap, the harder it must be pressed.
    weight: float = 1.0  # Of the second criterion.
    overrun: float = 0.0  # How much every job past the cap counts, beside the last.
    heat: tuple[float, float] = (1.0, 1.0)  # A factor on the temperatures is drawn between these.


WHOLE_FRONT = (
    CapRange(0.15, (0.0, 0.0), 0.25),
    CapRange(0.2, (0.0, 0.15), 0.2),
    CapRange(0.2, (0.15, 0.45), 0.15),
    CapRange(0.15, (0.45, 1.0), 0.1),
    CapRange(0.3, None),
)


class GapFilling(NamedTuple):
    """Short annealings from a point beside a gap in the front, under a cap that pushes them into the gap.

    A schedule that is far better than its left neighbour in the second criterion often stays so when it is shortened.
    """

    share: float = 0.8  # Of the annealings.
    length_share: float = 0.1  # Of its task's work so far, about.
    reach: float = 0.05  # How far the cap may lie from the point, as a share of the first criterion.
    loosening: float = 0.25  # The share that start on the gap's left instead, under a looser cap.
    other_shares: tuple[float, ...] = (0.15, 0.1, 0.1, 0.15, 0.5)  # Of WHOLE_FRONT, whose middle then needs less.
    cooling: float = 0.8  # A factor on all temperatures.
    tighter: CapRange = CapRange(0, None, 0.5, heat=(0.5, 1.2))
    looser: CapRange = CapRange(0, None, 0.15, heat=(0.5, 1.2))


GAPS = GapFilling()


class Strategy(NamedTuple):
    """The defaults are for a largest value against a total that every job adds to, in a shop without special rules."""

    caps: tuple[CapRange, ...] = WHOLE_FRONT
    fills_gaps: bool = False
    tabu_tasks: int = 4
    cool: float = 0.54  # In mean operation times.
    length_share: float = 0.3  # An annealing takes up to this share of its task's work so far.
    slope_margin: float = 0.0  # How far the penalty must exceed what breaking the cap has been seen to gain.
    squeezes: bool = True
    relaxed_starts: float = 0.7  # With resources: the share that start from a tabu search that left resources out.
    checks_squeezes: bool = False
    trust: float = 0.0  # This and the next three go into each annealing's Target, which explains them.
    job_share: float = 0.55
    operation_moves: float = 0.0
    family_moves: float = 0.0


# Annealings for the objective that is named first.
WITHOUT_CAP = CapRange(0.7, None, heat=(0.4, 1.8))
LEAST_WITH_CHANGEOVERS = CapRange(0.6, (-0.02, -0.01), 0.25, weight=0.3, heat=(0.5, 2.5))
LEAST_WITH_RESOURCES = CapRange(0.75, (-0.02, -0.01), 0.25, weight=0.05, overrun=0.2, heat=(0.04, 0.2))


def strategy_for(shop: Shop, objectives: ObjectivePair) -> Strategy:
    """The objective that is named first gets the most work."""
    capped, _ = kernel_order(objectives)
    if shop.phases:
        return _with_phases(capped, objectives)
    strategy, rules = Strategy(), shop.rules
    has_changeovers, has_needs = (rules.has_changeovers, rules.has_needs) if rules else (False, False)
    every_job_counts = (shop.origins[1] <= shop.release.max()).all()
    if not every_job_counts or capped.form is not Form.LARGEST or len(shop.criteria) > 2:
        strategy = strategy._replace(checks_squeezes=True, slope_margin=1.5, job_share=0.4)
    if has_changeovers:
        strategy = strategy._replace(checks_squeezes=True, family_moves=0.2, operation_moves=0.1, job_share=0.55)
    if rules and has_needs:
        # The more operations need a resource, the fewer of them can move in the graph.
        needing = float(np.mean(np.diff(rules.first_need) > 0))
        strategy = strategy._replace(job_share=0.6 + 0.15 * needing, operation_moves=0.2 + 0.55 * needing)
        strategy = strategy._replace(checks_squeezes=True, squeezes=needing < 0.5, length_share=0.5)
    if capped.form is not Form.LARGEST:
        # A total is pressed tick for tick, where a largest value is pressed once for each job.
        caps = tuple(aim._replace(penalty=10 * aim.penalty) for aim in strategy.caps)
        strategy = strategy._replace(caps=caps, tabu_tasks=0)
    if capped is not objectives[0]:
        tabu_tasks = min(strategy.tabu_tasks, 0 if has_needs else 1)
        return _favouring(strategy._replace(tabu_tasks=tabu_tasks, length_share=0.7), WITHOUT_CAP)
    if has_needs:
        moves = 0.9 - strategy.family_moves
        return _favouring(
            strategy._replace(tabu_tasks=min(strategy.tabu_tasks, 2), trust=0.7, operation_moves=moves),
            LEAST_WITH_RESOURCES,
        )
    if has_changeovers:
        return _favouring(strategy._replace(length_share=0.5), LEAST_WITH_CHANGEOVERS)
    if strategy.checks_squeezes:
        return strategy
    caps = tuple(aim._replace(share=share) for aim, share in zip(strategy.caps, GAPS.other_shares, strict=True))
    return strategy._replace(caps=caps, fills_gaps=True, cool=GAPS.cooling * strategy.cool)


def _with_phases(capped: Objective, objectives: ObjectivePair) -> Strategy:
    pressure = 1 if capped.form is Form.LARGEST else 10
    caps = tuple(aim._replace(penalty=pressure * aim.penalty) for aim in WHOLE_FRONT)
    strategy = Strategy(caps, tabu_tasks=0, cool=0.3, length_share=0.5)
    return _favouring(strategy, WITHOUT_CAP) if capped is not objectives[0] else strategy


def _favouring(strategy: Strategy, aim: CapRange) -> Strategy:
    others = (other._replace(share=other.share * (1 - aim.share)) for other in strategy.caps)
    return strategy._replace(caps=(aim, *others))
