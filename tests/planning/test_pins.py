"""Pins that are set on a chart are changes beside the tables."""

import random

import pytest

from moql_core.formats.tables.export.writer import fits_in_csv
from moql_core.model.shop.editing import with_pins
from moql_core.model.shop.instance import Pin
from moql_core.planning.history.changes import OneMoreMachine, RushOrder
from moql_core.planning.history.edits import CellEdit, Edits, with_changed_pins, with_edits
from moql_core.planning.history.orders import NewOrder
from moql_core.planning.history.shop import EditedShop
from moql_core.planning.whatif.scenarios import applied
from tests.support.rule_shops import MIXES, rule_shop

from .shops import HOUR, downloaded, opened, shop_of

SHEETS = {
    "Operations": "job;step;machine;hours\nA;10;M1|M2;2",
    "Pins": "job;step;machine;start;why\nA;10;M1;;Ana asked",
}


def pinned(edited, pins):
    shop = edited.standing.checked()
    return with_changed_pins(edited, shop, with_pins(shop, pins))


def pins(edited):
    return [operation.pin for operation in shop_of(edited).operations]


def test_the_later_of_a_row_and_a_pin_on_the_chart_counts():
    first = opened(**SHEETS)
    edited = pinned(first, {0: None})
    assert (pins(edited), edited.draft) == ([None], first.draft)
    assert pins(with_edits(edited, Edits("Pins", "Pins", (CellEdit(1, 2, "M2"),)))) == [Pin(1)]
    assert pinned(edited, {0: Pin(0)}).entries == ()


def test_an_added_order_is_pinned_to_an_added_machine():
    edited = applied([RushOrder(NewOrder("R", like="A")), OneMoreMachine("M2")], opened(**SHEETS))
    assert pins(pinned(edited, {1: Pin(2, 3 * HOUR)})) == [Pin(0), Pin(2, 3 * HOUR)]


@pytest.mark.parametrize("mix", MIXES[::3], ids=" ".join)
def test_any_pins_read_back_the_same_after_a_restart_and_from_the_workbook(mix):
    for seed in range(2):
        rng, edited = random.Random(seed), EditedShop.of_instance(rule_shop(seed, mix))
        for _ in range(3):
            shop = shop_of(edited)
            changes = {
                index: rng.choice([None, Pin(machine), Pin(machine, shop.scale * rng.randrange(30))])
                for index, operation in enumerate(shop.operations)
                if not operation.in_progress and rng.random() < 0.6
                for machine in [rng.choice(operation.modes).machine]
            }
            edited = pinned(edited, changes)
            assert shop_of(edited) == with_pins(shop, changes)
        assert pins(downloaded(edited)[0]) == pins(edited)
        assert not (any(pins(edited)) and fits_in_csv(shop_of(edited)))
