import math
import random

import pytest
from hypothesis import given, settings, strategies

from clearway import InputError, Instance, check
from support.data import CASES, DRIVABLE_CASES
from support.exhaustive import Rules, Truck, optimal_plan, optimum
from support.random_instances import instances

THREE_ROADS = Instance(
    depot="A",
    fleet={"capacity": 20},
    sites=[{"node": "A", "fixed_cost": 8}, {"node": "C", "fixed_cost": 8, "capacity": 30}],
    roads=[
        {"id": "AB", "from": "A", "to": "B", "length": 4, "debris": 7},
        {"id": "BC", "from": "B", "to": "C", "length": 6, "debris": 45, "clear_cost": 1, "clear_time": 3},
        {"id": "AC", "from": "A", "to": "C", "length": 9},
    ],
)


def clear(road, entry, vehicle=1):
    return {"vehicle": vehicle, "clear": road, "from": entry}


def unload(site, vehicle=1):
    return {"vehicle": vehicle, "unload": site}


def loads(count, site="A", road="BC"):
    return {"road": road, "site": site, "count": count}


AB, BC, HOME = clear("AB", "A"), clear("BC", "B"), unload("A")


def plan(stops=(AB, BC, HOME), full_loads=None, depot="A"):
    rows = [loads(2)] if full_loads is None else full_loads
    return {"format": "clearway-plan/1", "depot": depot, "stops": list(stops), "full_loads": rows}


@pytest.mark.parametrize("case", [c for c in CASES + DRIVABLE_CASES if c.plan], ids=lambda case: case.name)
def test_it_prices_each_case_at_its_optimum(case):
    verdict = check(case.instance, case.plan)
    assert verdict.violations == ()
    assert verdict.value == pytest.approx(case.optimum)
    assert sum(verdict.breakdown.values()) == pytest.approx(verdict.value)


@settings(max_examples=150)
@given(instances(drivable=strategies.booleans()))
def test_it_prices_the_plans_of_exhaustive_search(instance):
    best = optimal_plan(instance)
    assert (best and check(instance, best).value) == pytest.approx(optimum(instance))


@settings(max_examples=500)
@given(
    instances(full_loads=False, site_capacities=False, max_sites=None, drivable=strategies.booleans()),
    strategies.integers(0, 999),
)
def test_it_agrees_with_exhaustive_search_on_the_legs_of_any_plan(instance, seed):
    """Optimal plans seldom wait, detour or break a rule, so try arbitrary ones."""
    rng, rules, depot = random.Random(seed), Rules(instance), instance.depots[0]
    sites = [depot, *(site.node for site in instance.sites)]
    opens, trucks, stops = [math.inf] * len(rules.task_of), {}, []
    undone = (1 << len(opens)) - 1
    while undone:
        job, entry, leave = rng.choice(rules.choices(undone))
        number, site = rng.randint(1, instance.fleet.vehicles), rng.choice(sites)
        truck = trucks.get(number, Truck(depot, 0, 0.0, number))
        done = rules.finish(truck, job, entry, opens)
        opens[job], undone = done if rules.timed else 0.0, undone ^ 1 << job
        arrived = rules.arrival(Truck(leave, 0, done, number), site, opens, haul=True)
        trucks[number] = Truck(site, 0, arrived + rules.unloading.get(site, 0), number)
        stops += [rules.stop(truck, job, entry), unload(site, number)]
    spent = rules.total(rules.arrival(truck, depot, opens, haul=True) for truck in trucks.values())

    verdict = check(instance, plan(stops, [], depot))
    assert verdict.legal == (spent < math.inf)
    if verdict.legal:
        parts = [verdict.breakdown.get(part, 0) for part in ("routes", "clearing", "unloading")]
        assert sum(parts) == pytest.approx(spent, rel=1e-9)


def test_it_breaks_the_cost_down():
    verdict = check(THREE_ROADS, plan())
    assert verdict.breakdown == {"routes": 19, "full_loads": 16, "clearing": 1, "sites": 8, "vehicles": 0}
    assert (verdict.value, verdict.travel, verdict.received) == (44, 35, {"A": 52})


def test_full_loads_share_their_time_among_all_vehicles():
    assert check(THREE_ROADS.replace(objective="time", vehicles=4), plan()).value == 22 + 16 / 4


def test_rows_for_one_road_add_up_and_open_a_site():
    verdict = check(THREE_ROADS, plan(full_loads=[loads(1), loads(1, "C")]))
    assert (verdict.value, verdict.received) == (44, {"A": 32, "C": 20})


