"""Names, times and dates as they appear in charts and on pages."""

from __future__ import annotations

import html

from ..model.instance import Instance
from ..text.phrases import date_text

_ENTITIES = str.maketrans({"#": "&#35;", "%": "&#37;", "$": "&#36;", "\n": " "})


def plain(text: str) -> str:
    """A user's text, escaped so that Plotly shows it as written and obeys no tag, template or formula in it."""
    return html.escape(text, quote=False).translate(_ENTITIES)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def number(instance: Instance, ticks: int, padded: bool = False) -> str:
    """A time in the input's own unit, without the unit. `padded` keeps final zeros, to line up in a column."""
    decimals = 2 if instance.unit and instance.scale > 1 else len(str(instance.scale - 1)) * (instance.scale > 1)
    text = f"{ticks / instance.scale:,.{decimals}f}"
    return text if padded or not decimals else text.rstrip("0").rstrip(".")


def amount(instance: Instance, ticks: int) -> str:
    """A length of time with its unit: '12.5 h', or '666'."""
    return f"{number(instance, ticks)} {instance.unit}".strip()


def with_unit(instance: Instance, title: str) -> str:
    """An axis title or a column heading."""
    return f"{title} ({'working ' if instance.calendar else ''}{instance.unit})" if instance.unit else title


def start_text(instance: Instance, tick: int) -> str:
    """When something starts: a date if the shop has a calendar."""
    return date_text(instance.calendar.start_date(tick)) if instance.calendar else amount(instance, tick)


def end_text(instance: Instance, tick: int) -> str:
    """When something ends: a date if the shop has a calendar."""
    return date_text(instance.calendar.end_date(tick)) if instance.calendar else amount(instance, tick)
