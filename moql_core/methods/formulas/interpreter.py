"""Runs a formula's program inside a kernel. A program is data, so a new formula needs no compiling."""

from __future__ import annotations

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from ..kernels.compiling import at, inlined, part

LARGEST = 1e100
"""So far below the largest float that no sum of rewards can overflow."""

# A program is in postfix order. The operations are grouped by how many numbers they take from the stack.
CONSTANT, QUANTITY, CALL = range(3)
NEGATE, ABS, SQRT, LOG, EXP, FLOOR = range(3, 9)
ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MIN, MAX, BELOW, AT_MOST, ABOVE, AT_LEAST, EQUAL, UNEQUAL = range(9, 22)
CHOOSE = 22

# QUANTITY divides the value in slot `source` by `number`. For CALL, `source` is the address of a function.
INSTRUCTION = np.dtype([("operation", "i8"), ("source", "i8"), ("number", "f8")])


@part
def evaluate(program: np.ndarray, values: np.ndarray, stack: np.ndarray) -> float:
    """The top of the stack is kept in `top`, and the rest in stack[:depth]."""
    top, depth = 0.0, 0
    for instruction in program:
        operation = instruction.operation
        if operation <= CALL:
            stack[at(depth)] = top
            depth += 1
            if operation == CONSTANT:
                top = instruction.number
            elif operation == QUANTITY:
                top = values[at(instruction.source)] / instruction.number
            else:
                top = _call(instruction.source)
        elif operation <= FLOOR:
            top = _of_one(operation, top)
        elif operation <= UNEQUAL:
            depth -= 1
            top = _of_two(operation, stack[at(depth)], top)
        else:
            depth -= 2
            top = stack[at(depth + 1)] if stack[at(depth)] != 0 else top
        if not abs(top) <= LARGEST:
            top = 0.0 if np.isnan(top) else np.copysign(LARGEST, top)
    return top


@inlined
def _of_one(operation: int, number: float) -> float:
    if operation == NEGATE:
        return -number
    if operation == ABS:
        return abs(number)
    if operation == SQRT:
        return np.sqrt(number)
    if operation == LOG:
        return np.log(number)
    return np.exp(number) if operation == EXP else np.floor(number)


@inlined
def _of_two(operation: int, left: float, right: float) -> float:
    if operation == ADD:
        return left + right
    if operation == SUBTRACT:
        return left - right
    if operation == MULTIPLY:
        return left * right
    if operation == DIVIDE:
        return left / (right + 0.0)  # Adding 0 turns -0 into 0, so that the sign of x / 0 is that of x.
    if operation == POWER:
        return (left + 0.0) ** right
    if operation == MIN:
        return min(left, right)
    if operation == MAX:
        return max(left, right)
    return 1.0 if _holds(operation, left, right) else 0.0


@inlined
def _holds(comparison: int, left: float, right: float) -> bool:
    if left < right:
        return comparison in (BELOW, AT_MOST, UNEQUAL)
    if left > right:
        return comparison in (ABOVE, AT_LEAST, UNEQUAL)
    return comparison in (AT_MOST, AT_LEAST, EQUAL)


def _call_at_address(typing_context: Any, address: Any) -> Any:
    """Calls a C function that takes nothing and returns a float."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = builder.inttoptr(arguments[0], ir.FunctionType(ir.DoubleType(), []).as_pointer())
        return builder.call(function, [])

    return numba.float64(numba.int64), generate


_call: Any = intrinsic(_call_at_address)
