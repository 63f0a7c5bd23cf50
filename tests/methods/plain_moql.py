"""MOQL in plain Python, written from docs/methods.md with dictionaries and sets. It shares no code with the kernel."""

from collections import defaultdict

MASK = 2**64 - 1


class Stream:
    """SplitMix64, so that the reference draws the same numbers as the kernel."""

    def __init__(self, state):
        self.state = int(state)

    def uniform(self):
        bits = self.state = (self.state + 0x9E3779B97F4A7C15) & MASK
        bits = ((bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9) & MASK
        bits = ((bits ^ (bits >> 27)) * 0x94D049BB133111EB) & MASK
        return ((bits ^ (bits >> 31)) >> 11) / 2**53

    def choice(self, items):
        return items[int(self.uniform() * len(items))]


class PlainMoql:
    """For shops without downtime or waits."""

    def __init__(self, shop, stream_state, alpha=0.1, gamma=0.8, epsilon=0.2, delta=0.3):
        self.shop, self.stream = shop, Stream(stream_state)
        self.alpha, self.gamma, self.epsilon, self.delta = alpha, gamma, epsilon, delta
        self.tables = defaultdict(dict)  # (objective, machine) -> queue -> job -> Q

    def cycle(self):
        return self.episode(0), self.episode(1)

    def episode(self, objective):
        """Returns the starts, job by job, and the (makespan, flow time)."""
        jobs, scale = self.shop.jobs, self.shop.scale
        ready, free = [job.release for job in jobs], [0] * len(self.shop.machines)
        starts, taken = [[] for _ in jobs], []
        while offers := self.offers(ready, free, starts):
            t1, machine = min((start + time, machine) for machine, start, time in offers.values())
            here = {job: (start, time) for job, (other, start, time) in offers.items() if other == machine}
            t0 = min(start for start, _ in here.values())
            queue = [job for job, (start, _) in here.items() if start == t0 or start - t0 < self.delta * (t1 - t0)]
            table = self.tables[objective, machine]
            values = table.setdefault(frozenset(queue), dict.fromkeys(queue, 0.0))
            job = self.choose(values)
            start, time = here[job]
            next_best = max(table.get(frozenset(queue) - {job}, {None: 0.0}).values())
            self.update(values, job, scale / time, next_best)
            if objective == 0:
                self.update(values, job, (sum(here[other][1] for other in queue) - time) / scale, next_best)
            taken.append((values, job, next_best))
            starts[job].append(start)
            ready[job] = free[machine] = start + time
        point = max(ready), sum(ready) - sum(job.release for job in jobs)
        for values, job, next_best in taken:
            self.update(values, job, scale / point[objective], next_best)
        return [start for own in starts for start in own], point

    def offers(self, ready, free, starts):
        """For each unfinished job: the machine that would finish its next operation first, the start and the time."""
        offers = {}
        for index, job in enumerate(self.shop.jobs):
            for operation in job.operations[len(starts[index]) :]:
                if any(time == 0 for _, time in operation.options):
                    starts[index].append(ready[index])
                    continue
                choices = [(machine, max(ready[index], free[machine]), time) for machine, time in operation.options]
                offers[index] = min(choices, key=lambda choice: choice[1] + choice[2])
                break
        return offers

    def choose(self, values):
        if len(values) == 1:
            return next(iter(values))
        if self.stream.uniform() < self.epsilon:
            return self.stream.choice(list(values))
        best = max(values.values())
        return self.stream.choice([job for job, value in values.items() if value == best])

    def update(self, values, job, reward, next_best):
        values[job] += self.alpha * (reward + self.gamma * next_best - values[job])
