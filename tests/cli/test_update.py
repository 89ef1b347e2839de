import json

import pytest

import clearway
from support.commands import command
from support.data import CASES, DATA

INSTANCE = {
    "format": "clearway-instance/1",
    "access": "detour",
    "objective": "time",
    "full_loads": "driven",
    "units": {"length": "m", "time": "min", "debris": "t"},
    "depot": "A",
    "fleet": {"capacity": 10, "vehicles": 2},
    "sites": [{"node": "A", "name": "Yard", "capacity": 100}, {"node": "D", "name": "Quarry", "capacity": 5}],
    "roads": [
        {
            "id": "AB",
            "from": "A",
            "to": "B",
            "length": 4,
            "debris": 25,
            "clear_time": 50,
            "name": "High Street",
        },
        {"id": "BC", "from": "B", "to": "C", "length": 6, "debris": 3, "clear_time": 6},
        {"id": "AD", "from": "A", "to": "D", "length": 1},
    ],
}
LOAD, UNLOAD = {"load": "AB", "from": "A"}, {"unload": "A"}
CLEAR = [{"clear": "AB", "from": "A"}, {"clear": "BC", "from": "B"}, UNLOAD]


def plan(*stops):
    return {"format": "clearway-plan/1", "depot": "A", "stops": [{"vehicle": 1} | stop for stop in stops]}


# The loads are aboard at 20 and 40, and the last trip ends at 76.
ONE_TRUCK = plan(LOAD, UNLOAD, LOAD, UNLOAD, *CLEAR)


@pytest.fixture
def update(tmp_path):
    def save(name, content):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return tmp_path / name

    def update(done, *options, instance=INSTANCE, found=None):
        options += ("--debris", save("found.csv", found)) if found else ()
        out = tmp_path / "next.json"
        ending = command(
            "update", save("a.json", instance), "--done", save("done", done), *options, "--out", out
        )
        update.said = " ".join((ending.out + ending.err).split())
        return clearway.read(out) if ending.status == 0 else ending.status

    return update


def state(instance):
    return [road.debris for road in instance.roads], [site.capacity for site in instance.sites]


@pytest.mark.parametrize(
    ("until", "debris", "room"),
    [
        ("0", [25, 3, 0], 100),
        ("20", [15, 3, 0], 90),
        ("20.5", [5, 3, 0], 80),
        ("0.5h", [5, 3, 0], 80),
        ("00:11 --start-time 23:30", [0, 0, 0], 72),
    ],
)
def test_trucks_finish_the_trip_that_they_are_on(update, until, debris, room):
    left = update(ONE_TRUCK, "--until", *until.split())
    assert state(left) == (debris, [room, 5])
    assert [road.clear_time for road in left.roads] == [2 * each for each in debris]


@pytest.mark.parametrize(("until", "warned"), [("4:30", True), ("16:30", False)])
def test_a_clock_time_before_the_start_is_doubted(update, until, warned):
    update(ONE_TRUCK, "--until", until, "--start-time", "08:00")
    assert ("on the next day" in update.said) == warned


def test_a_trip_under_way_gets_the_loads_that_it_waits_for(update):
    stops = [LOAD, UNLOAD, LOAD, UNLOAD, *(stop | {"vehicle": 2} for stop in CLEAR)]
    assert state(update(plan(*stops), "--until", 1)) == ([0, 0, 0], [72, 5])
    assert "1 later trip counted as made" in update.said


def test_new_debris_and_closures_are_in_the_balance(update):
    left = update(ONE_TRUCK, "--until", 5, found="id,debris,closed\nAD,4,\nAB,1,\nBC,,yes\n")
    assert state(left)[0] == [16, 0, 4] and left.roads[1].closed and left.roads[2].clear_time == 8
    for line in (
        "before 28",
        "- taken 10",
        "+ found since 5",
        "- closed off 3",
        "= after 20",
        "Yard 10 room for 90",
    ):
        assert line in update.said


def test_debris_adds_up_at_any_time_of_any_plan(update):
    drivable = [json.loads(line) for line in (DATA / "drivable-cases.jsonl").read_text().splitlines()[::5]]
    cases = [(clearway.Instance.from_dict(row["instance"]), row["plan"]) for row in drivable]
    cases += [(case.instance, case.plan and case.plan.to_dict()) for case in CASES[::10]]
    for instance, stops in cases:
        if not stops:
            continue
        verdict = clearway.check(instance, stops)
        end = max((visit.finish for visit in verdict.visits), default=0)
        half, none = (update(stops, "--until", time, instance=instance.to_dict()) for time in (end / 2, end))
        assert all(new.debris <= old.debris for new, old in zip(half.roads, instance.roads, strict=True))
        assert not any(road.debris for road in none.roads)
        for old, new in zip(instance.sites, none.sites, strict=True):
            if old.capacity is not None:
                assert new.capacity == pytest.approx(old.capacity - verdict.received.get(old.node, 0))


@pytest.mark.parametrize(
    ("report", "debris", "rooms", "said"),
    [
        ("road\nBC", [25, 0, 0], [100, 5], "no site is given for 3"),
        ("street,tonnes,site\nHigh St,10,yard\nHigh St,4,D", [11, 3, 0], [90, 1], "- taken 14"),
        ("Road\nsite,tonnes,street\nYard,10,High Street", [15, 3, 0], [90, 5], "- taken 10"),
        ("id,status,site\nAB,in progress,\nBC,done,Quarry", [25, 0, 0], [100, 2], "1 road cleared"),
        ("id,removed,cleared,site\nBC,7,yes,Quarry", [25, 0, 0], [100, 0], "+ corrected 4"),
        ("id,removed,remaining,site\nAB,10,12,depot", [12, 3, 0], [90, 5], "- corrected 3"),
        ("id,removed,closed,site\nBC,1,yes,A", [25, 0, 0], [99, 5], "- closed off 2"),
    ],
)
def test_the_crews_report(update, report, debris, rooms, said):
    assert state(update(report)) == (debris, rooms)
    assert said in update.said


@pytest.mark.parametrize(
    ("done", "options", "status", "said"),
    [
        ("id,removed\nBC,2\nBC,2", "", 2, "line 3: 4 was taken from road 'BC', which had 3"),
        ("id,loads\nBC,2", "", 2, "--column done_removed=NAME"),
        ("id,removed\nXY,2", "", 2, "has no road with the id 'XY'"),
        ("id,removed,site\nBC,2,Quary", "", 2, "line 2: there is no site 'Quary'; did you mean 'Quarry'"),
        (ONE_TRUCK, "--until 16:30", 2, "needs --start-time"),
        (ONE_TRUCK, "--until -5", 2, "a number from 0"),
        (plan(*CLEAR), "", 1, "not legal"),
    ],
)
def test_refusals(update, done, options, status, said):
    assert update(done, *options.split()) == status
    assert said in update.said


def test_the_end_of_the_work_is_told_by_the_clock(update):
    update(ONE_TRUCK, "--until", "00:11", "--start-time", "2027-03-01T23:30")
    assert "unloaded at 00:46 on day 2" in update.said
