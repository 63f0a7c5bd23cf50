"""Changeovers that are quicker by way of a third family, and what a pin means for an order on its own."""

import random
from dataclasses import replace

import pytest

import moql_core as moql
from moql_core.methods.replan import decoder
from moql_core.model.bounds.lower_bounds import late_even_alone
from moql_core.model.shop.editing import with_operations, with_pins
from moql_core.model.shop.instance import Changeover, Instance, Job, Machine, Mode, Operation, Pin
from moql_core.model.timing.first_fit import first_fit_plan
from moql_core.model.timing.pins import pin_conflicts
from moql_core.planning.replan.replanning import replanning


def paint_shop(white_at, *between):
    """From Black, White takes 8 hours, and so does Cream. Each step along Black, Grey, Cream, White takes one."""
    jobs = [Job(name, (Operation((Mode(0, 1),), family=name),)) for name in ("White", *between)]
    quick = ("Black", "Grey"), ("Grey", "White"), ("Grey", "Cream"), ("Cream", "White")
    rows = Changeover(0, "", "", 8), *(Changeover(0, *pair, 1) for pair in quick)
    shop = Instance("paint", tuple(jobs), (Machine("Booth", set_up_for="Black"),), changeovers=rows)
    return with_pins(shop, {0: Pin(0, white_at)})


def test_a_pin_holds_if_another_family_in_between_makes_it_possible():
    assert moql.solve(paint_shop(3, "Grey"), "rules").front[0].starts.tolist() == [3, 1]


@pytest.mark.parametrize("shop", [paint_shop(2, "Grey"), paint_shop(3), paint_shop(7, "Cream")])
def test_it_is_still_refused_if_no_way_is_quick_enough(shop):
    assert [each.cause for each in pin_conflicts(shop)] == [
        "its pin cannot hold, because there is no time for the changeover on Booth before it"
    ]


def test_the_way_may_lead_through_several_families():
    shop = paint_shop(5, "Cream", "Grey")
    shop = replace(shop, changeovers=tuple(row for row in shop.changeovers if row[1:3] != ("Grey", "White")))
    assert moql.solve(shop, cycles=1, workers=1).front[0].starts.tolist() == [5, 3, 1]


def overrun(seed):
    """A plan of a shop with any changeovers at all, and that shop with some steps longer."""
    rng = random.Random(seed)
    routes = [
        [Operation((Mode(m, rng.randint(1, 4)),), family=rng.choice("abcd")) for m in rng.sample(range(4), 3)]
        for _ in range(12)
    ]
    rows = tuple(Changeover(None, a, b, rng.choice([0, 0, 1, 9])) for a in "abcd" for b in "abcd" if a != b)
    jobs, machines = (Job(f"J{k}", tuple(own)) for k, own in enumerate(routes)), map(Machine, "WXYZ")
    shop = Instance("shop", tuple(jobs), tuple(machines), changeovers=rows)
    longer = (
        replace(each, modes=(each.modes[0]._replace(duration=6),)) if rng.random() < 0.1 else each
        for each in shop.operations
    )
    return moql.solve(shop, "rules").front[0], with_operations(shop, longer)


def test_a_loosened_freeze_always_has_a_plan_without_any_search(monkeypatch):
    monkeypatch.delattr(decoder, "AnnealingTask")
    for seed in range(25):
        plan, shop = overrun(seed)
        today = replanning(plan, shop, freeze=plan.makespan * 3 // 4).instance
        places = first_fit_plan(today)
        moql.Schedule.checked(today, [each.start for each in places], [each.machine for each in places])
        found = moql.solve(today, "rules").front[0]
        assert all(found.starts[index] == start for index, start in today.pinned_starts.items())


def test_an_order_that_is_pinned_to_the_slow_machine_is_late_even_alone():
    job = Job("A", (Operation((Mode(0, 2), Mode(1, 5))),), due=3)
    shop = Instance("shop", (job,), (Machine("Fast"), Machine("Slow")))
    assert [late_even_alone(with_pins(shop, {0: pin})) for pin in (None, Pin(0), Pin(1))] == [set(), set(), {0}]
