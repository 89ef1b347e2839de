"""The route model's cuts, pricing and listing, against exhaustive search's optimal plans and brute force."""

import math
from dataclasses import replace
from itertools import combinations, permutations, product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from clearway import Instance, solve
from clearway.bounds.column_generation import generation, ng_memory
from clearway.bounds.column_generation.labeller import Labeller
from clearway.bounds.column_generation.pricing import CONVERGED, Priced, Pricer
from clearway.bounds.enumeration.enumerator import Enumerator
from clearway.bounds.enumeration.pool import Pool, PoolLp
from clearway.bounds.road_cuts.inequalities import CAPACITY, CONNECTIVITY, ODD, RoadCuts
from clearway.bounds.road_cuts.links import Links
from clearway.bounds.routes.cuts import BORDER, ROUNDED_CAPACITY, Cuts
from clearway.bounds.routes.legs import Legs
from clearway.bounds.routes.master import Columns, Master, Primal
from clearway.bounds.routes.prices import Prices
from clearway.bounds.routes.routes import Routes
from clearway.bounds.routes.ways import MOST_WAYS, Ways
from clearway.bounds.separation.borders import capacity_cuts, odd_cuts
from clearway.bounds.separation.subset_rows import subset_row_cuts
from clearway.bounds.separation.walls import deadlocks
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.core.numbered_plan import NumberedPlan, to_plan
from support.exhaustive import optimal_plan
from support.random_instances import generators, instances, subsets
from support.route_plans import NOISE, RoutePlan

any_instance = instances(stranded=False, tasks=st.integers(2, 4), drivable=st.booleans())
blocked = instances(stranded=False, access=st.sampled_from(["direct", "detour"]), tasks=4, objective="cost")


def optimum(instance):
    plan = optimal_plan(instance)
    assume(plan is not None)
    best = RoutePlan(instance, plan)
    assume(best.fits)
    best.rows = best.rows.tracking(np.ones(best.network.task_count, np.bool_))
    return best


def line(count, capacity):
    """Roads in a row from the depot, with the plan that clears them in order."""
    roads = [{"from": at, "to": at + 1, "length": 1, "debris": 1} for at in range(count)]
    instance = Instance.model_validate({"depot": 0, "fleet": {"capacity": capacity}, "roads": roads})
    stops = [(0, place) for task in range(count) for place in (2 * task, ~0)]
    best = RoutePlan(instance, to_plan(Network(instance), NumberedPlan(0, stops, {})))
    best.rows = best.rows.tracking(np.ones(count, np.bool_))
    return best


def sets_with_a_task(best):
    stops = subsets(best.network.task_count + best.network.site_count)
    return stops[stops[:, : best.network.task_count].any(axis=1)]


def random_rows(best, rng):
    """A few cuts of each kind that pricing must handle, and duals for them."""
    legs, tasks, sites = best.legs, best.network.task_count, best.network.site_count
    parts = [
        odd_cuts(legs, rng.random((3, legs.point_count)) < 0.5),
        capacity_cuts(legs, rng.random((3, tasks)) < 0.5, rng.random((3, sites)) < 0.3),
        Cuts.links(legs, rng.integers(tasks, size=2), rng.integers(sites, size=2)),
        Cuts.subset_rows(legs, rng.random((8, tasks)) < 0.7, rng.random((8, tasks)) < 0.5),
        Cuts.walls(legs, rng.permutation(sets_with_a_task(best))[:25]),
    ]
    rows = best.rows.with_cuts(Cuts.joined(parts))
    duals = rng.normal(0.3, 1, rows.block.height) * (rng.random(rows.block.height) < 0.6) * legs.length.mean()
    duals[rows.layout.cleared] += 2 * legs.length.mean()
    return rows, rows.block.signed(duals)


def every_route(best):
    """Every trip of up to four stops that fits, between sites that can be open, by the shortest ways."""
    network, legs = best.network, best.legs
    sites = np.flatnonzero(~best.rows.closed)
    paths = [
        [2 * task + side for task, side in zip(tasks, sides, strict=True)]
        for size in range(1, min(network.task_count, 4) + 1)
        for tasks in permutations(range(network.task_count), size)
        if network.demand[list(tasks)].sum() <= network.load_limit
        for sides in product((0, 1), repeat=size)
    ]
    routes = Routes.of(list(product(sites, paths, sites[network.site_limit[sites] > 0])))
    tail, head, _ = routes.drives(legs)
    routes = routes._replace(detour=best.rows.ways.least_extra()[tail, head])
    return routes.take(np.flatnonzero(np.isfinite(routes.cost(legs))))


def forgetful_pricer(best):
    """With so few tasks, the usual first memory would hold them all."""
    with patch.object(ng_memory, "_FIRST_MEMORY", 2):
        return Pricer(Labeller(best.legs, lambda: False))


@settings(max_examples=60)
@given(any_instance)
def test_an_optimal_plan_meets_the_road_cuts_of_every_node_set(instance):
    best = optimum(instance)
    links = Links(best.network)
    for family in (ODD, CONNECTIVITY, CAPACITY):
        assert best.road_violations(links, RoadCuts.of(subsets(links.node_count), family)).max() <= NOISE


