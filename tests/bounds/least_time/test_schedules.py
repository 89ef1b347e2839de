"""The exact search, alone, against exhaustive search."""

import math

import pytest
from hypothesis import assume, given, settings, strategies

import clearway
from clearway.benchmarks.sets.ladder import rungs
from clearway.bounds.least_time import deepening, prover, workloads
from clearway.bounds.least_time.prover import LeastTime
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.solver.screening import out_of_reach
from support.data import CASES, DRIVABLE_CASES
from support.exhaustive import optimum
from support.least_time import random_streets, run_stage
from support.random_instances import instances

TIMED_CASES = [
    case
    for case in CASES + DRIVABLE_CASES
    if case.instance.objective == "time" and any(road.debris for road in case.instance.roads)
]


def proved(instance, paid_sites=None, upper=math.inf):
    """The incumbent after the prover has run out of work. `upper` stands in for a plan of that value."""
    incumbent = Incumbent(Network(instance, paid_sites))
    incumbent.upper = upper / incumbent.network.unit
    least_time = LeastTime(incumbent)
    while not incumbent.finished and least_time.step():
        pass
    return incumbent


def assert_proves(incumbent, best):
    assert incumbent.proven
    assert incumbent.snapshot().value == pytest.approx(best)


def small_instances(**fixed):
    return instances(drivable=True, objective="time", tasks=strategies.integers(1, 4), **fixed)


@pytest.mark.parametrize("case", TIMED_CASES, ids=lambda case: case.name)
def test_it_proves_each_case(case):
    assert_proves(proved(case.instance), case.optimum)


@settings(max_examples=120)
@given(small_instances())
def test_it_finds_the_optimum_with_no_plan_and_with_one_just_above(instance):
    assume(not out_of_reach(instance))
    best = optimum(instance)
    assert_proves(proved(instance), best)
    if best and (incumbent := Incumbent(Network(instance))):
        step = incumbent.objective_step * incumbent.network.unit
        assert_proves(proved(instance, upper=best + max(step, 1e-5 * best)), best)


@settings(max_examples=40)
@given(small_instances(sites=3, max_sites=None), strategies.integers(1, 3))
def test_it_keeps_to_the_number_of_sites_in_a_study(instance, count):
    assume(not out_of_reach(instance))
    assert_proves(proved(instance, count), optimum(instance, count))


@pytest.mark.parametrize("seed", range(6))
def test_a_quota_loses_no_optimum(seed, monkeypatch):
    instance = random_streets(seed, blocked=7)
    best = run_stage("schedules", instance).snapshot().value
    if seed % 2:
        monkeypatch.setattr(deepening, "_QUICK", 1e-9)  # So that the prizes are fitted to each deadline.
    assert_proves(run_stage("guided", instance, above=best), best)


@pytest.mark.parametrize("name", ["time-direct-10-1", "time-detour-10-1", "time-detour-15-1"])
def test_exact_proves_the_small_rungs(name):
    result = clearway.solve(rungs()[name].instance, threads=1)
    assert (result.status, result.value) == ("optimal", rungs()[name].known_value)


def test_forty_loads_are_counted_and_not_named():
    road = {"from": "A", "to": "B", "length": 3, "debris": 41, "clear_time": 41}
    fields = {"depot": "A", "objective": "time", "full_loads": "driven", "roads": [road]}
    incumbent = proved(clearway.Instance.model_validate(fields | {"fleet": {"capacity": 1, "vehicles": 2}}))
    assert_proves(incumbent, 20 + 3 + 1 + 3)


def test_a_table_that_outgrows_its_memory_hands_over_to_the_routes(monkeypatch):
    monkeypatch.setattr(workloads, "MOST_LABELS", 1)
    monkeypatch.setattr(prover, "_FEW_SETS", math.inf)
    rung = rungs()["time-detour-20-1"]
    incumbent = Incumbent(Network(rung.instance))
    least_time = LeastTime(incumbent)
    while incumbent.bound_method != "vehicle routes" and least_time.step():
        pass
    assert incumbent.plan is None
    assert 0 < incumbent.lower <= rung.known_value


def test_many_vehicles_share_out_sites_that_are_short_of_room():
    """Their last unloads can be dealt out in 3 ** 16 ways, of which no two leave the same room."""
    roads = [{"from": "hub", "to": at, "length": 10, "debris": 1 + 2.0**-at} for at in range(1, 17)]
    roads += [{"from": "hub", "to": site, "length": 1} for site in "abc"]
    sites = [{"node": "hub", "capacity": 0}, *({"node": site, "capacity": 12} for site in "abc")]
    fleet = {"capacity": 9, "vehicles": 16}
    fields = {"depot": "hub", "objective": "time", "fleet": fleet, "sites": sites, "roads": roads}
    assert_proves(proved(clearway.Instance.model_validate(fields)), 22)
