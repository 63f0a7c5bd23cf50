"""Moving an operation by hand: cases worked on paper, and random edits of shops with every mix of rules."""

import random
from contextlib import suppress

import pytest

from moql_core import InputError, solve
from moql_core.model.plan.checker import check
from moql_core.model.plan.placements import machine_queues
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Changeover, Instance, Job, Machine, Mode, Need, Operation, Resource
from moql_core.planning.editing.pinning import PinKind, pinned, unpinned
from moql_core.planning.editing.retiming import EditablePlan, Move

from ..support.rule_shops import MIXES, rule_shop

SAW, MILL, LATHE = range(3)
A1, A2, B1, B2, C1 = range(5)


def step(*modes, needs=(), **more):
    return Operation(tuple(Mode(*mode, needs) for mode in modes), **more)


def small_plan(starts=(0, 2, 2, 6, 5), **more):
    """Saw: A1 0-2, B1 2-5, C1 5-6. Mill: A2 2-6, B2 6-8. The lathe can do B2 in 3."""
    jobs = (
        Job("A", (step((SAW, 2), family="a"), step((MILL, 4)))),
        Job("B", (step((SAW, 3), family="b"), step((MILL, 2), (LATHE, 3)))),
        Job("C", (step((SAW, 1), family="a"),)),
    )
    return Schedule.checked(Instance("small", jobs, tuple(map(Machine, ("Saw", "Mill", "Lathe"))), **more), starts)


def dropped(schedule, operation, machine, tick):
    plan = EditablePlan(schedule)
    return plan.moved(plan.drop(operation, machine, tick))


def test_a_drop_on_other_work_changes_the_order_and_the_rest_follows():
    after, note = dropped(small_plan(), B1, SAW, 0)
    assert after.starts.tolist() == [3, 5, 0, 9, 5]
    assert after.point == (11, 9 + 11 + 6)
    assert note == "B step 1 now starts on Saw at 0."


def test_a_drop_on_another_machine_takes_that_machines_time():
    after, note = dropped(small_plan(), B2, LATHE, 1)
    assert after.operations[B2][2:] == (LATHE, 5, 8)
    assert note == "B step 2 now starts on Lathe at 5. It waits for B step 1."


def test_a_bar_dropped_in_free_time_stays_there_through_later_edits():
    late = dropped(small_plan(), C1, SAW, 7).schedule
    assert dropped(late, B1, SAW, 0).schedule.starts.tolist() == [3, 5, 0, 9, 7]
    plan = EditablePlan(late)
    assert plan.without_gaps().starts[C1] == plan.moved(plan.shift(C1, later=False)).schedule.starts[C1] == 5


def test_a_typed_start_pushes_what_would_begin_then():
    plan = EditablePlan(small_plan())
    assert plan.moved(plan.start_at(C1, 2)).schedule.starts.tolist() == [0, 2, 3, 6, 2]


def test_a_machine_that_cannot_do_the_step_is_refused():
    with pytest.raises(InputError, match="Saw cannot do B step 2; only Mill and Lathe can"):
        dropped(small_plan(), B2, SAW, 9)


def test_a_circle_gives_the_nearest_place():
    jobs = (Job("A", (step((0, 1)), step((0, 1)))), Job("B", (step((0, 1)),)))
    plan = Schedule.checked(Instance("one machine", jobs, (Machine("M"),)), [0, 2, 1])
    after, note = dropped(plan, 1, 0, 0)
    assert after.starts.tolist() == [0, 1, 2]
    assert note.endswith("It cannot go ahead of A step 1, which has to end first.")
    after, note = dropped(plan, 0, 0, 9)
    assert after.starts.tolist() == [1, 2, 0]
    assert note.endswith("It cannot go behind A step 2, which has to wait for it.")


def test_work_that_does_not_fit_ahead_of_a_pin_goes_behind_it():
    plan = pinned(small_plan(), [C1], PinKind.TIME)
    assert dropped(plan, A1, SAW, 1).schedule.starts.tolist() == [1, 3, 6, 9, 5]
    _, note = dropped(pinned(small_plan(), [A1], PinKind.TIME), C1, SAW, 0)
    assert note.endswith("There is no room ahead of A step 1, which is pinned to Saw at 0.")


