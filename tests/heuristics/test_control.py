"""Starting, stopping and repeating the searches."""

import threading

import pytest

from clearway import read
from clearway.core.compiled import watch_compilation
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.heuristics.greedy import greedy
from clearway.heuristics.search import Search
from clearway.heuristics.stopping import Stop
from clearway.heuristics.tabu.search import tabu
from clearway.heuristics.warm_up import warm_up


def search(incumbent, seed, stop):
    Search(incumbent, seed).run(stop)


each_search = pytest.mark.parametrize("run", [tabu, search])


@pytest.fixture(scope="module")
def network():
    return Network(read("tokyo-west-2"))


def finished(run, network, seed=0, **limits):
    incumbent = Incumbent(network)
    run(incumbent, seed, Stop(**limits))
    return incumbent


@each_search
@pytest.mark.parametrize("iterations", [0, 1, 777])
def test_the_iteration_limit_is_exact(run, network, iterations):
    incumbent = finished(run, network, iterations=iterations)
    assert incumbent.work["iterations"] == iterations
    assert incumbent.plan is not None


@each_search
def test_stagnation_ends_a_run_that_has_no_other_limit(run):
    incumbent = finished(run, Network(read("test-network")), stagnation=2000)
    assert incumbent.work["iterations"] >= 2000
    assert incumbent.upper == 74


@each_search
def test_a_time_limit_ends_a_run_that_has_no_other(run, network):
    assert finished(run, network, seconds=0.1).plan is not None


@each_search
def test_a_target_ends_a_run_that_has_no_other_limit(run):
    incumbent = Incumbent(Network(read("test-network")), target=74)
    run(incumbent, 0, Stop())
    assert incumbent.upper == 74


@each_search
def test_stopping_the_incumbent_ends_a_run(run, network):
    incumbent = Incumbent(network)
    threading.Timer(0.1, incumbent.stop).start()
    run(incumbent, 0, Stop())
    assert incumbent.plan is not None


@pytest.mark.parametrize(("run", "iterations"), [(tabu, 1500), (search, 20_000)])
def test_a_seed_and_an_iteration_limit_fix_the_plan(run, iterations, network):
    first, again, other = (finished(run, network, seed, iterations=iterations).plan for seed in (3, 3, 4))
    assert first == again != other


def test_a_bred_population_is_repeatable_too():
    network = Network(read("tokyo-east"))
    first, again = (finished(search, network, iterations=80_000) for _ in range(2))
    assert first.plan == again.plan


@each_search
def test_repeatable_threads_give_the_best_of_their_own_runs(run, network):
    incumbent = Incumbent(network)
    threads = [
        threading.Thread(target=run, args=(incumbent, seed, Stop(iterations=1500))) for seed in range(3)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    alone = [finished(run, network, seed, iterations=1500).upper for seed in range(3)]
    assert incumbent.upper == pytest.approx(min(alone))


@pytest.mark.parametrize(("run", "iterations"), [(tabu, 1000), (search, 20_000)])
def test_a_search_improves_the_start_that_it_is_given(run, iterations, network):
    start, incumbent = finished(tabu, network, iterations=100), Incumbent(network)
    incumbent.offer(start.plan, "start")
    run(incumbent, 0, Stop(iterations=iterations))
    assert incumbent.upper < start.upper


def test_a_search_in_slices_keeps_improving(network):
    incumbent = Incumbent(network)
    greedy(incumbent)
    values, sliced = [incumbent.upper], Search(incumbent, 0)
    for iterations in (3000, 40_000):
        sliced.run(Stop(iterations=iterations))
        values.append(incumbent.upper)
    assert values[0] > values[1] > values[2]


def test_nothing_is_compiled_after_the_warm_up(network):
    warm_up()
    announcements = []
    with watch_compilation(lambda: announcements.append("compiling")):
        finished(tabu, network, iterations=300)
        finished(search, Network(read("tokyo-east")), iterations=80_000)
    assert not announcements
