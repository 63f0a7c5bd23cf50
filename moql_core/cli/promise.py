"""`moql promise`: the earliest dates for a new order, against the plan in a run file."""

from __future__ import annotations

import json
from contextlib import suppress
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import click

from ..analysis.fronts.first_plan import base_plan, times_vary
from ..formats.decoding import file_bytes
from ..formats.runfile.run_file import load_run
from ..formats.tables.report import quoted
from ..formats.tables.values.machine_names import names_in
from ..methods.catalogue import DEFAULT_METHOD, checked_settings
from ..methods.solver import checked_workers
from ..model.errors import InputError
from ..model.plan.run import Settings
from ..model.shop.editing import with_spread, without_baseline
from ..model.shop.instance import Instance
from ..planning.history.additions import Moment
from ..planning.history.orders import END_OF_DAY, NewOrder, NewStep, due_at, free_order_name
from ..planning.whatif.confidence import chance_by, risk_text
from ..planning.whatif.promise import MAX_PAYERS_NAMED, Means, Promise, Promises, cost_text, promise
from ..text.phrases import amount, chance_text, deadline, moment, spread_name, when
from .flags.table_flags import spread_flag
from .output.terminal import notify, say, show_table


@click.command("promise")
@click.argument("source", metavar="RUN_FILE", type=click.Path(path_type=Path))
@click.option("--like", metavar="ORDER", default="", help="Copy the steps that this order has left.")
@click.option("--part", metavar="NAME", default="", help="Copy the steps of an order for this part that has not begun.")
@click.option("--quantity", metavar="N", type=float, help="How many pieces, with --part or --like.")
@click.option("--step", "steps", metavar="MACHINE=TIME", multiple=True, help='As in "Lathe 1|Lathe 2=1.5". Repeatable.')
@click.option("--family", metavar="NAME", default="", help="The order's family, which decides its changeovers.")
@click.option("--release", metavar="TIME", help="When it can start: a date, or working time in the shop's unit.")
@click.option(
    "--due", metavar="TIME", help="A date that the customer wants. With a spread, each answer gives its chance."
)
@click.option("--freeze", metavar="TIME", help="Work that the plan starts before then keeps its machine and start.")
@click.option("--base", metavar="N", type=int, help="The plan is point N of the front, and not the one chosen.")
@click.option("--seed", type=int, default=1, help="The search's seed.")
@click.option("--seconds", type=float, help="Search for this long at most. [default: fixed work, so the seed decides]")
@click.option("--workers", type=int, help="Cores to use; they decide only the speed. [default: all]")
@spread_flag
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    source: Path,
    like: str,
    part: str,
    quantity: float | None,
    steps: tuple[str, ...],
    family: str,
    release: str | None,
    due: str | None,
    freeze: str | None,
    base: int | None,
    seed: int,
    seconds: float | None,
    workers: int | None,
    spread: float | None,
    as_json: bool,
) -> None:
    """Find the earliest dates for a new order, and who pays for each.

    RUN_FILE holds the plan. Describe the order with --part and --quantity, with --like, or with a --step for each
    of its steps. With a spread, the date to promise is the one that holds nine times in ten.
    """
    if sum(map(bool, (like, part, steps))) != 1:
        raise InputError("describe the order with --like, or with --step, or with --part, but only one of them")
    if (part or quantity is not None) and not (quantity or 0) > 0:
        raise InputError("give the number of pieces, above 0", "--quantity")
    checked_settings(Settings(DEFAULT_METHOD, seed=seed, seconds=seconds))
    means = Means(seconds, checked_workers(workers))
    plan = base_plan(load_run(file_bytes(source)).run, base, "--base")
    plan = plan.on(with_spread(plan.instance, spread), plan.objectives)
    shop = without_baseline(plan.instance)
    begins = None if release is None else _moment(release, "--release", time())
    wanted = None if due is None else _wanted(shop, due)
    order = NewOrder(
        free_order_name(shop), like, tuple(map(_step, steps)), family, begins, part=part, quantity=quantity or 0
    )
    found = promise(shop, order, plan, freeze, seed, means=means)
    notify(*(f"Freed {conflict.fault(found.plan.instance)}." for conflict in found.conflicts))
    if as_json:
        click.echo(json.dumps({"answers": [_as_json(each, wanted) for each in found.answers]}))
    else:
        _show(found, wanted)


