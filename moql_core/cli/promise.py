"""`moql promise`: the earliest dates for a new order, against the plan in a run file."""

from __future__ import annotations

from contextlib import suppress
from datetime import datetime
from pathlib import Path

import click

from ..analysis.fronts.first_plan import base_plan
from ..formats.decoding import file_bytes
from ..formats.runfile.run_file import load_run
from ..formats.tables.report import quoted
from ..formats.tables.values.machine_names import names_in
from ..model.errors import InputError
from ..model.shop.editing import with_spread, without_baseline
from ..model.shop.instance import Instance
from ..planning.history.additions import Moment
from ..planning.history.orders import NewOrder, NewStep, free_order_name
from ..planning.whatif.promise import Promises, cost_text, promise
from ..text.phrases import amount, deadline, moment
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
@click.option("--freeze", metavar="TIME", help="Work that the plan starts before then keeps its machine and start.")
@click.option("--base", metavar="N", type=int, help="The plan is point N of the front, and not the one chosen.")
@click.option("--seed", type=int, default=1, help="The search's seed.")
@spread_flag
def command(
    source: Path,
    like: str,
    part: str,
    quantity: float | None,
    steps: tuple[str, ...],
    family: str,
    release: str | None,
    freeze: str | None,
    base: int | None,
    seed: int,
    spread: float | None,
) -> None:
    """Find the earliest dates for a new order, and who pays for each.

    RUN_FILE holds the plan. Describe the order with --part and --quantity, with --like, or with a --step for each
    of its steps.
    """
    if sum(map(bool, (like, part, steps))) != 1:
        raise InputError("describe the order with --like, or with --step, or with --part, but only one of them")
    if (part or quantity is not None) and not (quantity or 0) > 0:
        raise InputError("give the number of pieces, above 0", "--quantity")
    plan = base_plan(load_run(file_bytes(source)).run, base, "--base")
    plan = plan.on(with_spread(plan.instance, spread), plan.objectives)
    shop = without_baseline(plan.instance)
    begins = None if release is None else _release(shop, release)
    order = NewOrder(
        free_order_name(shop), like, tuple(map(_step, steps)), family, begins, part=part, quantity=quantity or 0
    )
    found = promise(shop, order, plan, freeze, seed)
    notify(*(f"Freed {conflict.fault(found.plan.instance)}." for conflict in found.conflicts))
    say(f"The new order: {_route(found)}\n")
    rows = [(each.terms.value, moment(shop, deadline(shop, each.done)), cost_text(each)) for each in found.answers]
    show_table(("Terms", "Done", "Cost"), rows)


def _step(text: str) -> NewStep:
    machines, _, time = text.rpartition("=")
    try:
        return NewStep(names_in(machines), float(time))
    except ValueError:
        raise InputError(f'{quoted(text)} is not a machine and a time, as in "Saw=1.5"', "--step") from None


def _release(shop: Instance, text: str) -> Moment:
    with suppress(ValueError):
        return float(text)
    with suppress(ValueError):
        if not (day := datetime.fromisoformat(text)).tzinfo:
            return day
    raise InputError(f"{quoted(text)} is neither a date such as 2027-03-05 nor a working time", "--release")


def _route(found: Promises) -> str:
    shop = found.answers[0].schedule.instance
    firsts = (operation.modes[0] for operation in shop.operations[len(found.plan.starts) :])
    return ", ".join(f"{shop.machines[mode.machine].name} {amount(shop, mode.duration)}" for mode in firsts)
