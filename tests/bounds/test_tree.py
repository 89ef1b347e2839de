"""The whole tree of bounds against exhaustive search. It has no optimal plan to lean on, and must end."""

import math
import re
import sys
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numba.extending import is_jitted

from clearway import Instance, read
from clearway.bounds import branch_cut_price
from clearway.bounds.by_stage import bound_by_stage
from clearway.bounds.column_generation import labeller
from clearway.bounds.enumeration import set_partitioning
from clearway.bounds.linear_model import LinearModel
from clearway.bounds.routes.cuts import Cuts
from clearway.bounds.site_packing import pack
from clearway.bounds.slowest_road import slowest_road
from clearway.bounds.warm_up import warm_up
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.solver.screening import out_of_reach
from support.exhaustive import optimal_plan, optimum
from support.random_instances import instances, lopsided, random_instance
from support.route_plans import STAGES, RoutePlan, auditing, run_tree


def assert_valid(incumbent, best):
    assert incumbent.lower * incumbent.network.unit <= (
        math.inf if best is None else best * (1 + 1e-9) + 1e-12
    )


def is_connected(instance):
    """One-way roads can strand debris, which is found before any bound is asked for."""
    return out_of_reach(instance) is None


@pytest.mark.parametrize("stage", STAGES)
@settings(max_examples=35)
@given(instances(stranded=False, drivable=st.booleans()).filter(is_connected), st.booleans())
def test_no_bound_exceeds_the_optimum_and_no_cut_removes_it(stage, instance, has_plan):
    plan = optimal_plan(instance)
    known = [each for each in ([RoutePlan(instance, plan)] if plan else []) if each.fits]
    with auditing(known) as counts:
        incumbent = run_tree(instance, stage, above=plan if has_plan else None)
    assert counts["broken"] == 0
    assert_valid(incumbent, optimum(instance))


@settings(max_examples=35)
@given(
    instances(
        stranded=False, objective="cost", drivable=st.booleans(), driven=False, site_capacities=False
    ).filter(is_connected)
)
def test_least_cost_is_solved_without_any_search(instance):
    incumbent = run_tree(instance)
    assert incumbent.proven
    assert (incumbent.verdict and incumbent.verdict.value) == pytest.approx(optimum(instance))


@settings(max_examples=25)
@given(
    instances(
        stranded=False, access=st.sampled_from(["direct", "detour"]), objective="cost", tasks=3, sites=2
    )
)
def test_branching_alone_rules_out_trips_that_have_no_legal_order(instance):
    without_walls = dict.fromkeys(("wall_cuts", "deadlocks"), lambda rows, *_: Cuts.none(rows.legs))
    with patch.multiple(branch_cut_price, **without_walls), patch.multiple(set_partitioning, **without_walls):
        incumbent = run_tree(instance, "scaled down")
    assert incumbent.proven
    assert (incumbent.verdict and incumbent.verdict.value) == pytest.approx(optimum(instance))


@settings(max_examples=20)
@given(instances(stranded=False, objective="cost", tasks=4), st.integers(4, 40), st.integers(0, 8))
def test_full_buffers_give_no_false_bound(instance, labels, routes):
    with (
        patch.object(labeller, "_MOST_LABELS", labels),
        patch.multiple(branch_cut_price, MOST_ROUTES=routes, FEW_ROUTES=routes),
    ):
        assert_valid(run_tree(instance, "scaled down"), optimum(instance))


@settings(max_examples=20)
@given(st.builds(lopsided, instances(stranded=False, tasks=st.integers(2, 4)), st.integers(0, 999)))
def test_lopsided_numbers_give_no_false_bound(instance):
    assert_valid(run_tree(instance), optimum(instance))


@settings(max_examples=20)
@given(instances(stranded=False, sites=3, max_sites=None, cut_off=False, tasks=4), st.integers(1, 3))
def test_a_bound_that_pays_for_idle_sites(instance, paid_sites):
    assert_valid(run_tree(instance, paid_sites=paid_sites), optimum(instance, paid_sites))


