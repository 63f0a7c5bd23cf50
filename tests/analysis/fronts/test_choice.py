from datetime import datetime

import pytest

from moql_core.analysis.fronts import choice
from moql_core.model.errors import InputError
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import CHANGEOVER, FLOW_TIME, MAKESPAN, TARDINESS
from moql_core.model.plan.schedule import Schedule
from moql_core.text.phrases import when
from tests.support.plans import LONG_ORDER_SHOP as SHOP
from tests.support.plans import MIDDLE, QUICKEST, SOONEST, at_hours, dated_shop, fabrication, order, step
from tests.support.shops import HOUR, plain_shop

FRONT = Front([QUICKEST, SOONEST, MIDDLE])


def test_shortcuts():
    chosen = {shortcut.word: shortcut.pick(FRONT) for shortcut in choice.shortcuts(FRONT)}
    assert chosen == {"soonest": SOONEST, "balanced": MIDDLE, "lead-time": QUICKEST, "fewest-late": SOONEST}
    undated = Front([Schedule.checked(plain_shop([[(0, 1)]]), [0])])
    assert [shortcut.word for shortcut in choice.shortcuts(undated)] == ["soonest", "balanced", "lead-time"]


def test_shortcuts_and_trade_offs_do_not_depend_on_the_order_of_the_pair():
    front = Front(schedule.judged_by((FLOW_TIME, MAKESPAN)) for schedule in FRONT)
    by_word = choice.shortcuts_by_word(SHOP)
    assert [by_word[word].pick(front).makespan for word in ("soonest", "balanced", "lead-time")] == [8, 9, 10]
    assert choice.trade_off(front[0], front[-1]) == choice.trade_off(QUICKEST, SOONEST)


def test_the_trade_off_in_a_sentence():
    assert (
        choice.trade_off(QUICKEST, SOONEST) == "2 h later overall, each order 2 h sooner on average, 1 more late order"
    )
    assert choice.trade_off_story(SOONEST, FRONT) == (
        "Against “shortest average lead time”: 2 h sooner overall, each order 2 h later on average, 1 fewer late order."
    )
    assert "nothing to trade" in choice.trade_off_story(SOONEST, Front([SOONEST]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Friday", datetime(2027, 3, 6)),
        ("thu", datetime(2027, 3, 12)),
        ("tuesday 9:30", datetime(2027, 3, 9, 9, 30)),
        ("2027-03-09", datetime(2027, 3, 10)),
        ("2027-03-09T09:00", datetime(2027, 3, 9, 9)),
        ("9.5", datetime(2027, 3, 9, 9, 30)),
    ],
)
def test_caps_as_typed(text, expected):
    assert when(SHOP, choice.read_cap(SHOP, text)) == expected


@pytest.mark.parametrize("text", ["", "05/03/2027", "soon", "friday 25:00", "-1", "1,250", "9999-12-31"])
def test_an_unclear_cap_is_refused(text):
    with pytest.raises(InputError, match="give a weekday"):
        choice.read_cap(SHOP, text)


def test_a_cap_keeps_the_schedules_that_meet_it():
    assert list(choice.within_cap(FRONT, choice.read_cap(SHOP, "tuesday 09:00"))) == [SOONEST, MIDDLE]
    with pytest.raises(InputError, match="the soonest is done at Fri 5 Mar 16:00, 2 h too late"):
        choice.within_cap(FRONT, choice.read_cap(SHOP, "friday 14:00"))


def test_an_order_back_on_sunday_is_not_done_by_friday():
    schedule = at_hours(dated_shop(order("a", step(0, 7, wait=48))), 0)
    caps = [choice.read_cap(schedule.instance, text) for text in ("friday", "sunday", "8")]
    assert [choice.meets(schedule, cap) for cap in caps] == [False, True, True]


def test_the_orders_that_moved_come_largest_change_first():
    assert choice.moves(SOONEST, MIDDLE) == [(1, -4 * HOUR, 1, 0), (0, HOUR, 2, 0)]
    assert choice.moves(MIDDLE, MIDDLE) == []


def test_the_shortcuts_are_the_ends_of_the_pair_that_was_searched():
    front = Front([fabrication().judged_by((CHANGEOVER, TARDINESS))])
    assert [shortcut.label for shortcut in choice.shortcuts(front)] == [
        "Least changeover time",
        "Balanced",
        "Least weighted tardiness",
    ]
    mine, other = (schedule.judged_by((TARDINESS, MAKESPAN)) for schedule in (QUICKEST, SOONEST))
    assert choice.trade_off(mine, other).endswith("1 more late order, 2 h more weighted tardiness")
