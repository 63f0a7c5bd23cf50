from datetime import date, datetime
from pathlib import Path

import pytest

from moql_core.model.errors import InputError
from moql_core.planning.history.changes import Breakdown, ExtraHours, OneMoreMachine, OneMoreUnit, RushOrder
from moql_core.planning.history.orders import NewOrder, NewStep
from moql_core.planning.whatif.scenarios import Scenario
from moql_core.runs.storage.scenarios import dump_scenarios, load_scenarios

FROZEN = Path(__file__).parents[2] / "data" / "frozen" / "scenarios-1.json"
DUE = datetime(2027, 3, 9, 23, 59, 59)
SCENARIOS = (
    Scenario("Sábado", (ExtraHours((date(2027, 3, 6),), 21_600, 50_400, ("Weld 1", "Welder")), OneMoreUnit("Welder"))),
    Scenario("Saw", (Breakdown("Saw", datetime(2027, 3, 2, 8), datetime(2027, 3, 3, 8)), OneMoreMachine("Saw"))),
    Scenario("Rush", (RushOrder(NewOrder("R", like="F101", family="Red", due=DUE, weight=5)),)),
    Scenario(
        "Plain", (Breakdown("M1", 2.0, 4.5), RushOrder(NewOrder("S", steps=(NewStep(("M1",), 2, 1),), release=3)))
    ),
)


def test_the_frozen_sample_still_opens():
    assert load_scenarios(FROZEN.read_bytes()) == SCENARIOS
    assert load_scenarios(dump_scenarios(SCENARIOS)) == SCENARIOS


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b'{"format":2}', "newer version"), (b'{"format":1,"scenarios":[{"name":3}]}', "damaged"), (b"{", "damaged")],
)
def test_what_cannot_be_read_is_not_taken_for_no_scenarios(data, cause):
    with pytest.raises(InputError, match=cause):
        load_scenarios(data)
