"""What one more row would add to an LP's objective, by the dual simplex method on a dense tableau.

Strong branching asks this of a hundred rows at each node, and the LP is small. HiGHS takes several times as
long, since it factorises and weighs the basis anew for each. The answers steer, and prove nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.compiled import inline, inner, lean_kernel
from ...core.network import Bools, Floats, Ints

_PIVOT, _FEASIBLE = 1e-6, 1e-6
_MOST_PIVOTS = 400


class Variables(NamedTuple):
    """The columns of an optimal LP and then its rows' activities, the trial rows among them."""

    value: Floats
    lower: Floats
    upper: Floats
    is_basic: Bools


class _Tableau(NamedTuple):
    """How the basic variables change as the others leave their bounds. The last row is the objective.

    The row before it is on trial. A basic variable may fall by `down` and rise by `up`, and another may move
    by its `span`.
    """

    rates: Floats
    down: Floats
    up: Floats
    span: Floats


def gains(matrix: Floats, cost: Floats, variables: Variables, trials: int, enough: float) -> Floats:
    """The rise of the objective, up to `enough`, with each of the last `trials` rows of `matrix` in turn."""
    (height, width), rates = matrix.shape, np.vstack([matrix, cost])
    in_row, in_column = width + np.arange(height), np.arange(width)
    _enter_basis(rates, in_row, in_column, variables.is_basic)
    value, lower, upper, _ = variables
    outwards = np.where(upper - value < value - lower, -1.0, 1.0)[in_column]
    kept = np.flatnonzero((upper > lower)[in_column] & (rates[-1] * outwards < 2 * enough))
    rates = np.ascontiguousarray(rates[:, kept] * outwards[kept])
    # A little noise in the costs breaks the ties of a degenerate LP.
    rates[-1] = rates[-1].clip(0) + 1e-5 * enough * np.random.default_rng(0).random(len(kept))
    down, up, span = (value - lower)[in_row], (upper - value)[in_row], (upper - lower)[in_column[kept]]
    found, first = np.zeros(trials), height - trials
    for trial in range(trials):
        rows = np.append(np.arange(first), first + trial)
        tableau = _Tableau(rates[np.append(rows, height)], down[rows], up[rows], span.copy())
        found[trial] = _restore_feasibility(tableau, enough)
    return found


@lean_kernel
def _enter_basis(rates: Floats, in_row: Ints, in_column: Ints, is_basic: Bools) -> None:
    for column in range(len(in_column)):
        best, largest = -1, _PIVOT
        for row in range(len(in_row) if is_basic[in_column[column]] else 0):
            if not is_basic[in_row[row]] and abs(rates[row, column]) > largest:
                best, largest = row, abs(rates[row, column])
        if best >= 0:
            _exchange(rates, best, column)
            in_row[best], in_column[column] = in_column[column], in_row[best]


@lean_kernel
def _restore_feasibility(tableau: _Tableau, enough: float) -> float:
    rates, down, up, span, gain = tableau.rates, tableau.down, tableau.up, tableau.span, 0.0
    for _ in range(_MOST_PIVOTS):
        row = _steepest_row(tableau)
        if row < 0:
            break
        sign = 1.0 if down[row] < 0 else -1.0
        column = _cheapest_column(rates, row, sign)
        if column < 0:
            return enough
        step, width = -min(down[row], up[row]) / abs(rates[row, column]), down[row] + up[row]
        gain += step * rates[-1, column]
        if gain >= enough:
            return enough
        for other in range(len(down)):
            down[other] += step * rates[other, column]
            up[other] -= step * rates[other, column]
        down[row], up[row], span[column] = step, span[column] - step, width
        _exchange(rates, row, column)
        for other in range(len(rates)):
            rates[other, column] *= sign * (width > _FEASIBLE)
    return gain


@inline
def _steepest_row(tableau: _Tableau) -> int:
    """The basic variable that is farthest beyond a bound, for the length of its row. Or -1."""
    best, farthest = -1, 0.0
    for row in range(len(tableau.down)):
        beyond, length = -min(tableau.down[row], tableau.up[row]), 1.0
        if beyond > _FEASIBLE:
            length += _squared_length(tableau.rates[row])
            if beyond**2 > length * farthest:
                best, farthest = row, beyond**2 / length
    return best


@inline
def _squared_length(rates: Floats) -> float:
    """In whole numbers, which the compiler may add up in any order."""
    total = 0
    for at in range(len(rates)):
        total += int(np.int32(min(rates[at] * rates[at] * 1024, 1e9)))
    return total / 1024


@inline
def _cheapest_column(rates: Floats, row: int, sign: float) -> int:
    best, least = -1, math.inf
    for column in range(rates.shape[1]):
        rate = sign * rates[row, column]
        if rate > _PIVOT and max(rates[-1, column], 0.0) + 1e-7 < least * rate:
            best, least = column, (max(rates[-1, column], 0.0) + 1e-7) / rate
    return best


@inner
def _exchange(rates: Floats, row: int, column: int) -> None:
    pivot_row, pivot = rates[row], rates[row, column]
    pivot_row[column] = -1.0
    for at in range(len(pivot_row)):
        pivot_row[at] /= -pivot
    for other in range(len(rates)):
        changed, factor = rates[other], rates[other, column]
        if other != row and abs(factor) > 1e-11:
            changed[column] = 0.0
            for at in range(len(changed)):
                changed[at] += factor * pivot_row[at]