@settings(max_examples=120)
@given(any_instance | blocked, generators)
def test_an_optimal_plan_meets_the_route_rows_and_every_cut(instance, rng):
    best = optimum(instance)
    legs, tasks, sites = best.legs, best.network.task_count, best.network.site_count
    stops = sets_with_a_task(best)
    cuts = [
        odd_cuts(legs, rng.random((200, legs.point_count)) < 0.5),
        capacity_cuts(legs, stops[:, :tasks], stops[:, tasks:]),
        Cuts.of(ROUNDED_CAPACITY, stops[:, legs.stop], 2),
        Cuts.links(legs, *np.divmod(np.arange(tasks * sites), sites)),
        Cuts.subset_rows(legs, subsets(tasks)),
        Cuts.walls(legs, stops),
    ]
    assert best.violations(best.rows.with_cuts(Cuts.joined(cuts))).max() <= NOISE
    assert (best.primal.values <= best.rows.block.upper + NOISE).all()
    assert best.effort / best.network.effort_divisor <= best.value + NOISE
    assert deadlocks(best.rows, best.rows.ways, best.primal, rng).size == 0


@pytest.mark.parametrize("vehicles", [1, 2])
def test_a_wall_counts_the_routes_that_can_be_the_first_inside(vehicles):
    best = line(4, 4)
    rows, wall = (
        replace(best.rows, max_vehicles=vehicles),
        Cuts.walls(best.legs, np.array([[0, 1, 1, 0]]) > 0),
    )
    trips = [[0], [2], [4], [2, 4], [6, 3], [2, 6], [2, 4, 6]]
    counts = rows.cut_entries(wall, Routes.of([(0, places, 0) for places in trips]))
    # Once a route has stopped inside, only a second vehicle can open the rest of the wall for it.
    assert counts.tolist() == [[0, 1, 0, 1, 0, vehicles - 1, 1]]


@pytest.mark.parametrize("access", ["direct", "detour"])
def test_merged_ways_allow_every_real_drive(access):
    rng, side = np.random.default_rng(0), 5
    pairs = [(at, at + step) for at in range(side**2) for step in (1, side) if at + step < side**2]
    roads = [{"from": a, "to": b, "length": 1, "debris": 1} for a, b in pairs if b == a + side or b % side]
    data = {"depot": 0, "access": access, "fleet": {"capacity": 9}, "roads": roads}
    network = Network(Instance.model_validate(data))
    legs = Legs(network)
    ways = Ways.tracking(legs, np.ones(len(roads), np.bool_))
    assert np.diff(ways.first).max() == MOST_WAYS
    for is_open in rng.random((40, len(roads))) < 0.75:
        driven = network.distances_over(is_open, legs.node)[:, legs.node]
        is_legal = np.isfinite(driven) if access == "detour" else driven == legs.length
        is_legal[:, : legs.task_points] &= ~is_open.repeat(2)
        blocked = sum(1 << task for task in np.flatnonzero(~is_open).tolist())
        for tail, head in np.argwhere(is_legal).tolist():
            needs = ways.within(tail, head, driven[tail, head] - legs.cost[tail, head])
            assert any(need & blocked == 0 for need in needs)


def test_a_subset_row_forgets_a_task_outside_its_memory():
    best = line(5, 5)
    cut = Cuts.subset_rows(best.legs, np.array([[1, 0, 1, 0, 1]]) > 0, np.array([[0, 1, 0, 0, 0]]) > 0)
    routes = Routes.of([(0, places, 0) for places in ([0, 2, 4], [4, 6, 8], [0, 4, 8], [0, 4, 8, 0])])
    assert best.rows.cut_entries(cut, routes).tolist() == [[1, 0, 1, 2]]
    assert best.rows.cut_entries(cut.with_full_memory(), routes).tolist() == [[1, 1, 1, 2]]


@settings(max_examples=10)
@given(generators, st.booleans())
def test_separated_subset_rows_cut_off_a_mix_of_pairs(rng, limited):
    best = line(5, 2)
    pairs = Routes.of([(0, [2 * one, 2 * other], 0) for one, other in combinations(range(5), 2)])
    primal = Primal(best.primal.values, pairs, rng.uniform(0.4, 0.6, pairs.size))
    cuts = subset_row_cuts(best.rows, primal, 10, limited=limited)
    assert cuts.size > 0
    assert primal.violation(best.rows, cuts).min() > 0


