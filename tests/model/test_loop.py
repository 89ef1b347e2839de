"""The solve-and-cut loop: its start, its cuts and its limits."""

import logging

import numpy as np
import pytest
from hypothesis import given, settings

import clearway
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.model import solving
from clearway.model.access import access_cuts
from clearway.model.building import build
from clearway.model.loop import CutLoop
from clearway.model.referee import OutOfTime
from clearway.model.size import model_size
from clearway.model.solutions import answer_of
from clearway.model.solving import IncumbentReferee, solve_milp
from support.data import CASES
from support.exhaustive import optimal_plan, optimum
from support.random_instances import instances

CASE = {case.name: case for case in CASES}


def loop_for(instance):
    incumbent = Incumbent(Network(instance))
    return CutLoop(build(incumbent.network), IncumbentReferee(incumbent))


def start_of(loop, plan):
    return loop.complete(answer_of(loop.graph, plan, clearway.check(loop.graph.network.instance, plan), []))


def assert_feasible(loop, values):
    rows = loop.matrix.all_rows()
    assert (rows.lower - 1e-6 <= rows.matrix @ values).all()
    assert (rows.matrix @ values <= rows.upper + 1e-6).all()


@pytest.mark.parametrize("name", ["direct-1", "detour-4", "full_loads-1", "depot_choice-3", "waiting-5"])
def test_highs_accepts_a_tabu_plan_as_its_start(name):
    instance = CASE[name].instance
    tabu, loop = clearway.solve(instance, "tabu", iterations=20), loop_for(instance)
    start = start_of(loop, tabu.plan)
    assert_feasible(loop, start)

    # Without presolve and nodes, and stopped at once, HiGHS has no other way to a solution.
    loop.program.set_integer(np.flatnonzero(loop.matrix.integer))
    loop.program.configure(presolve="off", mip_max_nodes=0)
    assert loop.program.solve_mip(should_stop=lambda: True).values is None
    solution = loop.program.solve_mip(start=start, should_stop=lambda: True)
    assert solution.objective * loop.model.unit == pytest.approx(tabu.value)


@settings(max_examples=60)
@given(instances(stranded=False, site_capacities=False))
def test_no_row_or_root_cut_excludes_an_optimal_plan(instance):
    plan, loop = optimal_plan(instance), loop_for(instance)
    loop.tighten()
    start = start_of(loop, plan)
    assert_feasible(loop, start)
    assert loop.matrix.cost @ start + loop.matrix.offset == pytest.approx(
        clearway.check(instance, plan).value
    )


def square(**fields):
    """The two ways from A to the road CE tie, and each has a blocked road, so no one road is a wall."""
    ends = {"AB": 0, "BC": 10, "AD": 0, "DC": 10, "CE": 1}
    roads = [{"id": id, "from": id[0], "to": id[1], "length": 1, "debris": z} for id, z in ends.items()]
    data = {"format": "clearway-instance/1", "depot": "A", "fleet": {"capacity": 10}, "roads": roads}
    return clearway.Instance.from_dict(data | fields)


def test_time_indexed_cuts_part_an_illegal_order_from_a_legal_one():
    def values(*order):
        stops = [stop for road in order for stop in ({"clear": road, "from": road[0]}, {"unload": "A"})]
        plan = clearway.Plan(depot="A", stops=[{"vehicle": 1} | stop for stop in stops])
        answer = answer_of(loop.graph, plan, clearway.check(square(access="free"), plan), [])
        loop.matrix.load(answer.values(loop.model, loop.matrix))
        return answer

    loop = loop_for(square())
    cuts = list(access_cuts(loop.model, loop.graph, values("CE", "BC", "DC")))
    assert [cut() for cut in cuts] == [False, False]
    assert "by[2,1]" in str(cuts[0])
    assert not list(access_cuts(loop.model, loop.graph, values("DC", "CE", "BC")))
    assert all(cut() for cut in cuts)


@pytest.mark.parametrize("fleet", [{"objective": "cost"}, {"objective": "time", "vehicles": 3}])
def test_the_lazy_cuts_are_enough_without_those_of_the_root(monkeypatch, fleet):
    monkeypatch.setattr(CutLoop, "tighten", lambda _: 0.0)
    instance = square().replace(**fleet)
    result = clearway.solve(instance, "milp")
    assert (result.status, result.value) == ("optimal", optimum(instance))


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
    assert 0.5 < model_size(loop.graph.network) / loop.matrix.all_rows().matrix.nnz < 2.5
