"""The q-route bound, against every real trip and against exhaustive search."""

import math
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import clearway
from clearway.bounds.column_generation.labeller import Weights
from clearway.bounds.q_routes.ascent import q_route_bounds
from clearway.bounds.q_routes.pricing import QRoutePricer
from clearway.bounds.road_cuts.links import Links
from clearway.bounds.siting import Siting
from clearway.core.network import Network
from support.exhaustive import optimal_plan
from support.random_instances import generators, instances
from support.route_plans import run_tree

any_instance = instances(stranded=False, tasks=st.integers(1, 5), drivable=st.booleans())


def finished(work):
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


def cheapest_trip(network, sites, tasks):
    least = math.inf
    for sides in product(*(np.flatnonzero(network.drivable[task]) for task in tasks)):
        ends = [network.ends[task, [side, 1 - side]] for task, side in zip(tasks, sides, strict=True)]
        between = sum(network.distance[one[1], other[0]] for one, other in pairwise(ends))
        home = network.distance[ends[-1][1], sites] + network.unloading[sites]
        least = min(least, network.distance[sites, ends[0][0]].min() + between + home.min())
    return least


@settings(max_examples=60)
@given(any_instance, generators, st.sampled_from([3, 1000]))
def test_no_trip_beats_the_rate_of_any_of_its_tasks(instance, rng, levels):
    assume(optimal_plan(instance) is not None)
    network = Network(instance)
    sites, weights = np.flatnonzero(network.site_limit > 0), Weights.of(network, levels)
    prize = rng.normal(1, 1, network.task_count) * network.distance.mean()
    priced = finished(QRoutePricer(network, Links(network), sites, weights).price(prize))
    assert (priced.visits.diagonal() >= 1).all()
    for size in range(1, network.task_count + 1):
        for tasks in map(list, permutations(range(network.task_count), size)):
            if network.demand[tasks].sum() <= network.load_limit:
                reduced = cheapest_trip(network, sites, tasks) - prize[tasks].sum()
                assert priced.rate[tasks].max() * weights.task[tasks].sum() <= reduced + 1e-7


@settings(max_examples=100)
@given(any_instance)
def test_the_bound_never_passes_the_optimum(instance):
    plan = optimal_plan(instance)
    assume(plan is not None)
    siting = Siting(network := Network(instance))
    bound = max(q_route_bounds(siting, Links(network), siting.root()), default=0.0)
    value = clearway.check(instance, plan).value
    assert bound / network.effort_divisor * network.unit <= value * (1 + 1e-9) + 1e-12


def test_it_knows_that_no_two_of_these_roads_share_a_truck():
    roads = [{"from": "depot", "to": 0, "length": 100}]
    roads += [{"from": at, "to": at + 1, "length": 1, "debris": 6} for at in range(10)]
    instance = clearway.Instance.model_validate({"depot": "depot", "fleet": {"capacity": 10}, "roads": roads})
    best = sum(2 * (100 + at + 1) for at in range(10))
    assert run_tree(instance, "road cuts").lower < 0.7 * best
    assert run_tree(instance, "q-routes").lower == pytest.approx(best, rel=1e-3)
