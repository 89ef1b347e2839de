"""The checker under one-way and closed roads, unloading and driven loads, on figures worked out by hand."""

import pytest

from clearway import InputError, Instance, Plan, check
from clearway.instances.limits import DRIVEN_LOADS

ROADS = {
    "AB": {"from": "A", "to": "B", "length": 4, "debris": 7},
    "BC": {"from": "B", "to": "C", "length": 6, "debris": 45, "clear_cost": 1, "clear_time": 9},
    "AC": {"from": "A", "to": "C", "length": 9},
}
SITE = {"node": "A", "unload_cost": 5, "unload_time": 2}


def triangle(roads=None, **fields):
    """`roads` adds fields to the roads that it names."""
    listed = [{"id": name} | road | (roads or {}).get(name, {}) for name, road in ROADS.items()]
    data = {"format": Instance.FORMAT, "depot": "A", "fleet": {"capacity": 20}, "roads": listed}
    return Instance.from_dict(data).replace(**fields)


def plan(stops, priced=0):
    """Stops are written as "clear AB A", "load BC B" or "unload A", and those of vehicle 2 with a "2"."""
    rows = []
    for stop in stops.split(", "):
        kind, place, *entry = stop.removeprefix("2 ").split()
        rows.append(
            {"vehicle": 1 + stop.startswith("2 "), kind: place} | dict(zip(["from"], entry, strict=False))
        )
    loads = [{"road": "BC", "site": "A", "count": priced}] * (priced > 0)
    return {"format": "clearway-plan/1", "depot": "A", "stops": rows, "full_loads": loads}


PRICED = plan("clear AB A, clear BC B, unload A", priced=2)
DRIVEN = plan("clear AB A, unload A, load BC B, unload A, load BC B, unload A, clear BC B, unload A")


def test_a_priced_load_takes_the_shortest_round_trip_that_one_way_roads_allow():
    assert check(triangle({"AB": {"one_way": True}}), PRICED).breakdown["full_loads"] == 2 * (9 + 9)


def test_a_haul_keeps_to_one_way_roads_though_it_may_cross_debris():
    assert check(triangle({"AC": {"one_way": True}}), PRICED).visits[-1].via == ("BC", "AB")


@pytest.mark.parametrize("access", ["direct", "detour", "free"])
def test_a_closed_road_is_never_driven(access):
    assert check(triangle({"AC": {"closed": True}}, access=access), PRICED).breakdown["routes"] == 20


def test_each_unload_is_paid_for_a_priced_load_too():
    verdict = check(triangle(sites=[SITE]), PRICED)
    assert (verdict.breakdown["unloading"], verdict.value) == (15, 19 + 16 + 1 + 15)
    assert "unloading" not in check(triangle(), PRICED).breakdown


def test_the_fleet_shares_the_unloading_time_of_priced_loads():
    verdict = check(triangle(sites=[SITE], objective="time", vehicles=4), PRICED)
    assert verdict.value == (19 + 9 + 2) + (16 + 2 * 2) / 4


def test_driven_loads_count_under_routes():
    verdict = check(triangle(full_loads="driven"), DRIVEN)
    assert (verdict.breakdown["routes"], verdict.breakdown["full_loads"]) == (3 * 8 + 19, 0)
    assert (verdict.value, verdict.received) == (44, {"A": 52})


def test_a_load_is_taken_at_either_end_of_a_one_way_road():
    stops = "load BC C, unload A, load BC C, unload A, clear AB A, clear BC B, unload A"
    assert check(triangle({"BC": {"one_way": True}}, full_loads="driven"), plan(stops)).legal


@pytest.mark.parametrize("access", ["direct", "detour", "free"])
def test_clearing_time_is_shared_by_tonnes_and_a_clearing_waits_for_the_loads(access):
    instance = triangle(full_loads="driven", objective="time", vehicles=2, access=access)
    stops = "2 load BC C, 2 unload A, 2 load BC C, 2 unload A, clear AB A, clear BC B, unload A"
    visits = check(instance, plan(stops)).visits
    assert [visits[0].finish, visits[2].finish] == [9 + 4, 13 + 18 + 4]
    assert (visits[5].start, visits[5].wait, visits[5].finish) == (4, 31, 35 + 6 + 1)


DRIVING = {"full_loads": "driven"}
VIOLATIONS = {
    "stop 2: road BC is one-way from B to C, so it cannot be cleared from C": (
        triangle({"BC": {"one_way": True}}),
        plan("clear AB A, clear BC C, unload A", priced=2),
    ),
    "no road connects C to A in that direction": (
        triangle({"BC": {"one_way": True}, "AC": {"one_way": True}}),
        PRICED,
    ),
    "stop 2: the way to site A crosses BC, which is still blocked, and there is no open way round": (
        triangle({"AB": {"one_way": True}}, access="detour"),
        plan("clear AB A, unload A, clear BC C, unload A", priced=2),
    ),
    "the way to road BC approaches it from its far end: to get to B, the vehicle would drive from C": (
        triangle({"AB": {"length": 40}}),
        plan("clear BC B, clear AB A, unload A", priced=2),
    ),
    "stop 3: full loads are priced in this instance": (triangle(), DRIVEN),
    "full_loads row 1: full loads are driven in this instance": (triangle(**DRIVING), PRICED),
    "stop 1: the way to road BC crosses AB": (triangle(**DRIVING), plan("load BC B")),
    "stop 1: A is not an end of road BC": (triangle(**DRIVING), plan("load BC A")),
    "stop 2: vehicle 1 is not empty": (triangle(**DRIVING), plan("clear AB A, load BC B")),
    "stop 2: vehicle 1 has a full load": (triangle(**DRIVING), plan("load BC C, clear AB A")),
    "stop 3: road BC has already been cleared": (
        triangle(**DRIVING),
        plan("clear BC C, unload A, load BC C"),
    ),
    "road BC needs 2 full loads, but has 1": (triangle(**DRIVING), plan("load BC C, unload A")),
    "road AB needs 0 full loads, but has 1": (triangle(**DRIVING), plan("load AB A, unload A")),
}


@pytest.mark.parametrize("message", VIOLATIONS)
def test_it_names_each_kind_of_violation(message):
    verdict = check(*VIOLATIONS[message])
    assert any(message in violation for violation in verdict.violations), verdict.violations


def test_a_stop_is_of_one_kind():
    stop = {"vehicle": 1, "clear": "BC", "load": "BC", "from": "B"}
    with pytest.raises(InputError, match="exactly one of 'clear', 'load' and 'unload'"):
        Plan.from_dict(DRIVEN | {"stops": [stop]})


def test_a_plan_with_loads_is_written_as_it_was_read():
    assert Plan.from_dict(DRIVEN).to_dict()["stops"] == DRIVEN["stops"]


def test_debris_on_a_closed_road_is_bad_input():
    with pytest.raises(InputError, match="it is closed"):
        triangle({"AB": {"closed": True}})


def test_too_many_driven_loads_are_refused_with_the_advice_to_price_them():
    assert triangle({"BC": {"debris": 20 * DRIVEN_LOADS + 1}}, **DRIVING).full_loads == "driven"
    with pytest.raises(InputError, match="more than the limit of 50,000; price them instead"):
        triangle({"BC": {"debris": 20 * DRIVEN_LOADS + 21}}, **DRIVING)
