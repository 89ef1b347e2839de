"""Each family of cuts, pricing and listing, against exhaustive search's optimal plans and brute force."""

from dataclasses import replace
from itertools import combinations, groupby, permutations, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from clearway import Instance, check
from clearway.bounds.column_generation import ng_memory as memory
from clearway.bounds.column_generation.generation import ColumnGeneration
from clearway.bounds.column_generation.labelling import Labeller
from clearway.bounds.column_generation.legs import Legs
from clearway.bounds.column_generation.master import Master
from clearway.bounds.column_generation.prerequisites import Prerequisites
from clearway.bounds.column_generation.pricing import Pricer
from clearway.bounds.column_generation.routes import Routes
from clearway.bounds.column_generation.rows import Cuts, RouteRows
from clearway.bounds.column_generation.separation import capacity_cuts, odd_cuts
from clearway.bounds.column_generation.walls import Crossings
from clearway.bounds.column_generation.warm_start import first_routes
from clearway.bounds.enumeration.enumerator import Enumeration, Enumerator
from clearway.bounds.enumeration.pool_cuts import first_trip_cuts, triple_cuts
from clearway.bounds.road_cuts.capacity_separation import VIOLATION, SupportGraph, most_violated_capacity_sets
from clearway.bounds.road_cuts.cut_tree import light_cuts
from clearway.bounds.road_cuts.inequalities import CAPACITY, CONNECTIVITY, ODD, RoadCuts, road_rows
from clearway.bounds.road_cuts.links import Links
from clearway.bounds.siting import Siting
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.core.numbered_plan import NumberedPlan, from_plan, to_plan
from support.exhaustive import optimal_plan
from support.random_instances import instances

NOISE = 1e-7
generators = st.integers(0, 10**6).map(np.random.default_rng)
any_instance = instances(stranded=False, tasks=st.integers(2, 4))
lone_vehicle = instances(
    stranded=False, access=st.sampled_from(["direct", "detour"]), vehicles=1, tasks=st.integers(4, 5)
)


class Optimum:
    """An optimal or given plan as a point of the relaxations: `choices` of sites, drives `home`, `routes`."""

    def __init__(self, instance, plan=None):
        if plan is None:
            plan = optimal_plan(instance)
            assume(plan is not None)
        self.network = network = Network(instance)
        self.siting, self.legs = Siting(network), Legs(network)
        self.rows = RouteRows.of(self.siting, self.legs, self.siting.root())
        verdict = check(instance, plan)
        self.value = verdict.value / network.unit
        self.needs = Prerequisites(network, blocking=network.access != "free" and network.vehicles == 1)
        numbered = from_plan(network, plan)
        self.trips, last_sites = trips_of(network, numbered)
        self.routes = Routes.of(self.trips)
        self.choices = self._choices(numbered)
        self.driven = self.lengths()  # With detours, where a listing minds them.
        if self.needs.detours:
            scale = network.unit * (instance.fleet.speed if network.timed else 1)
            legs = [visit.distance for visit in verdict.visits]
            self.driven = np.bincount(self.routes.drives(self.legs).owner, legs) / scale
        self.home = np.outer(
            np.bincount(last_sites, minlength=network.site_count), network.depots == numbered.depot
        ).ravel()
        self.values = np.r_[self.choices, self.home]
        self.effort = self.rows.block.offset + self.rows.block.cost @ self.values + self.lengths().sum()

    def _choices(self, numbered):
        siting, choices = self.siting, np.zeros(self.siting.block.width)
        sites = [numbered.depot, *self.routes.site, *(site for _, site in numbered.full_loads)]
        choices[siting.depot[numbered.depot]] = choices[siting.opened[sites]] = 1
        loads = self.siting.load @ self.routes.visits(self.network.task_count)
        np.add.at(choices, siting.received[self.routes.site], loads)
        for (task, site), count in numbered.full_loads.items():
            choices[siting.hauled[siting.heavy == task, site]] = count
        return np.maximum(choices, self.rows.block.lower[: len(choices)])  # Free sites are always open.

    def lengths(self, routes=None):
        return (routes or self.routes).drives(self.legs).lengths(self.legs)

    def assert_meets(self, rows):
        activity = rows.block.matrix @ self.values + rows.entries(self.routes).sum(axis=1)
        assert (rows.block.floor - NOISE <= activity).all()
        assert (activity <= rows.block.ceiling + NOISE).all()

    def with_walls(self, rows, tasks):
        walled = replace(rows, crossings=Crossings(self.legs, self.needs))
        return walled.with_cuts(Cuts.walls(len(self.legs.node), tasks))

    def cleared_before(self):
        """For each trip of a lone vehicle, the tasks of the earlier ones."""
        visits = self.routes.visits(self.network.task_count).toarray().T
        return visits.cumsum(axis=0) - visits > 0