def _show(found: Promises, wanted: Moment | None) -> None:
    answers, shop = found.answers, found.answers[0].schedule.instance
    columns = {"Terms": [each.terms.value for each in answers]}
    if varies := times_vary(shop):
        columns["9 in 10 by"] = [moment(shop, deadline(shop, each.offered)) for each in answers]
    columns["Planned" if varies else "Done"] = [moment(shop, deadline(shop, each.done)) for each in answers]
    if wanted is not None:
        columns[f"By {moment(shop, wanted)}"] = [chance_text(chance_by(each.schedule, wanted)) for each in answers]
    columns["Cost on paper" if varies else "Cost"] = list(map(cost_text, answers))
    say(f"The new order: {_route(found)}\n")
    show_table(list(columns), zip(*columns.values(), strict=True))
    if varies:
        say(f"\nThis rests on a spread of {spread_name(shop)}.")
    for each in answers:
        if each.confidence and (text := risk_text(each.confidence, each.schedule, MAX_PAYERS_NAMED)):
            say(f"{each.terms.value}. {text}")


def _as_json(answer: Promise, wanted: Moment | None) -> dict[str, Any]:
    shop = answer.schedule.instance

    def stated(elapsed: int) -> str | float:
        value = when(shop, elapsed)
        return value.isoformat() if isinstance(value, datetime) else value

    found: dict[str, Any] = {
        "terms": answer.terms.name.lower().replace("_", "-"),
        "promised": stated(answer.offered),
        "planned": stated(answer.done),
        "moved": answer.moved,
        "delayed": [shop.jobs[each.job].name for each in answer.delayed],
        "payers": [shop.jobs[each.job].name for each in answer.payers],
    }
    if risk := answer.confidence:
        found["others_expected_late"] = {"before": risk.late_before, "after": risk.late_after}
        found["chances_fallen"] = [
            {"job": shop.jobs[job].name, "before": round(before, 4), "after": round(after, 4)}
            for job, before, after in risk.falls
        ]
    return found | ({} if wanted is None else {"on_time_chance": round(chance_by(answer.schedule, wanted), 4)})


def _step(text: str) -> NewStep:
    machines, _, time = text.rpartition("=")
    try:
        return NewStep(names_in(machines), float(time))
    except ValueError:
        raise InputError(f'{quoted(text)} is not a machine and a time, as in "Saw=1.5"', "--step") from None


def _wanted(shop: Instance, text: str) -> Moment:
    """Checked before the search."""
    if not shop.has_spread:
        raise InputError("the chance of a date needs a spread; add one, as in --spread 25%", "--due")
    due_at(shop, shop.jobs[0], wanted := _moment(text, "--due", END_OF_DAY))
    return wanted


def _moment(text: str, flag: str, time_of_day: time) -> Moment:
    with suppress(ValueError):
        return float(text)
    with suppress(ValueError):
        return datetime.combine(date.fromisoformat(text), time_of_day)
    with suppress(ValueError):
        if not (day := datetime.fromisoformat(text)).tzinfo:
            return day
    raise InputError(f"{quoted(text)} is neither a date such as 2027-03-05 nor a working time", flag)


def _route(found: Promises) -> str:
    shop = found.answers[0].schedule.instance
    firsts = (operation.modes[0] for operation in shop.operations[len(found.plan.starts) :])
    return ", ".join(f"{shop.machines[mode.machine].name} {amount(shop, mode.duration)}" for mode in firsts)
