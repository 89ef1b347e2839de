"""Keeping huge amounts, which is how people write "never", from swamping a solver's tolerances."""

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..core.network import Bools, Floats
from .algebra import Matrix, Model, RowBatch
from .graph import Graph
from .solutions import Answer

_TRUSTED_SPAN = 2**20  # In the model's unit, in which a plan is worth at least 16 or so.
_SCALED_SPAN = 2**14
_NEGLIGIBLE = 1e-6  # In a scaled row.
_ERROR = 1e-3  # What a scaled model's tolerances and neglected terms may add up to, with a wide margin.
_FINE = 1e-3  # Times below this, beside a plan's, are at the mercy of the tolerances.
_TIMED = ("delay", "depart", "finish", "makespan")


class Scaling:
    """The model for solutions of at most `ceiling`, in the model's unit.

    Whatever costs more on its own is `left_out`. If what remains is still huge, lengths, times and costs are
    divided by `factor`. The solver's objective is `cost`, in units of `cost_unit`, and its bound may be too
    high by `error`. A user's objective, which is not a plan's value, can have any unit and any span.
    """

    def __init__(self, m: Model, matrix: Matrix, ceiling: float, is_plan_value: bool) -> None:
        g: Graph = m.graph
        self._m, self._matrix, self.ceiling = m, matrix, ceiling
        amounts = _amounts(m, g, matrix)
        self.left_out: Bools = (amounts > ceiling * (1 + 1e-9)) & (matrix.lower == 0)
        ways_round = g.bypass[np.isfinite(g.bypass)] if g.network.access == "detour" else np.zeros(0)
        self._amounts = np.unique(np.r_[amounts, ways_round])
        self._unavoidable = max(g.work.max(), amounts[matrix.lower != 0].max(initial=0))
        self.factor = self.factor_for(ceiling)
        self.units: Floats = np.where(self.timed, self.factor, 1.0)
        times = np.r_[self._amounts, g.work] if self.timed.any() else np.zeros(0)
        # What makes the shortest time large enough to be seen, if it is not.
        finest = max(float(times[times > 0].min(initial=1)), 2.0**-45)
        self.zoom = 2.0 ** math.ceil(-math.log2(finest)) if finest < _FINE else 1.0
        cost = matrix.cost / m.unit * self.units * ~self.left_out
        self.cost_unit, self.error = self.factor, _ERROR * self.factor * (self.factor > 1)
        if not is_plan_value:
            sizes = np.abs(cost[cost != 0]) if cost.any() else np.ones(1)
            self.cost_unit = 2.0 ** math.floor(math.log2(max(sizes.min(), sizes.max() / _TRUSTED_SPAN)))
            self.error = _ERROR * self.cost_unit * float(sizes.min() < self.cost_unit)
            blur = _ERROR if self.factor > 1 else _NEGLIGIBLE * (self.zoom > 1)
            self.error += blur * float(np.abs(cost[self.timed]).max(initial=0))
        self.cost: Floats = cost / self.cost_unit

    @cached_property
    def timed(self) -> Bools:
        """The columns that are lengths or times."""
        timed = np.zeros(len(self._matrix.variables), np.bool_)
        for name in _TIMED:
            if (variable := self._m.component(name)) is not None and (
                name == "delay" or self._m.graph.clocked
            ):
                timed[self._matrix.columns(variable.values())] = True
        return timed

    @property
    def blurs(self) -> bool:
        """Whether a solver may lose some lengths or times beside the others."""
        return self.factor > 1 or self.zoom > 1

    def factor_for(self, ceiling: float) -> float:
        kept = self._amounts[: np.searchsorted(self._amounts, ceiling * (1 + 1e-9), side="right")]
        span = max(self._unavoidable, kept.max(initial=0))
        if self.timed.any():  # The ceiling stands in for longer times, as the horizon and in the cuts.
            span = max(span, min(self._amounts[-1], ceiling))
        return 1.0 if span <= _TRUSTED_SPAN else 2.0 ** math.ceil(math.log2(span / _SCALED_SPAN))

    def bounds(self) -> tuple[Floats, Floats]:
        upper = np.where(
            self.timed, np.minimum(self._matrix.upper, self.ceiling * 1.001 + 1), self._matrix.upper
        )
        return self._matrix.lower / self.units, np.where(self.left_out, 0, upper / self.units)

    def suits(self, cuts: RowBatch) -> Bools:
        """Whether each cut is free of lengths far above the ceiling, which an earlier ceiling let in."""
        sizes = abs(cuts.matrix)
        return np.asarray((sizes @ self.timed == 0) | ((sizes > max(4 * self.ceiling, 1)).sum(axis=1) == 0))

    def rows(self, rows: RowBatch) -> RowBatch:
        matrix = csr_array(rows.matrix, copy=True)
        divisor = np.where(abs(matrix) @ self.timed > 0, self.factor, 1.0)
        by_entry = divisor.repeat(np.diff(matrix.indptr))
        matrix.data *= (self.units * ~self.left_out)[matrix.indices] / by_entry
        matrix.data[(by_entry > 1) & (abs(matrix.data) < _NEGLIGIBLE)] = 0
        matrix.eliminate_zeros()
        return RowBatch(matrix, rows.lower / divisor, rows.upper / divisor)


def _amounts(m: Model, g: Graph, matrix: Matrix) -> Floats:
    """The least that each column adds to a plan's value if it is used at all."""
    network, sites, each = g.network, len(g.sites), Answer.empty(g)
    each.x[:] = g.distance[np.ix_(g.exit, g.entry)]
    each.x_resume[:] = g.distance[:sites, g.entry]
    each.x_start[:] = each.x_resume + network.vehicle_cost / g.scale
    each.x_haul[:] = g.distance[g.exit, :sites] + g.unloading
    each.x_home[:] = g.distance[:sites, :sites]
    each.y[:] = network.site_cost / g.scale
    each.full_loads[: len(g.roads)] = g.full_load_cost
    amounts = np.nan_to_num(each.values(m, matrix))
    if (flow := m.component("flow")) is not None:
        amounts[matrix.columns(flow.values())] = [m.links[at].length for *_, at in flow]
    return amounts
