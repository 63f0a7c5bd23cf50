"""The fixed parameters of the search under a spread. Temperatures and times are in mean operation times."""

from __future__ import annotations

from typing import NamedTuple


class Rounds(NamedTuple):
    margins: tuple[float, ...] = (0.0, 0.5, 1.0)  # By which due dates are brought forward, as shares of the spread.
    replayed: int = 3  # New plans that are replayed at one time,
    replay_spacing: int = 8  # which comes after this fraction of the cycles so far.
    opening_cycles: int = 40  # Before the annealings join,
    inner_every: int = 4  # which then leave the method one cycle in so many.
    work: int = 1_500_000  # Of a task in a cycle, in retimings of one operation in all lanes.
    growth: float = 1.4  # Of an annealing's length over its task's last.


class Annealing(NamedTuple):
    lanes: int = 64  # Sets of times that are tried at once. The first is the planned one.
    phased_lanes: int = 16  # The same in a shop with phases,
    phased_effort: int = 60  # where a retiming of them all takes so many times as long.
    redraw_every: int = 512  # Moves, so that a plan cannot fit itself to one draw.
    heat: tuple[float, float] = (0.15, 1.2)  # The first temperature is drawn between these,
    cold: float = 0.012  # and this is the last.
    late_order: float = 6.0  # What one weighs.
    blur: float = 0.8  # The lateness over which an order turns from on time to late.
    haste: float = 0.01  # The weight of the jobs' ends, which earns slack where no lane is late.
    limit_penalty: float = 3.0
    far_moves: float = 0.33  # The share that pass more than one operation of their machine,
    farthest: int = 6  # up to so many more.
    other_machine: float = 0.33


class Moves(NamedTuple):
    """Where the operations moved are an objective. Its front has many points, so annealings are many and short."""

    price: tuple[float, float] = (0.02, 2.0)  # Of a move: each annealing has one between these.
    heat: tuple[float, float] = (0.15, 0.6)  # The first temperature, in prices,
    cold: float = 0.05  # and the last.
    late_on_paper: float = 1.0  # What such an order weighs besides, since the plan offered first has the fewest.
    on_time_every: int = 2  # One in so many of the first task's annealings lets no more be late on paper,
    on_time_price: float = 0.1  # at this price.
    longer_every: int = 12  # So many annealings of a task, and the next are a cycle longer.


ROUNDS, ANNEALING, WITH_MOVES = Rounds(), Annealing(), Moves()
ROUNDS_WITH_MOVES = Rounds(margins=(0.0,), opening_cycles=2, inner_every=2)
"""A replan's own annealings find the plans that are best on paper, and keep half of the cycles for it."""
