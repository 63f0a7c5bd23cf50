"""The stored schedule with the least total flow time that MOQL has found for a bundled instance."""

from __future__ import annotations

from typing import NamedTuple

from msgspec import Struct

from ...model.plan.objectives import FLOW_TIME
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ..stored_json import Whole, damaged, decode, encode

FORMAT = 1


class FlowRecord(NamedTuple):
    """`searches` names each search already made for a better one, so that none is repeated."""

    schedule: Schedule
    found_by: str
    searches: tuple[str, ...] = ()


class _Stored(Struct):
    format: int
    flow_time: Whole
    found_by: str
    searches: tuple[str, ...]
    starts: list[Whole]


def dump_record(record: FlowRecord) -> bytes:
    flow_time, starts = int(record.schedule.ticks(FLOW_TIME)), record.schedule.starts.tolist()
    return encode(_Stored(FORMAT, flow_time, record.found_by, record.searches, starts)) + b"\n"


def load_record(data: bytes, instance: Instance) -> FlowRecord:
    stored = decode(data, _Stored, FORMAT)
    schedule = Schedule.checked(instance, stored.starts)
    if schedule.ticks(FLOW_TIME) != stored.flow_time:
        raise damaged(f"flow_time should be {schedule.ticks(FLOW_TIME)}, which its schedule gives")
    return FlowRecord(schedule, stored.found_by, stored.searches)
