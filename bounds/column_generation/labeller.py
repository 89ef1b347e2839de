"""Running the labelling loop, forwards from the origins or backwards from the sites."""

import math
from typing import NamedTuple, Self

import numpy as np

from ...core.incumbent import Check
from ...core.network import Floats, Ints, Network
from ...core.objective_step import common_divisor
from ..routes.cut_states import CutStates
from ..routes.legs import Legs
from ..routes.routes import Routes
from ..routes.ways import Ways
from .completions import Completions
from .labelling import MEMORY, OPTION, PARENT, STATE, WEIGHT, Fronts, Graph, Labels, label_from
from .ng_memory import NgMemory

_LEVELS = 1000  # The steps into which a fractional capacity is divided.
_MOST_LABELS = 1_500_000
EVERY_LABEL = 8192  # As a breadth: more than a front can hold.


class TooManyLabels(Exception):
    """Labelling was given up, for lack of room or of time."""


class Weights(NamedTuple):
    """Whole, positive weights under which every real trip still fits. Debris is rounded down."""

    task: Ints
    capacity: int

    @classmethod
    def of(cls, network: Network, most_levels: int = _LEVELS) -> Self:
        levels = min(most_levels, _LEVELS)
        limit = min(network.load_limit, float(network.demand.sum())) * (1 + 1e-12)
        step = common_divisor(network.demand)
        step = step if step * levels >= limit else limit / levels
        weights = np.floor(network.demand / step * (1 + 1e-12)).astype(np.int64)
        capacity = math.floor(limit / step * (1 + 2e-12)) + int((weights == 0).sum())
        return cls(np.maximum(weights, 1), capacity)


class Labeller:
    """Holds the working space. A backward pass is a forward one over mirrored routes."""

    def __init__(self, legs: Legs, should_stop: Check) -> None:
        self.legs, self.weights, self.should_stop = legs, Weights.of(legs.network), should_stop
        self.open_ways = Ways.open(legs)
        self.no_ceiling = np.full((legs.task_points, self.weights.capacity + 1), math.inf)
        nothing = np.zeros(0, np.int64)
        self._no_ends = Completions(0, nothing, np.zeros(0), nothing, nothing, nothing.reshape(0, 0))
        self._spaces: dict[str, Ints] = {}

    def graph(
        self, leg: Floats, prize: Floats, memory: NgMemory, states: CutStates, ways: Ways | None = None
    ) -> Graph:
        """For exact labelling with no ceiling. `leg` is by tail and head, and `prize` by task."""
        into = np.ascontiguousarray(leg[:, : self.legs.task_points].T + prize.repeat(2)[:, None])
        return Graph(
            into,
            self.no_ceiling,
            self.weights.task,
            memory,
            ways or self.open_ways,
            states,
            breadth=EVERY_LABEL,
            exact_to=self.weights.capacity,
            ends=self._no_ends,
            spare=np.zeros(0),
        )

    def label(self, graph: Graph) -> Labels:
        places, sites = self.legs.task_points, self.legs.network.site_count
        width, front = STATE + len(graph.states.flags), min(graph.breadth + 2, EVERY_LABEL)
        fronts = Fronts(
            np.zeros(places, np.int64),
            np.full(places, math.inf),
            self.space("front costs", places, front).view(np.float64),
            self.space("front rows", places, front, width),
            np.zeros(width, np.int64),
            np.zeros(width, np.int64),
        )
        first = np.zeros(self.weights.capacity + 2, np.int64)
        most = _MOST_LABELS + sites
        cost, point = self.space("costs", most).view(np.float64), self.space("points", most)
        labels = Labels(first, cost, point, self.space("rows", most, width), self.no_ceiling.copy())
        first[1], cost[:sites], point[:sites], labels.row[:sites] = sites, 0, places + np.arange(sites), 0
        labels.row[:sites, STATE:] = graph.states.member_of[places // 2 :]
        weight = 1
        while weight <= self.weights.capacity:
            weight = label_from(weight, graph, fronts, labels)
            if weight < 0 or (weight <= self.weights.capacity and self.should_stop()):
                raise TooManyLabels
        made = slice(labels.size)
        return Labels(
            first,
            cost[made].copy(),
            point[made].copy(),
            labels.row[made].copy(),
            np.minimum.accumulate(labels.reach, axis=1),
        )

    def ceiling(self, opposite: Labels, prize: Floats, limit: float) -> Floats:
        """What a label may cost if its route is to stay within `limit`, given those from the other end."""
        places, capacity = np.arange(self.legs.task_points), self.weights.capacity
        room = capacity + self.weights.task.repeat(2)[:, None] - np.arange(capacity + 1)
        rest = opposite.reach[places[:, None] ^ 1, room.clip(max=capacity)]
        return np.asarray(limit + prize.repeat(2)[:, None] - rest)

    def joining(self, graph: Graph, backward: Labels, prize: Floats, limit: float) -> Graph:
        """The graph for only those labels that one of the `backward` ones can end within `limit`."""
        ceiling = self.ceiling(backward, prize, limit)
        return graph._replace(ceiling=ceiling, ends=self.completions(backward), spare=limit + prize)

    def completions(self, backward: Labels) -> Completions:
        row, sizes = backward.row, (self.legs.task_points, self.weights.capacity)
        fields = row[:, WEIGHT], row[:, MEMORY], row[:, STATE:]
        return Completions.of(*sizes, backward.point, backward.cost, *fields)

    def routes(self, graph: Graph, labels: Labels, last: Ints, site: Ints, haul_detour: Floats) -> Routes:
        """The routes that end with these forward labels."""
        origin, path = self.trace_back(labels.row[:, PARENT], last)
        sizes, taken = (path >= 0).sum(axis=1), path[path >= 0]
        detour = np.insert(graph.ways.extra[labels.row[taken, OPTION]], np.cumsum(sizes), haul_detour)
        return Routes(origin, site, np.append(0, np.cumsum(sizes)), labels.point[taken] ^ 1, detour)

    def trace_back(self, parent: Ints, last: Ints) -> tuple[Ints, Ints]:
        """The origin of each `last` label, and a row of the labels since then, padded with -1."""
        steps = [np.full(len(last), -1)]
        while (going := last >= self.legs.network.site_count).any():
            steps.append(np.where(going, last, -1))
            last = np.where(going, parent[last], last)
        return last, np.stack(steps[::-1], axis=1)

    def space(self, name: str, *shape: int) -> Ints:
        """Memory that is used again, since fresh pages cost as much as a quick labelling."""
        if len(self._spaces.get(name, ())) < (size := math.prod(shape)):
            self._spaces[name] = np.empty(size, np.int64)
        return self._spaces[name][:size].reshape(shape)
