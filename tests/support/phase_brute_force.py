"""A machine shop's rules, restated tick by tick. Of the model's logic it uses only who has the work in progress.

It tries every machine, crew, order and way to form loads, and times each choice as early as it can be. Where a resource
is then overdrawn, two of those who hold it must take turns, and it tries every such pair. So no better plan is missed.
"""

import os
from bisect import bisect_left
from collections import namedtuple
from datetime import timedelta
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, count, groupby, permutations, product
from math import ceil
from operator import le

from moql_core import Schedule
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES
from moql_core.model.plan.placements import Staffing
from moql_core.model.shop.crews import crews_of

from .brute_force import BruteForce
from .phase_shops import PHASE_MIXES, PHASE_RULES, phase_shop
from .rule_shops import MIXES, RULES
from .shops import HOUR

Crew = namedtuple("Crew", "setup run apart")
Work = namedtuple("Work", "machine crew setup run unattended no_pause")
Run = namedtuple("Run", "start end machine work setup_end run_start runs_at ends_at")
"""A plan has one for each operation. Names that end in `_at` are elapsed time, closed time included."""
Load = namedtuple("Load", "steps work ahead changeover at_once")
"""`ahead` is a step just before it on its machine. With `at_once`, its run does not wait after its setup."""
Hold = namedtuple("Hold", "begin end resource units step for_setup")
LAST_TICK = 1_000
ROUNDS = 30
"""Turns that still push each other later after so many rounds contradict each other."""


@cache
def solved_phases(seed, mix=PHASE_RULES, older=RULES, operations=4):
    return PhaseBruteForce(phase_shop(seed, mix, older, operations))


