"""What the floor is told about a step beside its times: the part, the quantity and the planner's own columns."""

from __future__ import annotations

from math import ceil

from ..model.shop.instance import Operation
from .phrases import figure

PART, QUANTITY, DONE = "Part", "Quantity", "Made before"
Facts = dict[str, str | int | float]


def facts_of(operation: Operation) -> Facts:
    """By heading, without those that are empty. The quantity is what is still to be made."""
    amounts = {QUANTITY: operation.quantity, DONE: operation.done}
    if not operation.done.is_integer() and round(operation.quantity + operation.done, 6).is_integer():
        amounts = {QUANTITY: float(ceil(operation.quantity)), DONE: operation.done // 1}  # A piece is half made.
    facts: Facts = {PART: operation.part} if operation.part else {}
    facts |= {heading: int(amount) if amount.is_integer() else amount for heading, amount in amounts.items() if amount}
    for written, text in operation.details:
        heading = written.capitalize() if written.islower() else written
        if text:
            facts[f"{heading} (yours)" if heading in (PART, *amounts) else heading] = text
    return facts


def fact_lines(operation: Operation) -> list[str]:
    return [f"{name}: {fact if isinstance(fact, str) else figure(fact)}" for name, fact in facts_of(operation).items()]
