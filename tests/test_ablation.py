import ablation
import numpy as np
import pytest

from support.switches import SWITCHES, TRIALS


@pytest.mark.parametrize("part", SWITCHES)
def test_each_switch_still_fits_the_source(part):
    file = SWITCHES[part][0]
    assert compile(ablation.edited(SWITCHES[part]), file, "exec")


def test_each_switch_is_in_one_trial():
    assert sorted(part for trial in TRIALS.values() for part in trial.parts.split(", ")) == sorted(SWITCHES)


def test_a_row_compares_the_runs_in_which_both_found_a_plan():
    whole = np.array([[100, np.nan, 1, 0], [200, np.nan, 1, 0], [50, np.nan, 1, 0]])
    runs = np.array([[101, np.nan, 1, 0], [206, np.nan, 1, 0], [np.nan, np.nan, 1, 0]])
    assert ablation.row("tabu", "shaking", runs, whole) == "| tabu | shaking | 2/3 | | +2.00 ± 1.00 | |"
