"""A plan carried out once, a step at a time, with other times than planned. It shares no code with `model/risk`.

Each machine and person keeps the plan's order, and work starts as soon as it can. All moments are elapsed time.
"""

from collections import defaultdict
from math import log1p, sqrt

from moql_core.model.plan.placements import holds, machine_loads, phases_of, setups
from moql_core.model.shop.phases import finish, first_open, time_for

CHANGEOVER, SETUP, RUN, WHOLE = "changeover", "setup", "run", "whole"


def factor(rng, spread):
    sigma = sqrt(log1p(spread**2))
    return rng.lognormvariate(-(sigma**2) / 2, sigma)


class Floor:
    """Every step of the plan must take time."""

    def __init__(self, plan):
        self.shop, self.placed = shop, placed = plan.instance, plan.placements()
        self.clocks, self.events = shop.clocks, []
        changeovers = {each.operation: each for each in setups(shop, placed)}
        for load in (load for own in machine_loads(shop, placed) for load in own):
            phases = phases_of(shop, placed[load[0]])
            work, rank = phases.work, max(map(shop.precedence_order.index, load))
            if changeover := changeovers.get(load[0]):
                self.events.append((shop.clocks.opening(changeover.start), -1, CHANGEOVER, load, work, changeover.time))
            if not (work.crew.apart and work.setup and work.run):
                self.events.append((phases.starts_at, rank, WHOLE, load, work, 0))
            elif work.no_pause and load[0] not in shop.begun:
                self.events.append((phases.run_starts_at, -2, WHOLE, load, work, 0))
            else:
                self.events.append((phases.starts_at, rank, SETUP, load, work, 0))
                self.events.append((phases.run_starts_at, rank, RUN, load, work, 0))
        self.events.sort(key=lambda event: event[:2])
        self._hand_out_people()

    def _hand_out_people(self):
        self.people, self.away = defaultdict(list), defaultdict(list)
        for number, (resource, held) in enumerate(zip(self.shop.resources, holds(self.shop, self.placed), strict=True)):
            queue = [(0, (number, unit)) for unit in range(resource.count)]
            wanted = [(each.begin, each.end, each.units, (k, each.for_setup)) for k, each in held]
            for begin, end, units, user in sorted([*wanted, *((*each, ()) for each in resource.absences)]):
                taken = [unit for _, unit in queue[:units]]
                queue = sorted([*queue[units:], *((end, unit) for unit in taken)])
                self.people[user] += taken
                for unit in () if user else taken:
                    self.away[unit].append((self.clocks.opening(begin), self.clocks.closing(end)))

    def drawn(self, rng):
        """By job: when it is done."""
        return self.carry_out([factor(rng, self.shop.spread_of(k, each.machine)) for k, each in enumerate(self.placed)])

    def carry_out(self, factors):
        """The same for these factors. It leaves each operation's `starts` and `ends`."""
        self._factors, self._free, self._boxes, self.starts, self.ends = factors, defaultdict(int), {}, {}, {}
        for *_, kind, load, work, time in self.events:
            setters, crew = self.people[load[0], True], self.people[load[0], False]
            needed = {CHANGEOVER: setters, SETUP: setters, RUN: crew}.get(kind, [*setters, *crew])
            start = self._free[work.machine] if kind in (CHANGEOVER, RUN) else self._arrival(load, work)
            while True:
                end, held = self._try(kind, load, work, time, start)
                clashes = [to for unit in needed for since, to in self.away[unit] if since < end and to > held]
                if not clashes:
                    break
                start = min(clashes)
            self._free |= dict.fromkeys([work.machine, *needed], end)
            if kind == WHOLE:
                self._free |= dict.fromkeys(setters, self._set_up)
        done = [0] * len(self.shop.jobs)
        for index, end in self.ends.items():
            done[self.placed[index].job] = max(done[self.placed[index].job], end + self.shop.operations[index].wait)
        return done

    def _try(self, kind, load, work, time, start):
        """When it ends, and when it began."""
        clocks, (machine, _, _, crew, *_) = self.clocks, work
        setters, others = (max((self._free[k] for k in self.people[load[0], own]), default=0) for own in (True, False))
        if kind == CHANGEOVER:
            start = max(start, setters)
            return finish(clocks.attended_at(machine, crew.setup if crew.apart else ()), start, time), start
        setup = max(self._real(k, self._mode(k).setup) for k in load)
        run = max(self._real(k, self._mode(k).run) for k in load)
        run_from = 0 if kind == SETUP else max(others, self._last_box(load[0], work._replace(run=run)))
        start = start if kind == RUN else max(start, setters if setup else others, 0 if crew.apart else others)
        if kind == WHOLE and work.no_pause and load[0] not in self.shop.begun:
            start = clocks.opening(clocks.unbroken_start(work, clocks.working(max(start, run_from - setup))))
            self._set_up = runs_at = start + setup
            clock = None
        else:
            setting, clock = clocks.attended_at(machine, crew.setup), clocks.run_clock(work)
            self._set_up = start if kind == RUN else finish(setting, start, setup)
            if kind == SETUP or not run:
                self.starts |= dict.fromkeys(load, first_open(setting, start))
                self.ends |= dict.fromkeys(load, self._set_up)
                return self._set_up, start
            runs_at = max(self._set_up, run_from)
            goes_on = work.unattended and load[0] in self.shop.begun and not setup
            if not (goes_on or (work.runs_on and runs_at == self._set_up)):
                runs_at = first_open(clocks.attended_at(machine, crew.run), runs_at)
        for index in load:
            operation = self.shop.operations[index]
            box = time_for(operation, self._mode(index), operation.transfer - operation.done)
            self._boxes[index] = finish(clock, runs_at, self._real(index, box))
            self.ends[index] = finish(clock, runs_at, run)
            self.starts[index] = self.starts[index] if kind == RUN else start if setup else runs_at
        return self.ends[load[0]], runs_at if kind == RUN else start

    def _arrival(self, load, work):
        shop, moments = self.shop, [self._free[work.machine]]
        for index in load:
            operation = shop.operations[index]
            pinned = operation.pin and not operation.pin.frozen and operation.pin.start
            if release := max(shop.jobs[self.placed[index].job].release, operation.release, pinned or 0):
                moments.append(self.clocks.opening(release))
            for before in shop.predecessors[index]:
                made = self._boxes if before in shop.feeders.get(index, ()) else self.ends
                moments.append(made[before] + shop.operations[before].wait)
        return max(moments)

    def _last_box(self, index, work):
        moments, operations = [0], self.shop.operations
        for before in self.shop.feeders.get(index, ()):
            tail = self._real(index, time_for(operations[index], self._mode(index), operations[before].transfer))
            moments.append(self.clocks.run_from(work, self.ends[before] + operations[before].wait, tail))
        return max(moments)

    def _mode(self, index):
        return self.shop.operations[index].mode_on(self.placed[index].machine)

    def _real(self, index, time):
        return time and max(1, round(time * self._factors[index]))
