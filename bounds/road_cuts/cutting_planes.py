"""The cutting-plane bound: a variable for the extra drives on each link, and cuts until none is violated."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...core.incumbent import Incumbent
from ...core.network import Floats
from ..linear_model import LinearModel
from ..siting import Siting
from .capacity_separation import VIOLATION, SupportGraph, capacity_sets, most_violated_capacity_sets
from .cut_tree import light_cuts
from .inequalities import CAPACITY, CONNECTIVITY, ODD, RoadCuts, road_rows
from .links import Links

_RING_CELLS = 8_000_000  # The most rings around the sites to start with, times the nodes.
_NEW_ENTRIES = 60_000  # In one round of cuts.
_IDLE_ROUNDS = 4  # A cut that has been slack this long is dropped.
# Cutting ends when this many rounds have gained less than this share.
_TAIL, _TAIL_BEFORE_BRANCHING = (25, 1e-4), (2, 3e-3)


class RoadCutBound:
    """The LP for one choice of sites, starting from `cuts` or else from cuts of its own."""

    def __init__(
        self,
        incumbent: Incumbent,
        siting: Siting,
        links: Links,
        choices: LinearModel,
        cuts: RoadCuts | None = None,
        families: tuple[int, ...] = (ODD, CONNECTIVITY, CAPACITY),
    ) -> None:
        self.incumbent, self.siting, self.links, self.families = incumbent, siting, links, families
        self.network, self.choices = siting.network, choices
        # A plan has at most three legs for each task, and a leg drives a link once.
        self.block = choices.with_columns(links.length, 3 * self.network.task_count)
        self.program = self.block.program(presolve="off")
        self.cuts = RoadCuts.of(np.zeros((0, links.node_count)), ODD)
        self.values, self.duals = self.block.lower, np.zeros(self.block.height)
        self._first_cut = choices.height
        self._idle = np.zeros(0, np.int64)
        self._rng = np.random.default_rng(0)
        self._add(self._first_cuts() if cuts is None else cuts)

    @property
    def cut_duals(self) -> Floats:
        return self.duals[self._first_cut :]

    @property
    def binding_cuts(self) -> RoadCuts:
        return self.cuts.take(np.flatnonzero(self.cut_duals > 1e-9))

    def rounds(self, exact_seconds: float = 0.0) -> Iterator[float]:
        """Solve and cut, yielding bounds on the effort. The exact fallback gets that many seconds a round."""
        history: list[float] = []
        while True:
            solution = self.program.solve_lp(self.incumbent.remaining)
            self.incumbent.count("rounds")
            if solution.ending == "infeasible":
                yield math.inf
            if solution.ending != "optimal":
                return
            self.values, self.duals = solution.values, self.block.signed(solution.duals)
            history.append(self.block.dual_bound(self.duals) + self.network.vehicle_cost)
            yield history[-1]
            settled = self.siting.undecided(self.block, self.values) is None
            patience, gain = _TAIL if settled else _TAIL_BEFORE_BRANCHING
            if len(history) > patience and history[-1] < history[-1 - patience] * (1 + gain):
                return
            found = self._separate(exact_seconds)
            if len(found.family) == 0:
                return
            self._drop_idle_cuts(rising=len(history) > 1 and history[-1] > history[-2] + 1e-9)
            self._add(found)

    def _first_cuts(self) -> RoadCuts:
        """Each odd node, and everything farther than some distance from the sites."""
        size = self.links.node_count
        odd = np.flatnonzero(np.bincount(self.links.task_ends.ravel(), minlength=size) % 2)
        parts = [RoadCuts.of(sparse.eye_array(size, format="csr")[odd], ODD)]
        if CAPACITY in self.families:
            away = self.network.distance[np.flatnonzero(self.block.upper[self.siting.opened]), :size]
            away = away.min(axis=0, initial=math.inf)
            radii = np.unique(away)[:-1]
            radii = radii[:: math.ceil(len(radii) * size / _RING_CELLS) or 1]
            parts.append(RoadCuts.of(away > radii[:, None], CAPACITY))
        return RoadCuts.joined(parts)

    def _separate(self, exact_seconds: float) -> RoadCuts:
        found = self._violated(self._light_cuts() + self._capacity_candidates())
        for _ in range(3 if len(found.family) == 0 else 0):
            if len((found := self._violated(self._light_cuts() + self._capacity_candidates())).family):
                break
        if len(found.family) == 0 and exact_seconds > 0 and not self.incumbent.finished:
            sets = most_violated_capacity_sets(self._support(), min(exact_seconds, self.incumbent.remaining))
            found = self._violated([RoadCuts.of(sets, CAPACITY)])
        return found

    def _light_cuts(self) -> list[RoadCuts]:
        links, drives = self.links, self.values[self.siting.block.width :]
        depot = int(np.argmax(self.values[self.siting.depot]))
        cuts = [RoadCuts.of(light_cuts(links.node_count, links.ends, drives, 1, depot), ODD)]
        if CONNECTIVITY in self.families:
            # Where a task crosses a border, the odd cut already asks for as much.
            weights = np.r_[drives, np.full(len(links.task_ends), 2.0)]
            sets = light_cuts(links.node_count, np.vstack([links.ends, links.task_ends]), weights, 2, depot)
            cuts.append(RoadCuts.of(sets, CONNECTIVITY))
        return cuts

    def _capacity_candidates(self) -> list[RoadCuts]:
        if CAPACITY not in self.families:
            return []
        binding = self.cuts.take(np.flatnonzero((self.cut_duals > 1e-9) & (self.cuts.family == CAPACITY)))
        seeds = binding.sets.toarray() > 0
        return [RoadCuts.of(capacity_sets(self._support(), seeds, self._rng), CAPACITY)]

    def _support(self) -> SupportGraph:
        links, network = self.links, self.network
        drives = self.values[self.siting.block.width :]
        used, opened = drives > 1e-7, np.zeros(links.node_count)
        opened[: network.site_count] = self.values[self.siting.opened] * (network.site_limit > 0)
        return SupportGraph(
            np.vstack([links.ends[used], links.task_ends]),
            np.r_[drives[used], np.ones(network.task_count)],
            np.r_[np.zeros(used.sum()), network.demand / network.load_limit],
            opened,
        )

    def _violated(self, parts: list[RoadCuts]) -> RoadCuts:
        """The deepest of the cuts that the LP's solution violates."""
        cuts = RoadCuts.joined(parts)
        links, width = self.links, self.siting.block.width
        used = np.flatnonzero(self.values[width:] > 1e-9)
        rows, least = road_rows(self.siting, links.among(used), cuts)
        violation = least - rows @ np.r_[self.values[:width], self.values[width + used]]
        # A row is about as long as its share of the links in use.
        sizes = (np.diff(rows.indptr) + 1) * len(links.length) / (len(used) + links.node_count)
        order = np.argsort(-violation / np.sqrt(sizes), kind="stable")
        order = order[violation[order] > VIOLATION][: max(200, links.node_count // 2)]
        return cuts.take(order[np.cumsum(sizes[order]) - sizes[order] < _NEW_ENTRIES])

    def _add(self, cuts: RoadCuts) -> None:
        rows, least = road_rows(self.siting, self.links, cuts)
        self.block = self.block.with_rows(rows, least)
        self.program.add_rows(rows, least)
        self.cuts = RoadCuts.joined([self.cuts, cuts])
        self.duals = np.append(self.duals, np.zeros(len(least)))
        self._idle = np.append(self._idle, np.zeros(len(least), np.int64))
        self.incumbent.count("cuts", len(least))

    def _drop_idle_cuts(self, rising: bool) -> None:
        slack = (self.block.matrix @ self.values - self.block.floor)[self._first_cut :] > 1e-6
        self._idle = (self._idle + 1) * slack
        if rising:  # Dropping cuts on a plateau could go round in circles.
            kept = self._idle < _IDLE_ROUNDS
            rows = np.flatnonzero(np.r_[np.ones(self._first_cut, np.bool_), kept])
            self.program.delete_rows(self._first_cut + np.flatnonzero(~kept))
            self.block, self.duals = self.block.keeping_rows(rows), self.duals[rows]
            self.cuts, self._idle = self.cuts.take(np.flatnonzero(kept)), self._idle[kept]
