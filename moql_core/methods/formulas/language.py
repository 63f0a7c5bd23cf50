"""Reads a formula into steps for the interpreter. Python's parser finds its structure, and nothing is ever executed."""

from __future__ import annotations

import ast
import difflib
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from ...model.errors import InputError
from . import interpreter as op
from .quantities import QUANTITIES, Scope

MAX_LENGTH, MAX_NESTING = 300, 20
FUNCTIONS_OF_ONE = {"abs": op.ABS, "sqrt": op.SQRT, "log": op.LOG, "exp": op.EXP, "floor": op.FLOOR}
FUNCTIONS_OF_SEVERAL = {"min": op.MIN, "max": op.MAX}
FUNCTIONS = FUNCTIONS_OF_SEVERAL | FUNCTIONS_OF_ONE
_OPERATORS: dict[type, int] = {
    **{ast.Add: op.ADD, ast.Sub: op.SUBTRACT, ast.Mult: op.MULTIPLY, ast.Div: op.DIVIDE, ast.Pow: op.POWER},
    **{ast.Lt: op.BELOW, ast.LtE: op.AT_MOST, ast.Gt: op.ABOVE, ast.GtE: op.AT_LEAST},
    **{ast.Eq: op.EQUAL, ast.NotEq: op.UNEQUAL},
}
_SPELLINGS = {"^": "**", "×": "*", "·": "*", "÷": "/", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "≠": "!="}
_NUMBER = r"(?<![\w.])(?>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
# What Python's parser would take in another sense, or refuse in its own words.
_SLIPS = {
    r"time in (?:the )?queue": "the time in the queue is written queue_work",
    r"[^A-Za-z0-9_ .,()+\-*/<>=!]": "{!r} has no meaning in a formula",
    r"(?<![<>=!])=(?!=)": "a formula has no '='; to compare two numbers, write '=='",
    _NUMBER + r"[A-Za-z_(]": "a sign such as * is missing after the number",
    r"(?<![\w.])(?<![\d.][eE][-+])0+[1-9]\d*(?![\d.])": "write the number without a 0 in front",
}
PAPER_NAMES = {"p": "duration"}
"""Lessons write the paper's rewards in its own symbols, so formulas take them too."""
_SYNONYMS = {
    "time_in_queue": "queue_work",
    **dict.fromkeys(("pt", "time", "processing_time"), "duration"),
    **{"setup": "changeover", "remaining_work": "work_left", "work_remaining": "work_left", "due_date": "due"},
    **{"t": "now", "w": "weight", "d": "due", "cmax": "makespan", "ln": "log"},
}


class Step(NamedTuple):
    """`name` is a quantity's, and `number` a constant."""

    operation: int
    name: str = ""
    number: float = 0.0


