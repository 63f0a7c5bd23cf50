"""The stored schedule with the least total flow time that MOQL has found for a bundled instance."""

from __future__ import annotations

import json
from typing import NamedTuple

from ...model.instance import Instance
from ...model.schedule import Schedule
from ..runfile.json_fields import Fields

FORMAT = 1


class FlowRecord(NamedTuple):
    """`searches` names each search already made for a better one, so that none is repeated."""

    schedule: Schedule
    found_by: str
    searches: tuple[str, ...] = ()


def dump_record(record: FlowRecord) -> bytes:
    content = {
        "format": FORMAT,
        "flow_time": int(record.schedule.point[1]),
        "found_by": record.found_by,
        "searches": record.searches,
        "starts": record.schedule.starts.tolist(),
    }
    return json.dumps(content, separators=(",", ":")).encode() + b"\n"


def load_record(data: bytes, instance: Instance) -> FlowRecord:
    fields = Fields.parse(data)
    fields.check_version(FORMAT)
    schedule = Schedule.checked(instance, fields.wholes("starts"))
    if schedule.point[1] != fields.whole("flow_time"):
        raise fields.wrong("flow_time", f"{schedule.point[1]}, which its schedule gives")
    return FlowRecord(schedule, fields.text("found_by"), tuple(fields.texts("searches")))
