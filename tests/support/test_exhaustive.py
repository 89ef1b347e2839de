import pytest
from hypothesis import given, settings

import clearway
from support.data import CASES, DRIVABLE_CASES
from support.exhaustive import optimum
from support.random_instances import instances, random_instance, rescaled


@pytest.mark.parametrize("case", CASES + DRIVABLE_CASES, ids=lambda case: case.name)
def test_it_finds_the_optimum_of_each_case(case):
    assert optimum(case.instance) == pytest.approx(case.optimum)


def test_it_pays_for_idle_sites_on_request():
    network = clearway.read("test-network")
    small = network.replace(roads=[road.model_copy(update={"debris": 0}) for road in network.roads])
    assert [optimum(small, count) for count in (1, 2, 6, 7)] == [8, 16, 48, None]


@given(instances(tasks=3))
def test_the_optimum_is_the_best_over_all_numbers_of_sites(instance):
    values = [optimum(instance, count) for count in range(1, len(instance.sites) + 2)]
    best = min((value for value in values if value is not None), default=None)
    assert optimum(instance) == pytest.approx(best)


@given(instances(tasks=3, site_capacities=False, stranded=False, drivable=True))
def test_the_optimum_follows_a_change_of_units(instance):
    best = optimum(instance)
    assert optimum(rescaled(instance, value=1e6, tonnes=1e-6)) == pytest.approx(best and best * 1e6)


@settings(max_examples=30)
@given(instances(tasks=3, driven=True, access="free", objective="cost", vehicles=1, sites=0, drivable=True))
def test_driven_and_priced_loads_cost_the_same_with_one_site_and_free_access(instance):
    assert optimum(instance) == pytest.approx(optimum(instance.replace(full_loads="priced")))


def test_a_seed_always_gives_the_same_instance():
    assert random_instance(5) == random_instance(5) != random_instance(6)


def test_options_can_be_fixed():
    instance = random_instance(5, access="free", vehicles=3, tasks=6)
    assert (instance.access, instance.fleet.vehicles) == ("free", 3)
    assert sum(road.debris > 0 for road in instance.roads) == 6
