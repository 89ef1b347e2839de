"""The solve-and-cut loop: its start, its cuts and its limits."""

import logging
import math
from contextlib import suppress
from functools import partial

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies

import clearway
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.model import solving
from clearway.model.access import access_cuts
from clearway.model.building import LAYERS, ORDER, build, has_layer
from clearway.model.first_entries import first_entry_cuts, stuck_trips_cuts
from clearway.model.graph import Graph
from clearway.model.loop import CutLoop, Part
from clearway.model.referee import OutOfTime
from clearway.model.size import model_size
from clearway.model.solutions import answer_of, answer_of_stops
from clearway.model.solving import IncumbentReferee, solve_milp
from support.data import CASES
from support.exhaustive import optimal_plan, optimum
from support.random_instances import instances

CASE = {case.name: case for case in CASES}


def loop_for(instance, *layers):
    incumbent = Incumbent(Network(instance))
    loop = CutLoop(build(incumbent.network), IncumbentReferee(incumbent))
    loop.relaxation.release(*layers)
    return loop


def start_of(loop, plan):
    answer = answer_of(loop.graph, plan, clearway.check(loop.graph.network.instance, plan))
    return loop.relaxation.complete(answer, math.inf)


def assert_feasible(loop, values):
    assert not loop.relaxation.matrix.all_rows().violated(values).any()


@pytest.mark.parametrize("name", ["direct-1", "detour-4", "full_loads-1", "depot_choice-3", "waiting-5"])
def test_highs_accepts_a_tabu_plan_as_its_start(name):
    instance = CASE[name].instance
    tabu, loop = clearway.solve(instance, "tabu", iterations=20), loop_for(instance, *LAYERS)
    start, relaxation = start_of(loop, tabu.plan), loop.relaxation
    assert_feasible(loop, start)

    # Without presolve and nodes, and stopped at once, HiGHS has no other way to a solution.
    relaxation.program.configure(presolve="off", mip_max_nodes=0)
    assert relaxation.solve_milp({}, math.inf, should_stop=lambda: True).values is None
    solution = relaxation.solve_milp({}, math.inf, start=start, should_stop=lambda: True)
    assert relaxation.objective(solution.values) * loop.graph.network.unit == pytest.approx(tabu.value)


@settings(max_examples=30)
@given(instances(stranded=False, site_capacities=False, drivable=strategies.booleans()))
def test_no_row_or_root_cut_excludes_an_optimal_plan(instance):
    assume((plan := optimal_plan(instance)) is not None)
    loop = loop_for(instance)
    loop.tighten(Part())
    loop.relaxation.release(*LAYERS)
    loop.tighten(Part())
    start = start_of(loop, plan)
    assert_feasible(loop, start)
    value = loop.relaxation.objective(start) * loop.graph.network.unit
    assert value == pytest.approx(clearway.check(instance, plan).value)


@settings(max_examples=20)
@given(
    instances(
        access=strategies.sampled_from(["direct", "detour"]),
        objective="cost",
        tasks=6,
        vehicles=1,
        stranded=False,
        site_capacities=False,
    ),
    strategies.randoms(use_true_random=False),
)
def test_no_cut_on_blocked_trips_excludes_a_legal_plan(instance, rng):
    loop, plan = loop_for(instance), clearway.solve(instance, "greedy").plan
    assume(plan is not None)
    m, g = loop.model, loop.graph
    for _ in range(3):
        stops = []
        for at, job in enumerate(rng.sample(g.jobs, g.size)):
            stops += [(0, rng.choice(g.nodes_of(job))), *[(0, ~g.depots[0])] * (at % 2)]
        answer = answer_of_stops(g, g.depots[0], stops)
        for find in (stuck_trips_cuts, partial(first_entry_cuts, ordered=rng.random() < 0.5)):
            loop.relaxation.add_cuts(find(m, g, answer, ceiling=math.inf))
    loop.relaxation.release(*LAYERS)
    value = loop.relaxation.objective(start_of(loop, plan)) * g.network.unit
    assert value == pytest.approx(clearway.check(instance, plan).value)


@given(strategies.lists(strategies.integers(1, 10), min_size=1, max_size=7))
def test_no_trip_holds_more_than_one_of_any_packing_weights(debris):
    roads = [{"from": 0, "to": 1, "length": 1, "debris": each} for each in debris]
    g = Graph(
        Network(clearway.Instance.model_validate({"depot": 0, "fleet": {"capacity": 10}, "roads": roads}))
    )
    sets = (np.arange(1, 2 ** len(debris))[:, None] >> np.arange(len(debris)) & 1).astype(bool)
    assert (g.trips_for(sets[sets @ debris <= 10]) == 1).all()
    assert g.trips_for(sets[-1]) >= max(sum(debris) / 10, sum(each > 5 for each in debris))


def square(**fields):
    """The two ways from A to the road CE tie, and each has a blocked road, so no one road is a barrier."""
    ends = {"AB": 0, "BC": 10, "AD": 0, "DC": 10, "CE": 1}
    roads = [{"id": id, "from": id[0], "to": id[1], "length": 1, "debris": z} for id, z in ends.items()]
    data = {"format": "clearway-instance/1", "depot": "A", "fleet": {"capacity": 10}, "roads": roads}
    return clearway.Instance.from_dict(data | fields)


