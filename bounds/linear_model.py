"""Boxed variables and their rows, kept outside HiGHS so that a bound never rests on its tolerances."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..core.highs import Program
from ..core.incumbent import ROUND_OFF
from ..core.network import Bools, Floats, Ints

_NOISE = 1e-14  # The round-off in sums of duals, as a share of their size.


@dataclass(frozen=True)
class LinearModel:
    """Least `offset + cost @ x` with `floor <= matrix @ x <= ceiling` and `lower <= x <= upper`."""

    offset: float
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    matrix: Any
    floor: Floats
    ceiling: Floats

    @classmethod
    def empty(cls, offset: float = 0.0) -> Self:
        none = np.zeros(0)
        return cls(offset, none, none, none, np.zeros(0, np.bool_), sparse.csr_array((0, 0)), none, none)

    @property
    def width(self) -> int:
        return len(self.cost)

    @property
    def height(self) -> int:
        return len(self.floor)

    def with_columns(self, cost: ArrayLike, upper: ArrayLike, integer: bool = False) -> Self:
        count = np.size(cost)
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.zeros(count)),
            upper=np.append(self.upper, np.broadcast_to(upper, count)),
            integer=np.append(self.integer, np.full(count, integer)),
            matrix=widened(self.matrix, self.width + count),
        )

    def with_rows(self, matrix: Any, floor: ArrayLike = -math.inf, ceiling: ArrayLike = math.inf) -> Self:
        rows = widened(matrix, self.width)
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csr"),
            floor=np.append(self.floor, np.broadcast_to(floor, rows.shape[0])),
            ceiling=np.append(self.ceiling, np.broadcast_to(ceiling, rows.shape[0])),
        )

    def keeping_rows(self, rows: Ints) -> Self:
        return replace(self, matrix=self.matrix[rows], floor=self.floor[rows], ceiling=self.ceiling[rows])

    def fixing(self, column: int, value: float) -> Self:
        return self.bounding(column, value, value)

    def bounding(self, column: int, lower: float | None = None, upper: float | None = None) -> Self:
        lowers, uppers = self.lower.copy(), self.upper.copy()
        lowers[column] = lowers[column] if lower is None else lower
        uppers[column] = uppers[column] if upper is None else upper
        return replace(self, lower=lowers, upper=uppers)

    def program(self, *, integer: bool = False, **options: bool | int | float | str) -> Program:
        program = Program(self.offset, **options)
        program.add_columns(self.cost, self.lower, self.upper, integer=self.integer & integer)
        program.add_rows(self.matrix, self.floor, self.ceiling)
        return program

    def signed(self, duals: Floats) -> Floats:
        """The duals, less any that round-off has given an impossible sign."""
        return np.where(np.isinf(np.where(duals > 0, self.floor, self.ceiling)), 0.0, duals)

    def dual_bound(self, duals: Floats) -> float:
        """The Lagrangian bound of any signed duals, before other columns add their reduced costs.

        Huge duals that cancel leave more round-off than a bound is allowed, so the excess is taken off.
        """
        active = duals != 0
        sides = np.where(duals > 0, self.floor, self.ceiling)[active]
        reduced = self.cost - duals @ self.matrix
        corners = np.where(reduced > 0, self.lower, self.upper)
        bound = math.fsum([self.offset, *(duals[active] * sides).tolist(), *(reduced * corners).tolist()])
        return bound - max(_NOISE * float(abs(duals).sum()) - ROUND_OFF / 10 * abs(bound), 0.0)


def rows_of(count: int, *terms: tuple[ArrayLike, ArrayLike, ArrayLike]) -> Any:
    """A sparse matrix of `count` rows from terms of (rows, columns, coefficients), which broadcast."""
    spread = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
    rows, columns, values = (np.concatenate(parts) for parts in zip(*spread, strict=True))
    cells = (rows.astype(np.int32), columns.astype(np.int32))
    return sparse.csr_array(
        (values.astype(np.float64), cells), shape=(count, int(columns.max(initial=0)) + 1)
    )


def widened(matrix: Any, width: int) -> Any:
    rows = sparse.csr_array(matrix, dtype=np.float64)
    return sparse.csr_array((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], width))
