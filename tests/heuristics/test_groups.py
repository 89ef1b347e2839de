"""Large plans are improved by groups of trips. A low threshold lets small instances stand in for them."""

import itertools
import threading

import numpy as np
import pytest

from clearway import check
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.core.numbered_plan import to_plan
from clearway.heuristics import search
from clearway.heuristics.annealing import Walk, anneal, evaluate
from clearway.heuristics.construction.nearest_road import construct
from clearway.heuristics.dispatch import Dispatcher, for_one_vehicle
from clearway.heuristics.greedy import greedy
from clearway.heuristics.groups import annealing, choice
from clearway.heuristics.groups.annealing import GroupAnnealer
from clearway.heuristics.groups.merging import merge
from clearway.heuristics.incumbent_exchange import numbered
from clearway.heuristics.iteration_clock import IterationClock
from clearway.heuristics.memetic import founding
from clearway.heuristics.routes import new_routes
from clearway.heuristics.scratch import new_scratch
from clearway.heuristics.search_state import SearchState
from clearway.heuristics.stopping import Budget, Stop
from support.grids import drivable, grid
from support.random_instances import random_instance

ACCESS = ["direct", "detour", "free"]
SITES = [{"node": node, "fixed_cost": 9, "capacity": 3500} for node in ("0,0", "5,5", "1,6")]


@pytest.fixture(autouse=True)
def small_groups(monkeypatch):
    monkeypatch.setattr(search, "GROUPS_FROM", 1)
    monkeypatch.setattr(choice, "_TASKS", 35)


def checked(network, problem, routes):
    verdict = check(network.instance, to_plan(network, numbered(problem, routes)))
    assert verdict.legal, verdict.violations
    assert verdict.value == pytest.approx(routes.totals.value * network.unit)
    return verdict.value


@pytest.mark.parametrize(("access", "is_drivable"), list(itertools.product(ACCESS, [False, True])))
def test_the_plan_gains_what_its_group_gains(access, is_drivable):
    instance = grid(8, heaviest=130 if is_drivable else 40, access=access)
    network = Network(drivable(instance) if is_drivable else instance)
    searcher = SearchState(Incumbent(network), 0, "test")
    whole = searcher.evaluated(construct(searcher.problem, searcher.scratch, searcher.rng))
    values, nothing = [whole.totals.value], np.zeros(len(searcher.problem.tasks), dtype=bool)
    for centre in range(0, len(nothing), 9):
        if part := choice.group_around(searcher, whole, centre, 30, nothing):
            problem, scratch = part.problem, new_scratch(part.problem)
            evaluate(problem, part.start, new_routes(problem), scratch, 0)
            assert part.start.totals.blocked == 0
            walk = Walk(part.start.copy(), new_routes(problem), new_routes(problem))
            anneal(problem, walk, scratch, centre, 400, 0.3, 0.1)
            whole = merge(searcher, whole, part, walk.best)
            gain = part.start.totals.value - walk.best.totals.value
            values.append(checked(network, searcher.problem, whole))
            assert values[-1] <= values[-2] - gain + 1e-6
    assert values[-1] < values[0]


@pytest.mark.parametrize("access", ACCESS)
def test_trips_that_are_dealt_out_keep_every_vehicle_busy(access):
    network = Network(grid(8, 3, access=access, objective="time"))
    searcher = SearchState(Incumbent(network), 0, "test")
    alone = searcher.for_problem(for_one_vehicle(searcher.problem))
    trips = alone.evaluated(construct(alone.problem, alone.scratch, alone.rng))
    routes = searcher.evaluated(Dispatcher(alone, trips).deal(searcher.problem, searcher.rng))
    assert checked(network, searcher.problem, routes) < 0.6 * trips.totals.value


@pytest.mark.parametrize("access", ACCESS)
def test_a_member_that_begins_as_one_vehicles_trips_is_a_plan_for_the_fleet(monkeypatch, access):
    network = Network(drivable(grid(8, 2, access=access, objective="time", sites=SITES)))
    searcher = SearchState(incumbent := Incumbent(network), 0, "test")
    budget = Budget(incumbent, Stop(iterations=5000))
    start = searcher.start(budget)
    monkeypatch.setattr(founding, "_DEALT", 1)
    monkeypatch.setattr(founding, "_MANY_TRIPS", 1)
    founder = founding.Founder(searcher, IterationClock(budget), 0.5, 0.1)
    list(founder.found(3000))
    assert founder._alone.best.totals.value > 1.5 * searcher.walk.best.totals.value
    assert checked(network, searcher.problem, searcher.walk.best) < start.totals.value


@pytest.mark.parametrize(("access", "objective"), list(itertools.product(ACCESS, ["cost", "time"])))
def test_a_search_by_groups_beats_greedy_and_repeats(access, objective):
    network = Network(drivable(grid(8, 2, 110, access=access, objective=objective, sites=SITES)))
    baseline, first, again = (Incumbent(network) for _ in range(3))
    greedy(baseline)
    for incumbent in (first, again):
        search.Search(incumbent, 0).run(Stop(iterations=6000))
    assert first.upper < baseline.upper
    assert (first.plan, first.work["iterations"]) == (again.plan, 6000)


@pytest.mark.parametrize("seed", range(60))
def test_awkward_instances_keep_a_legal_plan(seed):
    instance = random_instance(seed, drivable=seed % 2 == 1, tasks=14, stranded=False)
    baseline, incumbent = Incumbent(Network(instance)), Incumbent(Network(instance))
    greedy(baseline)
    search.Search(incumbent, 0).run(Stop(iterations=600))
    assert incumbent.upper <= baseline.upper


@pytest.mark.parametrize(("by_groups", "shared"), [(False, True), (True, True), (True, False)])
def test_threads_share_an_epoch_unless_their_groups_would_be_small(monkeypatch, by_groups, shared):
    monkeypatch.setattr(choice, "_MOST_GROWTH", 0.5 if shared else 2.4)
    monkeypatch.setattr(search, "GROUPS_FROM", 1 if by_groups else 1000)
    # Most of the gain is in opening a site, which only a turn on the whole plan can do.
    monkeypatch.setattr(annealing, "_WHOLE_TURN", 200)
    network = Network(grid(7, access="detour", sites=SITES))
    baseline, incumbent, errors = Incumbent(network), Incumbent(network), []
    monkeypatch.setattr(threading, "excepthook", errors.append)
    greedy(baseline)
    searches = [search.Search(incumbent, seed) for seed in range(3)]
    threads = [threading.Thread(target=each.run, args=(Stop(stagnation=4000),)) for each in searches]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert not errors
    assert len({each._under_way._team for each in searches}) == (1 if shared else 3)
    assert incumbent.upper < 0.95 * baseline.upper


def test_claims_change_only_under_the_lock(monkeypatch):
    """numpy counts a mask before it reads it, so a change in between gives indices from unwritten memory."""
    monkeypatch.setattr(search, "GROUPS_FROM", 1)
    work_on, locked = GroupAnnealer.work_on, []

    def watched(annealer, shared):
        class Claims(np.ndarray):
            def __setitem__(self, tasks, value):
                if self is shared.claimed:
                    locked.append(annealer._team.lock.locked())
                super().__setitem__(tasks, value)

        shared.claimed = shared.claimed.view(Claims)
        return work_on(annealer, shared)

    monkeypatch.setattr(GroupAnnealer, "work_on", watched)
    search.Search(Incumbent(Network(grid(7))), 0).run(Stop(iterations=2000))
    assert locked and all(locked)