def test_a_pin_in_the_way_is_named():
    with pytest.raises(InputError, match="A step 2 is pinned to Mill at 2, and the work before it would last until 5"):
        dropped(pinned(small_plan(), [A2], PinKind.TIME), B1, SAW, 0)
    on_its_machine = pinned(small_plan(), [B2], PinKind.MACHINE)
    with pytest.raises(InputError, match=r"B step 2 is pinned to Mill$"):
        dropped(on_its_machine, B2, LATHE, 6)
    assert dropped(on_its_machine, B2, MILL, 3).schedule.starts.tolist() == [0, 7, 2, 5, 5]
    assert unpinned(on_its_machine.instance) == small_plan().instance


def test_changeovers_follow_the_new_order():
    plan = small_plan((0, 2, 4, 7, 9), changeovers=(Changeover(SAW, "a", "b", 2), Changeover(SAW, "b", "a", 2)))
    after = dropped(plan, C1, SAW, 2).schedule
    assert after.starts.tolist() == [0, 2, 5, 8, 2]
    assert (plan.values["changeover"], after.values["changeover"]) == (4, 2)


def test_the_moved_operation_takes_a_scarce_resource_first():
    jobs = tuple(Job(name, (step((machine, 3), needs=(Need(0),)),)) for machine, name in enumerate("AB"))
    shop = Instance("one welder", jobs, (Machine("M"), Machine("N")), resources=(Resource("Welder"),))
    assert dropped(Schedule.checked(shop, [0, 3]), 1, 1, 0).schedule.starts.tolist() == [3, 0]


def first_plan(shop):
    return solve(shop, "rules").front[0]


def sequences(schedule, without):
    queues = machine_queues(schedule.instance, schedule.placements())
    return [[index for index in queue if index != without] for queue in queues]


def could_start_a_tick_sooner(schedule, index):
    starts = schedule.starts.tolist()
    starts[index] -= 1
    with suppress(InputError):
        return bool(check(schedule.instance, starts, schedule.machines.tolist()))
    return False


@pytest.mark.parametrize("mix", MIXES, ids=" ".join)
def test_random_edits_keep_every_rule_and_the_order_of_the_rest(mix):
    made = 0
    for seed in range(4):
        shop, rng = rule_shop(seed, mix, operations=10), random.Random(seed)
        schedule = first_plan(shop)
        for turn in range(24):
            index, plan = rng.randrange(10), EditablePlan(schedule)
            operation = schedule.instance.operations[index]
            if turn >= 16 and turn % 3 == 1 and not operation.in_progress:
                schedule = pinned(schedule, [index], rng.choice([PinKind.MACHINE, PinKind.TIME]))
                continue
            machine, tick = rng.choice(operation.modes).machine, shop.scale * rng.randrange(25)
            try:
                after = plan.moved(plan.drop(index, machine, tick)).schedule
            except InputError as refusal:
                assert "is in progress" in str(refusal) or "is pinned to" in str(refusal)
                continue
            check(after.instance, after.starts.tolist(), after.machines.tolist())
            expected = schedule.machines.tolist()
            expected[index] = machine
            assert after.machines.tolist() == expected
            if not after.instance.pinned_starts:
                assert sequences(after, index) == sequences(schedule, index)
            schedule, made = after, made + 1
        assert_putting_back_changes_nothing(schedule)
    assert made > 40


def assert_putting_back_changes_nothing(schedule):
    plan = EditablePlan(schedule)
    for machine, queue in enumerate(plan.queues):
        for index, ahead_of in zip(queue, [*queue[1:], None], strict=False):
            if not (schedule.instance.operations[index].in_progress or index in schedule.instance.pinned_starts):
                after = plan.moved(Move(index, machine, ahead_of, int(schedule.starts[index]))).schedule
                assert after.starts.tolist() == schedule.starts.tolist()


@pytest.mark.parametrize("mix", [(), ("changeovers", "assemblies"), ("resources",)], ids=" ".join)
def test_without_gaps_nothing_can_start_sooner(mix):
    for seed in range(15):
        schedule = first_plan(rule_shop(seed, mix, operations=10))
        for index, operation in enumerate(schedule.instance.operations):
            if not operation.in_progress:
                schedule = dropped(schedule, index, int(schedule.machines[index]), 7 * index % 40).schedule
        compact = EditablePlan(schedule).without_gaps()
        assert not any(could_start_a_tick_sooner(compact, index) for index in range(10))
