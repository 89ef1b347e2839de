"""Exhaustive search: the reference for every claim of the checker, the searches and the models.

It shares no code with them, and reads nothing but an instance's fields. For each depot and set of sites it
tries every order of stops, best first. Three things keep that fast, and none can lose the optimum:

- An unload opens no road, so it is listed just before its vehicle's next road, or at the very end.
- A partial plan is dropped if another has done the same work, and is in no respect dearer or later.
- Partial plans are taken in the order of their best ending when access and site capacities are ignored.
"""

import heapq
import math
from functools import cache
from itertools import combinations, count, product
from typing import NamedTuple

from clearway import Plan

SLACK = 1 + 1e-9
FULL = math.inf  # A truck's load while it carries a driven full load, to which nothing can be added.


def optimum(instance, paid_sites=None):
    """The least value, or None if no plan is legal. `paid_sites` pays for that many sites, used or not."""
    return _search(instance, paid_sites)[0]


def optimal_plan(instance, paid_sites=None):
    """A plan that attains `optimum`, or None."""
    return _search(instance, paid_sites)[1]


def every_plan(instance):
    """The value, layout and last state of every plan, with the cheapest full loads for each set of sites."""
    rules = Rules(instance)
    for size in range(1, len(instance.sites) + 2):
        for layout in _layouts(rules, size):
            states = layout.starts()
            for _ in rules.task_of:
                states = [successor for state in states for successor in layout.successors(state)]
            for state in states:
                yield from ((value, layout, end) for value, end in layout.endings(state) if value < math.inf)


class Truck(NamedTuple):
    node: str
    load: float
    spent: float  # Its clock, or under the cost objective its costs.
    number: int


class State(NamedTuple):
    """A partial plan. `opens` gives when each job was finished, and `received` follows the limited sites."""

    base: float
    opens: tuple[float, ...]
    trucks: tuple[Truck, ...]
    received: tuple[float, ...]
    stops: tuple[dict, ...]
    full_loads: tuple[dict, ...]


