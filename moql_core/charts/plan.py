"""Charts that explain one schedule: load per machine and resource, and completion against due date."""

from __future__ import annotations

from datetime import datetime
from functools import partial
from typing import Any

from ..analysis.explain.elapsed import elapsed_finish, elapsed_start
from ..analysis.explain.explanation import Explanation
from ..analysis.explain.lateness import Outcome
from ..analysis.explain.pauses import running_spans
from ..analysis.explain.waits import Load, bottleneck
from ..analysis.explain.weekly_load import WeekLoad, weekly_load
from ..analysis.risk.outlook import Outlook
from ..model.plan.objectives import MAKESPAN
from ..model.shop.instance import Instance
from ..model.time.occupancy import levels
from ..text.phrases import amount, chance_text, deadline, elapsed_amount, moment, percent_of, shortened, when, with_unit
from . import theme
from .gantt_traces import DATE_TICKS
from .text import plain
from .theme import Figure, Trace

MAX_MACHINES = 40
MAX_ORDERS = 150
MAX_PAUSES = 5_000


def load_figure(plan: Explanation) -> Figure:
    """The busiest machines first."""
    instance, busiest = plan.instance, bottleneck(plan.loads)
    loads = _busiest_first(plan)
    names = [instance.machines[load.station].name for load in loads]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(loads))),
        "x": [100 * load.share for load in loads],
        "marker": {"color": [theme.VERMILION if load is busiest else theme.BLUE for load in loads]},
        "text": [f"{load.share:.0%}" for load in loads],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "text",
        "hovertext": [
            f"<b>{plain(name)}</b><br>works {amount(instance, load.work)} of {amount(instance, load.available)}"
            + f"<br>changes over for {amount(instance, load.changeover)}" * bool(load.changeover)
            + f"<br>orders wait {amount(instance, load.waiting)} for it"
            for name, load in zip(names, loads, strict=True)
        ],
    }
    across = theme.axis("Share of its available time, until all is done", range=[0, 108], ticksuffix="%")
    layout = theme.layout(xaxis=across, yaxis=_rows(names), height=max(230, 60 + 22 * len(loads)))
    return {"data": [bars], "layout": layout}


def weekly_load_figure(plan: Explanation) -> Figure:
    """For a shop with dates: a row for each machine, the busiest first, and a column for each week."""
    instance, weeks = plan.instance, weekly_load(plan)
    machines = [load.station for load in _busiest_first(plan)]
    names = [instance.machines[machine].name for machine in machines]
    days = [f"{monday.day} {monday:%b}" for monday in weeks.mondays]

    def details(name: str, day: str, load: WeekLoad) -> str:
        return (
            f"<b>{plain(name)}</b>, week of {day}<br>"
            f"works {amount(instance, load.work)} of {amount(instance, load.available)}"
            + f"<br>changes over for {amount(instance, load.changeover)}"
            * bool(load.changeover)
        )

    rows = [weeks.loads[machine] for machine in machines]
    cells = {
        "type": "heatmap",
        "z": [[None if load.share is None else 100 * load.share for load in row] for row in rows],
        "zmin": 0,
        "zmax": 100,
        "colorscale": [[0, "#EAF3FA"], [0.75, "#8EC1E6"], [0.9, "#F2B279"], [1, "#E8743B"]],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "text": [["" if load.share is None else f"{load.share:.0%}" for load in row] for row in rows],
        "texttemplate": "%{text}",
        "textfont": {"size": 12 if len(days) <= 12 else 9, "color": "#000000"},
        "hoverinfo": "text",
        "hoverongaps": False,
        "hovertext": [list(map(partial(details, name), days, row)) for name, row in zip(names, rows, strict=True)],
    }
    title = f"Load in the week of{f', for the first {len(days)} weeks' * weeks.is_cut}"
    across = theme.axis(
        title, tickvals=list(range(len(days))), ticktext=days, side="top", showgrid=False, fixedrange=True
    )
    layout = theme.layout(xaxis=across, yaxis=_rows(names), height=max(230, 60 + 22 * len(names)))
    return {"data": [cells], "layout": layout}


def _busiest_first(plan: Explanation) -> list[Load]:
    return sorted(plan.loads, key=lambda load: (-load.share, -load.waiting))[:MAX_MACHINES]


