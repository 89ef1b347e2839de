"""Both searches find the optimum of small instances under every option, or nothing if there is none."""

import pytest
from hypothesis import assume, given, settings, strategies

from clearway import read
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.heuristics.greedy import greedy
from clearway.heuristics.search import Search
from clearway.heuristics.stopping import Stop
from clearway.heuristics.tabu.search import tabu
from clearway.instances.reach import Reach
from support.data import CASES, DRIVABLE_CASES, shared_file
from support.exhaustive import optimum
from support.random_instances import instances, random_instance, rescaled

SEARCHES = {
    "tabu": lambda incumbent, effort: tabu(incumbent, 0, Stop(iterations=effort)),
    "search": lambda incumbent, effort: Search(incumbent, 0).run(Stop(iterations=10 * effort)),
}
each_search = pytest.mark.parametrize("method", SEARCHES)


def needs_a_search(instance):
    return any(road.debris for road in instance.roads) and not Reach(instance).stranded


def assert_finds(method, instance, best, paid_sites=None):
    incumbent = Incumbent(Network(instance, paid_sites), target=None if best is None else best * (1 + 1e-6))
    SEARCHES[method](incumbent, 300 if best is None else 30_000)
    assert incumbent.snapshot().value == (None if best is None else pytest.approx(best, rel=1e-6))


@each_search
@pytest.mark.parametrize(
    "case", [case for case in CASES + DRIVABLE_CASES if needs_a_search(case.instance)], ids=lambda c: c.name
)
def test_solved_cases(method, case):
    assert_finds(method, case.instance, case.optimum)


@settings(max_examples=200)
@given(instances(stranded=False, drivable=strategies.booleans()))
def test_random_instances(instance):
    assume(needs_a_search(instance))
    best = optimum(instance)
    for method in SEARCHES:
        assert_finds(method, instance, best)


@each_search
@pytest.mark.parametrize(("value", "tonnes"), [(1e-9, 1e9), (1e12, 1e-6)])
def test_units_do_not_matter(method, value, tonnes):
    assert_finds(method, rescaled(read("test-network"), value, tonnes), 74 * value)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("paid", [1, 2, 3])
def test_a_number_of_sites_is_paid_for_used_or_not(seed, paid):
    instance = random_instance(seed, sites=3, max_sites=None, stranded=False, cut_off=False)
    best = optimum(instance, paid)
    for method in SEARCHES:
        assert_finds(method, instance, best, paid)


@each_search
def test_a_public_instance(method):
    assert_finds(method, read(shared_file("carp", "gdb", "gdb1.dat")), 316)


@settings(max_examples=200)
@given(instances(stranded=False, site_capacities=False))
def test_greedy_has_a_legal_plan_whenever_sites_have_no_limits(instance):
    incumbent = Incumbent(Network(instance))
    greedy(incumbent)
    assert incumbent.plan_method == "greedy"
