"""The replanning search's fixed parameters. Work is counted in timings of one operation, as in MOQL+."""

from __future__ import annotations

from typing import NamedTuple


class Rounds(NamedTuple):
    """A cycle is one of MOQL+'s rounds, and then one of these."""

    tasks: int = 4
    first_work: int = 100_000
    growth: float = 1.25
    full_work: int = 350_000
    long_run: int = 25  # From this cycle on, a front of moves gives most of its time to the calm plans:
    calm_work: int = 850_000  # these rounds have this much work,
    far_every: int = 3  # and MOQL+ has a round only in one of so many cycles.
    phased_cost: int = 3  # An operation with phases takes longer to time, and counts as this many.
    steps_per_operation: int = 200  # At most, since a tiny shop has few plans to try.
    rescue_work: int = 20_000_000  # At most, on finding a first plan that has every pin's predecessors done in time.


class Annealing(NamedTuple):
    """Temperatures are in mean operation times of a job of usual weight."""

    hot: tuple[float, float] = (0.3, 3.0)  # Drawn between these.
    hot_to_cold: float = 6.0
    quench: float = 0.1  # The share at its end that takes nothing worse, and settles ties by the baseline's starts.
    slide: float = 1e-4  # The cost of a tick's delay to all of the baseline's starts.
    length_share: float = 0.4  # An annealing takes up to this share of its task's work so far,
    length_spread: float = 30.0  # and at least that divided by this.
    without_moves: float = 0.12  # The share that aim at the fewest moves.
    past_the_cap: tuple[float, float] = (1.0, 3.0)  # What a move costs there, against what it has been seen to gain,
    within_the_cap: float = 0.3  # and what it costs below.
    from_above: float = 0.3  # The share that start from a plan with too many moves,
    from_below: float = 0.2  # and from one with fewer than they may have.


ROUNDS, ANNEALING = Rounds(), Annealing()
