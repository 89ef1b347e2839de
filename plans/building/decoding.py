"""From an order of roads, or from trips, to a legal plan: a beam search over all that they leave open.

The search is the partial plan's own companion, and reads its inner state.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ...instances.errors import InputError, listed
from ...instances.problem import Instance, Road
from ..plan import Plan
from .partial_plan import PartialPlan
from .road_network import RoadNetwork

# A search that has dropped partial plans, and found no way on, is repeated this much wider.
_WIDENINGS = (1, 8, 64)


def plan_from_order(
    instance: Instance | RoadNetwork, roads: Iterable[str | Road], *, width: int | None = 16
) -> Plan | None:
    """A legal plan that clears the roads in this order, or None. A road that cannot come next is put off.

    It chooses the depot, the directions, the vehicles, and when and where to unload. It keeps `width` partial
    plans at each step, or all for None.
    """
    return _decode(instance, [[road] for road in roads], width, _Beam.after_road)


def plan_from_trips(
    instance: Instance | RoadNetwork, trips: Iterable[Iterable[str | Road]], *, width: int | None = 16
) -> Plan | None:
    """A legal plan made of these trips, or None. A trip that cannot come next is put off.

    Each trip keeps its roads and their order. All else is chosen as in `plan_from_order`.
    """
    return _decode(instance, [list(trip) for trip in trips], width, _Beam.after_trip)


class _State(NamedTuple):
    """`busy` is the vehicle that is in the middle of a given trip."""

    plan: PartialPlan
    busy: int | None = None


_Advance = Callable[["_Beam", list[_State], Sequence[str]], list[_State]]


def _decode(
    instance: Instance | RoadNetwork, given: list[list[str | Road]], width: int | None, advance: _Advance
) -> Plan | None:
    network = instance if isinstance(instance, RoadNetwork) else RoadNetwork(instance)
    groups = [
        [road.id if isinstance(road, Road) else str(road) for road in group] for group in given if group
    ]
    _require_each_road_once(network.instance, Counter(road for group in groups for road in group))
    if width is not None and width < 1:
        raise InputError(f"width: expected 1 or more, or None, not {width}")
    for factor in _WIDENINGS:
        beam = _Beam(network, width and width * factor)
        if (best := beam.run(groups, advance)) is not None:
            return best.to_plan()
        if not beam.has_dropped:
            break
    return None


def _require_each_road_once(instance: Instance, counts: Counter[str]) -> None:
    tasks = dict.fromkeys(road.id for road in instance.roads if road.debris > 0)
    faults = {
        "are unknown or have no debris": [road for road in counts if road not in tasks],
        "are given more than once": [road for road, count in counts.items() if count > 1],
        "have debris, but are missing": [road for road in tasks if road not in counts],
    }
    for fault, roads in faults.items():
        if roads:
            raise InputError(f"{instance.name}: these roads {fault}: {listed(roads)}")


class _Beam:
    """All states of a step have done the same work. A vehicle unloads late, when most roads are open."""

    def __init__(self, network: RoadNetwork, width: int | None) -> None:
        self.network, self.instance, self.width = network, network.instance, width
        self.has_dropped = False
        self.starts = [_State(PartialPlan(network, depot)) for depot in self.instance.depots]
        self.tasks = self.starts[0].plan._tasks
        self.limited = {site.node for site in self.instance.sites if site.capacity is not None}
        self.sites_compete = bool(
            self.limited or self.instance.max_sites or any(site.fixed_cost for site in self.instance.sites)
        )

    def run(self, groups: list[list[str]], advance: _Advance) -> PartialPlan | None:
        states, pending = self.starts, list(groups)
        while pending:
            for at in self.within_reach(states, pending):
                if later := advance(self, states, pending[at]):
                    states = later
                    del pending[at]
                    break
            else:
                return None
        for vehicle in sorted({vehicle for plan, _ in states for vehicle in plan._trucks}):
            states = self.best(_State(each) for plan, _ in states for each in self.emptied(plan, vehicle))
        return min((plan for plan, _ in states), key=lambda plan: plan.value, default=None)

    def places(self, plan: PartialPlan) -> list[str]:
        """Where a vehicle's next leg to a road can start."""
        return [*(truck.node for truck in plan._trucks.values()), *plan._disposal.sites]

    def within_reach(self, states: list[_State], pending: list[list[str]]) -> Iterator[int]:
        """The positions of the groups whose first road a leg may lead to."""
        places, cleared = {place for plan, _ in states for place in self.places(plan)}, states[0].plan.cleared
        connected = None
        for at, group in enumerate(pending):
            if at == 1:  # Most orders are legal as they are, and need no such search.
                connected = self.network._connected(places, cleared)
            road = self.tasks[group[0]]
            ends = [end for end in (road.source, road.target) if connected is None or end in connected]
            if any(self.network.leg(place, end, cleared) is not None for end in ends for place in places):
                yield at

    def after_road(self, states: list[_State], roads: Sequence[str]) -> list[_State]:
        states = self.after_loads(states, roads[0])
        return self.best(
            _State(each)
            for plan, _ in states
            for vehicle in plan._vehicles()
            for ready in (plan, *(self.emptied(plan, vehicle) if plan.load(vehicle) else ()))
            for each in self.worked(ready, vehicle, roads[0])
        )

    def after_trip(self, states: list[_State], roads: Sequence[str]) -> list[_State]:
        """A road's driven loads go before the trip if it is open to them, or else in mid-trip, by others."""
        for road in roads:
            states = self.after_loads(states, road) or states
        for road in roads:
            states = self.best(
                _State(each, vehicle)
                for plan, busy in self.after_loads(states, road)
                for vehicle in ([busy] if busy else plan._vehicles())
                for ready in ([plan] if busy else self.emptied(plan, vehicle))
                for each in self.worked(ready, vehicle, road)
            )
        return [_State(plan) for plan, _ in states]

    def after_loads(self, states: list[_State], road: str) -> list[_State]:
        """The states once all the road's driven full loads are taken."""
        if not states or self.instance.full_loads != "driven":
            return states
        first = states[0].plan
        for _ in range(first._splits[road][0] - first._loads.get(road, (0, 0.0))[0]):
            states = self.best(
                _State(each, busy)
                for plan, busy in states
                for vehicle in plan._vehicles()
                if vehicle != busy
                for ready in self.emptied(plan, vehicle)
                for each in self.worked(ready, vehicle, road)
            )
        return states

    def emptied(self, plan: PartialPlan, vehicle: int) -> list[PartialPlan]:
        if vehicle not in plan._trucks or not plan.load(vehicle):
            return [plan]
        return [plan._after(stop, None) for stop in plan._stops_at(vehicle, None)]

    def worked(self, plan: PartialPlan, vehicle: int, road: str) -> Iterator[PartialPlan]:
        """The cheapest site for priced loads now may not be so later, if sites cost or fill up."""
        choice = self.sites_compete and not plan._driven and plan._splits[road][0]
        for stop in plan._stops_at(vehicle, road):
            for site in plan._disposal.sites if choice else [None]:
                yield plan._after(stop, site)

    def best(self, states: Iterable[_State]) -> list[_State]:
        """The best of each situation. If those are too many, every set of places keeps some."""
        found: dict[Hashable, _State] = {}
        ranked = sorted(states, key=lambda state: _rank(state.plan))
        for state in ranked:
            found.setdefault(self.situation(state), state)
        kept = list(found.values())
        if self.width is None or len(kept) <= self.width:
            return kept
        self.has_dropped = True
        if self.starts[0].plan._timed and self.instance.fleet.vehicles > 1:
            return kept[: self.width]
        seen: Counter[Hashable] = Counter()
        turns = []
        for plan, _ in kept:
            places = plan._depot, frozenset(self.places(plan)), frozenset(plan._received)
            seen[places] += 1
            turns.append(seen[places])
        return [kept[at] for at in sorted(range(len(kept)), key=turns.__getitem__)[: self.width]]

    def situation(self, state: _State) -> Hashable:
        """All that the rest of a plan depends on. With a fleet under least time, that includes the clocks."""
        plan = state.plan
        waits = plan._timed and self.instance.fleet.vehicles > 1
        trucks = sorted((*truck[: 3 + waits], number == state.busy) for number, truck in plan._trucks.items())
        sites = frozenset(
            (site, tonnes * (site in self.limited))
            for site, tonnes in plan._received.items()
            if self.sites_compete
        )
        clocks = (*plan._opens.values(), *plan._loads.values()) if waits else ()
        return plan._depot, tuple(trucks), sites, clocks


def _rank(plan: PartialPlan) -> tuple[float, float]:
    return plan.value, sum(truck.clock for truck in plan._trucks.values())
