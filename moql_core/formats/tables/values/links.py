"""Links as project tools write them: "12FS+2 days" is 12, finish to start, with a lag."""

from __future__ import annotations

import re
from typing import NamedTuple

from .numbers import amount_in

FINISH_TO_START = ("", "FS", "FC")
_TERMS = re.compile(
    r"(?<=\S)(?: ?(?<![^\W\d])(?P<kind>FS|FC|SS|CC|FF|SF|CF))?"
    r"(?: ?(?P<sign>[-+]) ?(?P<lag>\d[\d.,]{0,12}(?<!,) ?[^\d,;|+]{0,24}?)\??)? ?(?:[,;|]|$)",
    re.IGNORECASE,
)
_ELAPSED = re.compile(r"(?<=[\d ])e(?=[dhw])| transcurrid[oa]s?", re.IGNORECASE)


class Linked(NamedTuple):
    """`names` may list several. `lag` is as written, and `is_plain` says finish to start, with no lead."""

    names: str
    lag: str = ""
    is_plain: bool = True


def linked_in(text: str) -> list[Linked]:
    """Without a kind of link, a lag needs its unit: "10+20" is a list, and "J3-20" a step."""
    found, plain_from, item_from = [], 0, 0
    for terms in _TERMS.finditer(text):
        kind, lag = (terms["kind"] or "").upper(), _ELAPSED.sub("", terms["lag"] or "").strip()
        if kind or (terms["sign"] == "+" and any(unit for _, unit in amount_in(lag) or ())):
            is_plain = kind in FINISH_TO_START and terms["sign"] != "-"
            found += [Linked(text[plain_from:item_from]), Linked(text[item_from : terms.start()], lag, is_plain)]
            plain_from = terms.end()
        item_from = terms.end()
    found.append(Linked(text[plain_from:]))
    return [each._replace(names=names) for each in found if (names := each.names.strip(" ,;|"))]
