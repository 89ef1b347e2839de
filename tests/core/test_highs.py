"""What we assume about HiGHS. A failure here means that an upgrade has changed it."""

import math
import time

import numpy as np
import pytest

from clearway.core.highs import Program


def cover(integer=True):
    """Least 3a + 5b + 10 with 2a + 3b >= 7: 20.5, or 21 in whole numbers."""
    program = Program(offset=10)
    program.add_columns([3, 5], integer=integer)
    program.add_rows([[2, 3]], lower=7)
    return program


def market_split(rows=5, columns=40):
    """A program that branch and bound cannot finish."""
    weights = np.random.default_rng(1).integers(1, 100, (rows, columns))
    program = Program()
    program.add_columns(np.zeros(columns), upper=1, integer=True)
    program.add_columns(np.ones(2 * rows))
    half = weights.sum(axis=1) // 2
    program.add_rows(np.hstack([weights, np.eye(rows), -np.eye(rows)]), half, half)
    return program


def test_duals_have_the_sign_of_cost_minus_duals_times_column():
    solution = cover(integer=False).solve_lp()
    assert solution.objective == pytest.approx(20.5)
    assert solution.duals == pytest.approx([1.5])
    assert solution.reduced_costs == pytest.approx([0, 0.5])


def test_the_bound_includes_the_offset():
    solution = cover().solve_mip()
    assert (solution.ending, solution.objective, solution.bound) == ("optimal", 21, 21)


@pytest.mark.parametrize("presolve", ["on", "off"])
def test_a_cutoff_includes_the_offset_and_caps_the_bound(presolve):
    program = cover()
    program.configure(presolve=presolve)
    below = program.solve_mip(cutoff=20.9)
    assert (below.ending, below.bound) == ("infeasible", 20.9)
    assert program.solve_mip(cutoff=21.0001).objective == 21
    assert program.solve_mip().objective == 21


def test_an_infeasible_program_has_an_infinite_bound():
    program = cover()
    program.add_rows([[1, 1]], upper=1)
    assert program.solve_mip().bound == math.inf


def test_a_misspelt_option_is_refused():
    with pytest.raises(ValueError, match="mip_rel_gaps"):
        Program(mip_rel_gaps=0.0)


def test_a_run_can_be_stopped_and_started_again():
    program, seen = market_split(), []
    first = program.solve_mip(should_stop=lambda: bool(seen), on_solution=seen.append)
    assert first.ending == "stopped"
    assert first.bound <= first.objective
    began = time.monotonic()
    assert program.solve_mip(0.2).ending == "stopped"
    assert time.monotonic() - began >= 0.19


def test_the_clock_of_one_run_does_not_shorten_the_next():
    program = market_split()
    program.solve_mip(0.3)
    program.set_integer(range(40), False)
    assert program.solve_lp(0.25).ending == "optimal"


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        market_split().solve_mip(5, on_solution=lambda _: 1 / 0)
