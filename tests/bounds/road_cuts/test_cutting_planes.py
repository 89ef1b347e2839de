"""The road-cut bound under the rules for drivable plans, against exhaustive search."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import clearway
from clearway.bounds.road_cuts import road_model
from clearway.bounds.road_cuts.capacity_separation import SupportGraph, capacity_sets
from clearway.bounds.road_cuts.cutting_planes import RoadCutBound
from clearway.bounds.road_cuts.inequalities import CAPACITY, RoadCuts
from clearway.bounds.road_cuts.links import Links
from clearway.bounds.road_cuts.tight_sets import tight_sets
from clearway.bounds.siting import Siting
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from support.data import shared_file
from support.exhaustive import optimal_plan
from support.random_instances import instances, lopsided


def road_bound(instance, plan=None, every_set=False):
    """The bound, with the depot and the sites of a plan if there is one."""
    network = Network(instance)
    siting, links = Siting(network), Links(network)
    choices, cuts = siting.root(), None
    if plan is not None:
        received = clearway.check(instance, plan).received
        choices = siting.block.fixing(siting.depot[network.node_index[plan.depot]], 1)
        for site, column in zip(network.sites, siting.opened, strict=True):
            choices = choices.fixing(column, site.node in received)
    if every_set:
        sets = np.arange(1, 2**links.node_count)[:, None] >> np.arange(links.node_count) & 1
        cuts = RoadCuts.of(sets, CAPACITY)
    bounds = RoadCutBound(Incumbent(network), siting, links, choices, cuts).rounds()
    return max(bounds) * network.unit / network.effort_divisor


@pytest.mark.parametrize(
    "rules", [{"one_way": True}, {"unloading": True}, {"driven": True, "sites": 3, "max_sites": None}]
)
@settings(max_examples=40)
@given(data=st.data())
def test_no_cut_lifts_the_bound_above_the_optimum(rules, data):
    plain = {"access": "free", "objective": "cost", "stranded": False, "tasks": st.integers(1, 4)}
    instance = data.draw(instances(drivable=True, **plain, **rules))
    plan = optimal_plan(instance)
    assume(plan is not None)
    optimum = clearway.check(instance, plan).value
    assert road_bound(instance) <= optimum * (1 + 1e-9)
    assert road_bound(instance, plan, every_set=True) <= optimum * (1 + 1e-9)


@settings(max_examples=30)
@given(instances(drivable=True, stranded=False, tasks=st.integers(1, 3)), st.integers(0, 1000))
def test_a_huge_amount_does_not_lift_the_bound_above_the_optimum(instance, seed):
    instance = lopsided(instance, seed)
    assume((plan := optimal_plan(instance)) is not None)
    assert road_bound(instance) <= clearway.check(instance, plan).value * (1 + 1e-7)


@settings(max_examples=60)
@given(
    instances(
        access="free", objective="cost", stranded=False, drivable=st.booleans(), tasks=st.integers(1, 4)
    )
)
def test_the_flow_of_debris_keeps_the_optimum(instance):
    assume((plan := optimal_plan(instance)) is not None)
    with patch.object(road_model, "has_debris_flow", lambda _: True):
        assert road_bound(instance, plan) <= clearway.check(instance, plan).value * (1 + 1e-9)


def test_the_flow_of_debris_stands_for_the_cuts_before_rounding(monkeypatch):
    monkeypatch.setattr(road_model, "has_debris_flow", lambda _: True)
    roads = [{"from": at, "to": at + 1, "length": 1, "debris": 10} for at in range(3)]
    network = Network(
        clearway.Instance.model_validate({"depot": 0, "fleet": {"capacity": 10}, "roads": roads})
    )
    siting = Siting(network)
    program = road_model.road_model(siting, Links(network), siting.root()).program()
    assert program.solve_lp().objective == pytest.approx(2 + 4 + 6)


def test_a_tight_set_is_the_one_with_least_to_spare():
    # A path from the site, node 0, with 1.2 loads beyond node 2. Only its middle edge has nothing to spare.
    ends = np.array([[0, 1], [1, 2], [2, 3], [3, 3]])
    support = SupportGraph(ends, np.array([5, 2.4, 5, 0]), np.array([0, 0, 0, 1.2]), np.eye(4)[0])
    assert tight_sets(support, np.array([1, 3])).tolist() == [[False, False, True, True]]
    found = capacity_sets(support, np.zeros((0, 4), bool), np.random.default_rng(0))
    assert found.tolist() == [[False, False, True, True]]


def ring(debris, **fields):
    """A one-way ring of four roads of length 1 from the depot, node 0."""
    roads = [{"from": at, "to": (at + 1) % 4, "length": 1, "one_way": True} for at in range(4)]
    roads[0]["debris"] = debris
    data = {"format": "clearway-instance/1", "depot": 0, "fleet": {"capacity": 10}, "roads": roads}
    return clearway.Instance.from_dict(data | fields)


def test_the_way_back_follows_the_one_way_roads():
    assert road_bound(ring(1)) == pytest.approx(4)


@pytest.mark.parametrize("full_loads", ["priced", "driven"])
def test_every_unload_is_paid_for(full_loads):
    instance = ring(25, sites=[{"node": 0, "unload_cost": 100}], full_loads=full_loads)
    assert road_bound(instance) == pytest.approx(304)


def test_a_mixed_benchmark_gets_its_published_bound():
    instance = clearway.read(shared_file("carp", "mval", "mval1A.txt")).replace(access="free")
    assert road_bound(instance) == pytest.approx(230)
