"""The lesson on γ: the Q-tables of a short-sighted and of a far-sighted agent, side by side."""

from __future__ import annotations

import streamlit as st

from ...charts.gantt import gantt_figure
from ...formats.benchmark import bundled
from ...methods.decoding import schedule_in_order
from ...model.shop.instance import Instance
from ...teaching.slider_lessons import DISCOUNT, greedy_path
from ..views.browser_parts import plot
from ..views.frame import PAGES
from . import cards, work
from .place import OBJECTIVES, Place

FLOW_TIME = 1


def discount_view(place: Place, instance: Instance) -> None:
    """It has a shop and settings of its own, whatever the rest of the page is at."""
    shop = bundled.load(DISCOUNT.instance)
    times = {job.name: job.operations[0].modes[0].duration for job in shop.jobs}
    st.html(
        f'<div class="learn"><p>One machine has {len(times)} jobs, with p = {", ".join(map(str, times.values()))}. '
        "A job earns <b>p × its place in the order</b>. These rewards add up to "
        f"{(len(times) + 1) * sum(times.values())} − total flow time, "
        "so the largest sum is the best schedule.</p></div>"
    )
    sides = (
        (DISCOUNT.after, "A Q-value is the next reward alone, so the longest job goes first."),
        (DISCOUNT.before, "A Q-value is all the rewards to come, so long jobs are saved for last."),
    )
    for column, (settings, reading) in zip(
        st.container(key="learn-discount").columns(2, gap="medium"), sides, strict=True
    ):
        gamma, cycles = settings.parameters["gamma"], settings.cycles or 1
        table = work.lesson(shop, settings.parameters, settings.seed, cycles).tables[FLOW_TIME][0]
        rows, jobs = zip(*greedy_path(table), strict=True)
        schedule = schedule_in_order(shop, jobs)
        with column:
            st.html(
                f'<div class="learn"><h2>γ = {gamma:g}: total flow time {schedule.flow_time}</h2><p>{reading}</p></div>'
            )
            st.html(cards.q_table(shop, rows))
            figure = gantt_figure(shop, schedule.placements(), dates=False)
            plot(figure, f"learn_discount_{gamma:g}", height=100, label=f"Gantt chart for γ = {gamma:g}")
            whole = Place("q-table", shop.name, list(OBJECTIVES)[FLOW_TIME], cycles).changed(**settings.parameters)
            label = f"These are the queues that it meets without exploring. See all {len(table)}"
            st.page_link(PAGES["Learn"][0], label=label, icon=":material/table:", query_params=whole.query())
