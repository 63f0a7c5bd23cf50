"""moql solve"""

from __future__ import annotations

from typing import Any

import click

from ..formats.runfile.run_file import under_names_of, under_spread
from ..model.errors import Fault, InputError
from .output.terminal import notify
from .solving import Request, solve_and_show, solving_flags


@click.command("solve")
@click.argument("source", required=False)
@solving_flags
def command(source: str | None, **flags: Any) -> None:
    """Find the front of SOURCE, a bundled name such as la01 or a file.

    The run ends at the first budget that it meets; with none, after the method's default budget. Ctrl-C ends it
    sooner and keeps the front. If no schedule keeps the limits, the nearest are shown and the exit code is 1.
    """
    request = Request(**flags)
    before = request.earlier_run()
    settings = request.settings(before)
    if source is not None:
        shop = request.read(source, before)
        start = under_names_of(shop, before).front if before else None
    elif before:
        before = under_spread(before, request.tables.shop_spread)
        shop, start = before.instance, before.front
        notify(*shop.notices)
    else:
        raise InputError("name a bundled instance or a file, as in `moql solve la01`")
    is_weighted = any(objective.weighted for objective in (*settings.objectives, *settings.limits))
    if source is None and shop.weights_in_doubt and is_weighted:
        advice = Fault("a run file lacks that column's cells, so name the shop's own file too", "--from")
        raise InputError([shop.weights_in_doubt, advice])
    solve_and_show(request, source, shop, settings, start, baseline=before.baseline if before and not source else None)
