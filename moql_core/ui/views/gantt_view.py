"""A schedule's Gantt chart with its controls."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import streamlit as st

from ...analysis.explain.critical import critical_path
from ...charts.gantt import gantt_figure, windows
from ...model.plan.placements import Placement
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...model.time.timeline import Span
from ...text.phrases import end_text, start_text
from ..controls.widgets import tab_state
from .browser_parts import packed, plot


@dataclass
class _Drawing:
    """The latest chart of a session. Polls ask for the same one again and again."""

    schedule: Schedule | None = None
    placements: Sequence[Placement] = ()
    windows: Sequence[Span] = ()
    options: tuple = ()
    figure: str = ""
    height: int = 0


class Look(NamedTuple):
    by: str
    critical: bool
    dates: bool
    folded: bool = True


def gantt_controls(shop: Instance, key: str = "gantt") -> Look:
    """For a horizontal container."""
    by = st.segmented_control(
        "Rows",
        ["machine", "job"],
        default="machine",
        format_func="By {}".format,
        required=True,
        label_visibility="collapsed",
        size="small",
        key=f"{key}-rows",
        persist_state="session",
    )
    help_text = "Outlines the chain of operations that sets the makespan."
    critical = st.toggle("Critical path", key=f"{key}-critical", help=help_text, persist_state="session")
    help_text = "Shows the nights, weekends and holidays, shaded. Off, they are folded away."
    closed = bool(shop.calendar) and st.toggle(
        "Closed time", key=f"{key}-closed", help=help_text, persist_state="session"
    )
    return Look(by or "machine", critical, bool(shop.calendar), folded=not closed)


def gantt_view(
    schedule: Schedule,
    key: str = "gantt",
    *,
    highlight: int | Collection[int] | None = None,
    height: int | str | None = None,
    look: Look | None = None,
) -> None:
    """With its own controls, unless their `look` is given. Many rows make the chart taller than `height`."""
    shop = schedule.instance
    drawing = tab_state(_Drawing, key)
    # A schedule that is judged by other objectives is a new object with the same starts.
    if not (drawing.schedule and drawing.schedule.starts is schedule.starts and drawing.schedule.instance is shop):
        drawing.placements = schedule.placements()
        drawing.schedule, drawing.windows, drawing.options = schedule, windows(drawing.placements), ()
    if look is None:
        with st.container(horizontal=True, vertical_alignment="center"):
            look = gantt_controls(shop, key)
    by, critical, dates, folded = look
    part = _window_control(shop, drawing, key, highlight if isinstance(highlight, int) else None)
    options = (look, highlight, part)
    if options != drawing.options:
        figure = gantt_figure(
            shop,
            drawing.placements,
            by=by,
            critical=critical_path(schedule) if critical else (),
            highlight=highlight,
            window=drawing.windows[part],
            dates=dates,
            folded=folded,
        )
        drawing.options, drawing.figure, drawing.height = options, packed(figure), figure["layout"]["height"]
    wanted = height if isinstance(height, str) else f"{height or 320}px"
    view = f"{shop.fingerprint} {by} {dates} {folded} {part}"
    plot(drawing.figure, key, height=f"max({wanted}, {drawing.height}px)", view=view, label=f"Gantt chart by {by}")


def _window_control(shop: Instance, drawing: _Drawing, key: str, job: int | None) -> int:
    """It opens where the highlighted job starts."""
    count = len(drawing.windows)
    if count == 1:
        return 0
    start = 0 if job is None else drawing.placements[shop.first_operations[job]].start
    first = sum(begin <= start for begin, _ in drawing.windows)
    with st.container(horizontal=True, vertical_alignment="center"):
        part = st.pagination(count, default=first, key=f"{key}-window-{job}-of-{count}") - 1
        begin, end = drawing.windows[part]
        st.caption(
            f"{len(drawing.placements):,} operations are shown in {count} windows. "
            f"This one runs from {start_text(shop, begin)} to {end_text(shop, end)}."
        )
    return part
