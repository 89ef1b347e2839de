import random
from collections import defaultdict

import pytest
from hypothesis import given

import clearway
from clearway import InputError, plan_from_order, plan_from_trips
from clearway.plans.plan import Clear, Unload
from support.data import CASES, DRIVABLE_CASES
from support.random_instances import instances

SOLVED = [case for case in CASES + DRIVABLE_CASES if case.plan]


def order_of(plan):
    return [stop.road for stop in plan.stops if isinstance(stop, Clear)]


def trips_of(plan):
    trips, pending = [], defaultdict(list)
    for stop in plan.stops:
        if isinstance(stop, Clear):
            pending[stop.vehicle].append(stop.road)
        elif isinstance(stop, Unload) and stop.vehicle in pending:
            trips.append(pending.pop(stop.vehicle))
    return trips


def has_no_full_loads(case):
    """The search places loads by rule: driven ones just before their road, and priced ones site by site."""
    return not any(case.instance.fleet.split(road.debris)[0] for road in case.instance.roads)


def test_the_order_of_an_optimal_plan_is_kept_and_gives_the_optimum():
    for case in SOLVED:
        quick = (
            case.instance.objective == "cost"
            or len(order_of(case.plan)) < 6 - case.instance.fleet.vehicles // 2
        )
        exact = quick and has_no_full_loads(case)
        plan = plan_from_order(case.instance, order_of(case.plan), width=None if exact else 16)
        value = clearway.check(case.instance, plan).value
        assert value is not None, case.name
        if exact:
            assert (order_of(plan), value) == (order_of(case.plan), pytest.approx(case.optimum)), case.name


def test_one_vehicles_trips_give_a_plan_of_those_trips():
    for case in (case for case in SOLVED if case.instance.fleet.vehicles == 1):
        plan = plan_from_trips(case.instance, trips_of(case.plan))
        value = clearway.check(case.instance, plan).value
        assert value is not None and trips_of(plan) == trips_of(case.plan), case.name
        assert value == pytest.approx(case.optimum) or not has_no_full_loads(case), case.name


@given(instances(drivable=True))
def test_any_order_or_trips_give_a_legal_plan_or_none(instance):
    roads = [road for road in instance.roads if road.debris]
    random.Random(0).shuffle(roads)
    trips = [roads[:2], *([road] for road in roads[2:])]
    for plan in plan_from_order(instance, roads), plan_from_trips(instance, trips):
        assert plan is None or clearway.check(instance, plan).legal


@given(instances(drivable=True, one_way=False, site_capacities=False, stranded=False))
def test_any_order_gives_a_plan_if_sites_have_room_and_roads_are_two_way(instance):
    assert plan_from_order(instance, [road for road in instance.roads[::-1] if road.debris], width=1)


def test_a_trip_waits_for_its_way_to_open_and_one_too_heavy_has_no_plan():
    network = clearway.RoadNetwork(clearway.read("test-network"))
    one_depot = network.instance.replace(sites=[])
    roads = [road.id for road in one_depot.roads]
    assert order_of(plan_from_trips(one_depot, [[road] for road in roads[::-1]]))[0] in ("AB", "AD")
    assert plan_from_trips(network, [roads]) is None
    for order, complaint in (roads[1:], "missing: 'AB'"), (roads * 2, "more than once"), (["X"], "unknown"):
        with pytest.raises(InputError, match=complaint):
            plan_from_order(network, order)
