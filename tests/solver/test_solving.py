"""`solve` and `bound` as a whole: proofs, starts, limits, and what survives a failure."""

import threading
from functools import partial

import pytest

import clearway
from clearway import InputError, Instance
from clearway.core.highs import HighsFailure, Program
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.heuristics.search import Search
from clearway.solver import methods
from support.data import CASES, shared_file
from support.random_instances import rescaled


def line(*debris, **fields):
    roads = [{"from": at, "to": at + 1, "length": 1, "debris": tonnes} for at, tonnes in enumerate(debris)]
    return Instance.from_dict(
        {"format": "clearway-instance/1", "depot": 0, "fleet": {"capacity": 10}, "roads": roads, **fields}
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_exact_proves_every_case(case):
    result = clearway.solve(case.instance, time_limit=120, threads=1)
    if case.optimum is None:
        assert (result.status, result.plan) == ("infeasible", None)
        assert result.reason
    else:
        assert (result.status, result.value) == ("optimal", pytest.approx(case.optimum))
        assert result.lower_bound <= result.value == pytest.approx(sum(result.breakdown.values()))


@pytest.mark.parametrize("threads", [1, 2])
def test_the_papers_test_network(threads):
    result = clearway.solve(clearway.read("test-network"), threads=threads)
    assert (result.status, result.value, result.lower_bound, result.gap) == ("optimal", 74, 74, 0)
    assert set(result.received) == {"A", "D"}
    assert result.statistics.start_value >= 74 >= result.statistics.root_bound
    assert len(result.schedule) == len(result.plan.stops)


@pytest.mark.parametrize(("name", "value"), [("gdb/gdb19", 55), ("gdb/gdb12", 458), ("val/val2C", 463)])
def test_public_instances_are_proven(name, value):
    result = clearway.solve(clearway.read(shared_file(f"carp/{name}.dat")), time_limit=300)
    assert (result.status, result.value) == ("optimal", value)


def test_the_trace_only_closes_the_gap():
    trace = clearway.solve(clearway.read("tokyo-east"), time_limit=300).trace
    values = [each.value for each in trace if each.value is not None]
    bounds = [each.lower_bound for each in trace if each.lower_bound is not None]
    assert values == sorted(values, reverse=True)
    assert bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(values[-1])


@pytest.mark.parametrize("method", ["exact", "milp", "tabu", "search", "greedy"])
def test_a_result_is_never_worse_than_its_start(method):
    case = CASES[1]
    assert clearway.solve(case.instance, method, time_limit=0.05, start=case.plan).value == case.optimum


def test_an_illegal_start_is_refused():
    with pytest.raises(InputError, match="start: the plan is not legal: road 1 is never cleared"):
        clearway.solve(line(1), start={"format": "clearway-plan/1", "depot": "0", "stops": []})


@pytest.mark.parametrize("method", ["exact", "tabu", "search"])
def test_a_target_gap_ends_a_run(method):
    result = clearway.solve(clearway.read("tokyo-west-2"), method, time_limit=600, target_gap=0.5)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.5


@pytest.mark.parametrize(("value", "tonnes"), [(1e-6, 1), (1e6, 1), (1, 1e-6), (1, 1e6)])
def test_other_units_give_the_same_optimum(value, tonnes):
    result = clearway.solve(rescaled(clearway.read("test-network"), value, tonnes))
    assert (result.status, result.value) == ("optimal", pytest.approx(74 * value))


def test_a_million_full_loads():
    result = clearway.solve(line(1, 10_000_005, sites=[{"node": 2, "capacity": 5_000_000}]))
    # Half the loads fit at the road's own end, and the other half drive 2 each.
    assert (result.status, result.value) == ("optimal", 1_000_004)


def test_roads_out_of_reach_are_named():
    roads = [
        {"from": "A", "to": "B", "length": 1},
        {"id": "far", "from": "C", "to": "D", "length": 1, "debris": 1},
    ]
    result = clearway.solve(line(roads=roads, depot="A"))
    assert (result.status, result.reason) == ("infeasible", "no road connects depot A to the debris on: far")


@pytest.mark.parametrize(
    "call",
    [clearway.solve, clearway.bound, clearway.sites, clearway.build_model, partial(clearway.check, plan={})],
)
def test_a_name_in_the_place_of_an_instance_points_to_read(call):
    with pytest.raises(clearway.InputError, match=r"expected an Instance, found str; clearway\.read"):
        call("test-network")


def test_an_object_that_only_holds_a_plan_says_how_to_get_it():
    instance = line(1)
    with pytest.raises(clearway.InputError, match=r"found a PartialPlan; pass its \.to_plan\(\)"):
        clearway.check(instance, clearway.PartialPlan(instance))
    with pytest.raises(clearway.InputError, match=r"start: .* found a ModelResult; pass its \.plan"):
        clearway.solve(instance, start=clearway.ModelResult("unknown", None, None, None))


def test_the_tonnes_without_room_are_named():
    result = clearway.solve(line(6, 6, sites=[{"node": 0, "capacity": 9}]), "greedy")
    assert result.status == "infeasible"
    assert "which is 3 t too little" in result.reason


def test_loads_that_cannot_be_packed_are_explained():
    sites = [{"node": 0, "capacity": 9}, {"node": 1, "capacity": 9}]
    result = clearway.solve(line(6, 6, 6, sites=sites))
    assert result.status == "infeasible"
    assert "cannot be shared among the sites (0 9 t, 1 9 t)" in result.reason


@pytest.mark.parametrize("failure", [HighsFailure("HiGHS ended with: Solve error"), MemoryError()])
def test_plan_and_bound_survive_a_failure_of_highs(monkeypatch, failure):
    solve_lp, calls = Program.solve_lp, []

    def fail_the_second_time(program, seconds):
        calls.append(seconds)
        if len(calls) > 1:
            raise failure
        return solve_lp(program, seconds)

    monkeypatch.setattr(Program, "solve_lp", fail_the_second_time)
    monkeypatch.setattr(Search, "run", lambda search, _: search._incumbent.stop())
    result = clearway.solve(clearway.read("tokyo-west-2"), threads=1)
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.value
    assert "last valid bound" in result.warnings[0]


def test_a_solver_that_hangs_does_not_hold_the_result_back(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(methods, "greedy", lambda _: release.wait(600))
    try:
        result = clearway.solve(CASES[0].instance, "greedy", time_limit=0.1, start=CASES[0].plan)
    finally:
        release.set()
    assert result.value == CASES[0].optimum


def test_an_interruption_carries_the_best_so_far():
    def interrupt(now):
        if now.value is not None:
            raise KeyboardInterrupt

    with pytest.raises(clearway.Interrupted) as caught:
        clearway.solve(instance := clearway.read("tokyo-west-3"), time_limit=600, progress=interrupt)
    assert clearway.check(instance, caught.value.result).legal


class TestBoard:
    @pytest.fixture
    def incumbent(self):
        incumbent = Incumbent(Network(CASES[0].instance))
        incumbent.offer(CASES[0].plan, "test")
        return incumbent

    def test_a_bound_above_a_plan_is_an_error(self, incumbent):
        with pytest.raises(clearway.SolverError, match="exceeds a checked plan's value"):
            incumbent.raise_bound(CASES[0].optimum + 0.001, "test")
        with pytest.raises(clearway.SolverError):
            incumbent.declare_infeasible("no reason", "test")

    def test_an_illegal_plan_is_an_error(self, incumbent):
        with pytest.raises(clearway.SolverError, match="illegal plan"):
            incumbent.offer(incumbent.plan.model_copy(update={"stops": incumbent.plan.stops[2:]}), "test")

    def test_a_bound_is_rounded_up_to_whole_costs_but_not_for_round_off(self, incumbent):
        incumbent.raise_bound(CASES[0].optimum - 1 + 1e-9, "test")
        assert not incumbent.proven
        incumbent.raise_bound(CASES[0].optimum - 0.9, "test")
        assert incumbent.proven
