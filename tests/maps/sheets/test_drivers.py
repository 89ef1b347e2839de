"""What the drivers' sheets say, in whichever format."""

import math
from collections import Counter
from datetime import time

import pytest

import clearway
from clearway import InputError, InputWarning, Instance, Plan
from clearway.maps.sheets.drivers import Sheets
from clearway.maps.verification import replay
from support.data import CASES, DRIVABLE_CASES

UNITS = {"length": "m", "time": "min", "debris": "t"}


def sheets_of(instance, plan, start_time=None, time_unit=None):
    return Sheets(replay(instance, plan), start_time, time_unit)


@pytest.mark.parametrize(
    "case", [case for case in CASES + DRIVABLE_CASES if case.plan], ids=lambda case: case.name
)
def test_every_tonne_and_every_drive_is_on_some_sheet(case):
    sheets, verdict = sheets_of(case.instance, case.plan), clearway.check(case.instance, case.plan)
    taken, travel = Counter(), 0
    for truck in sheets.trucks:
        steps, roads = sheets.steps(truck), {mark: road for road, mark in truck.marks.items()}
        assert 1 <= truck.number <= case.instance.fleet.vehicles
        assert sum(step.loaded for step in steps) == pytest.approx(sum(step.unloaded for step in steps))
        times = [each for step in steps for each in (step.start, step.finish) if each is not None]
        assert times == sorted(times)
        clock = sheets.measures.clock
        for trip, ready in zip(truck.trips, [0, *(trip.finish for trip in truck.trips)], strict=False):
            if clock(trip.start) != clock(ready):
                assert any(f" {clock(trip.start)}, when" in step.note for step in steps)
        travel += sum(step.distance for step in steps)
        for step in steps:
            if step.loaded:
                taken[roads[step.mark]] += step.loaded
    assert taken == pytest.approx({road.id: road.debris for road in case.instance.roads if road.debris})
    assert travel == pytest.approx(verdict.travel)


@pytest.mark.parametrize(
    ("objective", "vehicles", "shares"),
    [("cost", 3, {1: 30}), ("time", 3, {1: 10, 2: 10, 3: 10}), ("time", 1, {1: 30})],
)
def test_priced_loads_go_to_the_clearing_truck_or_under_time_to_all(objective, vehicles, shares):
    roads = [{"from": "A", "to": "B", "length": 2}, {"from": "B", "to": "C", "length": 1, "debris": 31}]
    fleet = {"capacity": 1, "vehicles": vehicles}
    instance = Instance(depot="A", fleet=fleet, roads=roads, objective=objective)
    stops = [{"vehicle": 1, "clear": 2, "from": "B"}, {"vehicle": 1, "unload": "A"}]
    plan = Plan(depot="A", stops=stops, full_loads=[{"road": 2, "site": "A", "count": 30}])
    trucks = sheets_of(instance, plan).trucks
    assert {truck.number: sum(each.count for each in truck.shuttles) for truck in trucks} == shares


def test_a_sheet_gives_streets_turns_times_and_waits(crossroads):
    sheets = sheets_of(*crossroads, "8:00")
    first, second = ([(s.action, s.place, s.route, s.note) for s in sheets.steps(t)] for t in sheets.trucks)
    assert first == [
        ("Load", "Mill Lane (road mill), at High Street", "east on High Street (100 m)", ""),
        ("Unload", "Yard (High Street)", "west on High Street (100 m)", ""),
        ("Clear", "Mill Lane (road mill), from High Street to Quay", "east on High Street (100 m)", ""),
        ("Unload", "Yard (High Street)", "south on Mill Lane (100 m), right into High Street (100 m)", ""),
    ]
    assert second == [
        (
            "Clear",
            "Quay (road quay), from Mill Lane to its west end",
            "east on High Street (100 m), left into Mill Lane (100 m)",
            "Set out at 08:39, when truck 1 has cleared Mill Lane (road mill).",
        ),
        ("Unload", "Yard (High Street)", "south on an unnamed road (100 m)", ""),
    ]
    summary = "From Yard (High Street) · 2 trips · 15 t · 600 m driven · back at 08:46"
    assert sheets.summary(sheets.trucks[0]) == summary


def test_a_road_that_another_truck_has_just_opened_is_pointed_out(crossroads):
    instance, plan = crossroads
    lane = {"id": "lane", "from": "A", "to": "A", "length": 100, "debris": 1, "clear_time": 35}
    first = [{"vehicle": 2, "clear": "lane", "from": "A"}, {"vehicle": 2, "unload": "A"}]
    sheets = sheets_of(
        instance.replace(roads=[*instance.roads, lane]), Plan(depot="A", stops=[*first, *plan.stops])
    )
    assert (
        sheets.steps(sheets.trucks[1])[2].note == "Needs Mill Lane (road mill), which truck 1 clears by 0:39."
    )


def test_a_drive_through_debris_is_marked(town, plan):
    sheets = sheets_of(town.replace(access="free"), plan)
    assert sheets.steps(sheets.trucks[1])[0].note == "Passes 明治通り (road AB), still blocked."
    assert "--access detour" in " ".join(sheets.notes(sheets.trucks[1]))


@pytest.mark.parametrize(
    ("start", "unit", "elapsed", "shown"),
    [
        ("08:00", None, 61.4, "09:01"),
        (time(8, 30), "h", 1.5, "10:00"),
        ("7:05", "s", 600, "07:15"),
        ("22:00", None, 150, "day 2, 00:30"),
        ("2027-03-01T22:00", None, 60, "23:00"),
        ("2027-03-01 22:00+09:00", None, 150, "2 Mar 00:30"),
        (None, None, 1505, "25:05"),
    ],
)
def test_the_clock(town, plan, start, unit, elapsed, shown):
    assert sheets_of(town.replace(units=UNITS), plan, start, unit).measures.clock(elapsed) == shown


def test_an_instance_without_units_gets_none_in_silence(town, plan):
    assert sheets_of(town, plan).measures.clock(90) == "90"
    with pytest.warns(InputWarning, match="taken as minutes"):
        assert sheets_of(town, plan, "08:00").measures.clock(90) == "09:30"


def test_lengths_are_kilometres_only_if_the_map_bears_that_out(town, plan):
    assert sheets_of(town, plan).measures.distance(1500) == "1.5 km"
    in_feet = [road.model_copy(update={"length": 3.28 * road.length}) for road in town.roads]
    assert sheets_of(town.replace(roads=in_feet), plan).measures.distance(1500) == "1,500"


@pytest.mark.parametrize("start", ["", "8", "8 am", "24:30", "2027-03-01", "9999-12-31T23:00", 8, math.nan])
def test_a_bad_start_time_is_refused(town, plan, start):
    with pytest.raises(InputError, match="start time"):
        sheets_of(town.replace(units=UNITS), plan, start)
