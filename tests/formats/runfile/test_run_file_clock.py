"""A run file opens the same wherever a zone's rules differ, and keeps what was assumed."""

import gzip
import json
import zoneinfo
from datetime import datetime
from importlib.resources import files
from pathlib import Path

import pytest

from moql_core import InputError, check
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.model.time.calendar import Calendar
from moql_core.model.time.wall_clock import zone_rules

FROZEN = Path(__file__).parents[2] / "data" / "frozen" / "run-with-clock.moql"
"""A night shift in Madrid from Saturday 27 March 2027, 22:00: 1 h on Saw, a wait of 12 h, and 1 h on Mill."""
SUNDAY_NIGHT = datetime(2027, 3, 28, 23)


def edited(**calendar):
    content = json.loads(gzip.decompress(FROZEN.read_bytes()))
    content["instance"]["calendar"] |= calendar
    return json.dumps(content).encode()


def end_of(data):
    run = load_run(data).run
    return run.instance.calendar.end_date(run.front.points[0][0])


@pytest.fixture
def computer_where_tokyo_is_madrid(tmp_path):
    (tmp_path / "Asia").mkdir()
    (tmp_path / "Asia" / "Tokyo").write_bytes(files("tzdata").joinpath("zoneinfo/Europe/Madrid").read_bytes())
    zoneinfo.reset_tzpath([tmp_path])
    zoneinfo.ZoneInfo.clear_cache()
    zone_rules.cache_clear()
    yield
    zoneinfo.reset_tzpath()
    zoneinfo.ZoneInfo.clear_cache()


def test_the_frozen_sample_keeps_its_clock_and_its_notices():
    saved = load_run(FROZEN.read_bytes())
    assert end_of(FROZEN.read_bytes()) == SUNDAY_NIGHT
    assert (datetime(2027, 3, 28, 1), 7200) in saved.run.instance.calendar.recorded_clock
    assert 'Columns ignored: "colour".' in load_run(dump_run(*saved)).run.instance.notices


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Europe/Newly_Founded"])
def test_the_recorded_changes_hold_where_the_zone_has_other_rules_or_is_unknown(zone):
    assert end_of(edited(zone=zone)) == end_of(dump_run(*load_run(edited(zone=zone)))) == SUNDAY_NIGHT


def test_a_schedule_in_utc_is_checked_by_the_recorded_changes():
    shop = load_run(edited(zone="Europe/Newly_Founded")).run.instance
    assert check(shop, [("A", 1, "Saw", "2027-03-27T21:00Z"), ("A", 2, "Mill", "2027-03-28T20:00Z")]).schedule


def test_a_new_calendar_ignores_the_computers_own_rules(computer_where_tokyo_is_madrid):
    assert not Calendar(datetime(2027, 3, 1), zone="Asia/Tokyo").has_clock_changes


def test_an_earlier_file_that_was_planned_by_the_computers_rules_still_opens(computer_where_tokyo_is_madrid):
    """With Tokyo's true rules, the wait would end an hour later in working time."""
    assert end_of(edited(zone="Asia/Tokyo", clock=[])) == SUNDAY_NIGHT
    with pytest.raises(InputError, match="schedule 1"):
        load_run(edited(zone="Asia/Seoul", clock=[]))


@pytest.mark.parametrize(
    "clock",
    [
        [["2027-03-28T01:00:00", 7200], ["2027-01-01T00:00:00", 3600]],
        [["2027-01-01T00:00:00", 10**12]],
        [["9999-12-31T23:00:00", 3600]],
        [["2027-01-01T00:00:00Z", 3600]],
    ],
)
def test_damaged_clock_changes_are_refused(clock):
    with pytest.raises(InputError, match="clock changes must be in order"):
        load_run(edited(clock=clock))
