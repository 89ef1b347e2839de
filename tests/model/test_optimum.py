"""The MILP alone, against known optima and exhaustive search."""

import pytest
from hypothesis import given, settings, strategies

import clearway
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.model import building, loop, tightening
from clearway.model.building import ORDER, needed_layers
from clearway.model.solving import solve_milp
from support.data import CASES, DRIVABLE_CASES, shared_file
from support.exhaustive import optimum
from support.random_instances import instances, lopsided, random_instance, rescaled

FEW_TASKS = strategies.integers(1, 4)


def assert_proves(instance, expected):
    result = clearway.solve(instance, "milp")
    assert not result.warnings
    if expected is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert result.value == pytest.approx(expected, rel=1e-6, abs=0)
        assert result.lower_bound <= expected * (1 + 1e-7)


@pytest.mark.parametrize("case", [case for case in CASES if case.name.endswith("-2")], ids=lambda c: c.name)
def test_proves_a_case_of_each_group(case):
    assert_proves(case.instance, case.optimum)


@pytest.mark.parametrize(
    "case", [case for case in DRIVABLE_CASES if case.name.endswith("-2")], ids=lambda c: c.name
)
def test_proves_a_case_of_each_rule_for_drivable_plans(case):
    assert_proves(case.instance, case.optimum)


@settings(max_examples=25)
@given(instances(drivable=True, tasks=strategies.integers(1, 3)))
def test_agrees_with_exhaustive_search_on_drivable_plans(instance):
    assert_proves(instance, optimum(instance))


@settings(max_examples=25)
@given(instances(tasks=strategies.integers(1, 3), stranded=False), strategies.integers(0, 1000))
def test_huge_amounts_do_not_stand_in_the_way_of_a_proof(instance, seed):
    instance = lopsided(instance, seed)
    assert_proves(instance, optimum(instance))


def test_a_cut_that_priced_a_huge_way_round_goes_once_there_is_a_plan():
    instance = lopsided(random_instance(223, tasks=4), 223)
    assert_proves(instance, optimum(instance))


def test_proves_gdb19():
    assert_proves(clearway.read(shared_file("carp", "gdb", "gdb19.dat")), 55)


@pytest.mark.parametrize("objective", ["cost", "time"])
@pytest.mark.parametrize("access", ["direct", "detour", "free"])
@settings(max_examples=15)
@given(data=strategies.data())
def test_agrees_with_exhaustive_search(access, objective, data):
    instance = data.draw(instances(access=access, objective=objective, tasks=FEW_TASKS))
    assert_proves(instance, optimum(instance))


@settings(max_examples=20)
@given(instances(objective="cost", tasks=FEW_TASKS, drivable=strategies.booleans()), strategies.booleans())
def test_branching_on_the_order_as_on_many_roads_loses_no_plan(instance, from_the_start):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loop, "FEW_ROADS", 0)
        patch.setattr(tightening, "FEW_ROADS", 0)
        patch.setattr(loop, "sequenced", lambda *_, **__: None)
        if from_the_start:
            for module in (building, loop):
                patch.setattr(module, "needed_layers", lambda g: [*needed_layers(g), ORDER])
        assert_proves(instance, optimum(instance))


@settings(max_examples=15)
@given(instances(tasks=FEW_TASKS, sites=3, max_sites=None, stranded=False), strategies.integers(1, 3))
def test_pays_for_exactly_the_sites_of_a_study(instance, paid):
    incumbent, expected = Incumbent(Network(instance, paid)), optimum(instance, paid)
    solve_milp(incumbent)
    assert incumbent.proven
    assert incumbent.snapshot().value == pytest.approx(expected)


@pytest.mark.parametrize(("value", "tonnes"), [(1e-6, 1e6), (1e6, 1e-6)])
@pytest.mark.parametrize("seed", range(4))
def test_units_do_not_matter(seed, value, tonnes):
    instance = random_instance(seed, tasks=4, stranded=False, site_capacities=False)
    assert_proves(rescaled(instance, value, tonnes), optimum(instance) * value)


def path(*debris, length=1, **fields):
    """Roads in a row from the depot, node 0, for vehicles that carry 10."""
    roads = [{"from": at, "to": at + 1, "length": length, "debris": each} for at, each in enumerate(debris)]
    data = {"format": "clearway-instance/1", "depot": 0, "fleet": {"capacity": 10}, "roads": roads}
    return clearway.Instance.from_dict(data | fields)


@pytest.mark.parametrize(
    ("debris", "expected"),
    [
        ((3, 3, 4), 6),
        ((3, 3, 4 + 5e-9), 6),  # within the tolerance
        ((3, 3, 4 + 1e-7), 8),
        ((1e-7, 5, 5), 8),
        ((1e-12, 1e-12, 1e-12), 6),
    ],
)
def test_a_trip_is_never_overloaded_by_a_hair(debris, expected):
    assert_proves(path(*debris), expected)


@pytest.mark.parametrize("debris", [(4, 4 + 1e-7), (14, 4 + 1e-7), (8, 1e-7)])
def test_a_site_is_never_overfilled_by_a_hair(debris):
    sites = [{"node": 0, "capacity": round(sum(debris))}, {"node": 2, "fixed_cost": 100}]
    instance = path(*debris, sites=sites)
    assert optimum(instance) > 100
    assert_proves(instance, optimum(instance))


def test_debris_that_fits_in_total_but_not_road_by_road_is_infeasible():
    assert_proves(path(6, 6, 6, sites=[{"node": 0, "capacity": 9}, {"node": 3, "capacity": 9}]), None)


@pytest.mark.parametrize("loads", [10**6, 10**8])
def test_one_of_millions_of_full_loads_opens_a_site(loads):
    """The depot has room for all but one, so a site that is open by a millionth would do for HiGHS."""
    sites = [{"node": 0, "capacity": 10 * (loads - 1) + 2}, {"node": 2, "fixed_cost": 1000}]
    # The route carries the rest to node 2 and back, and one full load follows it.
    assert_proves(path(10 * loads + 5, 0, sites=sites), 1000 + 4 + 2)


def test_a_road_a_million_times_longer_than_the_rest_does_not_blur_the_clock():
    rows = [("D", "B", 0, 2), ("C", "D", 7, 3), ("A", "B", 6e-6, 3), ("B", "C", 1.8e7, 0), ("C", "D", 20, 2)]
    roads = [dict(zip(("from", "to", "length", "debris"), row, strict=True)) for row in rows]
    rules = {"access": "detour", "objective": "time", "fleet": {"capacity": 9, "vehicles": 3}}
    instance = path(roads=roads, depot=["A", "B", "C"], **rules)
    assert_proves(instance, optimum(instance))


def test_forty_driven_loads_of_one_road_are_no_harder_than_one():
    assert_proves(path(5, 405, 5, full_loads="driven", access="detour"), 40 * 2 + 2 + 6)


def test_roads_of_no_length_still_open_in_order():
    instance = path(10, 10, 10, length=0, objective="time", fleet={"capacity": 10, "vehicles": 3})
    assert_proves(instance, 0)
