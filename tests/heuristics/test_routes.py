"""The searches' own prices agree with the checker's, on instances too large for exhaustive search."""

import itertools

import pytest

from clearway import check
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.core.numbered_plan import from_plan, to_plan
from clearway.heuristics.annealing import anneal
from clearway.heuristics.construction.nearest_road import construct
from clearway.heuristics.greedy import greedy
from clearway.heuristics.incumbent_exchange import numbered, routes_of
from clearway.heuristics.memetic.breeding import Breeder
from clearway.heuristics.memetic.population import Population
from clearway.heuristics.moves.insertion import ALL_GAPS_UP_TO
from clearway.heuristics.routes import copy_routes, new_routes
from clearway.heuristics.search_state import SearchState
from clearway.heuristics.tabu.neighbourhood import new_memory
from clearway.heuristics.tabu.steps import take_steps
from support.grids import drivable, grid

RULES = list(itertools.product(["direct", "detour", "free"], ["cost", "time"], [1, 3]))


def searcher_at_start(instance):
    incumbent = Incumbent(Network(instance))
    searcher = SearchState(incumbent, 1, "test")
    copy_routes(
        searcher.evaluated(construct(searcher.problem, searcher.scratch, searcher.rng)), searcher.walk.current
    )
    return incumbent.network, searcher


def assert_checker_agrees(network, searcher, routes):
    verdict = check(network.instance, to_plan(network, numbered(searcher.problem, routes)))
    totals = routes.totals
    assert verdict.legal == (totals.overload + totals.overflow + totals.blocked == 0), verdict.violations
    if verdict.legal:
        assert totals.value * network.unit == pytest.approx(verdict.value, rel=1e-9)
    return verdict.legal


@pytest.mark.parametrize("is_drivable", [False, True])
@pytest.mark.parametrize(("access", "objective", "vehicles"), RULES)
def test_every_kind_of_step_keeps_the_books(access, objective, vehicles, is_drivable):
    sites = [{"node": node, "fixed_cost": 9, "capacity": 2000} for node in ("4,4", "0,4", "2,2")]
    options = {"sites": sites, "depot": ["0,0", "2,2"], "max_sites": 3}
    instance = grid(5, vehicles, 130, access=access, objective=objective, **options)
    network, searcher = searcher_at_start(drivable(instance) if is_drivable else instance)
    problem, walk, scratch = searcher.problem, searcher.walk, searcher.scratch
    memory, breeder, legal = new_memory(problem, walk.current), Breeder(searcher), 0
    for seed in range(40):
        if seed >= 10 and legal:  # A walk is illegal most of the time, and both cases must be seen.
            break
        anneal(problem, walk, scratch, seed, 300, 1.0, 1.0)
        legal += assert_checker_agrees(network, searcher, walk.current)
        take_steps(problem, walk, new_routes(problem), scratch, memory, seed, 10)
        legal += assert_checker_agrees(network, searcher, walk.current)
        assert assert_checker_agrees(network, searcher, walk.best)
        breeder.breed(walk.best, searcher.best)
        legal += assert_checker_agrees(network, searcher, searcher.evaluated(walk.current))
    assert legal > 0


@pytest.mark.parametrize("access", ["direct", "detour"])
def test_a_large_instance_is_improved_by_nearby_moves(access):
    network, searcher = searcher_at_start(grid(19, access=access))
    assert network.task_count > ALL_GAPS_UP_TO
    anneal(searcher.problem, searcher.walk, searcher.scratch, 0, 15_000, 0.05, 0.05)
    assert assert_checker_agrees(network, searcher, searcher.walk.best)
    assert searcher.walk.best.totals.value < searcher.best.totals.value


def test_a_plan_survives_the_way_into_routes_and_back():
    network, searcher = searcher_at_start(grid(5, 3, 250, objective="time", sites=[{"node": "4,4"}]))
    plan = to_plan(network, numbered(searcher.problem, searcher.best))
    routes = searcher.evaluated(routes_of(searcher.problem, from_plan(network, plan)))
    assert plan.full_loads
    assert check(
        network.instance, to_plan(network, numbered(searcher.problem, routes))
    ).value == pytest.approx(check(network.instance, plan).value)


def test_greedy_clears_a_way_to_a_site_when_the_depot_takes_nothing():
    incumbent = Incumbent(
        Network(grid(8, access="detour", sites=[{"node": "0,0", "capacity": 0}, {"node": "2,1"}]))
    )
    greedy(incumbent)
    assert incumbent.verdict.received["0,0"] == 0


def test_a_population_keeps_the_better_of_two_that_are_alike():
    _, searcher = searcher_at_start(grid(5))
    anneal(searcher.problem, searcher.walk, searcher.scratch, 0, 3000, 0.5, 0.05)
    poor, good = searcher.best, searcher.walk.best
    population = Population(searcher.problem, 2)
    assert population.add(poor, 0) and population.add(good, 0)
    assert not population.add(good, 0)
    assert sorted(member.totals.value for member in population.members) == [
        good.totals.value,
        poor.totals.value,
    ]
