"""The settings on the Plan sheet, which stand in for flags."""

from __future__ import annotations

from dataclasses import replace
from difflib import get_close_matches

from ....model.time.wall_clock import zone_names
from ..files.grid import name_key
from ..layout.rows import data_rows
from ..layout.table import SheetTable
from ..options import CHOICES, TableOptions, flag
from ..report import Findings, quoted
from ..vocabulary import UNITS


def with_plan_settings(options: TableOptions, plan: SheetTable | None, findings: Findings) -> TableOptions:
    """The Plan sheet can state the unit, the length of a working day and the time zone, as their flags do."""
    row = next(data_rows(plan, Findings()), None) if plan else None
    if row and row.has("unit") and not options.unit:
        unit = UNITS.get(name_key(row.text("unit")), "")
        if unit in CHOICES["unit"]:
            options = replace(options, unit=unit)
        else:
            findings.fault(f"{quoted(row.text('unit'))} is none of s, min, h and d", row.place("unit"))
    if row and row.has("day hours") and not options.day_hours:
        try:
            options = options.answered("day_hours", row.text("day hours").replace(",", "."))
        except ValueError:
            findings.fault("it must be a number above 0 and at most 24", row.place("day hours"))
    if options.time_zone:
        options = replace(options, time_zone=_zone(str(options.time_zone), flag("time_zone"), findings))
        stated = _zone(row.text("time zone"), "", Findings()) if row and row.has("time zone") else None
        if stated and options.time_zone not in (None, stated):  # The answer may be one kept from another file.
            findings.warn(f"The time zone is {options.time_zone}, as answered, though the Plan sheet says {stated}")
    elif row and row.has("time zone"):
        options = replace(options, time_zone=_zone(row.text("time zone"), row.place("time zone"), findings))
    elif (zone := options.local_zone) in zone_names() and (options.start or (row and row.has("start"))):
        findings.notice(f"No time zone is given, so the local one was taken: {zone}")
        return replace(options, time_zone=zone)
    return replace(options, local_zone=None)


def _zone(text: str, place: str, findings: Findings) -> str | None:
    """A city alone is asked about: the Córdoba of the zone names lies in Argentina."""
    zones = {_zone_key(name): name for name in sorted(zone_names())}
    wanted = _zone_key(text[:60])
    if wanted in zones:
        return zones[wanted]
    regions = {key: name for key, name in zones.items() if "/" in key and not key.startswith("etc/")}
    likely = [key for key in regions if key.rpartition("/")[2] in wanted.replace(",", "/").split("/")]
    likely = likely or get_close_matches(wanted, regions, 1, 0.85)
    if likely:
        names = [regions[key] for key in likely]
        findings.ask(f"{quoted(text)} is no time zone. Is it {' or '.join(names)}?", place, "time_zone", names)
    else:
        findings.fault(f"{quoted(text)} is no time zone; name a region and a city, as in Europe/Madrid", place)
    return None


def _zone_key(name: str) -> str:
    return name_key(name).replace("_", "")
