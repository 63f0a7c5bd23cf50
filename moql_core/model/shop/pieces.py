"""A step for another number of pieces, and what is left of one that has begun."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

from .parts import Mode, Operation

_PIECE_PARTS = 10**9


def with_quantity(operation: Operation, quantity: float) -> Operation:
    """Its setup and its cycle stay, and each piece takes as long as before. One without a quantity stays as it is."""
    if not operation.quantity or quantity == operation.quantity:
        return operation
    share = _exact(quantity) / _exact(operation.quantity)

    def scaled(mode: Mode) -> Mode:
        return mode._replace(duration=mode.setup + mode.cycle + ceil((mode.run - mode.cycle) * share))

    return replace(operation, modes=tuple(map(scaled, operation.modes)), quantity=quantity)


def pieces_left(operation: Operation, good: float, scrapped: float = 0) -> float:
    """`good` counts all that were made so far, its own `done` included. Scrap is not made again."""
    return max(0.0, float(_exact(operation.quantity) + _exact(operation.done) - _exact(good) - _exact(scrapped)))


def after_pieces(operation: Operation, good: float, scrapped: float = 0) -> Operation:
    """A step that has made a piece, good or not, is set up. With no pieces left it is finished, and takes no time."""
    left = with_quantity(operation, pieces_left(operation, good, scrapped))

    def rest(mode: Mode) -> Mode:
        if not left.quantity:
            return mode._replace(duration=0, setup=0, cycle=0)
        return mode._replace(duration=mode.run, setup=0) if good or scrapped else mode

    return replace(left, modes=tuple(map(rest, left.modes)), done=good)


def with_time_left(operation: Operation, mode: Mode, left: int, setup: int | None = None) -> Operation:
    """On that mode alone, with the pieces that the time so far has made. `setup` is the part of `left` that is setup.

    Without it, that is what the whole run leaves of the time.
    """
    setup = min(mode.setup, max(0, left - mode.run)) if setup is None else min(setup, left)
    run = left - setup
    cycle = min(run, max(0, mode.cycle - max(0, mode.run - run)))
    made, quantity, done = Fraction(0), _exact(operation.quantity), _exact(operation.done)
    if 0 < run < mode.run - mode.cycle:
        made = quantity * (1 - Fraction(run, mode.run - mode.cycle))
    if made and done + made < operation.transfer:
        # The piece in hand counts until the first box is full, or that box would be late. No rounding may delay it.
        quantity = Fraction(ceil((quantity - made) * _PIECE_PARTS), _PIECE_PARTS)
        done = Fraction(floor((done + made) * _PIECE_PARTS) + 1, _PIECE_PARTS)
    else:
        quantity, done = quantity - floor(made), done + floor(made)
    modes = (mode._replace(duration=left, setup=setup, cycle=cycle),)
    return replace(operation, modes=modes, quantity=float(quantity), done=float(done))


def _exact(amount: float) -> Fraction:
    return Fraction(str(amount))