@lru_cache(maxsize=1024)
def read_formula(text: str, scope: Scope) -> tuple[Step, ...]:
    """In postfix order. An InputError gives the character, counted from 1, and the cause."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"a formula is limited to {MAX_LENGTH} characters")
    if not text.strip():
        raise InputError("the formula is empty")
    return _Reader(text, scope).read()


class _Reader:
    """`source` is the text in Python's spelling, and `places` has each of its characters' place in the text."""

    def __init__(self, text: str, scope: Scope) -> None:
        self.scope, self.source, self.places = scope, "", list[int]()
        for place, letter in enumerate(text.rstrip(), 1):
            spelled = " " * bool(self.source) if letter.isspace() else _SPELLINGS.get(letter, letter)
            self.source += spelled
            self.places += [place] * len(spelled)

    def read(self) -> tuple[Step, ...]:
        for pattern, cause in _SLIPS.items():
            if found := re.search(pattern, self.source):
                raise self._fault(found.start(), cause.format(found[0]))
        self._check_brackets()
        try:
            tree = ast.parse(self.source, mode="eval")
        except SyntaxError as error:
            raise self._syntax_fault(error) from None
        return tuple(self._steps(tree.body))

    def _fault(self, index: int, cause: str) -> InputError:
        return InputError(cause, f"character {self.places[min(index, len(self.places) - 1)]}")

    def _check_brackets(self) -> None:
        opened: list[int] = []
        for index, letter in enumerate(self.source):
            if letter == "(":
                opened.append(index)
                if len(opened) > MAX_NESTING:
                    raise self._fault(index, f"brackets may be nested {MAX_NESTING} deep at most")
            elif letter == ")":
                if not opened:
                    raise self._fault(index, "this bracket was never opened")
                opened.pop()
        if opened:
            raise self._fault(opened[-1], "this bracket is never closed")

    def _syntax_fault(self, error: SyntaxError) -> InputError:
        index = (error.offset or 0) - 1
        if "'else'" in error.msg:
            return self._fault(max(index, 0), "a choice is written as: a if condition else b")
        if "comma" in error.msg:
            return self._fault(index, "a sign such as * or + is missing after this")
        if found := index >= 0 and re.match(r"[\w.]+|\S", self.source[index:]):
            return self._fault(index, f"{found[0]!r} cannot stand here; a sign, a number or a name may be missing")
        return self._fault(len(self.source), "the formula ends too soon")

    def _steps(self, node: ast.expr) -> Iterator[Step]:
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                if number > op.LARGEST:
                    raise self._fault(node.col_offset, f"a number is limited to {op.LARGEST:g}")
                yield Step(op.CONSTANT, number=float(number))
            case ast.Name(id=name):
                name = PAPER_NAMES.get(name, name)
                if name not in self.scope.names:
                    raise self._fault(node.col_offset, self._why_unknown(name))
                yield Step(op.QUANTITY, name)
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                yield from self._steps(operand)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                yield from self._applied(op.NEGATE, operand)
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if type(sign) in _OPERATORS:
                yield from self._applied(_OPERATORS[type(sign)], left, right)
            case ast.IfExp(condition, if_so, if_not):
                yield from self._applied(op.CHOOSE, condition, if_so, if_not)
            case ast.Call(ast.Name(id=name), arguments, []):
                yield from self._call(node, name, arguments)
            case ast.Compare(ops=[_, _, *_]) | ast.BoolOp():
                raise self._fault(node.col_offset, "to join comparisons, multiply them: (a < b) * (b < c)")
            case ast.Tuple(elts=[first, *_]):
                cause = "a comma belongs only in min and max; write decimals with a point, as in 0.5"
                raise self._fault(self.source.index(",", first.end_col_offset), cause)
            case _:
                part = self.source[node.col_offset : node.end_col_offset]
                raise self._fault(node.col_offset, f"{part!r} is not the arithmetic that a formula allows")

    def _applied(self, operation: int, *operands: ast.expr) -> Iterator[Step]:
        for operand in operands:
            yield from self._steps(operand)
        yield Step(operation)

    def _call(self, node: ast.expr, name: str, arguments: list[ast.expr]) -> Iterator[Step]:
        if name in FUNCTIONS_OF_ONE and len(arguments) == 1:
            yield from self._applied(FUNCTIONS[name], *arguments)
        elif name in FUNCTIONS_OF_SEVERAL and len(arguments) > 1:
            yield from self._steps(arguments[0])
            for argument in arguments[1:]:
                yield from self._applied(FUNCTIONS[name], argument)
        elif name in FUNCTIONS:
            wanted = "one number" if name in FUNCTIONS_OF_ONE else "two numbers or more"
            raise self._fault(node.col_offset, f"{name} takes {wanted}")
        elif name in QUANTITIES or name in PAPER_NAMES:
            raise self._fault(node.col_offset, f"a sign such as * is missing after {name}")
        else:
            raise self._fault(node.col_offset, f"there is no function {name!r}{hint(name, list(FUNCTIONS))}")

    def _why_unknown(self, name: str) -> str:
        if name in FUNCTIONS:
            return f"{name} is a function, and needs its numbers in brackets"
        if name in QUANTITIES:
            return f"{self.scope.label} cannot use {name}; it has {', '.join(self.scope.names)}"
        return f"there is no quantity {name!r}{hint(name, self.scope.names)}"


def one_line(text: str) -> str:
    """With single spaces. A text far past the limit is cut, to a length that is still refused."""
    return " ".join(text.split())[: 3 * MAX_LENGTH]


def hint(name: str, known: Sequence[str]) -> str:
    close = difflib.get_close_matches(_SYNONYMS.get(name.lower(), name.lower()), known, 1)
    return f"; did you mean {close[0]}?" if close else f"; there are {', '.join(known)}"
