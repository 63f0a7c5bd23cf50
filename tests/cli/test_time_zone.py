"""A shop keeps the zone of its first reading, whichever computer goes on with it."""

import json
from pathlib import Path

import pytest
import tzlocal

from moql_core import load
from tests.cli.running import command

NIGHT = 'night.csv --start "2027-03-27 22:00" --shift "daily 22:00-06:00" --method rules'


@pytest.mark.parametrize(("first", "kept"), [("Europe/Madrid", "Europe/Madrid"), ("UTC", "")])
def test_going_on_and_replanning_on_another_computer(first, kept, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("night.csv").write_text("job,step,machine,hours\nA,1,Saw,8\n")
    monkeypatch.setattr(tzlocal, "get_localzone_name", lambda: first)
    printed = json.loads(command(f"solve {NIGHT} --out old.moql --json").stdout)
    assert printed["notices"] == list(load("old.moql").instance.notices)
    assert printed["notices"][0] in command("plan old.moql").stderr
    monkeypatch.setattr(tzlocal, "get_localzone_name", lambda: "America/New_York")
    command(f"solve {NIGHT} --from old.moql --method moql-plus --cycles 1 --out on.moql")
    command(f"replan old.moql {NIGHT} --out new.moql")
    assert {load(f"{name}.moql").instance.calendar.zone for name in ("old", "on", "new")} == {kept}
