"""What was understood of the file: the shop in a few lines, the answers in use, the notes and the skipped rows."""

from __future__ import annotations

import re
from collections.abc import Iterator

import pandas as pd
import streamlit as st

from ...formats.decoding import ENCODINGS
from ...formats.tables.editing.draft import REUSED, Draft
from ...formats.tables.report import listed
from ...model.shop.instance import Instance
from ...model.time.calendar import ROUND_THE_CLOCK
from ...planning.history import edits as shop_changes
from ...planning.history.shop import SavedShop
from ...text.phrases import amount, counted, date_text
from ..controls.widgets import kept_widget
from ..session import open_shop as shop_state
from ..session import state
from ..views.text import literal
from .questions import calendar_form, choice_label

MAX_NOTE_LENGTH = 220
_FLAG = re.compile(r" \(--[a-z-]+\)")
_UNITS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "": "no stated unit"}


def show(saved: SavedShop) -> None:
    draft = saved.shop.draft
    instance, report = draft.outcome.instance, draft.outcome.report
    for warning in report.warnings:
        st.warning(literal(warning), icon=":material/warning:")
    if instance:
        if not report.warnings:
            st.success("Read without a fault.", icon=":material/check_circle:")
        sheet = f'Sheet "{report.sheets[0].name}", ' if report.sheets[0].name else ""
        lines = [("Read as", sheet + report.shape), *_facts(instance)]
        st.markdown("  \n".join(f"**{label}:** {literal(text)}" for label, text in lines))
    _answers(saved)
    if not saved.shop.text.isascii():
        _encoding(saved)
    if instance and not instance.calendar:
        with st.expander("Add dates and shifts", icon=":material/calendar_month:"):
            calendar_form(saved)
    if instance and report.notices:
        notes = [_FLAG.sub("", note) for note in report.notices]
        notes = [note if len(note) <= MAX_NOTE_LENGTH else f"{note[:MAX_NOTE_LENGTH]}…" for note in notes]
        st.caption("\n".join(f"- {literal(note)}" for note in notes))


def _facts(instance: Instance) -> Iterator[tuple[str, str]]:
    operations, jobs = instance.operations, instance.jobs
    work = sum(min(operation.durations.values()) for operation in operations)
    yield "Times", f"in {_UNITS[instance.unit]}; {amount(instance, work)} of work in all"
    yield "Machines", listed((machine.name for machine in instance.machines), 14)
    if people := [each for each in instance.resources if each.is_person]:
        yield "People", listed(each.name + f" ({', '.join(each.skills)})" * bool(each.skills) for each in people)
    if pools := [each for each in instance.resources if not each.is_person]:
        yield "Resources", listed(f"{each.count} × {each.name}" for each in pools)
    if furnaces := [machine for machine in instance.machines if machine.load_capacity]:
        yield "Loads", listed(f"up to {machine.load_capacity:g} in {machine.name}" for machine in furnaces)
    if instance.changeovers:
        machines = {row.machine for row in instance.changeovers}
        names = listed(machine.name for k, machine in enumerate(instance.machines) if k in machines)
        families = listed(dict.fromkeys(operation.family for operation in operations if operation.family))
        yield "Changeovers", f"on {'every machine' if None in machines else names}, between {families or 'no families'}"
    if len(weights := {job.weight / instance.weight_scale for job in jobs}) > 1:
        yield "Weights", f"from {min(weights):g} to {max(weights):g}"
    if calendar := instance.calendar:
        week = calendar.timeline.open_per_period / 3600
        hours = "round the clock" if calendar.shifts == ROUND_THE_CLOCK else f"{week:g} h a week"
        parts = [f"from {date_text(calendar.start, year=True)}", hours, counted(len(calendar.holidays), "holiday")]
        if extra_days := {shift.day for shift in calendar.dated_shifts}:
            parts.append(f"extra hours on {counted(len(extra_days), 'day')}")
        yield "Calendar", ", ".join([*parts, calendar.zone] if calendar.zone else parts)
    features = {
        "due date": sum(job.due is not None for job in jobs),
        "later release": sum(job.release > 0 for job in jobs),
        "started step": sum(operation.in_progress for operation in operations),
        "machine choice": sum(len(operation.modes) > 1 for operation in operations),
        "wait": sum(operation.wait > 0 for operation in operations),
        "downtime": sum(max(len(each.downtime), len(getattr(each, "stops", ()))) for each in instance.stations),
        "absence": sum(len(resource.absences) for resource in instance.resources),
        "assembly step": sum(bool(operation.after) for operation in operations),
        "staffed setup": sum(any(role.for_setup for mode in op.modes for role in mode.roles) for op in operations),
        "unattended run": sum(any(mode.unattended for mode in operation.modes) for operation in operations),
        "unbroken step": sum(any(mode.no_pause for mode in operation.modes) for operation in operations),
        "boxed handover": sum(map(len, instance.feeders.values())),
        "pin": sum(operation.pin is not None for operation in operations),
    }
    if any(features.values()):
        yield "With", ", ".join(counted(number, noun) for noun, number in features.items() if number)
    if headings := dict.fromkeys(heading for operation in operations for heading, _ in operation.details):
        yield "Shown on the floor", listed(headings)


def _encoding(saved: SavedShop) -> None:
    shop_id, chosen = saved.id, saved.shop.draft.options.encoding

    def choose(encoding: str) -> None:
        shop_state.send(shop_id, shop_changes.with_encoding, encoding or None)

    st.selectbox(
        "Text encoding",
        list(dict.fromkeys(["", *ENCODINGS, chosen or ""])),
        format_func=lambda name: f"{ENCODINGS[name]} ({name})" if name in ENCODINGS else name or "Automatic",
        accept_new_options=True,
        help="If letters look wrong, choose the encoding that the file was saved in, or type its name. Edits stay.",
        **kept_widget(f"shop-encoding-{shop_id}", chosen or "", choose),
    )


def _answers(saved: SavedShop) -> None:
    draft, given = saved.shop.draft, []
    for option in ("sheet", *REUSED):
        value = getattr(draft.options, option)
        if isinstance(value, dict):
            given += [choice_label(option, f"{word}={meaning}") for word, meaning in value.items()]
        elif value:
            given.append(choice_label(option, f"{value:g}" if option == "day_hours" else value))
    if not given:
        return
    is_reused = draft.options == state.now().shop.reused
    title = "Reused from the last file with these headings" if is_reused else "Your answers"
    with st.container(border=True, horizontal=True, wrap=False, vertical_alignment="center"):
        st.markdown(f"**{title}:** {literal('; '.join(given))}", width="stretch")
        about = "Drop these answers, for this file and for the next with the same headings."
        st.button("Forget", on_click=shop_state.send, args=(saved.id, shop_changes.without_answers), help=about)


def notes(draft: Draft) -> None:
    """In full, with every fault: the summary shows only their beginnings."""
    outcome = draft.outcome
    lines = [
        *(str(fault) for fault in outcome.faults if not fault.option),
        *outcome.report.warnings,
        *outcome.report.notices,
    ]
    st.markdown("\n".join(f"- {literal(line)}" for line in lines) or "Every column was used, and nothing was assumed.")
    if skipped := outcome.report.skipped:
        st.markdown(f"**{counted(len(skipped), 'row')} skipped**")
        rows = pd.DataFrame(skipped, columns=["Sheet", "Row", "Why"])
        st.dataframe(rows if any(rows["Sheet"]) else rows.drop(columns="Sheet"), hide_index=True, width="content")