@pytest.mark.parametrize(("clear_time", "depart", "arrive"), [(1, 5, 9), (30, 0, 9 + 6)])
def test_a_vehicle_waits_for_a_short_cut_only_if_that_gets_it_there_sooner(clear_time, depart, arrive):
    roads = [
        {"id": "AB", "from": "A", "to": "B", "length": 4, "debris": 1, "clear_time": clear_time},
        {"id": "BD", "from": "B", "to": "D", "length": 1, "debris": 1},
        {"id": "BC", "from": "B", "to": "C", "length": 6},
        {"id": "AC", "from": "A", "to": "C", "length": 9},
    ]
    instance = THREE_ROADS.replace(roads=roads, access="detour", objective="time", vehicles=2)
    visit = check(instance, plan([AB, clear("BD", "B", 2), HOME, unload("A", 2)], [])).visits[1]
    assert (visit.depart, visit.start) == (depart, arrive)


VIOLATIONS = {
    "depot: B is not a candidate": ({}, plan(depot="B")),
    "stop 1: there is no vehicle 2": ({}, plan([clear("AB", "A", 2), unload("A", 2), BC, HOME])),
    "stop 1: there is no vehicle 0": ({}, plan([clear("AB", "A", 0), unload("A", 0), BC, HOME])),
    "stop 2: there is no road XY": ({}, plan([AB, clear("XY", "B"), BC, HOME])),
    "stop 3: road AC has no debris": ({}, plan([AB, BC, clear("AC", "C"), HOME])),
    "stop 3: road AB has already been cleared": ({}, plan([AB, BC, AB, HOME])),
    "stop 1: C is not an end of road AB": ({}, plan([clear("AB", "C"), BC, HOME])),
    "stop 1: the way to road BC crosses AB, which is still blocked": ({}, plan([BC, AB, HOME])),
    "stop 1: the way to road AB approaches it from its far end: to get to B, the vehicle would drive": (
        {"access": "detour"},
        plan([clear("AB", "B"), BC, HOME]),
    ),
    "stop 2: road BC brings vehicle 1's load to 12, over its capacity of 10": (
        {"fleet": {"capacity": 10}},
        plan(full_loads=[loads(4)]),
    ),
    "stop 1: vehicle 1 is empty": ({}, plan([HOME, AB, BC, HOME])),
    "stop 3: there is no site at B": ({}, plan([AB, BC, unload("B")])),
    "stop 2: there is no site at B": ({"depot": ["A", "B"]}, plan([AB, unload("B"), BC, HOME])),
    "stop 2: vehicle 1 ends without unloading": ({}, plan([AB, BC])),
    "road BC is never cleared": ({}, plan([AB, HOME])),
    "road BC needs 2 full loads, but has 1": ({}, plan(full_loads=[loads(1)])),
    "road BC needs 2 full loads, but has 3": ({}, plan(full_loads=[loads(2), loads(1)])),
    "full_loads row 2: the count is -1": ({}, plan(full_loads=[loads(2), loads(-1), loads(1)])),
    "full_loads row 2: there is no road XY": ({}, plan(full_loads=[loads(2), loads(1, road="XY")])),
    "full_loads row 1: there is no site at B": ({}, plan(full_loads=[loads(2, "B")])),
    "site C receives 40, over its capacity of 30": ({}, plan(full_loads=[loads(2, "C")])),
    "site A receives 52, over its capacity of 0": ({"sites": [{"node": "A", "capacity": 0}]}, plan()),
    "2 sites are open (A, C), but max_sites is 1": ({"max_sites": 1}, plan([AB, BC, unload("C")])),
    "no road connects C to X": (
        {"sites": [{"node": "X"}], "roads": [*THREE_ROADS.roads, {"from": "X", "to": "Y", "length": 1}]},
        plan([AB, BC, unload("X")]),
    ),
}


@pytest.mark.parametrize("message", VIOLATIONS)
def test_it_names_each_kind_of_violation(message):
    changes, illegal = VIOLATIONS[message]
    verdict = check(THREE_ROADS.replace(**changes), illegal)
    assert (verdict.legal, verdict.value) == (False, None)
    assert any(message in violation for violation in verdict.violations), verdict.violations


def test_it_names_all_violations_at_once():
    assert len(check(THREE_ROADS, plan([HOME, BC], [])).violations) == 5


@pytest.mark.parametrize(("excess", "legal"), [(0.5e-9, True), (2e-9, False)])
def test_a_load_may_exceed_a_capacity_by_a_billionth(excess, legal):
    instance = THREE_ROADS.replace(sites=[{"node": "A", "capacity": 52 / (1 + excess)}])
    assert check(instance, plan()).legal is legal


@pytest.mark.parametrize(("excess", "legal"), [(0.5e-9, True), (2e-9, False)])
def test_a_path_ties_with_the_shortest_within_a_billionth(excess, legal):
    beside = {"id": "beside", "from": "A", "to": "B", "length": 4 * (1 + excess)}
    instance = THREE_ROADS.replace(roads=[*THREE_ROADS.roads, beside])
    assert check(instance, plan([BC, AB, HOME])).legal is legal


def test_a_result_without_a_plan_is_bad_input():
    with pytest.raises(InputError, match="holds no plan"):
        check(THREE_ROADS, {"format": "clearway-result/1", "plan": None})
