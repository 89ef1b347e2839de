"""The bound from vehicle routes, alone: it never passes the optimum, and it sees waiting."""

import pytest
from hypothesis import assume, given, settings, strategies

import clearway
from clearway.benchmarks.sets.ladder import rungs
from clearway.solver.screening import out_of_reach
from support.exhaustive import optimum
from support.least_time import random_streets, run_stage
from support.random_instances import instances


@settings(max_examples=40)
@given(instances(drivable=True, objective="time", tasks=strategies.integers(1, 4)), strategies.booleans())
def test_it_never_passes_the_optimum(instance, has_plan):
    assume(not out_of_reach(instance))
    best = optimum(instance)
    assume(best)
    incumbent = run_stage("routes", instance, above=best if has_plan else None, rounds=25)
    assert incumbent.snapshot().lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_it_comes_near_the_schedule_search(seed):
    instance = random_streets(seed, blocked=7)
    best = run_stage("schedules", instance).snapshot().value
    assert 0.85 * best <= run_stage("routes", instance, rounds=60).snapshot().lower_bound <= best * (1 + 1e-9)


def test_it_sees_vehicles_wait_for_the_only_way_out():
    roads = [{"from": "depot", "to": "hub", "length": 1, "debris": 1, "clear_time": 100}]
    roads += [{"from": "hub", "to": spoke, "length": 10, "debris": 1, "clear_time": 5} for spoke in "abcdef"]
    fleet = {"capacity": 9, "vehicles": 3}
    fields = {"depot": "depot", "objective": "time", "access": "detour", "fleet": fleet, "roads": roads}
    incumbent = run_stage("routes", clearway.Instance.model_validate(fields), rounds=60)
    assert incumbent.snapshot().lower_bound == 101 + 1 + 2 * 25 + 1


def test_it_is_within_three_percent_on_thirty_roads():
    rung = rungs()["time-direct-30-1"]
    bound = run_stage("routes", rung.instance, rounds=60).snapshot().lower_bound
    assert 0.97 * rung.known_value <= bound <= rung.known_value