class Rules:
    """An instance's jobs and legs. A set of jobs is a bit mask.

    The first jobs clear the `tasks`, and the others each take one driven load. `task_of` gives a job's task.
    """

    def __init__(self, instance):
        self.instance, self.fleet = instance, instance.fleet
        self.timed = instance.objective == "time"
        self.pace = 1 / self.fleet.speed if self.timed else 1
        self.total = max if self.timed else sum
        self.tasks = [road for road in instance.roads if road.debris > 0]
        capacity = self.fleet.capacity
        self.full_loads = [max(math.ceil(road.debris / capacity - 1e-9) - 1, 0) for road in self.tasks]
        pairs = zip(self.tasks, self.full_loads, strict=True)
        self.rest = [min(road.debris - loads * capacity, capacity) for road, loads in pairs]
        self.task_of = list(range(len(self.tasks)))
        if instance.full_loads == "driven":
            self.task_of += [task for task, loads in enumerate(self.full_loads) for _ in range(loads)]
            self.full_loads = [0] * len(self.tasks)
        jobs = range(len(self.task_of))
        self.loads_of = [[job for job in jobs if job != task == self.task_of[job]] for task in jobs]
        self.rest += [FULL] * (len(jobs) - len(self.tasks))
        self.work = [self._work(job) for job in jobs]
        self.unloading = {s.node: s.unload_time if self.timed else s.unload_cost for s in instance.sites}
        self.distances = cache(self._distances)
        self.choices = cache(self._choices)

    def _work(self, job):
        road = self.tasks[self.task_of[job]]
        if self.rest[job] == FULL:
            return road.clear_time * self.fleet.capacity / road.debris if self.timed else 0.0
        share = self.rest[job] / road.debris if self.loads_of[job] else 1
        return road.length * self.pace + (road.clear_time * share if self.timed else road.clear_cost)

    def _distances(self, start, uncleared):
        """Bellman and Ford's search over the roads that are open while the `uncleared` tasks remain."""
        shut = {r.id for at, r in enumerate(self.tasks) if uncleared >> at & 1 and r.blocked is not False}
        roads = [road for road in self.instance.roads if road.id not in shut and not road.closed]
        found, before = {start: 0.0}, None
        while found != before:
            before = dict(found)
            for road in roads:
                for here, there in directions(road):
                    if found.get(here, math.inf) + road.length < found.get(there, math.inf):
                        found[there] = found[here] + road.length
        return found

    def _choices(self, jobs):
        """The jobs of a set that may come next, with the ends at which a vehicle may enter and leave each.

        A road's loads are alike, so they go in the order of their numbers. Its clearing comes after them.
        """
        found = []
        for task, road in enumerate(self.tasks):
            if loads := [job for job in self.loads_of[task] if jobs >> job & 1]:
                found += [(loads[0], end, end) for end in sorted({road.source, road.target})]
            elif jobs >> task & 1:
                found += [(task, *ends) for ends in directions(road)]
        return found

    def fits(self, load, job):
        return not load or load + self.rest[job] <= self.fleet.capacity * SLACK

    def finish(self, truck, job, entry, opens):
        """What a truck has spent when it has done a job, which is infinite if it has no legal leg."""
        aboard = [opens[load] for load in self.loads_of[job]]
        return max([self.arrival(truck, entry, opens, haul=False), *aboard]) + self.work[job]

    def stop(self, truck, job, entry):
        kind = "load" if self.rest[job] == FULL else "clear"
        return {"vehicle": truck.number, kind: self.tasks[self.task_of[job]].id, "from": entry}

    def distance(self, start, goal, uncleared=0):
        return self.distances(start, uncleared).get(goal, math.inf)

    def round_trip(self, start, goal):
        return self.distance(start, goal) + self.distance(goal, start)

    def arrival(self, truck, goal, opens, haul):
        """What a truck has spent when it gets to `goal`, which is infinite if it has no legal leg."""
        access, intact = self.instance.access, self.distance(truck.node, goal)
        if access == "free" or (access == "direct" and haul):
            return truck.spent + intact * self.pace
        best, opens = math.inf, opens[: len(self.tasks)]
        for departure in {truck.spent, *(moment for moment in opens if truck.spent < moment < math.inf)}:
            length = self.distance(truck.node, goal, _later_than(departure, opens))
            if access == "direct":
                length = intact if length <= intact * SLACK else math.inf
            best = min(best, departure + length * self.pace)
        return best