@settings(max_examples=100)
@given(any_instance | blocked, generators)
def test_exact_pricing_and_fixing_miss_no_route_under_any_signed_duals(instance, rng):
    best = optimum(instance)
    pricer, routes = forgetful_pricer(best), every_route(best)
    weights = pricer.labeller.weights.task
    for labels in (0, 10**6):  # Many labels turn on the pruning from the other end.
        rows, duals = random_rows(best, rng)
        pricer.labels = pricer._unpruned = labels
        priced, reduced = pricer.price(rows, duals), routes.cost(best.legs) - duals @ rows.entries(routes)
        assert Prices(rows, duals).reduced_costs(routes) == pytest.approx(reduced, abs=1e-6)
        rate = reduced / (weights @ routes.visits(len(weights)))
        shortfall = max(reduced.min(initial=0) * len(weights), rate.min(initial=0) * weights.sum())
        assert priced.bound <= rows.block.dual_bound(duals) + shortfall + 1e-4
        assert priced.bound <= best.effort + NOISE
        pricer.forbid_cycles(priced.routes)
    gap = np.quantile(reduced, 0.2)
    pricer.fix_legs(rows, Priced(duals, 0.0, routes), gap)
    assert pricer.can_generate(routes)[reduced <= gap].all()


@settings(max_examples=25)
@given(generators, st.sampled_from(["direct", "detour"]), st.integers(1, 2))
def test_labels_from_both_ends_miss_nothing_on_longer_routes(rng, access, vehicles):
    """Only on such routes do labels pass from exact to relaxed, and meet those of the other kind."""
    pairs = [(0, 1), (1, 2), (2, 3), (3, 0), (1, 4), (4, 2), (3, 4)]
    roads = [{"from": a, "to": b, "length": int(rng.integers(1, 4)), "debris": 1} for a, b in pairs]
    fleet = {"capacity": 4, "vehicles": vehicles}
    instance = Instance.model_validate({"depot": 0, "fleet": fleet, "roads": roads, "access": access})
    best = RoutePlan(instance, solve(instance, "greedy").plan)
    best.rows = best.rows.tracking(np.ones(len(roads), np.bool_))
    routes = every_route(best)
    for _ in range(6):
        (rows, duals), pricer = random_rows(best, rng), forgetful_pricer(best)
        one_way = pricer.price(rows, duals).bound
        pricer._unpruned = 10**6
        assert pricer.price(rows, duals).bound == pytest.approx(one_way)
        reduced = Prices(rows, duals).reduced_costs(routes)
        gap = np.quantile(reduced, 0.01 * rng.random() ** 2)
        pricer.fix_legs(rows, Priced(duals, 0.0, routes), gap)
        assert pricer.can_generate(routes)[reduced <= gap].all()


@settings(max_examples=80)
@given(any_instance | blocked, generators)
def test_the_narrowest_listing_holds_a_route_as_cheap_as_each_optimal_trip(instance, rng):
    best = optimum(instance)
    rows, duals = random_rows(best, rng)
    listed = Enumerator(rows, duals * rng.choice([0, 0.1, 1]), forgetful_pricer(best)).within(
        best.effort, 9999
    )
    own, tasks = best.primal.routes, best.network.task_count
    for trip in range(own.size):
        is_alike = (own.visits(tasks)[:, trip] == listed.visits(tasks).T).all(axis=1)
        is_alike &= (listed.origin == own.origin[trip]) & (listed.site == own.site[trip])
        assert listed.cost(best.legs)[is_alike].min() <= own.cost(best.legs)[trip] + NOISE


@settings(max_examples=30)
@given(any_instance)
def test_a_branch_that_forces_transfers_waits_for_the_routes_outside_the_lp(instance):
    best = optimum(instance)
    block, first = best.rows.block, best.siting.block.width
    rows = replace(
        best.rows, block=replace(block, lower=np.r_[block.lower[:first], best.primal.values[first:]])
    )
    routes, none = best.primal.routes, np.zeros(0, np.int64)
    lp = PoolLp(routes, Pool(rows, np.arange(routes.size), Columns(routes.take(none)), none), 1.0)
    assert lp.solve(best.effort + 1, math.inf) is not None
    assert lp.bound <= best.effort + NOISE


def test_splits_can_be_tried_right_after_the_lp_has_dropped_routes():
    best = line(5, 3)
    master, duals = Master(best.rows, Columns(every_route(best)), 99.0), np.zeros(best.rows.block.height)
    size, pricer = master.routes.size, Pricer(Labeller(best.legs, lambda: False))
    columns = generation.ColumnGeneration(Incumbent(best.network), master, pricer, duals)
    list(columns.converge(CONVERGED))
    master.add_routes(every_route(best))
    with patch.object(generation, "_SPARE_ROUTES", 0):
        list(columns.converge(CONVERGED))
    assert master.routes.size < size
    far_end = Cuts.of(BORDER, (best.legs.node == best.network.node_index["5"])[None], floor=3)
    assert master.gains(far_end, columns.solution, 9.0).tolist() == [9.0]


def test_a_listing_minds_more_roads_than_one_word_holds():
    best = line(70, 2)
    enumerator = Enumerator(best.rows, np.zeros(best.rows.block.height), forgetful_pricer(best))
    listed = enumerator.within(enumerator.bound + 140, 9999)
    # On a line, a route can only work outwards.
    expected = [[2 * task for task in tasks] for size in (1, 2) for tasks in combinations(range(70), size)]
    assert sorted(listed.trip(route)[1] for route in range(listed.size)) == sorted(expected)
