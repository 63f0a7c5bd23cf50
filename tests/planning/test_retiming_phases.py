"""Drags and pins in a machine shop: cases worked on paper, and random edits with every mix of rules."""

import random

import pytest

from moql_core import InputError
from moql_core.model.plan.placements import machine_loads
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.editing import with_pins
from moql_core.model.shop.instance import Changeover, Machine, Need, Pin, Role
from moql_core.model.timing.pins import pin_conflicts
from moql_core.planning.editing.pinning import PinKind, has_fixed_time, pinned
from moql_core.planning.editing.retiming import EditablePlan, Move
from tests.model.plan.test_phases import SETTER, placed, shop_of, step
from tests.support.phase_plans import PLANS, phase_plans
from tests.support.shops import HOUR

FURNACE = 2
ANNA = Role((Need(0),), True, "Setter")


def plan_of(shop, hours, crews=None):
    return Schedule.of(shop, placed(shop, hours, crews))


def dropped(plan, index, machine, hour, into=None):
    editable = EditablePlan(plan)
    after, note = editable.moved(editable.drop(index, machine, hour * HOUR, into))
    return after, (after.starts / HOUR).tolist(), note


def three_loads(family=""):
    """J0 is baked for 1 h and then goes to A. J1 needs 3 h in the furnace, and J2 2 h."""
    shop = shop_of([step(FURNACE, 0, 1), step(0, 0, 1)], [step(FURNACE, 0, 3, family=family)], [step(FURNACE, 0, 2)])
    return plan_of(shop, [0, 1, 1, 4])


def test_a_step_joins_a_load_which_then_lasts_as_long_as_its_longest_and_leaves_it_again():
    plan, hours, note = dropped(three_loads(), 2, FURNACE, 0, into=0)
    assert hours == [0, 3, 0, 3]
    assert note == "J1 step 1 now starts on Furnace at Fri 5 Mar 08:00, in one load with J0 step 1."
    assert dropped(plan, 3, FURNACE, 0, into=0)[2].endswith("with J0 step 1: there is no room left in it.")
    editable = EditablePlan(plan)
    assert editable.moved(editable.shift(2, later=True)).schedule.decisions == three_loads().decisions
    assert dropped(plan, 0, FURNACE, 6)[1] == [6, 7, 0, 3]


def test_a_step_of_another_family_goes_ahead_of_the_load():
    _, hours, note = dropped(three_loads("steel"), 2, FURNACE, 0, into=0)
    assert hours == [3, 4, 0, 4]
    assert note.endswith("It cannot share a load with J0 step 1: they are of different families.")


def test_a_load_is_pinned_in_time_as_one_and_grows_only_into_free_time():
    plan = pinned(dropped(three_loads(), 2, FURNACE, 0, into=0)[0], [2], PinKind.TIME)
    assert plan.instance.pinned_starts == {0: 0, 2: 0}
    assert not pinned(plan, [0], PinKind.FREE).instance.pinned_starts
    with pytest.raises(InputError, match=r"J0 step 2 is pinned to A at Fri 5 Mar 09:00, and the work before it would"):
        dropped(pinned(three_loads(), [1], PinKind.TIME), 2, FURNACE, 0, into=0)


def test_a_dragged_step_keeps_its_setter_unless_only_another_can_start():
    shop = shop_of([step(0, 2, 1, (SETTER,))], [step(1, 2, 1, (SETTER,))])
    assert dropped(plan_of(shop, [0, 4], (0, 1)), 1, 1, 3)[0].staffing.crews == (0, 1)
    _, hours, note = dropped(plan_of(shop, [0, 4], (0, 0)), 1, 1, 1)
    assert (hours, note) == ([0, 1], "J1 step 1 now starts on B at Fri 5 Mar 09:00, set up by Bob.")


def test_a_step_that_cannot_pause_says_why_it_starts_the_next_day():
    _, hours, note = dropped(plan_of(shop_of([step(0, 1, 4, no_pause=True)]), [0]), 0, 0, 5)
    assert hours == [8]
    assert note.endswith("It cannot start at Fri 5 Mar 13:00, because it must not pause, and would have to then.")