class Layout:
    """The plans for one depot and one set of paid sites, given as {node: (fixed cost, capacity)}."""

    def __init__(self, rules, depot, sites):
        self.rules, self.depot, self.sites = rules, depot, sites
        self.usable = [node for node, (_, room) in sites.items() if room > 0]
        self.limited = [node for node in self.usable if sites[node][1] < math.inf]
        self.tour = cache(self._tour)
        self.seen = {}

    def starts(self):
        """A state for each way of sharing out the full loads."""
        rules, fleet = self.rules, self.rules.fleet
        if sum(road.debris for road in rules.tasks) > sum(room for _, room in self.sites.values()) * SLACK**3:
            return []
        base = 0.0 if rules.timed else sum(cost for cost, _ in self.sites.values())
        states = [State(base, (math.inf,) * len(rules.task_of), (), (0.0,) * len(self.limited), (), ())]
        share = 1 / fleet.vehicles if rules.timed else 1
        for road, loads in zip(rules.tasks, rules.full_loads, strict=True):
            for _ in range(loads):
                options = [self._hauled(state, road, site, share) for state in states for site in self.usable]
                dearest_first = sorted(filter(None, options), key=lambda state: -state.base)
                states = list({state.received: state for state in dearest_first}.values())
        return states

    def _hauled(self, state, road, site, share):
        rules = self.rules
        received = self._deliver(state.received, site, rules.fleet.capacity)
        if received is None:
            return None
        distance = min(rules.round_trip(site, end) for end in (road.source, road.target))
        price = distance * rules.pace + rules.unloading.get(site, 0.0)
        rows = (*state.full_loads, {"road": road.id, "site": site, "count": 1})
        return state._replace(base=state.base + price * share, received=received, full_loads=rows)

    def _deliver(self, received, site, tonnes):
        """What the limited sites hold after a delivery, or None if there is no room for it."""
        if site not in self.limited:
            return received
        at = self.limited.index(site)
        held = received[at] + tonnes
        return (*received[:at], held, *received[at + 1 :]) if held <= self.sites[site][1] * SLACK else None

    def _unloaded(self, state, truck, site):
        """The state, less its trucks, and the truck after an unload; or None if that is illegal."""
        rules = self.rules
        received = self._deliver(
            state.received, site, rules.fleet.capacity if truck.load == FULL else truck.load
        )
        spent = rules.arrival(truck, site, state.opens, haul=True) + rules.unloading.get(site, 0.0)
        if received is None or spent == math.inf:
            return None
        stops = (*state.stops, {"vehicle": truck.number, "unload": site})
        return state._replace(received=received, stops=stops), Truck(site, 0.0, spent, truck.number)

    def _fleet(self, state, most):
        """The trucks at work, and up to `most` of those still at the depot."""
        fleet, used = self.rules.fleet, len(state.trucks)
        spent = 0.0 if self.rules.timed else fleet.fixed_cost
        numbers = range(used + 1, min(fleet.vehicles, used + most) + 1)
        return [*state.trucks, *(Truck(self.depot, 0.0, spent, number) for number in numbers)]

    def successors(self, state):
        """Every state in which one more job is done, perhaps after an unload."""
        for truck in self._fleet(state, most=1):
            others = [other for other in state.trucks if other is not truck]
            yield from self._next_jobs(state, truck, others)
            for site in self.usable if truck.load else ():
                if unloaded := self._unloaded(state, truck, site):
                    yield from self._next_jobs(*unloaded, others)

    def _next_jobs(self, state, truck, others):
        rules = self.rules
        for job, entry, leave in rules.choices(_undone(state)):
            if not rules.fits(truck.load, job):
                continue
            spent, opens = rules.finish(truck, job, entry, state.opens), list(state.opens)
            if spent < math.inf:
                opens[job] = spent if rules.timed else 0.0
                for load in rules.loads_of[job]:
                    opens[load] = 0.0  # Nobody waits for it any more.
                moved = Truck(leave, truck.load + rules.rest[job], spent, truck.number)
                stops = (*state.stops, rules.stop(truck, job, entry))
                yield state._replace(opens=tuple(opens), trucks=tuple(sorted([*others, moved])), stops=stops)

    def endings(self, state):
        """The value and the state for each way in which the trucks can unload and go home."""
        for sites in product(self.usable, repeat=len(state.trucks)):
            ended, spent = state, [0.0]
            for truck, site in zip(state.trucks, sites, strict=True):
                if not (unloaded := self._unloaded(ended, truck, site)):
                    break
                ended, empty = unloaded
                spent.append(self.rules.arrival(empty, self.depot, state.opens, haul=True))
            else:
                yield state.base + self.rules.total(spent), ended

    def is_new(self, state):
        """Whether no state seen before is as good in every respect. Remembers the state."""
        spent = [truck.spent for truck in state.trucks]
        if self.rules.timed:
            soonest = min(truck.spent for truck in self._fleet(state, most=1))
            marks = (state.base, *spent, *(max(moment, soonest) for moment in state.opens))
        else:
            marks = (state.base + sum(spent),)
        key = _undone(state), state.received, tuple(truck[:2] for truck in state.trucks)
        rivals = self.seen.setdefault(key, [])
        if any(all(old <= new for old, new in zip(rival, marks, strict=True)) for rival in rivals):
            return False
        rivals.append(marks)
        return True

    def promise(self, state):
        """A value that no ending of this state can beat."""
        jobs = _undone(state)
        return state.base + self._shared_out(self._fleet(state, most=jobs.bit_count()), jobs)

    def _shared_out(self, trucks, jobs):
        if not trucks:
            return math.inf if jobs else 0.0
        truck, best = trucks[0], math.inf
        for own in _subsets(jobs) if trucks[1:] else [jobs]:
            spent = truck.spent + self.tour(truck.node, truck.load, own) if own or truck.load else 0.0
            if spent < best:
                best = min(best, self.rules.total((spent, self._shared_out(trucks[1:], jobs ^ own))))
        return best

    def _tour(self, node, load, jobs):
        """The least that one truck spends on `jobs` and getting home, if all is open and sites have room."""
        rules, away = self.rules, self.rules.distances(node, 0)
        if not jobs and not load:
            return away[self.depot] * rules.pace
        unloading = [
            away[site] * rules.pace + rules.unloading.get(site, 0.0) + self.tour(site, 0.0, jobs)
            for site in self.usable
            if load
        ]
        working = [
            away[entry] * rules.pace
            + rules.work[job]
            + self.tour(leave, load + rules.rest[job], jobs ^ 1 << job)
            for job, entry, leave in rules.choices(jobs)
            if rules.fits(load, job)
        ]
        return min(unloading + working, default=math.inf)