def every_mix():
    """A shop for each mix of the new rules, with all the older ones or some. SWEEP=20 gives twenty times as many."""
    for seed, mix in enumerate(PHASE_MIXES * int(os.environ.get("SWEEP", "1"))):
        yield solved_phases(seed, mix, RULES if seed % 2 else MIXES[seed * 7 // 2 % len(MIXES)], 5)


class PhaseBruteForce(BruteForce):
    def __init__(self, shop):
        super().__init__(shop)
        for name in ("crews", "_work", "_made_at", "_run", "_earliest", "_changeover_span", "_time_for"):
            setattr(self, name, cache(getattr(self, name)))
        self.feeders = [self._feeders(k) for k in range(len(self.steps))]
        self.begun = {}
        for k, step in enumerate(self.steps):
            if step.in_progress:
                self.begun[k] = self._begun(k)

    @cached_property
    def plans(self):
        """Those that were not already beaten, in every objective, when they were found."""
        found = {}

        def is_beaten(plan):
            own = self.values(plan).values()
            return any(all(map(le, other, own)) for other in found.values())

        for loads in self._choices():
            for plan in self._settled(loads, (), is_beaten):
                found[plan] = tuple(self.values(plan).values())
        return sorted(found)

    def some_plans(self, rng, number):
        """Valid, and good or bad."""
        choices = list(self._choices())
        rng.shuffle(choices)
        plans = (next(self._settled(loads, (), lambda _: False), None) for loads in choices)
        return [plan for _, plan in zip(range(number), filter(None, plans), strict=False)]

    def decisions(self, plan):
        """Starts, machines and staffing, as the checker takes them."""
        modes = [step.mode_on(run.machine) for step, run in zip(self.steps, plan, strict=True)]
        crews = tuple(self._numbered(mode).index(run.work.crew) for mode, run in zip(modes, plan, strict=True))
        staffing = Staffing(crews, tuple(run.runs_at for run in plan))
        return [run.start for run in plan], [run.machine for run in plan], staffing

    def schedule(self, plan, objectives=DEFAULT_OBJECTIVES):
        starts, machines, staffing = self.decisions(plan)
        return Schedule.checked(self.shop, starts, machines, objectives, staffing)

    def plan_of(self, starts, machines, staffing):
        places = [(int(machine), int(start)) for machine, start in zip(machines, starts, strict=True)]
        plan = []
        for k, ((machine, start), number, run_from) in enumerate(zip(places, *staffing, strict=True)):
            if k in self.begun and start == self.begun[k].start:
                plan.append(self.begun[k])
                continue
            mode, load = self.steps[k].mode_on(machine), (k,)
            if mode.duration and self.shop.machines[machine].load_capacity:
                load += tuple(j for j, place in enumerate(places) if place == places[k] and j not in (k, *self.begun))
            crew = self.begun[k].work.crew if k in self.begun else self._numbered(mode)[number]
            plan.append(self._run_from(self._work(load, machine, crew), start, run_from))
        return tuple(plan)

    def crews(self, k, machine):
        """Nobody fills two roles of one phase, and all must share some hours of the week with the machine."""
        mode = self.steps[k].mode_on(machine)

        def teams(fixed, for_setup):
            chosen = product(*(role.among for role in mode.roles if role.for_setup == for_setup))
            found = {tuple(sorted((*fixed, *own))) for own in chosen}
            late = range(200 * self.tick, 300 * self.tick, self.tick)
            found = {team for team in found if any(self.clock.works(machine, time, team) for time in late)}
            return sorted(team for team in found if len(dict(team)) == len(team))

        if any(role.for_setup for role in mode.roles):
            return [Crew(setup, run, True) for setup in teams((), True) for run in teams(mode.needs, False)]
        return [Crew(team, team, False) for team in teams(mode.needs, False)]

    def values(self, plan):
        values = super().values(plan)
        if any(step.planned for step in self.steps):
            values["moved"] = sum(self._moved(plan, machine) for machine in range(len(self.shop.machines)))
        return values

    def faults(self, plan):
        found = super().faults(plan)
        loads = [load for machine in range(len(self.shop.machines)) for load in self._loads(plan, machine)]
        for load in loads:
            if len({plan[k] for k in load}) > 1 or not self._may_share(load, plan[load[0]].machine):
                found.add("load")
        times = {load[0]: self._changeover_before(plan, load[0]) for load in loads}
        return found | ({"resource count"} if self._clash(plan, times) else set())

    # The clock.

    def opening(self, time):
        return self.clock.open_hours[time // HOUR] * HOUR if self.shop.calendar else time

    def closing(self, time):
        return self.opening(time - self.tick) + self.tick

    def working(self, at):
        return bisect_left(self.clock.open_hours, at // HOUR) * HOUR if self.shop.calendar else at

    def _goes_on(self, work, at):
        time, machine = self.working(at), self.shop.machines[work.machine]
        is_open = self.opening(time) == at
        if not work.unattended:
            return is_open and self.clock.works(work.machine, time, work.crew.run)
        if any(begin <= self.shop.calendar.start + timedelta(seconds=at) < end for begin, end in machine.stops):
            return False
        return not any(begin < time < end or (begin == time and is_open) for begin, end in machine.downtime)

    def _made_at(self, work, at, time):
        while time:
            time -= self.tick * self._goes_on(work, at)
            at += self.tick
        return at

    def _first_tick(self, machine, time, needs):
        return next(each for each in count(time, self.tick) if self.clock.works(machine, each, needs))

    # One load by itself.

    @staticmethod
    def _numbered(mode):
        return [Crew(tuple(sorted(each.setup)), tuple(sorted(each.run)), each.apart) for each in crews_of(mode)]

    def _work(self, steps, machine, crew):
        modes = [self.steps[k].mode_on(machine) for k in steps]
        setup, run = max(mode.setup for mode in modes), max(mode.duration - mode.setup for mode in modes)
        return Work(machine, crew, setup, run, modes[0].unattended, modes[0].no_pause)

    def _may_share(self, steps, machine):
        modes = [(self.steps[k].family, self.steps[k].mode_on(machine)) for k in steps]
        kinds = {(family, mode.unattended, mode.no_pause, mode.no_pause and mode.setup) for family, mode in modes}
        size = sum(Fraction(str(self.steps[k].load_size)) for k in steps)
        return len(steps) == 1 or (len(kinds) == 1 and size <= Fraction(str(self.shop.machines[machine].load_capacity)))

    @staticmethod
    def _needs_nobody_new(work):
        return work.unattended and not (work.crew.apart and work.crew.run)

    def _run(self, work, start, runs_at):
        setup_end = self.clock.finish(work.machine, start, work.setup, work.crew.setup)
        ends_at = self._made_at(work, runs_at, work.run)
        return Run(start, self.working(ends_at), work.machine, work, setup_end, self.working(runs_at), runs_at, ends_at)

    def _run_from(self, work, start, run_from=0):
        if not work.setup:
            return self._run(work, start, self.opening(start))
        setup_end = self.clock.finish(work.machine, start, work.setup, work.crew.setup)
        if not work.run or (self._needs_nobody_new(work) and run_from <= self.closing(setup_end)):
            return self._run(work, start, self.closing(setup_end))
        return self._begun_by_hand(work, start, max(setup_end, self.working(run_from)))

    def _begun_by_hand(self, work, start, time):
        return self._run(work, start, self.opening(self._first_tick(work.machine, time, work.crew.run)))

    def _pauses(self, run):
        return run.work.no_pause and run.ends_at - self.opening(run.start) != run.work.setup + run.work.run

    def _changeover_span(self, work, start, free, time):
        """None if it does not fit. A setter does it last thing before the setup."""
        needs, ticks = work.crew.setup if work.crew.apart else (), []
        for tick in range(start - self.tick, free - 1, -self.tick):
            if len(ticks) * self.tick < time and self.clock.works(work.machine, tick, needs):
                ticks.append(tick)
        if len(ticks) * self.tick < time:
            return None
        return (ticks[-1], ticks[0] + self.tick) if ticks else (start, start)

    def _earliest(self, work, at_once, changeover, free, start, setter_from, run_from, ends_from):
        if not work.setup + work.run:
            return self._run_from(work, start)
        first, start = work.crew.setup if work.setup else work.crew.run, max(start, free)
        for tick in range(start, LAST_TICK * self.tick, self.tick):
            span = self.clock.works(work.machine, tick, first) and self._changeover_span(work, tick, free, changeover)
            if not span or span[0] < setter_from:
                continue
            run = self._run_from(work, tick)
            if not at_once:
                run = self._begun_by_hand(work, tick, max(run.setup_end, run_from))
                while run.ends_at < ends_from:
                    run = self._begun_by_hand(work, tick, run.run_start + self.tick)
            if run.run_start >= run_from and run.ends_at >= ends_from and not self._pauses(run):
                return run
        return None

    def _begun(self, k):
        machine, theirs = self.steps[k].modes[0].machine, self.shop.begun[k]
        load = tuple(j for j, step in enumerate(self.steps) if step.in_progress and step.modes[0].machine == machine)
        crew = Crew(tuple(sorted(theirs.work.crew.setup)), tuple(sorted(theirs.work.crew.run)), theirs.work.crew.apart)
        work = self._work(load, machine, crew)
        ends_from = self._last_box(self.begun, k, work)

        def begun_at(at):
            if work.setup:
                return self._run_from(work, self._first_tick(machine, 0, crew.setup), at)
            if work.unattended and work.run:
                at = next(each for each in count(at, self.tick) if self._goes_on(work, each)) if at else 0
                return self._run(work, self.working(at), at)
            return self._run_from(work, self._first_tick(machine, self.working(at), crew.run) if work.run else 0)

        first = theirs.run_starts_at if crew.apart and crew.run else max(self.steps[j].run_from for j in load)
        return next(run for run in map(begun_at, count(first, self.tick)) if run.ends_at >= ends_from)

    # Boxes.

    def _feeders(self, k):
        def flows(step):
            return all(m.duration > m.setup and not self.shop.machines[m.machine].load_capacity for m in step.modes)

        before = self.before[k]
        if self.steps[k].in_progress:
            before = [k - 1] if k and self.steps[k - 1].in_progress else []
        own = [j for j in before if self.job_of[j] == self.job_of[k] and self.steps[j].transfer]
        return [j for j in own if flows(self.steps[j]) and flows(self.steps[k])]

    def _time_for(self, k, machine, pieces):
        step, mode = self.steps[k], self.steps[k].mode_on(machine)
        share = min(1, Fraction(pieces) / Fraction(step.quantity)) if step.quantity else 1
        return mode.cycle + ceil((mode.duration - mode.setup - mode.cycle) * share) if pieces > 0 else 0

    def _passed_on(self, plan, before, k):
        if before not in self.feeders[k]:
            return self._ready(plan, before)
        step, run = self.steps[before], plan[before]
        time = self._time_for(before, run.machine, step.transfer - step.done)
        return self.working(self._made_at(run.work, run.runs_at, time) + step.wait)

    def _last_box(self, plan, k, work):
        """The earliest end, elapsed."""
        tails = ((j, self._time_for(k, work.machine, self.steps[j].transfer)) for j in self.feeders[k])
        return max((self._made_at(work, plan[j].ends_at + self.steps[j].wait, tail) for j, tail in tails), default=0)

    def _ready(self, plan, k):
        return self.working(plan[k].ends_at + self.steps[k].wait)

    # The search.

    def _choices(self):
        """Lists of loads, each after those that it follows."""
        free = [k for k in range(len(self.steps)) if k not in self.begun]
        states = {((),) * len(self.shop.machines): ()}
        pending = list(states)
        while pending:
            queues = pending.pop()
            order = states[queues]
            done = {*self.begun, *(k for steps, _ in order for k in steps)}
            ready = [k for k in free if k not in done and done.issuperset(self.before[k])]
            if not ready:
                yield from self._staffed(order)
            for machine, queue in enumerate(queues):
                able = [k for k in ready if machine in self._machines(k)]
                working = [k for k in able if self.steps[k].durations[machine]]
                shared = (own for size in range(2, len(working) + 1) for own in combinations(working, size))
                for steps in [*((k,) for k in able), *(own for own in shared if self._may_share(own, machine))]:
                    grown = (*queue, steps) if steps[0] in working else (steps, *queue)
                    if (after := (*queues[:machine], grown, *queues[machine + 1 :])) not in states:
                        states[after] = (*order, (steps, machine))
                        pending.append(after)

    def _machines(self, k):
        pin = self.steps[k].pin
        return [pin.machine] if pin else super()._machines(k)

    def _staffed(self, order):
        last = {run.machine: k for k, run in self.begun.items() if self._takes_time(run)}
        ways = []
        for steps, machine in order:
            crews = [
                crew for crew in self.crews(steps[0], machine) if all(crew in self.crews(k, machine) for k in steps)
            ]
            works = [self._work(steps, machine, crew) for crew in crews]
            if not self.steps[steps[0]].durations[machine]:
                ways.append([Load(steps, works[0], None, 0, True)])
                continue
            ahead, last[machine] = last.get(machine), steps[0]
            time = self._changeover_after(ahead, steps[0], machine)
            ways.append([Load(steps, w, ahead, time, at_once) for w in works for at_once in self._ways(steps[0], w)])
        return product(*ways)

    def _ways(self, k, work):
        """A run that waits for its boxes may miss the night, which a later setup would have caught."""
        if work.no_pause or not (work.setup and work.run):
            return [True]
        if self._needs_nobody_new(work):
            return [True, False] if self.feeders[k] else [True]
        return [False]

    def _settled(self, loads, turns, is_beaten):
        """A turn is a hold that must wait for another to end."""
        plan = self._timed(loads, turns)
        if not plan or is_beaten(plan):
            return
        clash = self._clash(plan, {load.steps[0]: load.changeover for load in loads})
        if not clash:
            yield plan
        for first, second in permutations(clash, 2):
            if second.step is not None and second.step not in self.begun:
                yield from self._settled(loads, (*turns, (first, second)), is_beaten)

    def _timed(self, loads, turns):
        plan = [self.begun.get(k) for k in range(len(self.steps))]
        changeovers = {load.steps[0]: load.changeover for load in loads}

        def end_of(hold):
            if hold.step not in changeovers or not plan[hold.step]:
                return hold.end
            own = self._holds(plan[hold.step], hold.step, changeovers[hold.step])
            return next(each.end for each in own if each.for_setup == hold.for_setup)

        for _ in range(ROUNDS):
            old = tuple(plan)
            for steps, work, ahead, changeover, at_once in loads:
                start = max(self._arrival(plan, k) for k in steps)
                waits = [(second.for_setup, end_of(first)) for first, second in turns if second.step == steps[0]]
                setter_from = max((end for for_setup, end in waits if for_setup), default=0)
                run_from = max((end for for_setup, end in waits if not for_setup), default=0)
                if not work.crew.apart:
                    start, run_from = max(start, run_from), 0
                free, ends_from = 0 if ahead is None else plan[ahead].end, self._last_box(plan, steps[0], work)
                run = self._earliest(work, at_once, changeover, free, start, setter_from, run_from, ends_from)
                if not run or any(self._is_off_its_pin(k, run) for k in steps):
                    return None
                for k in steps:
                    plan[k] = run
            if not turns or tuple(plan) == old:
                return tuple(plan)
        return None

    def _arrival(self, plan, k):
        step = self.steps[k]
        releases = step.release, self.shop.jobs[self.job_of[k]].release, (step.pin and step.pin.start) or 0
        return max(*releases, *(self._passed_on(plan, before, k) for before in self.before[k]))

    def _is_off_its_pin(self, k, run):
        pin = self.steps[k].pin
        return bool(pin) and (pin.machine != run.machine or pin.start not in (None, run.start))

    # Resources.

    def _holds(self, run, k, changeover):
        crew = run.work.crew
        held = [(run.run_start if crew.apart else run.start, run.end, crew.run, False)]
        if crew.apart:
            begin, end = self._changeover_span(run.work, run.start, 0, changeover) or (run.start, run.start)
            held.append((begin, run.setup_end if run.work.setup else end, crew.setup, True))
        return [Hold(begin, end, *need, k, kind) for begin, end, team, kind in held for need in team if end > begin]

    def _clash(self, plan, changeovers):
        """The fewest holds that overdraw a resource together. `changeovers` has the first step of each load."""
        begun = {run.machine: k for k, run in self.begun.items()}.values()
        firsts = {k: 0 for k in begun if not any(plan[j] == plan[k] for j in changeovers)} | changeovers
        holds = [hold for k, time in firsts.items() for hold in self._holds(plan[k], k, time)]
        for index, resource in enumerate(self.shop.resources):
            own = [hold for hold in holds if hold.resource == index]
            own += [Hold(begin, end, index, units, None, False) for begin, end, units in resource.absences]
            for moment in sorted({hold.begin for hold in own}):
                now = sorted((hold for hold in own if hold.begin <= moment < hold.end), key=lambda hold: -hold.units)
                for size in range(2, len(now) + 1):
                    if sum(hold.units for hold in now[:size]) > resource.count:
                        return now[:size]
        return []

    # A whole plan.

    @staticmethod
    def _takes_time(run):
        return run.work.setup + run.work.run > 0

    def _loads(self, plan, machine):
        own = [k for k, run in enumerate(plan) if run.machine == machine and self._takes_time(run)]

        def turn(k):
            return plan[k].start, k not in self.begun, 0 if self.shop.machines[machine].load_capacity else k

        return [tuple(load) for _, load in groupby(sorted(own, key=turn), turn)]

    def _ahead(self, plan, k):
        """The first step of each load before its own."""
        loads = self._loads(plan, plan[k].machine)
        return [load[0] for load in loads[: next(place for place, load in enumerate(loads) if k in load)]]

    def _changeover_after(self, ahead, k, machine):
        source = self.shop.machines[machine].set_up_for or None if ahead is None else self.steps[ahead].family
        return 0 if source is None or k in self.begun else self.changeover(machine, source, self.steps[k].family)

    def _changeover_before(self, plan, k):
        return self._changeover_after(next(reversed(self._ahead(plan, k)), None), k, plan[k].machine)

    def _total_changeover(self, plan):
        loads = (load for machine in range(len(self.shop.machines)) for load in self._loads(plan, machine))
        return sum(self._changeover_before(plan, load[0]) for load in loads)

    def _moved(self, plan, machine):
        own = [k for load in self._loads(plan, machine) for k in load if self.steps[k].planned]
        stayed = sorted((self.steps[k].planned.rank, k) for k in own if self.steps[k].planned.machine == machine)
        kept = (each for size in range(len(stayed) + 1) for each in combinations(stayed, size))
        starts = ([plan[k].start for _, k in each] for each in kept)
        return len(own) - max(len(each) for each in starts if each == sorted(each))

    def _tests(self, plan, k):
        step, run, job = self.steps[k], plan[k], self.job_of[k]
        early = [self.job_of[other] for other in self.before[k] if run.start < self._passed_on(plan, other, k)]
        tests = {
            "job release": run.start < self.shop.jobs[job].release,
            "step release": run.start < step.release,
            "route": job in early,
            "assembly": set(early) - {job},
            "last box": run.ends_at < self._last_box(plan, k, run.work),
            "in progress": step.in_progress and run != self.begun[k],
            "pin": self._is_off_its_pin(k, run),
        }
        if not self._takes_time(run):
            return tests
        ahead, work = self._ahead(plan, k), run.work
        overlaps, free = any(plan[j].end > run.start for j in ahead), plan[ahead[-1]].end if ahead else 0
        is_open, is_settled = self.clock.runs(run.machine, run.start), run == self.begun.get(k)
        is_staffed = self.clock.works(run.machine, run.start, work.crew.setup if work.setup else work.crew.run)
        is_first = any(load[0] == k for load in self._loads(plan, run.machine))
        span = self._changeover_span(work, run.start, free, self._changeover_before(plan, k))
        return tests | {
            "in progress": tests["in progress"] or (step.in_progress and ahead),
            "machine closed": not is_open and not is_settled,
            "resource closed": is_open and not is_staffed and not is_settled,
            "overlap": overlaps,
            "changeover": is_first and not overlaps and not span,
            "pause": not step.in_progress and self._pauses(run),
        }

    def _back_too_late(self, plan, k):
        job, run, wait = self.shop.jobs[self.job_of[k]], plan[k], self.steps[k].wait
        if not (self.shop.calendar and (wait or (run.work.unattended and run.work.run))):
            return False
        if job.due_date:
            return self.shop.calendar.start + timedelta(seconds=run.ends_at + wait) > job.due_date
        return job.due <= 0 or run.ends_at + wait > self.closing(job.due)
