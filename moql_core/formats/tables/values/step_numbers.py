"""Where a step such as 20, OP20, 20A or "20 Bore" sorts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ..files.grid import Cell, folded, text_of
from .numbers import amount_in, readings

_STEP_WORD = r"(?:op|ope|oper|opn|opr|operation|operacion|step|paso|fase|etapa|stage|seq|sec|task|tarea)"
_NUMBER = rf"(?:{_STEP_WORD}[ .#:_-]*(?:no\.? ?)?|#)?(\d{{1,9}}(?:\.\d{{1,4}})?)"
_CODE = re.compile(r"([^\W\d]{0,5})[ .-]?(\d{1,18}) ?([^\W\d]?)|([a-z])")
_LEADING = re.compile(rf"[(\[]?{_NUMBER}(?:([a-z])\b|st|nd|rd|th|°)?(?:[ .:)\]_/–—-]+|(?=[a-z]{{3}})|$)(.*)")
_TRAILING = re.compile(rf"(.+?) ?(?:[(\[]|\b(?={_STEP_WORD})|(?=#)){_NUMBER}[)\]]?")
_WORDS_AND_TENS = re.compile(r"\D+?(\d{1,8}0)")
_INDICES = re.compile(r"[a-z]{0,2}[\W_]*\d{1,9}(?:[\W_]*[a-z]{0,2}(?<!\d)\d{1,9}){1,3}\W?")
# The number in "5 axis mill" or "8 mm drill" is no step's.
MEASURE = re.compile(r"[\d.]+[ -]?(?:mm|cm|inch|axis|ejes|d|x|deg|grit|tons?|kg)\b")


class StepKey(NamedTuple):
    """Only keys with the same `prefix` say which step comes first."""

    prefix: str
    numbers: tuple[float, ...]
    suffix: str = ""


def step_keys(cells: Iterable[Cell]) -> dict[Cell, StepKey]:
    """For the cells of a column that give an order. A number among words counts only where most steps have one."""
    uses = Counter(cells)
    codes = {cell: key for cell in uses if (key := code_key(cell))}
    texts = {cell: folded(text_of(cell)) for cell in uses}
    tens = {cell: int(found[1]) for cell, text in texts.items() if (found := _WORDS_AND_TENS.fullmatch(text))}
    if len(tens) == len(uses) and {10, 20} <= set(tens.values()):  # "Face 10", "Bore 20"
        return {cell: StepKey("", (number,)) for cell, number in tens.items()}
    labels = {cell: key for cell, text in texts.items() if (key := _label_key(text))}
    keys = labels | codes
    if len(keys) == len(codes) or 2 * sum(uses[cell] for cell in keys) <= uses.total():
        return codes
    # Beside "OP20 Bore", which has lost its prefix, so must "OP10".
    return keys | {cell: labels[cell] for cell, key in codes.items() if key.prefix and cell in labels}


def code_key(cell: Cell) -> StepKey | None:
    """For a step without words."""
    if isinstance(cell, float | int):
        return StepKey("", (cell,))
    if not isinstance(cell, str) or not cell:
        return None
    if code := _CODE.fullmatch(cell.lower()):
        return StepKey(code[1] or "", (int(code[2] or 0),), code[3] or code[4] or "")
    amount = amount_in(cell)
    values = readings(amount[0][0]) if amount and len(amount) == 1 and not amount[0][1] else {}
    return StepKey("", (next(iter(values.values())),)) if values else None


def _label_key(text: str) -> StepKey | None:
    if len(text) > 200 or MEASURE.match(text):
        return None
    if _INDICES.fullmatch(text):  # "J1-O2" or "O1,2"
        return StepKey(re.sub(r"\d+", "0", text), tuple(map(int, re.findall(r"\d+", text))))
    if found := _LEADING.fullmatch(text):
        return StepKey("", (float(found[1]),), found[2] or "")
    if found := _TRAILING.fullmatch(text):
        return StepKey("", (float(found[2]),))
    return None
