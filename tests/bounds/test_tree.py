"""The whole tree of bounds against exhaustive search. It is given no plan to lean on."""

import math
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from clearway import Instance, read
from clearway.bounds import tree
from clearway.bounds.ablation import bound_by_stage
from clearway.bounds.enumeration import enumerator as listing
from clearway.bounds.enumeration import set_partitioning as partition
from clearway.bounds.site_packing import pack
from clearway.bounds.slowest_road import slowest_road
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from support.exhaustive import optimum
from support.random_instances import instances


def exhaust(instance, paid_sites=None, steps=1500):
    """With no plan to prune by, the tree can grow very large. Its bound must hold after any step."""
    incumbent = Incumbent(Network(instance, paid_sites))
    bounds = tree.BoundTree(incumbent, lambda: False)
    for _ in range(steps):
        if incumbent.finished or not bounds.step():
            break
    return incumbent


def assert_valid(incumbent, best):
    assert incumbent.lower * incumbent.network.unit <= (
        math.inf if best is None else best * (1 + 1e-9) + 1e-12
    )


@settings(max_examples=60)
@given(instances(stranded=False))
def test_no_bound_exceeds_the_optimum(instance):
    assert_valid(exhaust(instance), optimum(instance))


@settings(max_examples=40)
@given(instances(stranded=False, vehicles=1, site_capacities=False, tasks=6))
def test_one_vehicle_is_solved_without_any_search(instance):
    incumbent = exhaust(instance)
    assert incumbent.proven
    assert incumbent.verdict.value == pytest.approx(optimum(instance))


@settings(max_examples=40)
@given(instances(stranded=False, tasks=6, objective="cost", vehicles=st.sampled_from([1, 1, 2])))
def test_cuts_and_branches_on_the_list_keep_the_optimum(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(partition, "_MILP_ROUTES", 0)
        assert_valid(exhaust(instance), optimum(instance))


@settings(max_examples=30)
@given(instances(stranded=False, sites=3))
def test_road_cuts_alone_keep_the_optimum_when_they_branch_on_sites(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree, "MOST_ROUTED_TASKS", 0)
        assert_valid(exhaust(instance), optimum(instance))


@settings(max_examples=20)
@given(instances(stranded=False, sites=3, max_sites=None, cut_off=False, tasks=4), st.integers(1, 3))
def test_a_bound_that_pays_for_idle_sites(instance, paid_sites):
    assert_valid(exhaust(instance, paid_sites), optimum(instance, paid_sites))


@settings(max_examples=100)
@given(instances(stranded=False, objective="time"))
def test_no_plan_ends_before_the_slowest_road(instance):
    best, network = optimum(instance), Network(instance)
    assume(best is not None)
    assert slowest_road(network) * network.unit <= best * (1 + 1e-9)


@settings(max_examples=60)
@given(instances(stranded=False, site_capacities=True, sites=3, access="direct", objective="cost"))
def test_packing_finds_a_plan_exactly_when_there_is_one(instance):
    incumbent = Incumbent(Network(instance))
    pack(incumbent, 60, lambda: False)
    feasible = optimum(instance) is not None
    assert (incumbent.plan is not None, incumbent.reason is None) == (feasible, feasible)


@settings(max_examples=40)
@given(
    instances(
        stranded=False,
        access=st.sampled_from(["direct", "detour"]),
        vehicles=1,
        tasks=6,
        site_capacities=False,
    )
)
def test_walls_and_branches_keep_the_optimum_when_no_list_fits(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(listing, "MOST_ROUTES", -1)
        assert_valid(exhaust(instance, steps=200), optimum(instance))


def test_walls_lift_the_bound_above_the_classic_optimum():
    # On a line, AB + CD and BC + DE fill two trips, for 14. But each of those would have to follow the other.
    debris = {"AB": 1, "BC": 1.5, "CD": 2, "DE": 1.5}
    roads = [{"from": a, "to": b, "length": 1, "debris": tonnes} for (a, b), tonnes in debris.items()]
    instance = Instance.model_validate({"depot": "A", "fleet": {"capacity": 3}, "roads": roads})
    bounds = bound_by_stage(instance, 60)
    assert bounds["+ ng-routes"] == optimum(instance.replace(access="free")) == 14
    assert 14 < bounds["+ first-trip cuts"] <= optimum(instance)


@pytest.mark.parametrize("file", sorted((Path(__file__).parents[1] / "data" / "tight_sites").glob("*.json")))
def test_a_site_filled_to_within_the_tolerance_of_highs(file):
    instance = read(file)
    incumbent = Incumbent(Network(instance))
    pack(incumbent, 60, lambda: False)
    assert incumbent.reason is None
    assert_valid(exhaust(instance), optimum(instance))
