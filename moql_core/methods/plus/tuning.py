"""MOQL+'s fixed parameters, a group for each part. Kernels take them as constants, so a change compiles them again.

Work is counted in retimings of one operation, not in seconds, so that seed and cycles decide the front. Temperatures
and times are in mean operation times.
"""

from __future__ import annotations

from typing import NamedTuple


class Rounds(NamedTuple):
    """Each round gives every task the same work. Early ones are short, so that the front can be seen to grow."""

    search_tasks: int = 8
    first_work: int = 20_000
    growth: float = 1.25  # From one round to the next.
    full_work: int = 3_000_000
    small_shop: int = 150  # Under so many operations, cycles are shorter, so that a class's fronts all keep moving,
    least_full_work: int = 500_000  # down to this.
    agents_share: float = 0.25  # Of one search task's work.
    episodes_without_search: int = 40
    max_dispatch_work: int = 100_000_000  # About a tenth of a second: more in one round would keep Stop waiting.


class Learning(NamedTuple):
    """The machines' agents."""

    weights: tuple[float, ...] = (0.8, 0.4, 0.15, 0.0)  # Of one objective against the other: a Q-table each.
    patience: float = 0.55  # The δ of published MOQL.
    max_pairs: int = 2**18  # Places in a Q-table.
    farthest_rival: int = 64  # How many later operations on its machine an operation is credited against.
    discount_span: int = 1_000  # The episodes over which γ applies,
    discount_every: int = 20  # in steps of this many.
    worth_learning: float = 0.97  # The least reward that is learned from, as a share of the table's best.
    recent_rewards: int = 64  # So many rewards are not learned twice,
    recent_episodes: int = 400  # for so many episodes.
    swaps: float = 0.4  # The share of exploring episodes in which two jobs swap roles,
    pushes: float = 0.45  # and in which part of a job goes first or last.
    random_choices: float = 3.0  # In each of the other exploring episodes.


class TabuSearch(NamedTuple):
    tenure: int = 5  # A ban lasts from this many iterations to twice as many.
    patience: int = 4_000  # Iterations without a gain, after which a search ends.
    farthest_move: int = 30  # Places within a critical block.
    farthest_inner_move: int = 4  # With changeovers, which make moves inside a block worth trying.
    overdue_waits: float = 0.5  # How often the path to a wait that begins too late is taken, in place of the longest.
    max_bans: int = 2**18
    elite: int = 8  # The best results kept, from blends of which new searches start.
    fresh_starts: float = 0.1  # The share that start from the front instead.
    price: tuple[float, float] = (0.06, 16)  # Of a tick of work, where machines differ. Drawn between these,
    price_change: float = 2  # and then that of the two results blended, changed by up to this factor.
    stale_after: int = 40  # Searches without a gain, after which their tasks mostly anneal.


class Annealing(NamedTuple):
    """An annealing falls from hot to cool, where jobs find their places, and then quickly to cold."""

    usual_size: int = (
        200  # The operations for which a strategy's `cool` holds. Larger shops settle at higher temperatures.
    )
    hot_to_cool: tuple[float, float] = (1.6, 3.0)  # The ratio is drawn between these.
    cool_to_cold: float = 4
    quench: float = 0.12  # The last share of its work, for the fall from cool to cold.
    length_spread: float = 3.0  # The ratio of the longest that the strategy allows to the shortest.
    turn_work: int = 600  # Per operation: a turn of job moves, then of arc moves, at one temperature.
    limit_penalty: tuple[float, float] = (1, 30)  # Per tick of excess over the limits, drawn between these.
    near_miss: tuple[float, float] = (1, 30)  # The lateness at which an order is half given up, drawn likewise.
    cliff_margin: float = 6  # How far the penalty must exceed what breaking the cap has been seen to gain.


class Starts(NamedTuple):
    """Where annealings start: the front's best for their cap, as it is or blended with another schedule."""

    agent_blends: float = 0.15  # The share blended with the agents' latest schedule.
    past_blends: float = 0.5  # Of the rest, the share blended with the end of an earlier annealing.
    without_front: float = 0.4  # Of those, the share that blend two such ends instead.
    past_kept: int = 24


class Squeezing(NamedTuple):
    """After each stage of an annealing, a short tabu search works against due times drawn from where it stands."""

    stages: int = 50
    shortest_stage: int = 150_000
    stage_per_operation: int = 75  # In a large shop, a shorter stage would go into setting it up.
    share: float = 0.6  # Of a stage's work, at most.
    least_share: float = 0.05  # Where squeezes are checked, their share moves between the two,
    after_gain: float = 1.5  # by these factors.
    after_no_gain: float = 0.8
    squeeze: float = 0.07  # Under the cap, each job is due sooner, by this share of its lead over the last job.
    slack: float = 4  # Over the cap, no job may end later than it does by more than this.


class ArcMoves(NamedTuple):
    long_moves: float = 0.3  # The share that may pass more than one operation,
    one_further: float = 0.6  # and the chance that such a move passes yet another.
    unfiltered: float = 0.02  # The share that is evaluated in spite of a bad estimate.
    reach: int = 2_000  # In a shop of more operations a move leaves most paths alone, so they are traced less often.


class JobMoves(NamedTuple):
    shares: tuple[float, ...] = (0.15, 0.2, 0.1, 0.25, 0.3)  # Trade, shift, split, gather and reinsert.
    farthest_shift: float = 0.7  # As a share of the schedule's length.
    trade_candidates: int = 3


class RuleMoves(NamedTuple):
    """Moves in shops with assemblies, changeovers or resources."""

    new_machines: float = 0.5  # The share of job moves after which the moved operations choose their machines again.
    blind: float = 0.15  # The share of operation moves that take any operation, and not a critical one.
    other_machine: float = 0.3  # For an operation that is held up and has a choice.
    further: float = 0.3  # The chance that a move goes past its first goal,
    reach: float = 3.0  # by up to so many times the operation's length.
    look_back: float = 2.0  # How much earlier than the first moved one an operation can get a resource.
    family_draws: int = 10  # Tries to find an operation behind a changeover.
    with_job: float = 0.4  # The share of family moves that take the whole job along,
    with_run: float = 0.3  # and the rest of the operation's run.


ROUNDS, LEARNING, TABU, ANNEALING = Rounds(), Learning(), TabuSearch(), Annealing()
STARTS, SQUEEZING, ARC_MOVES, JOB_MOVES, RULE_MOVES = Starts(), Squeezing(), ArcMoves(), JobMoves(), RuleMoves()
