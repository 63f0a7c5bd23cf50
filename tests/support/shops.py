"""Small shops for tests, and a brute-force solver that walks the clock tick by tick."""

import random
from bisect import bisect_left
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from itertools import product

from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from moql_core.model.time.calendar import Calendar, Shift

HOUR = 3600


def plain_shop(routes, name="shop"):
    """From one list of (machine, duration) per job."""
    jobs = tuple(Job(f"J{k}", tuple(Operation((Mode(*step),)) for step in route)) for k, route in enumerate(routes))
    count = 1 + max(machine for route in routes for machine, _ in route)
    return Instance(name, jobs, tuple(Machine(f"M{k}") for k in range(count)))


def square_shop(seed, jobs, machines):
    rng = random.Random(seed)
    return plain_shop([[(m, rng.randint(1, 99)) for m in rng.sample(range(machines), machines)] for _ in range(jobs)])


def uneven_shop(seed, jobs=4, steps=3, machines=3):
    """Uneven routes, repeat visits and zero durations."""
    rng = random.Random(seed)
    durations = [0, 1, 2, 3, 5, 8, 13]
    return plain_shop(
        [[(rng.randrange(machines), rng.choice(durations)) for _ in range(rng.randint(1, steps))] for _ in range(jobs)]
    )


def mixed_shop(seed, jobs=3, steps=3, machines=3):
    """Releases, alternatives, waits, downtime and work in progress; for odd seeds, shifts and a holiday too."""
    rng = random.Random(seed)
    tick = HOUR if seed % 2 else 1
    busy, made = set(), []
    for job in range(jobs):
        route = []
        for _ in range(rng.randint(1, steps)):
            choices = rng.sample(range(machines), rng.choice([1, 1, 2]))
            options = tuple(Mode(machine, tick * rng.choice([0, 1, 2, 3, 4, 6, 9])) for machine in choices)
            route.append(Operation(options, wait=tick * rng.choice([0, 0, 0, 3, 20])))
        release = tick * rng.choice([0, 0, 2, 7])
        first = route[0].modes[0]
        if rng.random() < 0.25 and first.machine not in busy:
            busy.add(first.machine)
            route[0], release = Operation((first,), route[0].wait, in_progress=True), 0
        made.append(Job(f"J{job}", tuple(route), release, due=tick * rng.randint(5, 30)))
    fleet = []
    for machine in range(machines):
        begins = [rng.randrange(14) for _ in range(rng.randrange(3))]
        fleet.append(Machine(f"M{machine}", tuple((tick * b, tick * (b + rng.randint(1, 4))) for b in begins)))
    if tick == 1:
        return Instance(f"mixed{seed}", tuple(made), tuple(fleet))
    shifts = [Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5)]
    shifts += [Shift(day, begin * HOUR, (begin + 5) * HOUR, 0) for day, begin in ((0, 8), (2, 22), (4, 13))]
    calendar = Calendar(datetime(2027, 3, 5, rng.randint(6, 17)), tuple(shifts), (date(2027, 3, 8),))
    return Instance(f"mixed{seed}", tuple(made), tuple(fleet), HOUR, "h", calendar)


def held_shop(seed, jobs=3):
    """A mixed shop in which some steps have a release of their own."""
    rng, shop = random.Random(seed), mixed_shop(seed, jobs)

    def held(step):
        return step if step.in_progress else replace(step, release=shop.scale * rng.choice([0, 0, 5, 17]))

    return replace(shop, jobs=tuple(replace(job, operations=tuple(map(held, job.operations))) for job in shop.jobs))


def _on_shift(calendar, hour, shifts):
    now = calendar.start + timedelta(hours=hour)
    return any(
        (day := now.date() - timedelta(days=back)).weekday() == shift.weekday
        and day not in calendar.holidays
        and shift.begin <= (now.hour + 24 * back) * HOUR < shift.end
        for shift in shifts
        for back in (0, 1)
    )


@cache
def _open_hours(calendar):
    """For 40 weeks. Those after the last holiday are all alike."""
    weeks = 3 if all(day < calendar.start.date() + timedelta(days=12) for day in calendar.holidays) else 40
    hours = [hour for hour in range(168 * weeks) if _on_shift(calendar, hour, calendar.shifts)]
    last_week = [hour for hour in hours if hour >= 168 * (weeks - 1)]
    return hours + [hour + 168 * week for week in range(1, 41 - weeks) for hour in last_week]


class SlowClock:
    """The shop's rules on time, restated one unit at a time and without the model's timelines."""

    def __init__(self, shop):
        self.shop, self.tick = shop, shop.scale
        self.open_hours = _open_hours(shop.calendar) if shop.calendar else []
        self.runs, self.finish, self.after_wait = cache(self._runs), cache(self._finish), cache(self._after_wait)

    def _runs(self, station, time):
        """Resources are numbered after the machines."""
        if any(begin <= time < end for begin, end in (*self.shop.machines, *self.shop.resources)[station].downtime):
            return False
        if not self.shop.calendar:
            return True
        shifts = self.shop.calendar.shifts
        own = [s for s in shifts if s.machine == station] or [s for s in shifts if s.machine is None]
        return _on_shift(self.shop.calendar, self.open_hours[time // HOUR], own)

    def works(self, machine, time, needs=()):
        return self.runs(machine, time) and all(self.runs(len(self.shop.machines) + each, time) for each, _ in needs)

    def _finish(self, machine, time, duration, needs=()):
        while duration:
            duration -= self.tick * self.works(machine, time, needs)
            time += self.tick
        return time

    def hour_back(self, end, wait, worked):
        """When a wait is over, in hours from the calendar's start, closed ones included."""
        return (self.open_hours[end // HOUR - 1] + 1 if worked else self.open_hours[end // HOUR]) + wait // HOUR

    def _after_wait(self, end, wait, worked):
        if not (wait and self.shop.calendar):
            return end + wait
        return HOUR * bisect_left(self.open_hours, self.hour_back(end, wait, worked))


def brute_force(shop):
    """The exact front, as points in ticks, from every order of operations and every choice of machine."""
    clock = SlowClock(shop)

    def placed(state, job, mode):
        steps, ready, free = map(list, state)
        machine, duration, *_ = mode
        end = max(ready[job], shop.jobs[job].operations[steps[job]].release)
        if duration:
            end = free[machine] = clock.finish(machine, max(end, free[machine]), duration)
        ready[job] = clock.after_wait(end, shop.jobs[job].operations[steps[job]].wait, duration > 0)
        steps[job] += 1
        return tuple(steps), tuple(ready), tuple(free)

    state = (0,) * len(shop.jobs), tuple(job.release for job in shop.jobs), (0,) * len(shop.machines)
    for index, job in enumerate(shop.jobs):
        if job.operations[0].in_progress:
            state = placed(state, index, job.operations[0].modes[0])
    states = {state}
    for _ in range(len(shop.operations) - sum(state[0])):
        states = {
            placed(state, index, mode)
            for state, (index, job) in product(states, enumerate(shop.jobs))
            if state[0][index] < len(job.operations)
            for mode in job.operations[state[0][index]].modes
        }
    points = {(max(ready), sum(ready) - sum(job.release for job in shop.jobs)) for _, ready, _ in states}
    return tuple(sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)))