def resource_figure(plan: Explanation, number: int) -> Figure:
    """The units of a resource that are taken, over time, against those that are there."""
    instance, resource = plan.instance, plan.instance.resources[number]
    timeline, end = instance.timelines[len(instance.machines) + number], max(1, plan.schedule.ticks(MAKESPAN))

    def at(elapsed: int) -> str | float:
        return str(value) if isinstance(value := when(instance, elapsed), datetime) else value

    def steps(name: str, holds: list[tuple[int, int, int]], **style: object) -> Trace:
        """Nothing is taken or there while the resource is away."""
        stretches = [(begin, min(until, end), units) for begin, until, units in levels(holds) if begin < end]
        held = [(timeline, (begin, until)) for begin, until, _ in stretches]
        running = running_spans(instance, held, MAX_PAUSES) or [[span] for _, span in held]
        height = {0: 0}
        for (_, _, units), spans in zip(stretches, running, strict=True):
            for begin, until in spans:
                height |= {elapsed_start(instance, begin): units, elapsed_finish(instance, until): 0}
        points = {"x": [at(tick) for tick in height], "y": list(height.values())}
        return {"type": "scatter", "mode": "lines", "name": name, "fill": "tozeroy", **points, **style}

    present = [(0, end, resource.count), *((begin, until, -units) for begin, until, units in resource.absences)]
    taken = [(held.begin, held.end, held.units) for _, held in plan.queues.holds[number]]
    traces = [
        steps("Available", present, fillcolor=theme.GRID, line={"shape": "hv", "color": theme.MUTED, "width": 1.5}),
        steps("In use", taken, fillcolor=theme.BLUE, line={"shape": "hv", "color": theme.BLUE, "width": 0}),
    ]
    across = (
        theme.axis(type="date", tickformatstops=DATE_TICKS)
        if instance.calendar
        else theme.axis(with_unit(instance, "Time"))
    )
    units = theme.axis("Units", range=[0, resource.count * 1.08], dtick=-(-resource.count // 8), fixedrange=True)
    if resource.is_person:
        marks = {"tickvals": [0, resource.count / 2, resource.count], "ticktext": ["0%", "50%", "100%"]}
        units = theme.axis("Share of their attention", range=units["range"], fixedrange=True, **marks)
        traces = [trace | {"hoverinfo": "x+name"} for trace in traces]
    return {"data": traces, "layout": theme.layout(xaxis=across, yaxis=units, height=250)}


def due_figure(plan: Explanation, highlight: int | None = None) -> Figure:
    """A row per order, from its due date to its completion: the latest against their due dates first."""
    instance = plan.instance
    ranked = sorted(plan.orders, key=lambda o: (o.due is None, (o.due or 0) - o.done, o.job))
    orders = [order for rank, order in enumerate(ranked) if rank < MAX_ORDERS or order.job == highlight]

    def details(job: int) -> str:
        order = plan.orders[job]
        lines = [f"<b>{plain(instance.jobs[job].name)}</b>", f"done {moment(instance, when(instance, order.done))}"]
        lines += [] if order.due is None else [f"due {moment(instance, deadline(instance, order.due))}"]
        return "<br>".join(lines + [f"{elapsed_amount(instance, order.late_by)} late"] * bool(order.late_by))

    def marks(name: str, points: list[tuple[int, datetime | float]], **marker: object) -> Trace:
        placed = [(orders[row].job, row, value, details(orders[row].job)) for row, value in points]
        return _order_marks(name, placed, highlight, marker)

    due = [(row, deadline(instance, order.due)) for row, order in enumerate(orders) if order.due is not None]
    traces = []
    for late, name, colour, symbol in (
        (True, "Done late", theme.VERMILION, "square"),
        (False, "Done", theme.BLUE, "circle"),
    ):
        done = {row: when(instance, order.done) for row, order in enumerate(orders) if bool(order.late_by) == late}
        spans = [(row, value) for row, value in due if row in done]
        line = {
            "type": "scatter",
            "mode": "lines",
            "x": [x for row, value in spans for x in (_plotted(value), _plotted(done[row]), None)],
            "y": [y for row, _ in spans for y in (row, row, None)],
            "line": {"color": colour, "width": 1.5},
            "hoverinfo": "skip",
            "showlegend": False,
        }
        traces += [line, marks(name, list(done.items()), color=colour, symbol=symbol)]
    traces.append(marks("Due", due, color=theme.INK, symbol="diamond"))
    names = [instance.jobs[order.job].name for order in orders]
    return {"data": traces, "layout": _orders_layout(instance, names, orders, [order.done for order in orders])}


def range_figure(outlook: Outlook, highlight: int | None = None) -> Figure:
    """A row per order, the riskiest first, with a bar from where one replay in ten has it done to where nine have."""
    plan, instance, risks = outlook.plan, outlook.instance, outlook.risk.orders
    orders = [plan.orders[job] for rank, job in enumerate(outlook.ranked) if rank < MAX_ORDERS or job == highlight]
    rows = {order.job: row for row, order in enumerate(orders)}

    def details(job: int) -> str:
        order, risk = plan.orders[job], risks[job]
        ends = {"planned for": order.done, "one in ten by": risk.early_at, "nine in ten by": risk.safe_at}
        lines = [f"{what} {moment(instance, when(instance, tick))}" for what, tick in ends.items()]
        if order.due is not None and risk.on_time_chance is not None:
            lines.append(f"due {moment(instance, deadline(instance, order.due))}")
            lines.append(f"on time: {chance_text(risk.on_time_chance)}")
        return "<br>".join([f"<b>{plain(instance.jobs[job].name)}</b>", *lines])

    def marks(name: str, points: dict[int, datetime | float], **marker: object) -> Trace:
        placed = [(job, rows[job], value, details(job)) for job, value in points.items()]
        return _order_marks(name, placed, highlight, marker)

    traces = []
    for is_at_risk, name, colour, symbol in (
        (True, "Nine in ten by: at risk", theme.VERMILION, "square"),
        (False, "Nine in ten by", theme.BLUE, "circle"),
    ):
        jobs = [job for job in rows if outlook.is_at_risk(job) == is_at_risk]
        early, safe = (
            {job: when(instance, getattr(risks[job], end)) for job in jobs} for end in ("early_at", "safe_at")
        )
        bars = {
            "type": "scatter",
            "mode": "lines",
            "name": "Eight replays in ten",
            "x": [x for job in jobs for x in (_plotted(early[job]), _plotted(safe[job]), None)],
            "y": [y for job in jobs for y in (rows[job], rows[job], None)],
            "line": {"color": colour, "width": 7},
            "opacity": 0.4,
            "hoverinfo": "skip",
            "showlegend": is_at_risk == (len(outlook.at_risk) >= len(orders)),
        }
        traces += [bars, marks(name, safe, color=colour, symbol=symbol)]
    planned = {order.job: when(instance, order.done) for order in orders}
    due = {order.job: deadline(instance, order.due) for order in orders if order.due is not None}
    traces += [marks("Planned", planned, color=theme.INK, symbol="circle-open")]
    traces += [marks("Due", due, color=theme.INK, symbol="diamond")]
    ends = [tick for job in rows for tick in (plan.orders[job].done, risks[job].early_at, risks[job].safe_at)]
    chances = {job: "" if (own := risks[job].on_time_chance) is None else f" · {percent_of(own)}%" for job in rows}
    names = [shortened(instance.jobs[job].name, 15) + chances[job] for job in rows]
    return {"data": traces, "layout": _orders_layout(instance, names, orders, ends)}


def _plotted(value: datetime | float) -> str | float:
    return str(value) if isinstance(value, datetime) else value


def _order_marks(
    name: str, points: list[tuple[int, int, datetime | float, str]], highlight: int | None, marker: dict[str, object]
) -> Trace:
    """A point has its job, row, moment and hover text."""
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [_plotted(value) for _, _, value, _ in points],
        "y": [row for _, row, _, _ in points],
        "ids": [str(job) for job, *_ in points],
        "marker": {"size": [15 if job == highlight else 8 for job, *_ in points], "opacity": 1, **marker},
        "hovertext": [text for *_, text in points],
        "hoverinfo": "text",
    }


def _orders_layout(instance: Instance, names: list[str], orders: list[Outcome], ends: list[int]) -> dict[str, Any]:
    across = (
        theme.axis(type="date", tickformat="%a %-d %b")
        if instance.calendar
        else theme.axis(with_unit(instance, "Time"))
    )
    across["range"] = [_plotted(when(instance, tick)) for tick in _time_shown(orders, ends)]
    layout = theme.layout(xaxis=across | {"side": "top"}, yaxis=_rows(names), height=max(230, 70 + 16 * len(orders)))
    layout["legend"] |= {"y": 1, "yref": "container", "yanchor": "top"}
    return layout


def _time_shown(orders: list[Outcome], ends: list[int]) -> tuple[int, int]:
    """All ends, and the due dates near them: one far away must not squeeze the rest into a line."""
    end = max(ends)
    ticks = [*ends, *(order.due for order in orders if order.due is not None and -end <= order.due <= 2 * end)]
    margin = (max(ticks) - min(ticks)) // 30 + end // 100 + 1
    return min(ticks) - margin, max(ticks) + margin


def _rows(names: list[str]) -> dict[str, object]:
    labels = [plain(shortened(name, 22)) for name in names]
    return theme.axis(
        range=[len(names) - 0.4, -0.6],
        tickvals=list(range(len(names))),
        ticktext=labels,
        ticklabelstandoff=4,
        showgrid=False,
        fixedrange=True,
    )
