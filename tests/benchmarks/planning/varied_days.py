"""The twenty days with times that vary: replanning on paper, against replanning for the expected objectives.

    python -m tests.benchmarks.planning.varied_days [--seeds 1 2 3] [--spread 0.25] [OBJECTIVE=PRICE ...]

A step's real time is the same for every way of planning, and no plan knows it. The floor keeps the plan's order. Of a
replan's front, the best plan is taken once each move has its price. The last plan is carried out to its end.
"""

import argparse
import random
from dataclasses import replace
from datetime import timedelta
from statistics import fmean

import moql_core as moql
from moql_core.model.plan.objectives import objective_named
from moql_core.model.shop.editing import without_baseline
from moql_core.planning.history.progress import advanced
from moql_core.planning.history.under_way import Begun
from moql_core.planning.replan.differences import differences
from tests.support.floor import Floor, factor

from ..yardstick import markdown
from .twenty_days import HOUR, ORDERS_A_DAY, disturbed, first_shop

WAYS = ("tardiness=1", "expected-tardiness=2", "expected-late-orders=0.2")


def worked_day(plan, seed):
    """The next morning's shop, and by order the weighted hours late if the plan were followed to its end."""
    shop, floor = without_baseline(plan.instance), Floor(plan)
    clocks, calendar = shop.clocks, shop.calendar
    names = [f"{seed} {job.name} {step.label}" for job in shop.jobs for step in job.operations]
    factors = [factor(random.Random(name), shop.spread) for name in names]
    done = zip(shop.jobs, floor.carry_out(factors), strict=True)
    late = {job.name: job.weight * max(0, clocks.working(end) - job.due) / HOUR for job, end in done}
    now = calendar.start + timedelta(days=3 if calendar.start.weekday() == 4 else 1)
    until, progress, ended = calendar.elapsed(now), {}, {}
    for index, machine in enumerate(plan.machines.tolist()):
        if floor.ends[index] <= until:
            progress[index], ended[index] = Begun(machine, 0), calendar.moment(floor.ends[index])
        elif floor.starts[index] < until or index in shop.begun:
            line = clocks.attended_at(machine)
            left = line.open_before(floor.ends[index]) - line.open_before(until)
            progress[index] = Begun(machine, max(1, round(left / factors[index])))
    return advanced(shop, now, progress, ended)[0], late


def simulate(plan, way, seed, args):
    """Moves, orders, late orders and their tardiness, and the late orders on paper of a morning's plan."""
    name, price = way.split("=")
    goal, moves, late, on_paper = objective_named(name), 0, {}, []
    for day in range(1, args.days + 1):
        shop, so_far = worked_day(plan, seed)
        shop, before, late = disturbed(shop, seed, day, args.orders), plan, late | so_far
        run = moql.replan(plan, shop, cycles=args.cycles, workers=args.workers, objectives=("moved", name))
        plan = min(run.front, key=lambda each: each.value(goal) + float(price) * each.point[0])
        moves += len(differences(before, plan).moved)
        on_paper.append(plan.value(objective_named("late-orders")))
    late |= worked_day(plan, seed)[1]
    return moves, len(late), sum(map(bool, late.values())), sum(late.values()), fmean(on_paper)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("ways", nargs="*", default=WAYS, metavar="OBJECTIVE=PRICE")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--spread", type=float, default=0.25)
    parser.add_argument("--orders", type=int, default=ORDERS_A_DAY, help="that come in a day, roughly")
    parser.add_argument("--cycles", type=int, default=25, help="for each morning's search")
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    found = {way: [] for way in args.ways}
    for seed in args.seeds:
        shop = replace(first_shop(seed), spread=args.spread)
        first = moql.solve(shop, cycles=args.cycles, workers=args.workers, objectives=("tardiness", "makespan"))
        for way, rows in found.items():
            rows.append(simulate(first.front[0], way, seed, args))
            print(f"shop {seed}, {way}: {rows[-1]}", flush=True)
    means = {way: tuple(map(fmean, zip(*rows, strict=True))) for way, rows in found.items()}
    print(markdown("Moves against", ["Moved", "Orders", "Late", "Tardiness (h)", "Late on paper each day"], means))


if __name__ == "__main__":
    main()
