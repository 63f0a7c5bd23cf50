"""Format 4: a run file holds its shop's pins, baseline and shifts on given dates."""

from dataclasses import replace

import pytest

from moql_core import Front, InputError, Schedule
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.model.plan.objectives import MOVED, TARDINESS
from moql_core.model.plan.run import Run, Settings
from moql_core.model.shop.instance import Pin, Planned
from moql_core.model.time.calendar import DatedShift
from tests.formats.runfile.test_run_file import FROZEN, edited, is_written_as
from tests.formats.runfile.test_run_file_rules import with_second_step
from tests.support.plans import CALENDAR, dated_shop, order, step
from tests.support.shops import HOUR

FRIDAY_NOON = CALENDAR.start.replace(hour=12)
SHOP = replace(
    dated_shop(
        order(
            "0071",
            step(0, 2, pin=Pin(0, 0, frozen=True), planned=Planned(0, 0, 2 * HOUR, 0)),
            step(1, 3, pin=Pin(1), planned=Planned(None, 2 * HOUR, 5 * HOUR, 2)),
        ),
        order("0072", step(0, 2, planned=Planned(0, 2 * HOUR, 4 * HOUR, 1))),
        order("0073", step(0, 1, planned=Planned(0, 4 * HOUR, 5 * HOUR, 3)), due=FRIDAY_NOON),
        order("Rush", step(1, 1, pin=Pin(1, HOUR))),
    ),
    calendar=replace(CALENDAR, dated_shifts=(DatedShift(FRIDAY_NOON.date(), 16 * HOUR, 18 * HOUR),)),
)
# One step has lost its machine, which is a move in any plan. 0073 is an hour late unless it passes 0072.
PLANS = ([0, 2, 2, 4, 1], [0, 2, 3, 2, 1])
RUN = Run(
    SHOP,
    Settings("random", cycles=1, objectives=(MOVED, TARDINESS), limits={MOVED: 2}),
    Front(Schedule.checked(SHOP, [HOUR * hour for hour in plan], objectives=(MOVED, TARDINESS)) for plan in PLANS),
    cycles=1,
)


def test_the_frozen_sample_of_format_4_opens_and_is_written_as_it_was():
    data = FROZEN.with_name("run-format-4.moql").read_bytes()
    saved = load_run(data)
    assert (saved.run.instance, saved.run.settings) == (SHOP, RUN.settings)
    assert (saved.run.front.points, saved.chosen) == (((1, HOUR), (2, 0)), (2, 0))
    assert is_written_as(saved, data)


@pytest.mark.parametrize(
    "shop",
    [
        with_second_step(pin=Pin(1)),
        with_second_step(pin=Pin(1, 4)),
        replace(with_second_step(planned=Planned(1, 3, 4, 0)), as_planned=True),
    ],
)
def test_a_pin_or_a_baseline_alone_comes_back(shop):
    run = Run(shop, Settings("rules"))
    assert load_run(dump_run(run)).run.instance == shop


@pytest.mark.parametrize(
    ("key", "index", "value", "message"),
    [
        ("pins", 4, [1, 0, False], "it is pinned, but has another start"),
        ("pins", 4, [0, None, False], "pinned to a machine"),
        ("baseline", 2, None, "it gives"),
        ("baseline", 2, [7, 0, 1, 1], "a place in the baseline that the shop does not have"),
        ("baseline", 2, [0, 0, 1, 2**40], "a place in the baseline that is past the limits"),
    ],
)
def test_a_changed_pin_or_baseline_is_refused_with_its_cause(key, index, value, message):
    with pytest.raises(InputError, match=message):
        load_run(edited(RUN, lambda content: content["instance"][key].__setitem__(index, value)))
