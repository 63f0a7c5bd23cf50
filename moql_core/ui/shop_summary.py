"""What was understood of the file: the shop in a few lines, the answers in use, the notes and the skipped rows."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd
import streamlit as st

from ..analysis.phrases import amount, counted, date_text
from ..formats.tables import TableOptions
from ..formats.tables.draft import REUSED, Draft
from ..formats.tables.report import listed
from ..model.calendar import ROUND_THE_CLOCK
from ..model.instance import Instance
from . import shop_state
from .shop_questions import calendar_form, choice_label
from .text import literal

MAX_NOTE_LENGTH = 220
_UNITS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "": "no stated unit"}


def show(draft: Draft) -> None:
    instance, report = draft.outcome.instance, draft.outcome.report
    if instance:
        st.success("Read without a fault.", icon=":material/check_circle:")
        sheet = f'Sheet "{report.sheets[0].name}", ' if report.sheets[0].name else ""
        lines = [("Read as", sheet + report.shape), *_facts(instance)]
        st.markdown("  \n".join(f"**{label}:** {literal(text)}" for label, text in lines))
    _answers(draft)
    if instance and not instance.calendar:
        with st.expander("Add dates and shifts", icon=":material/calendar_month:"):
            calendar_form(draft)
    if instance and report.notices:
        notes = [note if len(note) <= MAX_NOTE_LENGTH else f"{note[:MAX_NOTE_LENGTH]}…" for note in report.notices]
        st.caption("\n".join(f"- {literal(note)}" for note in notes))


def _facts(instance: Instance) -> Iterator[tuple[str, str]]:
    operations, jobs = instance.operations, instance.jobs
    work = sum(min(option.duration for option in operation.options) for operation in operations)
    yield "Times", f"in {_UNITS[instance.unit]}; {amount(instance, work)} of work in all"
    yield "Machines", listed((machine.name for machine in instance.machines), 14)
    if calendar := instance.calendar:
        week = calendar.timeline.open_per_period / 3600
        hours = "round the clock" if calendar.shifts == ROUND_THE_CLOCK else f"{week:g} h a week"
        yield (
            "Calendar",
            f"from {date_text(calendar.start, year=True)}, {hours}, {counted(len(calendar.holidays), 'holiday')}",
        )
    features = {
        "due date": sum(job.due is not None for job in jobs),
        "later release": sum(job.release > 0 for job in jobs),
        "started step": sum(operation.in_progress for operation in operations),
        "machine choice": sum(len(operation.options) > 1 for operation in operations),
        "wait": sum(operation.wait > 0 for operation in operations),
        "downtime": sum(len(machine.downtime) for machine in instance.machines),
    }
    if any(features.values()):
        yield "With", ", ".join(counted(number, noun) for noun, number in features.items() if number)


def _answers(draft: Draft) -> None:
    if draft.options == TableOptions():
        return
    given = []
    for option in ("sheet", *REUSED):
        value = getattr(draft.options, option)
        if isinstance(value, dict):
            given += [choice_label(option, f"{word}={meaning}") for word, meaning in value.items()]
        elif value:
            given.append(choice_label(option, f"{value:g}" if option == "day_hours" else value))
    title = "Reused from the last file with these headings" if shop_state.answers_were_reused() else "Your answers"
    with st.container(border=True, horizontal=True, wrap=False, vertical_alignment="center"):
        st.markdown(f"**{title}:** {literal('; '.join(given))}", width="stretch")
        about = "Drop these answers, for this file and for the next with the same headings."
        st.button("Forget", on_click=shop_state.forget_answers, args=(draft,), help=about)


def notes(draft: Draft) -> None:
    """In full, with every fault: the summary shows only their beginnings."""
    outcome = draft.outcome
    lines = [*(str(fault) for fault in outcome.faults if not fault.option), *outcome.report.notices]
    st.markdown("\n".join(f"- {literal(line)}" for line in lines) or "Every column was used, and nothing was assumed.")
    if skipped := outcome.report.skipped:
        st.markdown(f"**{counted(len(skipped), 'row')} skipped**")
        rows = pd.DataFrame(skipped, columns=["Sheet", "Row", "Why"])
        st.dataframe(rows if any(rows["Sheet"]) else rows.drop(columns="Sheet"), hide_index=True, width="content")
