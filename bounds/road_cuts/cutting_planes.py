"""The cutting-plane bound: a variable for the extra drives on each link, and cuts until none is violated."""

import math
from collections.abc import Iterator

import numpy as np

from ...core.incumbent import Incumbent
from ...core.network import Floats
from ..linear_model import LinearModel
from ..siting import Siting
from .inequalities import CAPACITY, CONNECTIVITY, ODD, RoadCuts, road_rows
from .links import Links
from .road_model import road_model
from .separation import RoadCutSeparator, RoadPoint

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
        self.incumbent, self.siting, self.links = incumbent, siting, links
        self.network, self.choices = siting.network, choices
        self.block = road_model(siting, links, choices)
        self.program = self.block.program(presolve="off")
        self.cuts = RoadCuts.of(np.zeros((0, links.node_count)), ODD)
        self.values, self.duals = self.block.lower, np.zeros(self.block.height)
        self._first_cut = self.block.height
        self._idle = np.zeros(0, np.int64)
        self._separator = RoadCutSeparator(self.network, links, families)
        self._add(self._separator.first_cuts(choices.upper[siting.opened] > 0) if cuts is None else cuts)

    @property
    def cut_duals(self) -> Floats:
        return self.duals[self._first_cut :]

    @property
    def binding_cuts(self) -> RoadCuts:
        return self.cuts.take(np.flatnonzero(self.cut_duals > 1e-9))

    def rounds(self) -> Iterator[float]:
        """Solve and cut, yielding bounds on the effort."""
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
            found = self._separate()
            if len(found.family) == 0:
                return
            self._drop_idle_cuts(rising=len(history) > 1 and history[-1] > history[-2] + 1e-9)
            self._add(found)

    def _separate(self) -> RoadCuts:
        siting, values = self.siting, self.values
        drives = values[siting.block.width :][: len(self.links.length)]
        point = RoadPoint(drives, values[siting.opened], values[siting.depot])
        return self._separator.violated(point, self.binding_cuts)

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
