"""MOQL as published, in plain Python, to be read beside the paper and docs/methods.md.

    agents = PlainMoql(moql.read("ft06"), stream_state=1)
    for _ in range(1000):
        for_makespan, for_flow_time = agents.cycle()

It shares no code with the compiled method, which tests hold to the very same schedules and Q-values. It knows jobs,
releases and alternative machines, and none of a shop's other rules.
"""

from __future__ import annotations

from collections import defaultdict

from ...model.plan.schedule import Point
from ...model.shop.instance import Instance

MAKESPAN, FLOW_TIME = 0, 1
QValues = dict[int, float]  # By job: how good it is to take that one next.


class PlainMoql:
    def __init__(
        self,
        shop: Instance,
        stream_state: int,
        alpha: float = 0.1,
        gamma: float = 0.8,
        epsilon: float = 0.2,
        delta: float = 0.3,
    ) -> None:
        self.shop, self.stream_state = shop, int(stream_state)
        self.alpha, self.gamma, self.epsilon, self.delta = alpha, gamma, epsilon, delta
        # One table for each objective and machine. A state is the set of jobs in the machine's queue.
        self.tables: dict[tuple[int, int], dict[frozenset[int], QValues]] = defaultdict(dict)

    def cycle(self) -> list[tuple[list[int], Point]]:
        return [self.episode(MAKESPAN), self.episode(FLOW_TIME)]

    def episode(self, objective: int) -> tuple[list[int], Point]:
        """Build one schedule, and learn from it. Returns the starts, job by job, and the makespan and flow time."""
        jobs, unit = self.shop.jobs, self.shop.scale
        ready, free = [job.release for job in jobs], [0] * len(self.shop.machines)
        starts: list[list[int]] = [[] for _ in jobs]
        decisions = []
        while offers := self.offers(ready, free, starts):
            # The agent whose machine could finish an operation first, at t1, acts next.
            t1, machine = min((start + time, machine) for machine, start, time in offers.values())
            here = {job: (start, time) for job, (other, start, time) in offers.items() if other == machine}
            t0 = min(start for start, _ in here.values())
            queue = [job for job, (start, _) in here.items() if start == t0 or start - t0 < self.delta * (t1 - t0)]

            table = self.tables[objective, machine]
            values = table.setdefault(frozenset(queue), dict.fromkeys(queue, 0.0))
            job = self.choose(values)
            start, time = here[job]

            # The local rewards. The next state is the same queue without the chosen job.
            next_best = max(table.get(frozenset(queue) - {job}, {}).values(), default=0.0)
            self.update(values, job, unit / time, next_best)
            if objective == MAKESPAN:
                self.update(values, job, (sum(here[other][1] for other in queue) - time) / unit, next_best)
            decisions.append((values, job, next_best))
            starts[job].append(start)
            ready[job] = free[machine] = start + time

        # The final reward goes to every decision of the episode.
        point = max(ready), sum(ready) - sum(job.release for job in jobs)
        for values, job, next_best in decisions:
            self.update(values, job, unit / point[objective], next_best)
        return [start for own in starts for start in own], point

    def choose(self, values: QValues) -> int:
        """ε-greedy: now and then any job, and otherwise one with the highest value."""
        if len(values) == 1:
            return next(iter(values))
        explores, best = self.uniform() < self.epsilon, max(values.values())
        candidates = [job for job, value in values.items() if explores or value == best]
        return candidates[int(self.uniform() * len(candidates))]

    def update(self, values: QValues, job: int, reward: float, next_best: float) -> None:
        """Q(s,a) += α (r + γ max Q(s',·) − Q(s,a))"""
        values[job] += self.alpha * (reward + self.gamma * next_best - values[job])

    def offers(self, ready: list[int], free: list[int], starts: list[list[int]]) -> dict[int, tuple[int, int, int]]:
        """For each unfinished job: the machine that would finish its next operation first, the start and the time."""
        offers = {}
        for index, job in enumerate(self.shop.jobs):
            for operation in job.operations[len(starts[index]) :]:
                if 0 in operation.durations.values():
                    starts[index].append(ready[index])
                    continue
                choices = [(k, max(ready[index], free[k]), time) for k, time in operation.durations.items()]
                offers[index] = min(choices, key=lambda choice: choice[1] + choice[2])
                break
        return offers

    def uniform(self) -> float:
        """A random number from 0 to 1, by SplitMix64, which the compiled method uses too."""
        bits = self.stream_state = (self.stream_state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB % 2**64
        return ((bits ^ (bits >> 31)) >> 11) / 2**53
