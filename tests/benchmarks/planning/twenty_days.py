"""Twenty simulated days: replanning each morning, against solving afresh and against earliest due date.

    python -m tests.benchmarks.planning.twenty_days [--seeds 3] [--cycles 25] [--days 20] [--price 1]

Each day follows its plan. The next morning brings new orders, and at times a rush order, overruns or a breakdown, the
same for every way of planning. Of a replan's front, the plan is taken with the least tardiness once each move is
priced at so many hours. An order's tardiness counts when it is done, or at the end as it is planned then.
"""

import argparse
import random
from dataclasses import replace
from datetime import datetime, timedelta

import moql_core as moql
from moql_core.analysis.fronts.choice import RULE_NAMES
from moql_core.methods.baselines import rule_schedules
from moql_core.model.plan.placements import completions
from moql_core.model.shop.editing import with_operations, without_baseline
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from moql_core.model.time.calendar import Calendar, Shift
from moql_core.planning.history.progress import advanced
from moql_core.planning.history.ticking import expected_progress, planned_work
from moql_core.planning.replan.differences import differences
from moql_core.planning.replan.matching import match

from ..yardstick import markdown

MINUTE, HOUR = 60, 3600
DAY = 8 * HOUR
CENTRES = ((0,), (1, 2), (3, 4), (5,), (6,), (7,))
MACHINES = ("Saw", "Lathe 1", "Lathe 2", "Mill 1", "Mill 2", "Drill", "Weld", "Paint")
FIRST_ORDERS, ORDERS_A_DAY = 36, 6


def order(rng, name, days, weight):
    centres = sorted(rng.sample(range(len(CENTRES)), rng.randint(3, 6)), key=lambda at: at + rng.uniform(-2, 2))
    times = [MINUTE * rng.randint(20, 160) * len(CENTRES[centre]) for centre in centres]
    route = tuple(
        Operation(tuple(Mode(machine, time) for machine in CENTRES[centre]), label=str(10 * step))
        for step, (centre, time) in enumerate(zip(centres, times, strict=True), 1)
    )
    return Job(name, route, due=days * DAY, weight=weight)


def first_shop(seed):
    rng = random.Random(seed)
    jobs = tuple(order(rng, f"0-{k}", rng.randint(2, 8), rng.choice([1, 1, 2])) for k in range(FIRST_ORDERS))
    calendar = Calendar(datetime(2027, 3, 1, 8), tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5)))
    return Instance(f"shop {seed}", jobs, tuple(map(Machine, MACHINES)), HOUR, "h", calendar)


def next_morning(plan):
    shop = without_baseline(plan.instance)
    now = shop.calendar.start + timedelta(days=3 if shop.calendar.start.weekday() == 4 else 1)
    planned = planned_work(match(plan, shop), now)
    return advanced(shop, now, expected_progress(shop, planned, now), {k: each.end for k, each in planned.items()})[0]


def disturbed(shop, seed, day, orders=ORDERS_A_DAY):
    def overrun(index):
        operation, job = shop.operations[index], shop.jobs[shop.steps[index].job]
        own = random.Random(f"{seed} {day} {job.name} {operation.label}")
        draw, more = own.random(), MINUTE * own.randint(20, 120)
        if draw > (0.3 if operation.in_progress else 0.02):
            return operation
        return replace(operation, modes=tuple(mode._replace(duration=mode.duration + more) for mode in operation.modes))

    shop, rng = with_operations(shop, map(overrun, range(len(shop.operations)))), random.Random(f"{seed} {day}")
    count = orders + rng.randint(-2, 1)
    jobs = [order(rng, f"{day}-{k}", rng.randint(4, 8), rng.choice([1, 1, 2])) for k in range(count)]
    jobs += [order(rng, f"{day}-rush", 2, 4)] if rng.random() < 0.4 else []
    machines = list(shop.machines)
    if rng.random() < 0.25:
        broken, stop = rng.randrange(len(machines)), (0, HOUR * rng.randint(2, 10))
        machines[broken] = replace(machines[broken], downtime=(*machines[broken].downtime, stop))
    return replace(shop, jobs=(*shop.jobs, *jobs), machines=tuple(machines))


def tardiness_by_order(plan):
    done = zip(plan.instance.jobs, completions(plan.instance, plan.placements()), strict=True)
    return {job.name: job.weight * max(0, end - job.due) / HOUR for job, end in done}


def simulate(first, plan_day, seed, days):
    """The operations moved, and the weighted hours of tardiness, in all."""
    plan, moves, tardiness = first, 0, tardiness_by_order(first)
    for day in range(1, days + 1):
        before, plan = plan, plan_day(plan, disturbed(next_morning(plan), seed, day))
        moves += len(differences(before, plan).moved)
        tardiness |= tardiness_by_order(plan)
    return moves, sum(tardiness.values())


def ways(cycles, price, workers):
    def afresh(_, shop):
        return moql.solve(shop, cycles=cycles, workers=workers, objectives=("tardiness", "makespan")).front[0]

    def replan(plan, shop):
        front = moql.replan(plan, shop, cycles=cycles, workers=workers).front
        return min(front, key=lambda each: each.values["tardiness"] + price * each.values["moved"])

    def by_due_date(_, shop):
        return rule_schedules(shop)[RULE_NAMES["due-date"]]

    return {"Replanning": replan, "Solving afresh": afresh, "Earliest due date": by_due_date}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cycles", type=int, default=25, help="for each morning's search")
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument("--price", type=float, default=1.0, help="of a move, in weighted hours of tardiness")
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    planners = ways(args.cycles, args.price, args.workers)
    totals = {name: [0, 0.0] for name in planners}
    for seed in range(1, args.seeds + 1):
        first = planners["Solving afresh"](None, first_shop(seed))
        for name, plan_day in planners.items():
            moves, tardiness = simulate(first, plan_day, seed, args.days)
            totals[name] = [totals[name][0] + moves, totals[name][1] + tardiness]
            print(f"shop {seed}, {name.lower()}: {moves} moved, tardiness {tardiness:.0f} h", flush=True)
    moved, late = totals["Solving afresh"]
    rows = {
        name: (moves / args.seeds, 100 * moves / moved, tardiness / args.seeds, 100 * (tardiness / late - 1))
        for name, (moves, tardiness) in totals.items()
    }
    print(markdown("Each morning", ["Moved", "% of afresh", "Tardiness (h)", "% over afresh"], rows))


if __name__ == "__main__":
    main()
