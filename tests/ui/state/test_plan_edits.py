"""Edits by hand count once each, also when they arrive again, or before the chart has caught up."""

from datetime import datetime

from moql_core.charts.editable_gantt import editor_axis, plan_arrays, tick_at
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation, Pin
from moql_core.model.time.calendar import Calendar, Shift
from moql_core.ui.state.plan_edits import Edit, PlanEdits, token_of, with_edit

HOUR = 3_600
JOBS = tuple(Job(name, (Operation((Mode(0, 2), Mode(1, 2))),)) for name in "ABCD")
SHOP = Instance("four jobs", JOBS, (Machine("M"), Machine("N")))
FIRST, OTHER = Schedule.checked(SHOP, [0, 2, 4, 6]), Schedule.checked(SHOP, [6, 4, 2, 0])


def sent(edits, *wanted, drawn=None, sender="tab", revision=None):
    """All are made on one drawing of the chart."""
    drawn, first = drawn or edits.plan or FIRST, edits.received.get(sender, 0) + 1
    seen = edits.revision if revision is None else revision, token_of(drawn)
    batch = [Edit(number, *seen, kind, *details) for number, (kind, *details) in enumerate(wanted, first)]
    for edit in (*batch, *batch):
        edits = with_edit(edits, drawn, sender, edit)
    return edits


def test_quick_keys_add_up_and_each_can_be_undone():
    edits = sent(PlanEdits(), ("later", 0), ("later", 0), ("down", 3))
    assert (edits.plan.starts.tolist(), edits.plan.machines.tolist()) == ([4, 0, 2, 0], [0, 0, 0, 1])
    edits = sent(edits, ("undo",), ("undo",), ("undo",), ("redo",))
    assert edits.plan.starts.tolist() == [2, 0, 4, 6]
    assert edits.origin is FIRST


def test_a_quick_drop_goes_ahead_of_the_bar_that_the_user_saw():
    """D is dropped where B was drawn, although B has moved to the front meanwhile."""
    assert sent(PlanEdits(), ("later", 0), ("drop", 3, 0, 2.0)).plan.starts.tolist() == [4, 2, 6, 0]


def test_a_second_tab_that_is_behind_adds_to_the_edits():
    edits = sent(sent(PlanEdits(), ("later", 0)), ("pin", 0, 0, 0, False, "time"), drawn=FIRST, sender="2", revision=0)
    assert edits.plan.instance.operations[0].pin == Pin(0, 2)


def test_an_edit_of_a_plan_that_was_left_is_dropped():
    edits = with_edit(PlanEdits(), OTHER, "tab", Edit(1, 0, token_of(FIRST), "later"))
    assert (edits.plan, edits.received, edits.is_refusal) == (None, {"tab": 1}, True)


def test_choosing_another_plan_keeps_the_edited_one_until_the_next_edit():
    edits = sent(PlanEdits(), ("later", 0))
    assert edits.can_resume(OTHER)
    assert sent(edits, ("resume",), drawn=OTHER).plan is edits.plan
    assert sent(edits, ("earlier", 3), drawn=OTHER).plan is edits.plan
    again = sent(edits, ("later", 2), drawn=FIRST)
    assert (again.plan.starts.tolist(), again.undo) == ([0, 2, 6, 4], (FIRST,))


def test_a_refusal_says_why_and_leaves_nothing_to_undo():
    edits = sent(sent(PlanEdits(), ("later", 0)), ("up", 0), ("start", 0, 0, 1e300), ("later", 99), ("later", 3))
    assert (edits.note, len(edits.undo)) == ("Nothing changed: D step 1 is last on M.", 1)


def test_the_axis_of_dates_shows_the_night_and_takes_a_drop_in_it_for_the_morning():
    calendar = Calendar(datetime(1970, 1, 1, 8), tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(7)))
    shop = Instance("long", (Job("A", (Operation((Mode(0, 10 * HOUR),)),)),), (Machine("M"),), HOUR, "h", calendar)
    plan, hour = Schedule.checked(shop, [0]), 1000 * HOUR
    arrays = plan_arrays(editor_axis(plan, True, 10 * HOUR), plan.placements(), 10 * HOUR)
    assert arrays["pauses"] == {0: [8 * hour, 16 * hour, 32 * hour, 34 * hour]}
    assert [tick_at(plan, True, at * hour) for at in (0, 9, 20, 33)] == [0, HOUR, 8 * HOUR, 9 * HOUR]
