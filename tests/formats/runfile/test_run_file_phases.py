import gzip
import json
import random
from datetime import datetime
from pathlib import Path

import pytest

from moql_core import Front, InputError, Run
from moql_core.formats.csv_files import schedule_csv
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.model.plan.run import Settings
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Machine, Need, Role
from tests.formats.runfile.test_run_file import edited
from tests.model.plan.test_phases import MACHINES, SETTER, shop_of, step
from tests.support.shops import HOUR

NEW_KEYS = {
    *("quantities", "pieces_done", "transfers", "load_sizes", "staffings", "staffing", "setups"),
    *("unattended", "no_pause", "stops", "load_capacity", "crews", "run_starts"),
}
ODD_VALUES = -1, 0, 3, 2**31, 2**53, 10**30, 1e308, 1e-300, "x", None, [], "9999-12-31T00:00:00", "0001-01-01T00:00:00"


def a_run():
    stopped = Machine("A", stops=((datetime(2027, 3, 6, 9), datetime(2027, 3, 6, 12)),))
    first = step(0, 1, 4, (SETTER,), unattended=True, quantity=4, done=1, transfer=2)
    routes = [first, step(1, 0, 8, (Role((Need(0),)),), quantity=4)], [step(2, 0, 2, no_pause=True, load_size=2)]
    shop = shop_of(*routes, machines=(stopped, *MACHINES[1:]))
    return Run(shop, Settings("rules"), Front([Schedule.checked(shop, [0, 2 * HOUR, 0])]), cycles=1)


def places(value, path=()):
    yield from [path] * any(key in NEW_KEYS for key in path)
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value if isinstance(value, list) else ()):
        yield from places(inner, (*path, key))


def changed(path, value):
    def change(content):
        for key in path[:-1]:
            content = content[key]
        content[path[-1]] = value

    return change


def test_any_odd_value_under_a_new_key_is_refused_with_a_cause_or_gives_a_usable_run():
    run, rng, refused = a_run(), random.Random(1), set()
    for path in places(json.loads(gzip.decompress(dump_run(run)))):
        for value in rng.sample(ODD_VALUES, 5):
            try:
                assert schedule_csv(load_run(edited(run, changed(path, value))).run.front[0])
            except InputError:
                refused.update(path)
    assert refused >= NEW_KEYS


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("front", 0, "crews"), [0], r"front\[0\].crews"),
        (("front", 0, "run_starts"), [], r"front\[0\].run_starts"),
        (("front", 0, "crews", 0), 2, "job J0, step 1: it has people who cannot do it"),
        (("front", 0, "run_starts", 0), 2**53, "job J0, step 2: it starts before its job is ready"),
        (("instance", "machines", 0, "stops", 0, 1), "2027-03-01T00:00:00", "downtime must end after it begins"),
        (("instance", "machines", 0, "stops", 0, 1), "9999-03-01T00:00:00", "past the limit"),
        (("instance", "staffings", 0, 1, 0, 0), [], "more people at once than the shop has"),
    ],
)
def test_the_cause_is_named(path, value, cause):
    with pytest.raises(InputError, match=cause):
        load_run(edited(a_run(), changed(path, value)))


def test_the_frozen_machine_shop_gives_its_stored_chances_again():
    run = load_run((Path(__file__).parents[2] / "data" / "frozen" / "run-machine-shop.moql").read_bytes()).run
    assert (run.instance.fingerprint, run.instance.has_phases, run.instance.spread) == (
        "6e44422c78697f87f69d2707",
        True,
        0.25,
    )
    assert run.front.points == ((1135, 225330),)
