"""How long a promised date takes, and whether seeds agree on its day.

    python -m tests.benchmarks.planning.promises [--seeds 10] [--orders 4] [--freeze HOURS] [SHOP ...]

Each sample shop is planned once, and asked for new orders like some of its own. With "tight", every order is due on
the day on which the plan has it done, so that little spare time is left. A promise uses one core.
"""

import argparse
import time
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from statistics import median

from moql_core import solve
from moql_core.analysis.explain.lateness import outcomes
from moql_core.formats.benchmark import bundled
from moql_core.model.plan.schedule import Schedule
from moql_core.planning.history.orders import END_OF_DAY, NewOrder, parts_in
from moql_core.planning.whatif.promise import promise
from moql_core.text.phrases import deadline

SHOPS = ("example-shop", "example-shop-tight", "fabrication-shop", "fabrication-shop-tight")


def published(name):
    plan = solve(bundled.load(name.removesuffix("-tight")), cycles=60, objectives=("tardiness", "flow-time")).front[0]
    if not name.endswith("-tight"):
        return plan
    shop, jobs = plan.instance, []
    for job, outcome in zip(shop.jobs, outcomes(plan), strict=True):
        due = datetime.combine(deadline(shop, outcome.done).date(), END_OF_DAY)
        ticks = shop.calendar.working_time(due + timedelta(seconds=1))
        jobs.append(job if job.due is None else replace(job, due=ticks, due_date=due))
    return Schedule.checked(replace(shop, jobs=tuple(jobs)), plan.starts.tolist(), plan.machines.tolist())


def measured(plan, like, freeze, seeds):
    days, seconds = [], []
    for seed in range(1, seeds + 1):
        began = time.process_time()
        answers = promise(plan.instance, NewOrder("New", like), plan, freeze, seed).answers
        seconds.append(time.process_time() - began)
        days.append([f"{deadline(plan.instance, answer.done):%d %b}" for answer in answers])
    usual = [Counter(own).most_common(1)[0] for own in zip(*days, strict=True)]
    return [*(f"{day}, {count} of {seeds}" for day, count in usual), f"{median(seconds):.1f} ({max(seconds):.1f})"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*", default=SHOPS)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--orders", type=int, default=4)
    parser.add_argument("--freeze", type=float)
    given = parser.parse_args()
    print(
        "| Shop | Like | None finishes later | None is made late | At all | CPU seconds (most) |\n" + "|---" * 6 + "|"
    )
    for name in given.shops:
        plan = published(name)
        parts = parts_in(plan.instance)
        orders = [job.name for index, job in enumerate(plan.instance.jobs) if index not in parts]
        promise(plan.instance, NewOrder("New", orders[0]), plan)  # Loads the kernels.
        for like in orders[:: len(orders) // given.orders][: given.orders]:
            print("|", " | ".join([name, like, *measured(plan, like, given.freeze, given.seeds)]), "|", flush=True)


if __name__ == "__main__":
    main()
