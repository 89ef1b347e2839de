"""The routines that look for violated road cuts, against every set of nodes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearway.bounds.road_cuts.cut_tree import light_cuts
from support.random_instances import generators, subsets


@settings(max_examples=150)
@given(st.integers(2, 8), generators)
def test_light_cuts_include_a_lightest_odd_cut(size, rng):
    ends = rng.integers(size, size=(rng.integers(1, 3 * size), 2))
    weights, root = rng.choice([0, 0.1, 0.2, 0.25, 0.5, 1], len(ends)), int(rng.integers(size))
    odd = np.bincount(rng.integers(size, size=2 * size), minlength=size) % 2

    def border(sets):
        return (sets[:, ends[:, 0]] != sets[:, ends[:, 1]]) @ weights

    def lightest_odd(sets):
        return border(sets[sets @ odd % 2 == 1]).min(initial=1)

    found = light_cuts(size, ends, weights, 1, root).toarray() > 0
    assert not found[:, root].any()
    assert (border(found) < 1).all()
    assert lightest_odd(found) == pytest.approx(lightest_odd(subsets(size)))