def trips_of(network, numbered):
    """The trips, and where each driver ends. Only direct access keeps the vehicles apart."""
    trips, last_sites = [], {}
    for vehicle, stops in groupby(sorted(numbered.stops, key=lambda stop: stop[0]), lambda stop: stop[0]):
        driver, places = vehicle * (network.access == "direct"), []
        for _, place in stops:
            if place >= 0:
                places.append(place)
            else:
                trips.append((last_sites.get(driver, numbered.depot), places, ~place))
                last_sites[driver], places = ~place, []
    return trips, list(last_sites.values())


def subsets(size):
    """Every set but the empty one."""
    return np.arange(1, 2**size)[:, None] >> np.arange(size) & 1 > 0


def link_drives(best, links):
    """How often the plan drives each link, if every leg takes a shortest path over the links."""
    shortest = {}
    for link in np.argsort(-links.length).tolist():
        shortest[tuple(sorted(links.ends[link].tolist()))] = link
    cells = np.array(list(shortest), dtype=np.int32).reshape(-1, 2).T
    graph = csr_array((links.length[list(shortest.values())], tuple(cells)), shape=(links.node_count,) * 2)
    before = dijkstra(graph, directed=False, return_predecessors=True)[1]
    drives = np.zeros(len(links.length))
    for legs, counts in (
        (best.routes.drives(best.legs), np.ones(best.routes.size)),
        (best.rows.drives_home, best.home),
    ):
        nodes = best.legs.node[legs.tail], best.legs.node[legs.head]
        for start, node, count in zip(*nodes, counts[legs.owner], strict=True):
            here = node
            while here != start:
                drives[shortest[tuple(sorted((here, before[start, here])))]] += count
                here = before[start, here]
    return drives


def random_cuts(best, rng):
    """A few rows of each kind that pricing must handle, with walls for a lone vehicle."""
    legs, tasks, sites = best.legs, best.network.task_count, best.network.site_count
    parts = [
        odd_cuts(legs, rng.random((3, len(legs.node))) < 0.5),
        capacity_cuts(legs, rng.random((3, tasks)) < 0.5, rng.random((3, sites)) < 0.3),
        Cuts.links(len(legs.node), rng.integers(tasks, size=2), rng.integers(sites, size=2)),
    ]
    rows = best.rows.with_cuts(Cuts.joined(parts))
    return best.with_walls(rows, rng.permutation(subsets(tasks))[:5]) if best.needs.blocking else rows


def every_route(best):
    """Every trip that fits a vehicle, between sites that can be open, over legs that can be legal."""
    network, legs = best.network, best.legs
    sites = np.flatnonzero(best.rows.block.upper[best.siting.opened])
    paths = [
        [2 * task + side for task, side in zip(tasks, sides, strict=True)]
        for size in range(1, network.task_count + 1)
        for tasks in permutations(range(network.task_count), size)
        if network.demand[list(tasks)].sum() <= network.load_limit
        for sides in product((0, 1), repeat=size)
    ]
    routes = Routes.of(list(product(sites, paths, sites[network.site_limit[sites] > 0])))
    drives = routes.drives(legs)
    return routes.take(
        np.flatnonzero(np.bincount(drives.owner, ~legs.possible[drives.tail, drives.head]) == 0)
    )