@settings(max_examples=100)
@given(instances(drivable=True, stranded=False, objective="time", tasks=st.integers(1, 4)))
def test_no_plan_ends_before_the_slowest_road(instance):
    best, network = optimum(instance), Network(instance)
    assume(best is not None)
    assert slowest_road(network) * network.unit <= best * (1 + 1e-9)


@settings(max_examples=60)
@given(instances(stranded=False, site_capacities=True, sites=3, access="direct", driven=st.booleans()))
def test_packing_finds_a_plan_exactly_when_there_is_one(instance):
    incumbent = Incumbent(Network(instance))
    pack(incumbent, 60, lambda: False)
    feasible = optimum(instance) is not None
    assert (incumbent.plan is not None, incumbent.reason is None) == (feasible, feasible)


def deadlocked_line():
    """AB + CD and BC + DE fill two trips, for 14. But each of those would have to follow the other."""
    debris = {"AB": 1, "BC": 1.5, "CD": 2, "DE": 1.5}
    roads = [{"from": a, "to": b, "length": 1, "debris": tonnes} for (a, b), tonnes in debris.items()]
    return Instance.model_validate({"depot": "A", "fleet": {"capacity": 3}, "roads": roads})


def test_a_wall_that_cuts_nothing_off_is_not_added_for_ever(monkeypatch):
    added = []

    def harmless(rows, *_):
        added.append(rows)
        assert len(added) < 50
        return Cuts.walls(rows.legs, np.ones((1, 4), np.bool_))

    monkeypatch.setattr(branch_cut_price, "deadlocks", harmless)
    monkeypatch.setattr(branch_cut_price, "wall_cuts", lambda rows, *_: Cuts.none(rows.legs))
    assert_valid(run_tree(deadlocked_line(), "branch-cut-and-price"), optimum(deadlocked_line()))
    assert added


def test_the_warm_up_compiles_each_kernel_of_routes_for_the_only_types_that_it_gets():
    """Counting signatures also sees a kernel that an earlier run has left in the cache on disk."""
    kernels = [
        each
        for name, module in sys.modules.items()
        if re.match(r"clearway\.bounds\.(column_generation|enumeration|routes|separation)\.", name)
        for each in vars(module).values()
        if is_jitted(each) and each.__module__ == name and "no_cpython_wrapper" not in each.targetoptions
    ]
    warm_up()
    assert {len(each.signatures) for each in kernels} == {1}
    for seed, (access, stage) in enumerate(product(("direct", "detour"), STAGES)):
        options = {"access": access, "vehicles": 1 + seed % 2, "objective": "cost", "stranded": False}
        run_tree(random_instance(seed, tasks=9, full_loads=False, **options), stage)
    assert {len(each.signatures) for each in kernels} == {1}


def test_huge_duals_that_cancel_give_no_false_bound():
    model = LinearModel.empty().with_columns([0.7], 1).with_rows(np.ones((3, 1)), 1, 1)
    assert model.dual_bound(np.array([0.7, 0, 0])) == 0.7
    assert model.dual_bound(np.array([1e16, 1, -1e16])) <= 0.7


def test_walls_lift_the_bound_above_the_classic_optimum():
    instance = deadlocked_line()
    bounds = bound_by_stage(instance, 60)
    assert bounds["+ ng-routes"] == optimum(instance.replace(access="free")) == 14
    assert 14 < bounds["+ walls"] <= optimum(instance)


@pytest.mark.parametrize("file", sorted((Path(__file__).parents[1] / "data" / "tight_sites").glob("*.json")))
def test_a_site_filled_to_within_the_tolerance_of_highs(file):
    instance = read(file)
    incumbent = Incumbent(Network(instance))
    pack(incumbent, 60, lambda: False)
    assert incumbent.reason is None
    assert_valid(run_tree(instance), optimum(instance))
