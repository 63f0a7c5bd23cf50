"""Seeded tiny shops with a baseline and pins, and every plan of theirs by brute force."""

import random
from dataclasses import replace
from functools import cache, cached_property
from itertools import combinations

from moql_core.model.shop.editing import with_operations
from moql_core.model.shop.instance import Pin, Planned

from .brute_force import BruteForce, solved


def fewest_to_take_out(old, new):
    """The definition of `moved`, tried subset by subset. Both give (machine, start) by operation."""
    common = [key for key in new if key in old]

    def keep_their_places(kept):
        stay = all(old[key][0] == new[key][0] for key in kept)
        pairs = [(a, b) for a, b in combinations(kept, 2) if new[a][0] == new[b][0]]
        return stay and all((old[a][1] < old[b][1]) == (new[a][1] < new[b][1]) for a, b in pairs)

    sizes = range(len(common), -1, -1)
    return len(common) - next(size for size in sizes if any(map(keep_their_places, combinations(common, size))))


class PinnedBruteForce(BruteForce):
    @cached_property
    def plans(self):
        return [plan for plan in BruteForce.plans.func(self) if not self.faults(plan)]

    def values(self, plan):
        old = {k: (step.planned.machine, step.planned.rank) for k, step in enumerate(self.steps) if step.planned}
        new = {k: (run.machine, run.start) for k, run in enumerate(plan) if run.end > run.start}
        return super().values(plan) | ({"moved": fewest_to_take_out(old, new)} if old else {})

    def _tests(self, plan, k):
        pin, run = self.steps[k].pin, plan[k]
        is_off_pin = pin and (run.machine != pin.machine or pin.start not in (None, run.start))
        return super()._tests(plan, k) | {"pin": is_off_pin}

    def _machines(self, k):
        empty = [machine for machine, duration in self.steps[k].durations.items() if not duration]
        return [self.steps[k].pin.machine] if self.steps[k].pin else empty[:1] or super()._machines(k)

    def _earliest(self, plan, k, machine):
        pin = self.steps[k].pin
        return (
            self._run(k, pin.start, machine) if pin and pin.start is not None else super()._earliest(plan, k, machine)
        )


@cache
def replan_shop(seed, mix, pins_hold=True):
    """Its baseline is any plan, with some work missing from it. Pins come from another, or are put anywhere."""
    plain, rng = solved(seed, mix), random.Random(f"replan {seed} {mix}")
    shop, old, other = plain.shop, rng.choice(plain.plans), rng.choice(plain.plans)
    ranks = sorted(range(len(old)), key=lambda k: old[k].start + shop.scale * rng.choice([0, 0, 0, 9]))
    freeze, operations = shop.scale * rng.choice([0, 0, 2, 5]), []
    for k, operation in enumerate(shop.operations):
        machine = old[k].machine if rng.random() < 0.95 else None
        planned = Planned(machine, old[k].start, old[k].end, ranks.index(k)) if k == 0 or rng.random() < 0.8 else None
        start = other[k].start if pins_hold else shop.scale * rng.randrange(20)
        pin = rng.choice([None] * 4 + [Pin(other[k].machine), Pin(other[k].machine, start)])
        pin = Pin(other[k].machine, other[k].start, frozen=True) if other[k].start < freeze else pin
        operations.append(replace(operation, planned=planned, pin=pin))
    return PinnedBruteForce(with_operations(shop, operations))
