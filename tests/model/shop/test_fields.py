"""Every field of a shop says what it holds and where it counts, and is treated so."""

from copy import copy
from dataclasses import astuple, dataclass, fields, replace
from datetime import date, datetime, timedelta
from typing import Annotated

import pytest

from moql_core.formats.runfile.instance_json import StoredInstance, restored_instance, stored_instance
from moql_core.formats.stored_json import decode, encode
from moql_core.model.errors import Fault
from moql_core.model.shop.digests import content_of
from moql_core.model.shop.editing import shifter, with_finer_ticks
from moql_core.model.shop.fields import Digests, Field, Holds, fields_of
from moql_core.model.shop.instance import Instance, Origin
from moql_core.model.shop.parts import (
    Absence,
    Changeover,
    Crew,
    Job,
    Machine,
    Mode,
    Need,
    Operation,
    Pin,
    Planned,
    Resource,
    Role,
    Step,
    links_from,
)
from moql_core.model.time.calendar import Calendar, DatedShift, Shift

STOP = datetime(2027, 3, 6, 9), datetime(2027, 3, 6, 11)


def timed_shop(tick):
    """Every field that holds a time is in use."""
    weld = Operation(
        (Mode(0, 3 * tick, (Need(0, 2),), tick, tick, (Role((Need(1), Need(2)), True, "Setter"),), True, True),),
        wait=3 * tick,
        label="Weld",
        release=4 * tick,
        family="red",
        links=links_from([Step(1, 0)], False),
        pin=Pin(0, 20 * tick, frozen=True),
        planned=Planned(0, 5 * tick, 7 * tick, 1, Crew((Need(2),), (Need(0, 2),), True), 2 * tick),
        quantity=12,
        done=2,
        transfer=3,
        load_size=0.5,
        run_from=tick,
        part="Shaft",
        spread=0.1,
        details=(("Customer", "Acme"),),
    )
    plain = Operation((Mode(1, tick),))
    return Instance(
        "every field",
        (
            Job("A", (plain, weld), 6 * tick, 9 * tick, datetime(2027, 3, 1, 17), 3),
            Job("B", (replace(plain, in_progress=True), plain)),
        ),
        (Machine("Bay", ((tick, 2 * tick), (4 * tick, 8 * tick)), "blue", (STOP,), 2, 0.2), Machine("Saw")),
        tick,
        resources=(
            Resource("Welder", 3, ((9 * tick, 10 * tick),), (Absence(0, tick, 2), Absence(3 * tick, 7 * tick))),
            Resource("Crane"),
            Resource("Anna", is_person=True, skills=("Setter",)),
        ),
        changeovers=(Changeover(0, "blue", "red", tick),),
    )


SHIFTS = Shift(0, 8 * 3600, 16 * 3600, 0), Shift(0, 7 * 3600, 12 * 3600), Shift(1, 7 * 3600, 12 * 3600)
SATURDAY = (DatedShift(date(2027, 3, 6), 3600, 7200, 0),)
SHOP = replace(
    timed_shop(60),
    unit="min",
    calendar=Calendar(datetime(2027, 3, 1, 8), SHIFTS, (date(2027, 3, 8),), "Europe/Madrid", SATURDAY),
    weight_scale=2,
    weights_in_doubt=Fault("Is it a weight?"),
    as_planned=True,
    spread=0.3,
    notices=("Noticed",),
    origin=Origin("id", 2, "content"),
    finished=(("A", "Cut"),),
)
SHOP = replace(SHOP, calendar=replace(SHOP.calendar, recorded_clock=SHOP.calendar.clock.settings))


def leaves(part, path=()):
    """The way to each value: fields, and positions in lists of parts."""
    for field in fields_of(type(part)):
        value = getattr(part, field.name)
        yield (*path, field), type(part), value
        if field.holds is Holds.PART and value:
            yield from leaves(value, (*path, field))
        for position, each in enumerate(value if field.holds is Holds.PARTS else ()):
            yield from leaves(each, (*path, field, position))


