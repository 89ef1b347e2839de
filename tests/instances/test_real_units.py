import pytest

import clearway
from clearway import InputError
from support.commands import command

TABLE = "from,to,length (km),debris,clear_time,oneway\nA,B,0.4,30,,\nB,C,1,6,5,yes\nC,A,1,,,\n"
FLEET = {"depot": "A", "capacity": 10}


def test_drivable_chooses_the_rules_and_says_so(read, save):
    instance = read(save(TABLE), drivable=True, **FLEET)
    assert (instance.access, instance.objective, instance.full_loads) == ("detour", "time", "driven")
    assert [(r.length, r.clear_time, r.one_way) for r in instance.roads[:2]] == [
        (400, 60, False),
        (1000, 5, True),
    ]
    assert (instance.fleet.speed, instance.units.length, instance.units.time) == (250, "m", "min")
    for words in ("15 km/h", "t an hour", "the depot 'A' takes debris", "--depot-capacity 0"):
        assert words in read.said


def test_other_options_override_it(save, tmp_path):
    options = "--depot A --capacity 10 --drivable --objective cost --full-loads priced --two-way"
    options += " --speed 30km/h --clear-rate 60 --depot-capacity 0 --site C"
    ending = command("convert", save(TABLE), *options.split(), "--out", tmp_path / "a.json")
    instance = clearway.read(tmp_path / "a.json")
    assert (instance.access, instance.objective, instance.full_loads) == ("detour", "cost", "priced")
    assert [(road.clear_time, road.one_way) for road in instance.roads[:2]] == [(30, False), (6, False)]
    assert instance.fleet.speed == 500
    assert [(site.node, site.capacity) for site in instance.sites] == [("C", None), ("A", 0)]
    assert "the depot takes no debris" in ending.err


@pytest.mark.filterwarnings("ignore::clearway.InputWarning")
def test_a_drivable_scenario_has_the_same_debris():
    plain, drivable = (clearway.generate(30, seed=4, drivable=each) for each in (False, True))
    assert (drivable.roads, drivable.fleet, drivable.full_loads) == (plain.roads, plain.fleet, "driven")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"speed": "20km/h"}, "give --drivable"),
        ({"clear_rate": 20}, "give --drivable"),
        ({"speed": "fast", "drivable": True}, "as in 20km/h"),
        ({"clear_rate": 0, "drivable": True}, "above 0"),
    ],
)
def test_refusals(read, save, options, message):
    with pytest.raises(InputError, match=message):
        read(save(TABLE), **FLEET, **options)


@pytest.mark.compiles
def test_a_plan_on_a_real_map_says_once_that_it_may_not_be_drivable(save):
    nodes = [{"id": "A", "x": 10, "y": 0}, {"id": "B", "x": 10.001, "y": 0}]
    roads = [{"from": "A", "to": "B", "length": 111, "debris": 5}]
    fields = {"format": "clearway-instance/1", "depot": "A", "fleet": {"capacity": 9}, "roads": roads}
    on_earth = fields | {"crs": "EPSG:4326", "nodes": nodes}
    for content, options, times in ((on_earth, [], 1), (fields, [], 0), (on_earth, ["--drivable"], 0)):
        ending = command("solve", save(content), "--method", "greedy", *options)
        assert (ending.status, ending.err.count("may not be able to drive")) == (0, times)


@pytest.mark.parametrize(
    ("options", "warned"),
    [
        ("--site B", True),
        ("--site-capacity 50", True),
        ("--depot B", True),
        ("--unload-time 3", False),
        ("--site B --depot-capacity 0", False),
        ("--site B --site A", False),
        ("--depot C", False),
    ],
)
def test_a_ban_on_unloading_at_the_depot_is_not_lifted_in_silence(save, tmp_path, options, warned):
    city = tmp_path / "city.json"
    settings = "--depot A --capacity 10 --depot-capacity 0 --site C"
    command("convert", save(TABLE), *settings.split(), "--out", city)
    ending = command("convert", city, *options.split(), "--out", city)
    assert (ending.status, "--depot-capacity 0 forbids that" in ending.err) == (0, warned)
