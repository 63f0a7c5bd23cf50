"""A plain model of a planner's shop and plans, in dates and whole hours. It shares no code with the product."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import combinations

HOUR = timedelta(hours=1)
START = datetime(2027, 3, 4, 8)  # A Thursday. The shop works weekdays from 8 to 16.
MACHINES = ("Saw", "Mill")


@dataclass
class Shop:
    """`rows` are the planner's table, and `added` the promised orders: (job, step) gives [machine, hours].

    `left` has the hours left of each step that has begun. Those that are not `ticked` were taken from a plan.
    """

    rows: dict
    dues: dict
    added: dict = field(default_factory=dict)
    left: dict = field(default_factory=dict)
    ticked: frozenset = frozenset()
    ticks_saved: int = 0
    now: datetime = START
    saturdays: frozenset = frozenset()
    stops: frozenset = frozenset()

    @property
    def work(self):
        """Each step that is left, with its machine, its hours, and whether it is in progress."""
        steps = self.rows | self.added
        return {
            step: (machine, self.left.get(step, hours), step in self.left)
            for step, (machine, hours) in steps.items()
            if self.left.get(step) != 0
        }

    @property
    def content(self):
        dues = {job: self.dues[job] for job, _ in self.work}
        stops = {(machine, hour) for machine, hour in self.stops if hour >= self.now and self.is_open(hour)}
        return self.work, list(dues.items()), self.now, self.saturdays, stops

    @property
    def can_be(self):
        busy = [machine for machine, _, is_begun in self.work.values() if is_begun]
        return bool(self.work) and len(set(busy)) == len(busy) and not any(map(self._is_early, self.left))

    def tick(self, now, ticks):
        """What was taken from a plan gives way to the ticks."""
        self.now, self.left, self.ticked = now, self.left | ticks, self.ticked.union(ticks)
        self.ticks_saved += len(ticks)
        steps = self.rows | self.added
        busy = {steps[step][0] for step in self.ticked if self.left[step]}
        for step in sorted(self.left.keys() - self.ticked):
            if self._is_early(step) or (self.left[step] and steps[step][0] in busy):
                del self.left[step]

    def _is_early(self, step):
        return step[1] == "20" and self.left.get((step[0], "10")) != 0

    def is_open(self, hour):
        return 8 <= hour.hour < 16 and (hour.weekday() < 5 or hour.date() in self.saturdays)

    def hours_run(self, machine, begin, end):
        hours = (begin + k * HOUR for k in range(max(0, (end - begin) // HOUR)))
        return sum(self.is_open(hour) and (machine, hour) not in self.stops for hour in hours)


def dated(schedule):
    """(job, step) gives (machine, start, end)."""
    shop, plan = schedule.instance, {}
    for index, (job, _, machine, start, end) in enumerate(schedule.operations):
        step = shop.jobs[job].name, shop.operations[index].label
        times = shop.calendar.start_date(round(start * 3600)), shop.calendar.end_date(round(end * 3600))
        plan[step] = shop.machines[machine].name, *times
    return plan


def can_run(shop, plan):
    """Whether the floor could work to it."""
    work = shop.work
    if plan.keys() != work.keys():
        return False
    for step, (machine, start, end) in plan.items():
        if (machine, shop.hours_run(machine, start, end)) != work[step][:2] or start < shop.now:
            return False
    for one, other in combinations(sorted(plan), 2):
        (machine, start, end), (its_machine, its_start, its_end) = plan[one], plan[other]
        if (one[0] == other[0] and its_start < end) or (machine == its_machine and start < its_end and its_start < end):
            return False
    return True


def done(plan):
    return {job: max(end for (own, _), (*_, end) in plan.items() if own == job) for job, _ in plan}


def late(plan, dues):
    return {job for job, end in done(plan).items() if end.date() > dues[job]}


def moved(old, new):
    """The fewest steps of both plans to take out, for the rest to keep their machine and order. By brute force."""
    count = 0
    for machine in MACHINES:
        queue = sorted((step for step in old if step in new and old[step][0] == machine), key=lambda s: old[s][1])
        starts = [new[step][1] for step in queue]
        kept = (n for n in range(len(queue), -1, -1) for some in combinations(starts, n) if list(some) == sorted(some))
        count += len(queue) - next(kept)
    return count
