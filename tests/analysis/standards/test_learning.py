"""Standards and spreads against invented logs with known true values."""

import math
import random

import pytest

from moql_core.analysis.standards.learning import MACHINE, PART, SHOP, learn
from moql_core.formats.bookings.reader import Lot, read_log
from moql_core.formats.tables import TableOptions
from moql_core.formats.tables.files.grid import Grid
from tests.benchmarks.log_ranges import is_in_range
from tests.support.logs import HEADINGS, MINUTES, SPREADS, invented_log


def learned_from(rows, **options):
    return learn(read_log([Grid("", [HEADINGS, *rows])], TableOptions(**options)).lots)


def test_it_finds_the_true_times_and_spreads():
    learned = learned_from(invented_log(300))
    for (part, machine), minutes in MINUTES.items():
        standard = learned.standard_for(part, machine)
        assert (standard.basis, standard.lots) == (PART, 150)
        assert [each / 60 for each in standard.times] == pytest.approx(minutes, rel=0.12)
    assert {name: each.value for name, each in learned.machines.items()} == pytest.approx(SPREADS, rel=0.15)


def test_setups_that_are_not_booked_follow_from_the_sizes_of_lots():
    learned = learned_from(invented_log(30, spreads={"Lathe": 0, "Mill": 0}), columns={"Booking type": "ignore"})
    assert learned.fitted_setups == ["Lathe", "Mill"]
    for (part, machine), minutes in MINUTES.items():
        assert [each / 60 for each in learned.standard_for(part, machine).times] == pytest.approx(minutes, rel=0.02)


def lot(order, part, machine, factor=1.0, step=""):
    return Lot(str(order), part, machine, step, 10, 600 * factor, 1_200 * factor)


def test_too_few_lots_fall_back_on_the_machine_and_the_shop():
    lots = [lot(k, "Shaft", "Lathe", 1 + k % 2) for k in range(10)]
    learned = learn([*lots, lot(10, "Pin", "Lathe", 7), lot(11, "Pin", "Saw", 2)])
    found = {
        (each.part, each.machine): (each.basis, each.lots, each.own_lots, *each.times) for each in learned.standards
    }
    assert found["Shaft", "Lathe"] == (PART, 10, 10, 900, 180)
    assert found["Pin", "Lathe"] == (MACHINE, 11, 1, 1_200, 240)
    assert found["Pin", "Saw"] == (SHOP, 12, 1, 1_200, 240)
    assert [(each.basis, each.lots) for each in learned.machines.values()] == [(MACHINE, 10), (SHOP, 10)]
    assert learn(lots[:5]).shop is None


def test_two_steps_of_a_part_on_one_machine_keep_apart():
    learned = learn([lot(k, "Shaft", "Lathe", size, step) for k in range(5) for step, size in (("10", 1), ("30", 4))])
    assert [learned.standard_for("Shaft", "Lathe", step).times.run for step in ("10", "30")] == [120, 480]
    assert learned.machines["Lathe"].value == 0


def test_the_range_holds_for_new_lots_though_each_standard_rests_on_three():
    rng, sigma = random.Random(3), math.sqrt(math.log1p(0.3**2))
    sizes = [rng.uniform(1, 9) for _ in range(300)]

    def lots():
        luck = (
            (k, part, size * rng.lognormvariate(-(sigma**2) / 2, sigma))
            for k in range(3)
            for part, size in enumerate(sizes)
        )
        return [lot(f"{part}-{k}", f"P{part}", "Mill", factor) for k, part, factor in luck]

    learned = learn(lots())
    spread = learned.machines["Mill"].value
    held = [is_in_range(each, learned.standard_for(each.part, "Mill").times, spread) for each in lots()]
    assert spread > 0.33
    assert 0.77 < sum(held) / len(held) < 0.87
