"""What the pages share: the instance, the settings, the run and the schedule in hand. It outlives a reload."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from ..formats import bundled
from ..methods.catalogue import DEFAULT_METHOD, METHODS
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.run import Settings
from ..model.schedule import Schedule
from ..runs.live import LiveRun
from .address import DEFAULT_PACE, as_on_page, default_settings
from .owner import desk

FIRST_INSTANCE = "la03"


class Selection(NamedTuple):
    """`source` names where the schedule came from, if not from the current run."""

    schedule: Schedule
    source: str = ""


def current_instance() -> Instance:
    state = desk().state
    if "instance" not in state:
        state["instance"] = bundled.load(FIRST_INSTANCE)
    return state["instance"]


def use_instance(instance: Instance, notices: Sequence[str] = ()) -> None:
    """Make it the instance of every page. `notices` are what its reader remarked, for Solve to show."""
    state = desk().state
    if not _is_current(instance):
        state.update(instance=instance, selection=None, reading_notices=())
    if notices:
        state["reading_notices"] = tuple(notices)
    if bundled_name(instance) is None:
        state["own_instance"] = instance


def own_instance() -> Instance | None:
    """The latest instance that is not a bundled one, kept so that trying a sample does not lose it."""
    return desk().state.get("own_instance")


def reading_notices() -> tuple[str, ...]:
    return desk().state.get("reading_notices", ())


def bundled_name(instance: Instance) -> str | None:
    """The name that loads this very instance, so that an address can carry it."""
    entry = bundled.find(instance.name)
    return entry.name if entry and _same(bundled.load(entry.name), instance) else None


def current_settings() -> Settings:
    """What Solve's controls show."""
    return desk().state.get("settings") or default_settings(DEFAULT_METHOD)


def use_settings(settings: Settings) -> None:
    desk().state["settings"] = as_on_page(settings)


def pace() -> float:
    """The seconds that a quick run is spread over; 0 is full speed."""
    return desk().state.get("pace", DEFAULT_PACE)


def open_in_solve(settings: Settings, instance: Instance | None = None) -> None:
    """Switch to Solve with these settings in its controls. Call it from the page's body, not from a callback."""
    if instance:
        use_instance(instance)
    use_settings(settings)
    st.switch_page("dashboard.py")


def latest_job() -> LiveRun | None:
    """The run last started or opened, whatever its instance."""
    state = desk().state
    try:
        return desk().open(state["job"]) if "job" in state else None
    except InputError:
        state.pop("job", None)
        return None


def current_job() -> LiveRun | None:
    """The latest run, if it is one of the current instance."""
    job = latest_job()
    return job if job and _is_current(job.run.instance) else None


def open_job(job: LiveRun) -> None:
    """Make it the current run, with its instance and its settings."""
    use_instance(job.run.instance)
    desk().state.update(job=job.id, instance=job.run.instance, selection=None)
    if job.run.settings.method in METHODS:
        use_settings(job.run.settings)


def selection() -> Selection | None:
    """What the user picked, now or before the run was saved."""
    if picked := desk().state.get("selection"):
        return picked
    job = current_job()
    chosen = job.schedule_at(job.chosen) if job and job.chosen else None
    return Selection(chosen) if chosen else None


def selected_schedule() -> Schedule | None:
    """What the user picked, or else the balanced point of the current run."""
    if picked := selection():
        return picked.schedule
    job = current_job()
    return job.run.front.balanced() if job and job.run.front else None


def select(schedule: Schedule | None, source: str = "") -> None:
    """None goes back to the balanced point."""
    desk().state["selection"] = Selection(schedule, source) if schedule else None
    if job := current_job():
        job.choose(schedule.point if schedule and not source else None)


def _is_current(instance: Instance) -> bool:
    return _same(desk().state.get("instance"), instance)


def _same(one: Instance | None, other: Instance) -> bool:
    return one is other or one == other