def directions(road):
    """The ends at which a vehicle may enter and leave a road."""
    return sorted({(road.source, road.target), *[(road.target, road.source)] * (not road.one_way)})


@cache
def _subsets(jobs):
    return [subset for subset in range(jobs + 1) if subset & jobs == subset]


def _later_than(moment, opens):
    return sum(1 << task for task, opened in enumerate(opens) if opened > moment)


def _undone(state):
    return sum(1 << job for job, finished in enumerate(state.opens) if finished == math.inf)


def _layouts(rules, paid_sites):
    instance = rules.instance
    listed = {s.node: (s.fixed_cost, math.inf if s.capacity is None else s.capacity) for s in instance.sites}
    for depot in instance.depots:
        reached = {node for node in rules.distances(depot, 0) if rules.round_trip(depot, node) < math.inf}
        if any({road.source, road.target} - reached for road in rules.tasks):
            continue
        others = [node for node in listed if node != depot and node in reached]
        most = min(instance.max_sites or math.inf, len(others) + 1)
        # Sites cost no time, so under that objective more of them never hurt.
        sizes = [paid_sites] if paid_sites else [most] if rules.timed else range(1, most + 1)
        for size in sizes:
            for chosen in combinations(others, size - 1) if size <= most else ():
                sites = {node: listed.get(node, (0.0, math.inf)) for node in (depot, *chosen)}
                yield Layout(rules, depot, sites)


def _search(instance, paid_sites):
    # Both objectives have the same legal plans, and cost is far quicker to run out of them.
    if instance.objective == "time" and optimum(instance.replace(objective="cost"), paid_sites) is None:
        return None, None
    queue, order = [], count()

    def push(value, layout, state, ended=False):
        if value < math.inf:
            heapq.heappush(queue, (value, not ended, -next(order), layout, state))

    for layout in _layouts(Rules(instance), paid_sites):
        for state in layout.starts():
            push(layout.promise(state), layout, state)
    while queue:
        value, unfinished, _, layout, state = heapq.heappop(queue)
        if not unfinished:
            return value, Plan(depot=layout.depot, stops=state.stops, full_loads=state.full_loads)
        if _undone(state):
            for successor in filter(layout.is_new, layout.successors(state)):
                push(layout.promise(successor), layout, successor)
        else:
            for value, ended in layout.endings(state):
                push(value, layout, ended, ended=True)
    return None, None
