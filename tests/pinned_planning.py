"""Seeded drags, pins, freezes, explanations, replans and promises as text. Their digests are pinned."""

import random
from dataclasses import replace

from moql_core import InputError, replan, solve
from moql_core.analysis.explain.critical import critical_path
from moql_core.analysis.explain.explanation import Explanation
from moql_core.model.bounds.lower_bounds import late_even_alone, lower_bound
from moql_core.model.plan.objectives import objectives_of
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.editing import with_operations, with_pins
from moql_core.model.shop.instance import Changeover, Pin
from moql_core.model.timing.pins import pin_conflicts
from moql_core.planning.editing.retiming import EditablePlan
from moql_core.planning.history.orders import NewOrder, NewStep
from moql_core.planning.replan.replanning import replanning
from moql_core.planning.whatif.promise import promise
from tests.support.plans import shop_with_all_rules
from tests.support.shops import mixed_shop


def seeded_plan(seed):
    """Two shops in three have every rule, with a changeover that is quicker by way of a third family."""
    rng, shop = random.Random(seed), shop_with_all_rules(seed) if seed % 3 else mixed_shop(seed, jobs=6)
    if shop.changeovers:
        operations = (replace(each, family="c") if rng.random() < 0.2 else each for each in shop.operations)
        shop = with_operations(
            shop, operations, changeovers=(*shop.changeovers, Changeover(None, "c", "a", 9 * shop.scale))
        )
    return solve(shop, "random", cycles=1, seed=seed, workers=1).front[0], rng


def layout(plan):
    return f"{plan.starts.tolist()} {plan.machines.tolist()}"


def overrun(shop, rng):
    def longer(operation):
        return replace(
            operation, modes=tuple(each._replace(duration=each.duration + shop.scale) for each in operation.modes)
        )

    return with_operations(shop, (longer(each) if rng.random() < 0.15 else each for each in shop.operations))


def drags(plan, rng):
    starts, machines = plan.starts.tolist(), plan.machines.tolist()
    pins = {k: Pin(machines[k], starts[k]) for k in range(len(starts)) if rng.random() < 0.15}
    plan = Schedule.checked(with_pins(plan.instance, pins), starts, machines)
    for _ in range(15):
        editable, index, shop = EditablePlan(plan), rng.randrange(len(starts)), plan.instance
        machine, tick = (
            rng.choice(shop.operations[index].modes).machine,
            rng.randrange(max(starts) // shop.scale + 3) * shop.scale,
        )
        try:
            move = (
                editable.drop(index, machine, tick) if rng.random() < 0.7 else editable.shift(index, rng.random() < 0.5)
            )
            plan, note = editable.moved(move)
            yield f"{note} {layout(plan)}"
        except InputError as error:
            yield str(error)
    try:
        yield layout(EditablePlan(plan).without_gaps())
    except InputError as error:
        yield str(error)


def pins(plan, rng):
    shop = plan.instance
    for _ in range(5):
        places = zip(plan.machines.tolist(), plan.starts.tolist(), strict=True)
        moved = {
            k: Pin(machine, max(0, start + shop.scale * rng.randint(-3, 3)))
            for k, (machine, start) in enumerate(places)
        }
        pinned = with_pins(shop, {k: pin for k, pin in moved.items() if rng.random() < 0.4})
        yield from map(str, pin_conflicts(pinned))
        yield f"{sorted(late_even_alone(pinned))} {[lower_bound(pinned, each) for each in objectives_of(pinned)]}"


def freezes(plan, rng):
    today = replanning(plan, overrun(plan.instance, rng), plan.makespan * rng.random())
    yield from map(str, today.conflicts)
    yield str(today.instance.pinned_starts)


def explanations(plan, rng):
    explained = Explanation(plan)
    yield str(critical_path(plan))
    yield from map(explained.waited_for, range(len(plan.starts)))
    yield from map(explained.order_story, range(len(plan.instance.jobs)))


def replans(plan, rng):
    shop = overrun(plan.instance, rng)
    yield from map(layout, replan(plan, shop, freeze=plan.makespan / 3, loosen=True, cycles=2, workers=1).front)


def promises(plan, rng):
    steps = tuple(NewStep((machine.name,), rng.randint(1, 3)) for machine in plan.instance.machines[:2])
    for answer in promise(plan.instance, NewOrder("New", steps=steps), plan, plan.makespan / 4).answers:
        yield layout(answer.schedule)


SEEDS = {drags: 12, pins: 12, freezes: 12, explanations: 12, replans: 6, promises: 2}


def lines(job, seeds):
    return [line for seed in range(1, seeds + 1) for line in job(*seeded_plan(seed))]
