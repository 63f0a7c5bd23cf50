"""moql.replan"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..analysis.fronts.first_plan import base_plan
from ..methods.catalogue import DEFAULT_METHOD
from ..methods.exact.method import Exact
from ..methods.solver import solve
from ..model.errors import InputError
from ..model.plan.run import Run
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from ..planning.replan.freeze_time import Freeze
from ..planning.replan.replanning import replanning, usual_objectives
from ..planning.replan.shop_changes import Kind
from . import results


def replan(
    old: Schedule | Run,
    shop: Instance,
    method: str = DEFAULT_METHOD,
    *,
    base: int | None = None,
    freeze: Freeze = None,
    loosen: bool = False,
    objectives: str | Sequence[str] | None = None,
    **options: Any,
) -> results.Run:
    """Plan a changed shop from an old plan, for a front on the operations moved and, by default, tardiness.

    With a spread, that is the expected tardiness. Of a run, the baseline is plan number `base`, from 1, or else the
    one chosen or offered first. Work that it starts before `freeze`, a date or an amount, keeps its machine and start.
    A pin or freeze that cannot hold raises an InputError, unless `loosen` frees it. That, and what could not be
    matched, is in the run's notices. The other arguments are those of `solve`.
    """
    if not isinstance(shop, Instance):
        raise InputError("it must be a shop, as `read` gives", "shop")
    if not isinstance(old, Run) and not (isinstance(old, Schedule) and base is None):
        raise InputError("it must be a run, or a schedule without `base`", "old")
    today = replanning(base_plan(old, base) if isinstance(old, Run) else old, shop, freeze)
    if not loosen:
        today.check()
    notices = [f"Not matched: {each.subject}: {each.detail}." for each in today.changes if each.kind is Kind.UNMATCHED]
    notices += [f"Freed {conflict.fault(today.instance)}." for conflict in today.conflicts]
    pair = objectives or [objective.name for objective in usual_objectives(today.instance, method == Exact.name)]
    if callable(callback := options.get("callback")):
        options["callback"] = lambda run: callback(results.offered(results.Run, run))
    run = solve(today.instance, method, objectives=pair, **options)
    return results.offered(results.Run, replace(run, notices=(*notices, *run.notices), baseline=today.matching.plan))
