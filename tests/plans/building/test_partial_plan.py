import random

import pytest
from hypothesis import given, settings

import clearway
from clearway import InputError, PartialPlan, Plan
from support.data import CASES, DRIVABLE_CASES
from support.random_instances import instances


def checker_allows(instance, plan, action, vehicle, road, node):
    """Whether the checker finds no fault with one more stop, but for what the plan has yet to do."""
    before = plan.to_plan().to_dict()
    stop = {"unload": node} if road is None else {action: road, "from": node}
    stops = [*before["stops"], {"vehicle": vehicle, **stop}]
    faults = clearway.check(instance, before | {"stops": stops}).violations
    if road is not None and instance.full_loads == "driven":
        needed = instance.fleet.split(next(each.debris for each in instance.roads if each.id == road))[0]
        made = sum(each.get("load") == road for each in stops)
        if made > needed or (action == "clear" and made < needed):
            return False
    if road is None and any(f"vehicle {vehicle}'s way home does not exist" in fault for fault in faults):
        return False
    at_fault = (f"stop {len(stops)}:", "site ")
    return not any(
        (fault.startswith(at_fault) and "ends without" not in fault) or "max_sites" in fault
        for fault in faults
    )


def walk(instance, seed):
    rng = random.Random(seed)
    plan = PartialPlan(instance, rng.choice(instance.depots))
    while options := plan.next_stops(rng.randint(1, instance.fleet.vehicles)) or plan.next_stops():
        yield plan
        plan = plan.then(rng.choice(options))
    yield plan


@given(instances(drivable=True))
@settings(max_examples=300)
def test_any_walk_is_legal_and_has_the_checkers_value_and_times(instance):
    *_, plan = walk(instance, 0)
    verdict = clearway.check(instance, plan.to_plan())
    assert verdict.legal == plan.complete
    if plan.complete:
        assert plan.value == pytest.approx(verdict.value, rel=1e-12)


@given(instances(drivable=True))
@settings(max_examples=40)
def test_the_next_stops_are_those_that_the_checker_allows(instance):
    work = [
        (action, road.id, end)
        for road in instance.roads
        for action in ("clear", "load")
        for end in (road.source, road.target)
        if road.debris
    ]
    unloads = [("unload", None, node) for node in {*instance.depots, *(site.node for site in instance.sites)}]
    # The checker cannot tell whether a road's priced loads could still be placed.
    unplaced = {road.id for road in instance.roads if instance.fleet.split(road.debris)[0]}
    may_lack_room = instance.full_loads == "priced" and any(s.capacity is not None for s in instance.sites)
    vehicle = instance.fleet.vehicles
    for plan in walk(instance, 1):
        offered = {(stop.action, stop.road, stop.node) for stop in plan.next_stops(vehicle)}
        allowed = {
            each for each in work + unloads if checker_allows(instance, plan, each[0], vehicle, *each[1:])
        }
        assert offered <= allowed
        assert all(may_lack_room and road in unplaced for _, road, _ in allowed - offered)


def test_every_optimal_plan_can_be_built():
    for case in (case for case in CASES + DRIVABLE_CASES if case.plan):
        sites = {row.road: row.site for row in case.plan.full_loads}
        plan = PartialPlan(case.instance, case.plan.depot)
        if len(sites) == len(case.plan.full_loads):
            for stop in case.plan.stops:
                plan = plan.then(stop, full_loads_to=sites.get(getattr(stop, "road", None)))
            assert plan.complete and plan.value == pytest.approx(case.optimum), case.name


def test_a_partial_plan_never_changes():
    empty = PartialPlan(clearway.read("test-network"), sites=["D"])
    first = empty.then(empty.next_stops()[0])
    assert (empty.cleared, empty.position(), empty.load(), empty.value) == (set(), "A", 0, 8)
    assert (first.cleared, first.position()) == ({"AB"}, "B") and first.load() > 0
    assert {stop.node for stop in first.next_stops() if stop.action == "unload"} == {"A", "D"}
    assert empty.to_plan() == Plan(depot="A", stops=[])


@pytest.mark.parametrize(
    ("stop", "complaint"),
    [
        ({"vehicle": 1, "clear": "EF", "from": "E"}, "vehicle 1 may not clear road EF from E next"),
        ({"vehicle": 1, "unload": "A"}, "may not unload at A"),
        ({"vehicle": 2, "clear": "AB", "from": "A"}, "no vehicle 2"),
    ],
)
def test_an_illegal_stop_is_refused(stop, complaint):
    with pytest.raises(InputError, match=complaint):
        PartialPlan(clearway.read("test-network")).then(Plan(depot="A", stops=[stop]).stops[0])
