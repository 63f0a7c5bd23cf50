import csv
import io
import json

from moql_core.api.frames import schedule_frame
from moql_core.cli.output.run_output import show_json
from moql_core.formats.csv_files import schedule_csv
from tests.support.machine_shop import machine_shop_plan
from tests.support.plans import handout_of, week

DATES = "starts_at", "run_starts_at", "ends_at"


def operations(schedule, capsys):
    show_json(handout_of(schedule).run, False, schedule)
    return json.loads(capsys.readouterr().out)["front"][0]["operations"]


def test_the_json_has_true_dates_and_the_people(capsys):
    cnc, furnace, grinder, _, bench, _ = operations(machine_shop_plan(), capsys)
    assert [cnc[key] for key in DATES] == ["2027-03-04T13:00:00", "2027-03-04T15:00:00", "2027-03-04T21:00:00"]
    assert [grinder[key][11:16] for key in DATES] == ["08:00", "11:00", "13:00"]
    assert (furnace["end"], furnace["ends_at"]) == (16, "2027-03-06T01:00:00")
    people = [(each.get("setup_by"), each.get("run_by")) for each in (cnc, furnace, grinder, bench)]
    assert people == [(["Anna"], None), (None, None), (["Anna"], ["Bob"]), (None, ["Bob"])]


def test_any_shop_with_dates_gets_them_in_the_json(capsys):
    over_the_weekend = operations(week(), capsys)[3]
    assert [over_the_weekend[key] for key in DATES] == ["2027-03-05T15:00:00"] * 2 + ["2027-03-09T11:00:00"]


def test_the_csv_and_the_frame_have_them_too():
    plan = machine_shop_plan()
    cnc, _, grinder, *_ = csv.DictReader(io.StringIO(schedule_csv(plan).decode("utf-8-sig")))
    assert (cnc["end date"], grinder["run start date"]) == ("2027-03-04 21:00:00", "2027-03-04 11:00:00")
    assert [grinder[heading] for heading in ("run start (h)", "setup by", "run by")] == ["3.0", "Anna", "Bob"]
    frame = schedule_frame(plan)
    assert [str(frame.end_date[0]), str(frame.run_start_date[2])] == ["2027-03-04 21:00:00", "2027-03-04 11:00:00"]
    assert list(frame.run_by) == ["", "", "Bob", "", "Bob", ""]