def changed(part, path, value):
    """Unchecked, since few single changes leave a valid shop."""
    if not path:
        return value
    step, *rest = path
    if isinstance(step, int):
        return (*part[:step], changed(part[step], rest, value), *part[step + 1 :])
    own = changed(getattr(part, step.name), rest, value)
    if isinstance(part, tuple):
        return part._replace(**{step.name: own})
    new = object.__new__(type(part))
    for each in fields(part):
        object.__setattr__(new, each.name, own if each.name == step.name else copy(getattr(part, each.name)))
    return new


def other(field, value):
    if field.default in (None, (), "", False, True) and field.default != value and field.key != "zone":
        return field.default
    if isinstance(value, date):
        return value + timedelta(days=1)
    return value + "s" if isinstance(value, str) else value + 1


def in_use():
    found = {}
    for path, kind, value in leaves(SHOP):
        name = f"{kind.__name__}.{path[-1].name}"
        found[name] = found.get(name) or ((path, value) if value != path[-1].default else None)
    return found


def test_a_field_without_a_declaration_is_refused():
    @dataclass
    class Oven:
        heat: int

    with pytest.raises(TypeError, match=r"Oven\.heat must be annotated"):
        fields_of(Oven)


def test_the_shop_of_these_tests_uses_every_field():
    assert [name for name, found in in_use().items() if not found] == []


def test_every_field_is_stored():
    restored = restored_instance(decode(encode(stored_instance(SHOP)), StoredInstance))
    assert list(leaves(restored)) == list(leaves(SHOP))


@pytest.mark.parametrize("name", sorted(in_use()))
def test_a_field_counts_in_the_digests_that_it_names(name):
    path, value = in_use()[name]
    field = path[-1]
    if field.holds is Holds.PARTS:
        new = value[:-1] or value * 2
    else:
        new = "Europe/London" if field.key == "zone" else other(field, value)
    shop = changed(SHOP, path, new)
    assert (content_of(shop) != content_of(SHOP)) == bool(field.digests & (Digests.CONTENT | Digests.WITH_PHASES))
    # The fingerprint has the hours that a calendar gives, which one unchecked change need not alter.
    if field.holds is not Holds.PARTS and field.key != "zone" and field.holds is not Holds.JOB:
        assert (shop.fingerprint != SHOP.fingerprint) == bool(field.digests & ~Digests.CONTENT)


def test_a_setup_and_a_quantity_change_no_digest_of_a_shop_without_phases():
    def shop(**pieces):
        step = Operation((Mode(0, 5, setup=len(pieces)),), **pieces)
        return Instance("Shop", (Job("A", (step,)),), (Machine("Saw", stops=(STOP,) * len(pieces)),))

    assert (shop().fingerprint, content_of(shop())) == (shop(quantity=3).fingerprint, content_of(shop(quantity=3)))


def test_a_new_rule_changes_the_digests_only_of_shops_that_use_it():
    @dataclass(frozen=True)
    class Cooled(Machine):
        gap: Annotated[int, Field("gap", Holds.LENGTH, Digests.RULE)] = 0

    def digests(gap):
        shop = replace(SHOP, machines=tuple(Cooled(*astuple(m), gap) for m in SHOP.machines))
        return {shop.fingerprint, content_of(shop)}

    assert digests(0) == {SHOP.fingerprint, content_of(SHOP)}
    assert len(digests(0) | digests(1) | digests(2)) == 6


def test_every_time_is_scaled():
    assert with_finer_ticks(timed_shop(1), 7) == timed_shop(7)


def test_moments_are_shifted_and_lengths_stay():
    shop = timed_shop(1)
    later, weld = shifter(-5)(shop), shop.operations[1]
    assert (later.jobs[0].release, later.jobs[0].due, later.changeovers) == (1, 4, shop.changeovers)
    assert later.operations[1] == replace(
        weld, release=0, pin=Pin(0, 15, True), planned=weld.planned._replace(start=0, end=2)
    )
    assert later.machines[0].downtime == ((0, 3),)
    assert later.resources[0] == Resource("Welder", 3, ((4, 5),), (Absence(0, 2),))
    assert shifter(-5, now=16)(weld).pin == Pin(0, None, True)
    earlier = shifter(5)(shop)
    assert [job.release for job in earlier.jobs] == [11, 0]
    assert [step.release for step in earlier.operations] == [0, 9, 0, 0]
