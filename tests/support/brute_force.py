"""Every rule of a shop, restated tick by tick. It reads an instance's fields, and uses none of the model's logic."""

from collections import namedtuple
from datetime import timedelta
from functools import cache, cached_property

from moql_core.model.shop.parts import PREVIOUS

from .rule_shops import RULES, rule_shop
from .shops import HOUR, SlowClock

Run = namedtuple("Run", "start end machine")
"""A plan is a tuple with one of these for each operation, or None for one that is not placed yet."""


@cache
def solved(seed, mix=RULES, operations=6):
    return BruteForce(rule_shop(seed, mix, operations))


def pareto(points):
    points = set(points)
    return tuple(sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)))


class BruteForce:
    def __init__(self, shop):
        self.shop, self.tick, self.clock = shop, shop.scale, SlowClock(shop)
        places = [(j, k) for j, job in enumerate(shop.jobs) for k in range(len(job.operations))]
        self.steps = [shop.jobs[j].operations[k] for j, k in places]
        self.job_of = [j for j, _ in places]
        self.before = [
            [places.index(place) for place in [*step.after, *[(j, k - 1)] * (k > 0 and PREVIOUS in step.links)]]
            for (j, k), step in zip(places, self.steps, strict=True)
        ]
        self.changeover = cache(self._changeover)

    @cached_property
    def plans(self):
        """From every order of operations and choice of machines, each operation as early as the earlier ones allow."""
        begun = tuple(self._begun(k) if step.in_progress else None for k, step in enumerate(self.steps))
        plans = {begun}
        for _ in range(begun.count(None)):
            plans = {
                (*plan[:k], self._earliest(plan, k, machine), *plan[k + 1 :])
                for plan in plans
                for k in range(len(plan))
                if not plan[k] and all(plan[other] for other in self.before[k])
                for machine in self._machines(k)
            }
        return sorted(plans)

    @cached_property
    def all_values(self):
        return [dict(values) for values in sorted({tuple(self.values(plan).items()) for plan in self.plans})]

    def least(self, name):
        return min(values[name] for values in self.all_values)

    def front(self, names, limits=None):
        """In ticks, among the plans that keep the limits. It is empty if none does."""
        kept = [each for each in self.all_values if all(each[name] <= most for name, most in (limits or {}).items())]
        return pareto(tuple(values[name] for name in names) for values in kept)

    def plan_of(self, starts, machines):
        return tuple(self._run(k, int(starts[k]), int(machines[k])) for k in range(len(self.steps)))

    def values(self, plan):
        jobs = self.shop.jobs
        own = [[k for k, job in enumerate(self.job_of) if job == j] for j in range(len(jobs))]
        done = [max(self._ready(plan, k) for k in steps) for steps in own]
        values = {"makespan": max(done), "flow-time": sum(done) - sum(job.release for job in jobs)}
        if dated := [j for j, job in enumerate(jobs) if job.due is not None]:
            late = [j for j in dated if done[j] > jobs[j].due or any(self._back_too_late(plan, k) for k in own[j])]
            values["tardiness"] = sum(jobs[j].weight * max(1, done[j] - jobs[j].due) for j in late)
            values["late-orders"] = len(late)
        if self.shop.changeovers:
            values["changeover"] = self._total_changeover(plan)
        return values

    def _total_changeover(self, plan):
        working = [k for k, run in enumerate(plan) if run.end > run.start and not self.steps[k].in_progress]
        return sum(self._set_up(k, plan[k].machine, self._ahead(plan, k))[0] for k in working)

    def faults(self, plan):
        """The kinds of rule that a whole plan breaks."""
        return {kind for k in range(len(plan)) for kind, broken in self._tests(plan, k).items() if broken}

    def _tests(self, plan, k):
        step, (start, end, machine), job = self.steps[k], plan[k], self.job_of[k]
        early = [self.job_of[other] for other in self.before[k] if start < self._ready(plan, other)]
        tests = {
            "job release": start < self.shop.jobs[job].release,
            "step release": start < step.release,
            "route": job in early,
            "assembly": set(early) - {job},
            "in progress": step.in_progress and plan[k] != self._begun(k),
        }
        if end == start:
            return tests
        ahead = self._ahead(plan, k)
        overlaps = any(run.end > start for _, run in ahead)
        return tests | {
            "in progress": tests["in progress"] or (step.in_progress and ahead),
            "machine closed": not self.clock.runs(machine, start),
            "resource closed": self.clock.runs(machine, start) and not self.clock.works(machine, start, step.needs),
            "overlap": overlaps,
            "changeover": not overlaps and not step.in_progress and start < self._set_up(k, machine, ahead)[1],
            "resource count": not self._has_units(plan, k, plan[k]),
        }

    def _machines(self, k):
        """A step that can take no time is not run on a machine just to shorten its changeovers."""
        empty = [
            machine for machine, duration in self.steps[k].durations.items() if not duration and self.shop.changeovers
        ]
        return empty[:1] or list(self.steps[k].durations)

    def _run(self, k, start, machine):
        step = self.steps[k]
        return Run(start, self.clock.finish(machine, start, step.durations[machine], step.needs), machine)

    def _begun(self, k):
        (machine, duration, *_), start = self.steps[k].modes[0], 0
        while duration and not self.clock.works(machine, start, self.steps[k].needs):
            start += self.tick
        return self._run(k, start, machine)

    def _earliest(self, plan, k, machine):
        step, job = self.steps[k], self.shop.jobs[self.job_of[k]]
        start = max(job.release, step.release, *(self._ready(plan, other) for other in self.before[k]))
        if not step.durations[machine]:
            return Run(start, start, machine)
        start = max(start, self._set_up(k, machine, self._queue(plan, machine))[1])
        while not (
            self.clock.works(machine, start, step.needs) and self._has_units(plan, k, self._run(k, start, machine))
        ):
            start += self.tick
        return self._run(k, start, machine)

    def _ready(self, plan, k):
        return self.clock.after_wait(plan[k].end, self.steps[k].wait, plan[k].end > plan[k].start)

    def _queue(self, plan, machine):
        own = [(k, run) for k, run in enumerate(plan) if run and run.machine == machine and run.end > run.start]
        return sorted(own, key=lambda entry: entry[1].start)

    def _ahead(self, plan, k):
        queue = self._queue(plan, plan[k].machine)
        return queue[: queue.index((k, plan[k]))]

    def _set_up(self, k, machine, ahead):
        """How long the changeover before an operation takes, and when it is over at the soonest."""
        source, free = self.shop.machines[machine].set_up_for or None, 0
        if ahead:
            source, free = self.steps[ahead[-1][0]].family, ahead[-1][1].end
        time = 0 if source is None else self.changeover(machine, source, self.steps[k].family)
        return time, self.clock.finish(machine, free, time)

    def _changeover(self, machine, source, target):
        times = {row[:3]: row.time for row in self.shop.changeovers}
        if source == target:
            by_rank = [(machine, source, target), (None, source, target)] if source else []
        else:
            by_rank = [(machine, source, target), (machine, "", target), (machine, source, ""), (None, source, target)]
            by_rank += [(machine, "", ""), (None, "", target), (None, source, ""), (None, "", "")]
            # A step without a family fits only rows that leave it open, and those rank by what they do name.
            by_rank = [key for rank, key in enumerate(by_rank) if key not in by_rank[rank + 1 :]]
        return next((times[key] for key in by_rank if key in times), 0)

    def _has_units(self, plan, k, run):
        for index, units in self.steps[k].needs:
            resource = self.shop.resources[index]
            others = [(each, dict(self.steps[j].needs).get(index, 0)) for j, each in enumerate(plan) if each and j != k]
            taken = [*resource.absences, *((each.start, each.end, held) for each, held in others if held)]
            for time in range(run.start, run.end, self.tick):
                if units + sum(held for begin, end, held in taken if begin <= time < end) > resource.count:
                    return False
        return True

    def _back_too_late(self, plan, k):
        """A wait can end in closed time, after the due date and before any more working time has passed."""
        job, wait, calendar = self.shop.jobs[self.job_of[k]], self.steps[k].wait, self.shop.calendar
        if not (wait and calendar):
            return False
        back = self.clock.hour_back(plan[k].end, wait, plan[k].end > plan[k].start)
        if job.due_date:
            return calendar.start + timedelta(hours=back) > job.due_date
        return job.due <= 0 or back > self.clock.open_hours[job.due // HOUR - 1] + 1