def test_a_drag_minds_the_setter_for_the_changeover_of_a_pinned_step():
    """Blue ahead of the pinned red step would need Anna from 3 to 5, when she is on B."""
    machines = Machine("A", set_up_for="red"), Machine("B")
    routes = [step(0, 1, 1, (ANNA,), family="red")], [step(1, 1, 1, (ANNA,))], [step(0, 0, 1, family="blue")]
    shop = shop_of(*routes, machines=machines, changeovers=(Changeover(0, "blue", "red", 2 * HOUR),))
    _, hours, note = dropped(pinned(plan_of(shop, [5, 3, 7]), [0, 1], PinKind.TIME), 2, 0, 0)
    assert hours == [5, 3, 7] and "There is no room ahead of J0 step 1, which is pinned" in note


def test_pins_conflict_only_if_no_choice_of_people_keeps_them():
    def conflicts(*roles):
        shop = shop_of(*([step(machine, 2, 1, (role,))] for machine, role in enumerate(roles)))
        return [each.cause for each in pin_conflicts(with_pins(shop, {0: Pin(0, 0), 1: Pin(1, HOUR)}))]

    assert not conflicts(SETTER, ANNA)
    assert conflicts(ANNA, ANNA) == ["its pin cannot hold, because no Anna is free then"]


def loads_without(plan, index):
    loads = machine_loads(plan.instance, plan.placements())
    return [[rest for load in own if (rest := set(load) - {index})] for own in loads]


def crews_without(plan, index):
    return [crew for other, crew in enumerate(plan.staffing.crews) if other != index]


def test_random_edits_keep_every_rule_and_the_loads_and_people_of_the_rest():
    rng, made, joined = random.Random(1), 0, 0
    for plan in phase_plans(PLANS // 2):
        for turn in range(14):
            shop, editable = plan.instance, EditablePlan(plan)
            operation = shop.operations[index := rng.randrange(len(shop.operations))]
            if turn in (8, 11) and not operation.in_progress:
                plan = pinned(plan, [index], PinKind.TIME)
                continue
            machine = rng.choice(operation.modes).machine
            into = rng.choice([None, *editable.queues[machine]])
            try:
                after, note = editable.moved(editable.drop(index, machine, shop.scale * rng.randrange(25), into))
            except InputError as refusal:
                assert "is in progress" in str(refusal) or "is pinned to" in str(refusal), shop.name
                continue
            if not shop.pinned_starts:
                assert loads_without(after, index) == loads_without(plan, index), shop.name
            assert "in one load" in note or crews_without(after, index) == crews_without(plan, index), shop.name
            plan, made, joined = after, made + 1, joined + ("in one load" in note)
        assert_putting_back_changes_nothing(plan)
        compact = EditablePlan(plan).without_gaps()
        assert all(new.end <= old.end for new, old in zip(compact.placements(), plan.placements(), strict=True))
        assert EditablePlan(compact).without_gaps().decisions == compact.decisions
    assert made > 4 * PLANS and joined > PLANS // 20


def assert_putting_back_changes_nothing(plan):
    editable = EditablePlan(plan)
    for machine, loads in enumerate(machine_loads(plan.instance, plan.placements())):
        for (index, *others), (ahead_of, *_) in zip(loads, [*loads[1:], [None]], strict=False):
            if not (others or has_fixed_time(plan.instance.operations[index])):
                after, _ = editable.moved(Move(index, machine, ahead_of, int(plan.starts[index])))
                assert after.decisions == plan.decisions, plan.instance.name


def test_pins_with_too_many_ways_to_try_are_not_called_a_conflict_unless_their_machine_is_taken(monkeypatch):
    monkeypatch.setattr("moql_core.model.timing.pins.MAX_TRIES", 0)
    for machine, causes in ((1, []), (0, ["its pin cannot hold, because A is still busy with job J0, step 1"])):
        shop = shop_of([step(0, 2, 1, (SETTER,))], [step(machine, 2, 1, (ANNA,))])
        assert [each.cause for each in pin_conflicts(with_pins(shop, {0: Pin(0, 0), 1: Pin(machine, HOUR)}))] == causes