def forgetful_pricer(best):
    """With so few tasks, the usual first memory would hold them all."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(memory, "_FIRST_MEMORY", 2)
        return Pricer(Labeller(best.network, lambda: False), memory.NgMemory.nearest(best.legs))


def full_listing(best):
    enumerator = Enumerator(best.rows, np.zeros(best.rows.block.height), forgetful_pricer(best), best.needs)
    return enumerator.within(best.driven.max())


def stand_ins(best, listing):
    """For each trip, the listed routes that could take its place: no longer, and legal at that point."""
    routes, tasks = listing.routes, best.network.task_count
    visits, lengths = routes.visits(tasks).toarray().T, listing.length
    own = best.routes.visits(tasks).toarray().T
    return [
        np.flatnonzero(
            (routes.origin == origin)
            & (routes.site == site)
            & (visits == cleared).all(axis=1)
            & (lengths <= length + NOISE)
            & ~(listing.needs & ~earlier).any(axis=1)
        )
        for (origin, _, site), cleared, length, earlier in zip(
            best.trips, own, best.driven, best.cleared_before(), strict=True
        )
    ]


def assert_meets_first_trip_cuts(best, plan):
    tasks = best.network.task_count
    for near in subsets(best.network.site_count):
        cut = first_trip_cuts(best.siting, plan, plan.routes.visits(tasks), subsets(tasks), near)
        on_block = cut.on_block @ best.choices[: cut.on_block.shape[1]]
        assert (on_block + cut.on_routes.sum(axis=1) >= cut.floor).all()


@settings(max_examples=80)
@given(any_instance)
def test_an_optimal_plan_meets_the_road_cuts_of_every_node_set(instance):
    best = Optimum(instance)
    links = Links(best.network)
    drives = link_drives(best, links)
    home = best.rows.drives_home.lengths(best.legs) @ best.home
    assert drives @ links.length == pytest.approx(best.lengths().sum() + home)
    for family in (ODD, CONNECTIVITY, CAPACITY):
        rows, least = road_rows(best.siting, links, RoadCuts.of(subsets(links.node_count), family))
        assert (rows @ np.r_[best.choices, drives] >= least - NOISE).all()


@settings(max_examples=80)
@given(any_instance, generators)
def test_an_optimal_plan_meets_the_route_rows_and_their_cuts(instance, rng):
    best = Optimum(instance)
    legs, tasks, sites = best.legs, best.network.task_count, best.network.site_count
    stops = subsets(tasks + sites)
    with_tasks = stops[stops[:, :tasks].any(axis=1)]
    cuts = [
        odd_cuts(legs, rng.random((200, len(legs.node))) < 0.5),
        capacity_cuts(legs, stops[:, :tasks], stops[:, tasks:]),
        Cuts.borders(with_tasks.repeat([2] * tasks + [1] * sites, axis=1), 2, excused=True),
        Cuts.links(len(legs.node), *np.divmod(np.arange(tasks * sites), sites)),
    ]
    best.assert_meets(best.rows.with_cuts(Cuts.joined(cuts)))
    assert (best.values <= best.rows.block.upper + NOISE).all()
    assert best.effort / best.siting.network.effort_divisor <= best.value + NOISE


@settings(max_examples=60)
@given(lone_vehicle)
def test_an_optimal_plan_meets_every_wall(instance):
    best = Optimum(instance)
    best.assert_meets(best.with_walls(best.rows, subsets(best.network.task_count)))


@settings(max_examples=40)
@given(lone_vehicle)
def test_an_optimal_plan_meets_every_first_trip_cut(instance):
    best = Optimum(instance)
    listing = full_listing(best)
    plan = listing.take(np.array([routes[0] for routes in stand_ins(best, listing)]))
    assert_meets_first_trip_cuts(best, plan)


@settings(max_examples=40)
@given(instances(stranded=False, vehicles=st.integers(2, 3), sites=3, tasks=4))
def test_a_fleet_meets_the_first_trip_cuts_that_assume_no_access_rule(instance):
    best = Optimum(instance)
    no_needs = np.zeros((best.routes.size, best.network.task_count), np.bool_)
    assert_meets_first_trip_cuts(best, Enumeration(best.routes, no_needs, best.lengths()))


@settings(max_examples=30)
@given(instances(stranded=False, tasks=5, vehicles=st.integers(1, 2), objective="cost"), generators)
def test_triple_cuts_cut_off_a_mix_of_pairs_but_no_optimal_plan(instance, rng):
    best = Optimum(instance)
    pairs = Routes.of([(0, [2 * one, 2 * other], 0) for one, other in combinations(range(5), 2)])
    shares = np.r_[rng.uniform(0.4, 0.6, pairs.size), np.zeros(best.routes.size)]
    cut = triple_cuts(pairs.joined(best.routes).visits(5), shares)
    entries = cut.on_routes.toarray()
    assert len(entries) > 0
    assert (entries @ shares > cut.ceiling).all()
    assert (entries[:, pairs.size :].sum(axis=1) <= cut.ceiling).all()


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


@settings(max_examples=60)
@given(st.integers(2, 8), generators)
def test_the_exact_fallback_finds_a_most_violated_capacity_cut(size, rng):
    ends = rng.integers(size, size=(2 * size, 2))
    drives, loads = rng.choice([0.25, 0.5, 1, 2], len(ends)), rng.choice([0, 0, 0.25, 0.5, 0.875], len(ends))

    def deepest(sets):
        trips = np.ceil(sets[:, ends].any(axis=2) @ loads)
        return (2 * trips - (sets[:, ends[:, 0]] != sets[:, ends[:, 1]]) @ drives).max(initial=VIOLATION)

    found = most_violated_capacity_sets(SupportGraph(ends, drives, loads, np.eye(size)[0]), 60)
    assert not found[:, 0].any()
    assert deepest(found) == pytest.approx(deepest(subsets(size)[1::2]))


@settings(max_examples=80)
@given(any_instance | instances(stranded=False, access="direct", vehicles=1, tasks=4), generators)
def test_exact_pricing_misses_no_route_under_any_signed_duals(instance, rng):
    best = Optimum(instance)
    rows, pricer, routes = random_cuts(best, rng), forgetful_pricer(best), every_route(best)
    entries, weights = rows.entries(routes), pricer.labeller.weights.task
    for _ in range(3):
        duals = rows.block.signed(rng.normal(0.5, 1, rows.block.height) * best.legs.length.mean())
        priced, reduced = pricer.price(rows, duals, exact=True), best.lengths(routes) - duals @ entries
        rate = reduced / (weights @ routes.visits(len(weights)))
        shortfall = max(reduced.min(initial=0) * len(weights), rate.min(initial=0) * weights.sum())
        assert priced.bound <= rows.block.dual_bound(duals) + shortfall + 1e-4
        assert priced.bound <= best.effort + NOISE
        pricer.forbid_cycles(priced.routes)  # A grown memory turns on the pruning by completions.


@settings(max_examples=50)
@given(any_instance | lone_vehicle)
def test_the_narrowest_listing_holds_a_route_as_good_as_each_optimal_trip(instance):
    best = Optimum(instance)
    incumbent, rows = Incumbent(best.network), best.rows
    master = Master(rows, first_routes(incumbent, rows), best.effort)
    generator = ColumnGeneration(incumbent, master, forgetful_pricer(best), np.zeros(rows.block.height))
    bounds = list(generator.rounds(Crossings(best.legs, best.needs) if best.needs.blocking else None))
    assert max(bounds) <= best.effort + NOISE
    rows, priced = generator.without_walls()
    gap = best.effort + (best.driven - best.lengths()).sum() - priced.bound
    listing = Enumerator(rows, priced.duals, generator.pricer, best.needs).within(gap)
    assert all(len(routes) for routes in stand_ins(best, listing))


def test_a_listing_knows_what_routes_need_beyond_one_word_of_tasks():
    # On a line, a route needs just the roads before its last one that it does not clear itself.
    count = 70
    roads = [{"from": at, "to": at + 1, "length": 1, "debris": 1} for at in range(count)]
    instance = Instance.model_validate({"depot": 0, "fleet": {"capacity": 2}, "roads": roads})
    stops = [(0, place) for task in range(0, count, 2) for place in (2 * task, 2 * task + 2, ~0)]
    best = Optimum(instance, to_plan(Network(instance), NumberedPlan(0, stops, {})))
    listing = full_listing(best)
    clears = listing.routes.visits(count).toarray().T > 0
    last = (clears * np.arange(count)).max(axis=1)
    assert (listing.needs == (np.arange(count) < last[:, None]) & ~clears).all()
    assert all(len(routes) for routes in stand_ins(best, listing))
