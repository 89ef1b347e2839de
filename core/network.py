"""An instance as the solvers see it: numbered, in well-scaled units, and with its distances."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..instances.problem import TOLERANCE, Instance, Site
from ..instances.reach import Reach

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_NODES_A_BATCH = 1_000_000
MANY_SOURCES = 500  # From so many on, a hierarchy is faster than Dijkstra's search from each.


class Network:
    """The part of an instance that its debris is connected to. It needs debris and a depot that reaches it.

    Roads with debris are the *tasks*, and come first: task `t` is road `t`. The ends of tasks, the sites and
    the depots are the *terminals*, and come first among the nodes. Every depot candidate has a row among the
    sites; one that is not `site_listed` takes debris only if it is the chosen depot.

    Closed roads are left out. Every node can be reached from every other, so all distances are finite. They
    are the same both ways if the network is `symmetric`, which it is unless some road is `one_way`.

    A task's `demand` is what its clearing collects. Its full loads are counted either in `full_loads`, if
    they are priced, or in `driven_loads`. Each driven one takes `load_time`, and `clear_time` is the rest.

    Lengths, costs and times share one unit, and a plan's value is `unit` times its value here. Under the
    time objective the speed is 1 and all costs are 0; under the cost objective all times are 0.
    So `unloading`, by site, is the cost or the time of one unload there, whichever counts.

    `paid_sites` serves the site study: exactly that many sites are paid for, used or not.
    """

    def __init__(self, instance: Instance, paid_sites: int | None = None) -> None:
        reach = Reach(instance)
        fleet = instance.fleet
        self.instance = instance
        self.access = instance.access
        self.timed = instance.objective == "time"
        self.vehicles = fleet.vehicles
        # Under the time objective the fleet shares the effort: a plan's value is at least effort / this.
        self.effort_divisor = fleet.vehicles if self.timed else 1

        tasks = [road for road in reach.roads if road.debris > 0]
        self.roads = (*tasks, *(road for road in reach.roads if road.debris == 0))
        listed = {site.node for site in reach.sites}
        self.sites = (*reach.sites, *(Site(node=node) for node in reach.depots if node not in listed))
        ends = [end for road in self.roads for end in (road.source, road.target)]
        terminals = dict.fromkeys([*(site.node for site in self.sites), *ends[: 2 * len(tasks)]])
        self.nodes = tuple(terminals | dict.fromkeys(ends))
        self.task_count, self.site_count, self.terminal_count = len(tasks), len(self.sites), len(terminals)
        self.task_index = {road.id: task for task, road in enumerate(tasks)}
        self.node_index = {node: index for index, node in enumerate(self.nodes)}

        lengths = np.array([road.length for road in self.roads], dtype=np.float64)
        clear_times = np.array(
            [road.clear_time * fleet.speed * self.timed for road in tasks], dtype=np.float64
        )
        fixed_costs = np.array([site.fixed_cost for site in self.sites], dtype=np.float64)
        clear_costs = np.array([road.clear_cost for road in tasks], dtype=np.float64)
        unloading = np.array(
            [site.unload_time * fleet.speed if self.timed else site.unload_cost for site in self.sites],
            dtype=np.float64,
        )
        others = clear_times if self.timed else np.r_[fixed_costs, clear_costs, fleet.fixed_cost]
        # Solvers' tolerances are absolute, so the scale comes from amounts that every plan pays.
        smallest = min((amount for amount in (*lengths, *others, *unloading) if amount > 0), default=0.0)
        scale = _scale(float(lengths[: len(tasks)].mean() or smallest))
        price = 0.0 if self.timed else 1 / scale
        self.unit = scale / fleet.speed if self.timed else scale

        self.ends: Ints = np.array([self.node_index[end] for end in ends], dtype=np.int64).reshape(-1, 2)
        self.length: Floats = lengths / scale
        self.blocked: Bools = np.array([road.is_blocked for road in self.roads], dtype=np.bool_)
        # A loop has only one end to be entered at.
        self.one_way: Bools = np.array([road.one_way and road.source != road.target for road in self.roads])
        self.symmetric = not self.one_way.any()
        self.unloading: Floats = unloading / scale
        self.clear_cost = float(clear_costs.sum()) * price
        self.vehicle_cost = fleet.fixed_cost * price

        self.tonne = _scale(fleet.capacity)
        splits = [fleet.split(road.debris) for road in tasks]
        self.capacity = fleet.capacity / self.tonne
        self.load_limit = self.capacity * (1 + TOLERANCE)
        loads = np.array([loads for loads, _ in splits], dtype=np.int64)
        self.driven_loads: Ints = loads * (instance.full_loads == "driven")
        self.full_loads: Ints = loads - self.driven_loads
        self.demand: Floats = np.array([rest for _, rest in splits], dtype=np.float64) / self.tonne
        time_a_tonne = clear_times / scale / [road.debris / self.tonne for road in tasks]
        self.load_time: Floats = np.where(self.driven_loads, time_a_tonne * self.capacity, 0.0)
        self.clear_time: Floats = np.where(self.driven_loads, time_a_tonne * self.demand, clear_times / scale)

        # Site `h` is node `h`.
        room = [math.inf if site.capacity is None else site.capacity for site in self.sites]
        self.site_limit: Floats = np.array(room, dtype=np.float64) / self.tonne * (1 + TOLERANCE)
        self.site_cost: Floats = fixed_costs * price
        self.site_listed: Bools = np.arange(self.site_count) < len(listed)
        self.depots: Ints = np.array([self.node_index[node] for node in reach.depots], dtype=np.int64)
        self.paid_sites = paid_sites
        self.max_sites = min(paid_sites or instance.max_sites or self.site_count, self.site_count)

    @cached_property
    def distance(self) -> Floats:
        """The intact shortest distance from each terminal to each node: `[a, b]` is from `a` to `b`."""
        return self.distances_by(self.length, np.arange(self.terminal_count))

    def take_distances_from(self, other: "Network") -> None:
        """Share the table of a network of the same roads, if it has one with the same numbering."""
        is_alike = (self.nodes, self.terminal_count) == (other.nodes, other.terminal_count)
        if is_alike and self.roads == other.roads and self.unit == other.unit and "distance" in vars(other):
            self.distance = other.distance

    @cached_property
    def drivable(self) -> Bools:
        """Whether road `r` may be driven, and cleared, from `ends[r, side]`."""
        return np.column_stack([np.ones_like(self.one_way), ~self.one_way])

    @cached_property
    def full_load_distance(self) -> Floats:
        """What one priced full load drives, by task and site: the shortest round trip to either end."""
        ends, sites = self.ends[: self.task_count], self.site_count
        out = self.distance[:sites].T[ends]
        back = out if self.symmetric else self.distance[ends, :sites]
        return np.ascontiguousarray((out + back).min(axis=1))

    @cached_property
    def full_load_cost(self) -> Floats:
        """The same, with its unloading."""
        return self.full_load_distance + self.unloading

    def distances_over(self, usable: Bools, sources: Ints, *, backward: bool = False) -> Floats:
        """Shortest distances from `sources` to every node, or `backward`, over the roads marked `usable`."""
        return self.distances_by(np.where(usable, self.length, np.inf), sources, backward=backward)

    def distances_by(self, lengths: Floats, sources: Ints, *, backward: bool = False) -> Floats:
        """Shortest distances from `sources` to every node, or `backward`, if the roads had these lengths."""
        size = len(self.nodes)
        order = np.argsort(lengths, kind="stable")[: np.isfinite(lengths).sum()]
        at, side = np.nonzero(self.drivable[order])
        roads = order[at]
        tails, heads = self.ends[roads, side ^ backward], self.ends[roads, side ^ (not backward)]
        # A sparse matrix would add parallel roads up, so keep the shortest of each pair of nodes.
        _, first = np.unique(tails * size + heads, return_index=True)
        cells = (tails[first].astype(np.int32), heads[first].astype(np.int32))
        graph = csr_array((lengths[roads[first]], cells), shape=(size, size))
        if len(sources) >= MANY_SOURCES:
            from . import hierarchy  # Small networks do without numba here.

            if (table := hierarchy.distances(graph, np.asarray(sources))) is not None:
                return table
        # In batches, since scipy holds the interpreter's lock, and the clock's thread must get its turn.
        distances, batch = np.empty((len(sources), size)), _NODES_A_BATCH // size + 1
        for row in range(0, len(sources), batch):
            distances[row : row + batch] = dijkstra(graph, indices=sources[row : row + batch])
        return distances


def _scale(typical: float) -> float:
    """1 for everyday magnitudes, or else a power of two, by which numbers divide exactly."""
    return 1.0 if typical == 0 or 0.5 <= typical <= 4096 else 2.0 ** (math.floor(math.log2(typical)) - 5)
