"""The time zone that a newly read shop takes if it names none: that of the browser or the computer."""

from __future__ import annotations

from dataclasses import replace

import tzlocal

from ...model.shop.instance import Instance
from ...model.time.wall_clock import zone_names
from .options import TableOptions

# Servers, and browsers that hide their place, are set to these. They say nothing of where a shop is.
_NO_PLACE = ("UTC", "UCT", "GMT", "Universal", "Zulu")


def with_local_zone(options: TableOptions, zone: str | None = None) -> TableOptions:
    """For a shop's first reading. Without a `zone`, this computer's. Options that have a local zone keep it."""
    if options.local_zone is not None:
        return options
    zone = _computer_zone() if zone is None else zone
    is_place = zone in zone_names() and zone.removeprefix("Etc/") not in _NO_PLACE
    return replace(options, local_zone=zone) if is_place else options


def with_zone_of(options: TableOptions, earlier: Instance | None) -> TableOptions:
    """For reading a shop again: it keeps the zone that it had, or its lack of one, on any computer."""
    return replace(options, local_zone=earlier.calendar.zone) if earlier and earlier.calendar else options


def _computer_zone() -> str:
    try:
        return tzlocal.get_localzone_name() or ""
    except (LookupError, OSError):
        return ""
