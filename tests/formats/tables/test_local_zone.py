"""A shop that names no time zone takes the local one. Madrid's clocks skip 02:00 to 03:00 on 28 March 2027."""

import io
from datetime import datetime

import pandas as pd
import pytest
import tzlocal

from moql_core import InputError, read, solve
from moql_core.analysis.explain.lateness import all_done
from moql_core.formats.tables.local_zone import with_local_zone
from moql_core.formats.tables.options import TableOptions
from tests.support.tables import grids, shop

MADRID = "Europe/Madrid"
NIGHT = "job,step,machine,hours,due\nA,1,Saw,8,2027-03-28 06:00\n"
PLAN = {"start": "2027-03-27 22:00", "shifts": ["daily 22:00-06:00"]}


@pytest.fixture(autouse=True)
def computer_in_madrid(monkeypatch):
    monkeypatch.setattr(tzlocal, "get_localzone_name", lambda: MADRID)


def test_a_night_shift_over_the_change_is_17_hours_late_however_the_shop_is_given(tmp_path):
    (tmp_path / "night.csv").write_text(NIGHT)
    for source in (tmp_path / "night.csv", io.StringIO(NIGHT), pd.read_csv(io.StringIO(NIGHT))):
        with pytest.warns(UserWarning, match=f"the local one was taken: {MADRID}") as told:
            night = read(source, **PLAN)
        assert told[0].filename == __file__
        assert all(notice in str(told[0].message) for notice in night.notices)
        assert all_done(solve(night, "rules").front[0]) == datetime(2027, 3, 28, 23)


def test_a_named_zone_comes_before_the_local_one():
    assert read(io.StringIO(NIGHT), **PLAN, time_zone="UTC").calendar.zone == "UTC"
    sheets = grids(Operations=NIGHT.replace(",", ";"), Plan="start;time zone\n2027-03-27;Asia/Tokyo")
    assert shop(sheets, local_zone=MADRID).calendar.zone == "Asia/Tokyo"


@pytest.mark.filterwarnings("error")
def test_benchmarks_and_shops_without_dates_say_nothing():
    assert read("la01").notices == read(io.StringIO("job,step,machine,hours\nA,1,Saw,8\n")).notices == ()


@pytest.mark.filterwarnings("error")
def test_the_examples_are_the_same_everywhere_and_raise_no_warning():
    assert read("example-shop").calendar.zone == ""


@pytest.mark.parametrize("zone", ["UTC", "Etc/UTC", "", "Etc/Unknown", "../../etc"])
def test_a_zone_that_names_no_place_is_not_taken(zone):
    assert with_local_zone(TableOptions(), zone) == TableOptions()


def test_an_offset_that_is_not_the_local_one_is_asked_about():
    def due(offset, **options):
        return read(io.StringIO(NIGHT.replace("06:00", f"06:00{offset}")), **PLAN, **options).jobs[0].due_date

    with pytest.raises(InputError, match="--time-zone Europe/Madrid or --time-zone UTC"):
        due("Z")
    assert [due("+02:00").hour, due("Z", time_zone=MADRID).hour, due("Z", time_zone="UTC").hour] == [6, 8, 6]