def test_time_indexed_cuts_part_an_illegal_order_from_a_legal_one():
    def values(*order):
        stops = [stop for road in order for stop in ({"clear": road, "from": road[0]}, {"unload": "A"})]
        plan = clearway.Plan(depot="A", stops=[{"vehicle": 1} | stop for stop in stops])
        answer = answer_of(loop.graph, plan, clearway.check(square(access="free"), plan))
        matrix.load(np.nan_to_num(answer.values(loop.model, matrix)))
        for place, node in np.argwhere(answer.x_start + answer.x_resume).tolist():
            loop.model.p[place, node].value = 1
        return answer

    loop = loop_for(square())
    matrix = loop.relaxation.matrix
    cuts = list(access_cuts(loop.model, loop.graph, values("CE", "BC", "DC"), math.inf))
    assert [cut() for cut in cuts] == [False, False]
    assert "by[2,1]" in str(cuts[1])
    assert not list(access_cuts(loop.model, loop.graph, values("DC", "CE", "BC"), math.inf))
    assert all(cut() for cut in cuts)


@pytest.mark.parametrize("fleet", [{"objective": "cost"}, {"objective": "time", "vehicles": 3}])
def test_the_lazy_cuts_are_enough_without_those_of_the_root(monkeypatch, fleet):
    monkeypatch.setattr(CutLoop, "_violated", lambda *_: [])
    instance = square().replace(**fleet)
    result = clearway.solve(instance, "milp")
    assert (result.status, result.value) == ("optimal", optimum(instance))


def test_a_way_round_is_priced_by_time_indexed_cuts():
    data = square(access="detour").to_dict()
    data["roads"].append({"id": "AC", "from": "A", "to": "C", "length": 5})
    instance = clearway.Instance.from_dict(data)
    stops = [
        stop for road in ("CE", "BC", "DC") for stop in ({"clear": road, "from": road[0]}, {"unload": "A"})
    ]
    plan = clearway.Plan(depot="A", stops=[{"vehicle": 1} | stop for stop in stops])
    loop = loop_for(instance)
    m, matrix = loop.model, loop.relaxation.matrix
    answer = answer_of(loop.graph, plan, clearway.check(instance, plan))
    cuts = list(access_cuts(m, loop.graph, answer, math.inf))
    assert any("by[2,1]" in str(cut) for cut in cuts)
    for delay, holds in ((2.9, False), (3, True)):
        answer.delay[:2, 2] = delay / m.unit
        matrix.load(np.nan_to_num(answer.values(m, matrix)))
        assert [cut() for cut in cuts] == [holds] * 3


def test_routes_that_find_an_order_need_no_rows_for_it():
    incumbent = Incumbent(Network(clearway.read("test-network")))
    model = build(incumbent.network, whole=False)
    with suppress(OutOfTime):
        CutLoop(model, IncumbentReferee(incumbent)).run()
    assert (incumbent.proven, incumbent.upper) == (True, 74)
    assert not has_layer(model, ORDER)


def test_a_solution_that_was_found_without_its_allocation_is_completed():
    case = CASE["site_choice-2"]
    loop = loop_for(case.instance, *LAYERS)
    answer = answer_of(loop.graph, case.plan, clearway.check(case.instance, case.plan))
    assert_feasible(loop, loop.relaxation.complete(answer._replace(e=0 * answer.e), math.inf))


def test_a_ceiling_just_below_a_huge_way_round_does_not_leave_the_model_unscaled():
    data = square(access="detour").to_dict()
    data["roads"].append({"id": "AC", "from": "A", "to": "C", "length": 1e15})
    scaling = loop_for(clearway.Instance.from_dict(data)).relaxation.scaling
    assert scaling.factor_for(scaling.factor * 2**12) > 1 == scaling.factor_for(1000)


def test_a_start_is_kept_and_proven():
    case = CASE["direct-2"]
    result = clearway.solve(case.instance, "milp", start=case.plan)
    assert (result.status, result.plan) == ("optimal", case.plan)
    assert result.statistics.root_bound <= result.lower_bound


@pytest.mark.parametrize("polls", [0, 5, 200])
def test_building_can_be_ended_in_silence(polls, caplog):
    left = iter(range(polls))

    def poll():
        if next(left, None) is None:
            raise OutOfTime

    with pytest.raises(OutOfTime):
        build(Network(CASE["detour-1"].instance), poll)
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


def test_no_seconds_no_work():
    incumbent = Incumbent(Network(CASE["direct-1"].instance))
    solve_milp(incumbent, 0)
    assert incumbent.plan is None
    assert not incumbent.work


@pytest.mark.parametrize(("limit", "cause"), [("MAX_SIZE", "over the limit"), ("SIZE_A_SECOND", "no time")])
def test_a_model_too_large_is_not_built(monkeypatch, limit, cause):
    monkeypatch.setattr(solving, limit, 1)
    monkeypatch.setattr(solving, "build", None)
    result = clearway.solve(CASE["direct-1"].instance, "milp")
    assert result.status == "unknown"
    assert cause in result.warnings[0]


@pytest.mark.parametrize("name", ["direct-1", "detour-4", "free-1", "depot_choice-3", "waiting-5"])
def test_the_size_is_foreseen(name):
    loop = loop_for(CASE[name].instance)
    assert 0.5 < model_size(loop.graph.network) / loop.relaxation.matrix.all_rows().matrix.nnz < 2.5
