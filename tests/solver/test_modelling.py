import re
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import clearway
from clearway.model.algebra import Matrix
from clearway.model.other_solvers import PyomoSolver
from support.data import CASES, ROOT

CASE = {case.name: case for case in CASES}


@pytest.fixture
def case():
    return CASE["site_choice-2"]


def test_each_equation_is_a_component_with_its_number(case):
    model = clearway.build_model(case.instance)
    docs = [component.doc or "" for component in model.component_objects(descend_into=False)]
    assert {int(found[1]) for doc in docs if (found := re.match(r"\((\d+)\)", doc))} == set(range(1, 18))


@pytest.mark.parametrize("name", ["site_choice-2", "makespan-2", "odd_roads-2"])
def test_an_unchanged_model_has_the_instances_optimum(name):
    instance, optimum = CASE[name].instance, CASE[name].optimum
    model = clearway.build_model(instance)
    result = clearway.solve_model(model)
    assert result.status == "optimal"
    values = result.objective, result.lower_bound, pyo.value(model.c1_objective)
    assert (*values, clearway.check(instance, result.plan).value) == pytest.approx([optimum] * 4)


def test_added_constraints_and_costs_count(case):
    model = clearway.build_model(case.instance).clone()
    for site in model.y.values():
        site.fix(1)
    model.bonus = pyo.Var(domain=pyo.Integers)
    model.most = pyo.Constraint(expr=model.bonus <= 1000.5)
    model.c1_objective.expr -= model.bonus
    result = clearway.solve_model(model)
    assert (result.status, model.bonus.value) == ("optimal", 1000)
    assert case.optimum < result.objective + 1000
    assert result.lower_bound == pytest.approx(result.objective)


def test_a_model_without_solutions_or_time_says_so(case):
    model = clearway.build_model(case.instance)
    assert clearway.solve_model(model, 0) == clearway.ModelResult("unknown", None, None, None)
    model.cheaper = pyo.Constraint(expr=model.c1_objective.expr <= case.optimum - 1)
    assert clearway.solve_model(model) == clearway.ModelResult("infeasible", None, None, None)


def test_an_unbounded_model_is_not_called_infeasible(case):
    model = clearway.build_model(case.instance)
    model.free = pyo.Var()
    model.c1_objective.expr += model.free
    with pytest.warns(RuntimeWarning, match="Unbounded"):
        assert clearway.solve_model(model).status == "unknown"


def test_a_model_that_allows_illegal_plans_is_refused(case):
    model = clearway.build_model(case.instance.replace(max_sites=1))
    model.c4_site_count.deactivate()
    with pytest.raises(clearway.InputError, match="not legal"):
        clearway.solve_model(model)


def test_a_relaxed_model_is_refused(case):
    model = clearway.build_model(case.instance)
    model.y[1].domain = pyo.UnitInterval
    with pytest.raises(clearway.InputError, match=r"y\[1\] is no longer an integer"):
        clearway.solve_model(model)


def test_a_solver_that_overlooks_the_start_proves_nothing(case, monkeypatch):
    monkeypatch.setattr(PyomoSolver, "_ending", lambda *_, **__: "infeasible")
    model = clearway.build_model(case.instance)
    model.odd = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.rule = pyo.Constraint(expr=2 * model.odd >= 1)
    model.c1_objective.expr += 1000 * model.odd
    with pytest.warns(RuntimeWarning, match="though it has a solution"):
        assert clearway.solve_model(model, solver="highs", start=case.plan).status == "feasible"


def test_the_example_in_the_docs_runs():
    page = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    verdict = clearway.check(names["instance"], names["result"].plan)
    assert (names["result"].status, names["result"].objective) == ("optimal", pytest.approx(verdict.value))
    assert "D" not in verdict.received


@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
@pytest.mark.parametrize("name", ["free-2", "waiting-1"])
def test_another_solver_finds_the_optimum_in_a_file(tmp_path, capfd, name, suffix):
    clearway.write_model(CASE[name].instance, tmp_path / f"model{suffix}")
    path = (tmp_path / f"model{suffix}").rename(tmp_path / f"read{suffix.lower()}")
    assert capfd.readouterr() == ("", "")
    assert "lower bound" in path.read_text().splitlines()[0]
    assert "c2_serve_once" in path.read_text()
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(CASE[name].optimum)


def test_bad_requests_name_their_cause(tmp_path, case):
    with pytest.raises(clearway.InputError, match=r"\.lp or \.mps"):
        clearway.write_model(case.instance, tmp_path / "model.txt")
    with pytest.raises(clearway.InputError, match="no debris"):
        clearway.build_model(CASE["corners-2"].instance)
    island = clearway.Road.model_validate({"id": "far", "from": "x", "to": "y", "length": 1, "debris": 1})
    with pytest.raises(clearway.InputError, match="far"):
        clearway.build_model(case.instance.replace(roads=(*case.instance.roads, island)))
    with pytest.raises(clearway.InputError, match="from build_model"):
        clearway.solve_model(case.instance)


def order_of(plan):
    return [stop.road for stop in plan.stops if hasattr(stop, "road")]


@pytest.mark.parametrize("rule", ["by", "before", "fixed", "bounded"])
@pytest.mark.parametrize("name", ["direct-2", "detour-2"])
def test_a_rule_on_the_order_is_honoured(name, rule):
    case = CASE[name]
    model = clearway.build_model(case.instance)
    *_, before_last, last = order_of(case.plan)
    e, f = model.road_number[before_last], model.road_number[last]
    if rule == "by":
        model.rule = pyo.Constraint(expr=model.by[f, len(model.road_number) - 1] == 1)
    elif rule == "before":
        model.rule = pyo.Constraint(expr=model.before[f, e] == 1)
    else:
        model.before[f, e].fix(1) if rule == "fixed" else model.before[f, e].setlb(1)
    with pytest.warns(RuntimeWarning, match="set aside"):
        result = clearway.solve_model(model, start=case.plan)
    order = order_of(result.plan)
    assert order[-1] != last if rule == "by" else order.index(last) < order.index(before_last)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(clearway.check(case.instance, result.plan).value)
    assert not Matrix(model, lambda: None).all_rows().violated(values_of(model)).any()


def values_of(model):
    return np.array([variable.value for variable in model.component_data_objects(pyo.Var)])


def test_a_rule_on_the_loads_is_honoured():
    roads = [{"from": at, "to": at + 1, "length": 1, "debris": 4} for at in range(2)]
    data = {"format": "clearway-instance/1", "depot": 0, "fleet": {"capacity": 10}, "roads": roads}
    model = clearway.build_model(clearway.Instance.from_dict(data))
    assert clearway.solve_model(model).objective == 4
    model.half_empty = pyo.Constraint([0, 1], rule=lambda m, e: m.remaining[e] >= 5)
    assert clearway.solve_model(model).objective == 6


def test_a_start_may_be_a_result_but_must_be_legal(case):
    first = clearway.solve_model(clearway.build_model(case.instance))
    for start in (first, clearway.solve(case.instance, "milp"), case.plan.to_dict()):
        assert (
            clearway.solve_model(clearway.build_model(case.instance), start=start).objective
            == first.objective
        )
    with pytest.raises(clearway.InputError, match="start: the plan is not legal"):
        clearway.solve_model(clearway.build_model(case.instance), start=clearway.Plan(depot="A", stops=()))


@pytest.mark.parametrize("solver", ["appsi_highs", "highs", "cbc", "glpk"])
@pytest.mark.parametrize("name", ["site_choice-2", "detour-2"])
def test_another_solver_runs_the_loop(name, solver, capfd):
    if not pyo.SolverFactory(solver).available(exception_flag=False):
        pytest.skip(f"{solver} is not installed")
    case = CASE[name]
    model = clearway.build_model(case.instance)
    # The linear relaxation does not see what this costs, so it takes a round of the solver.
    model.odd = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.rule = pyo.Constraint(expr=2 * model.odd >= 1)
    model.c1_objective.expr += 10 * model.odd
    result = clearway.solve_model(model, solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(case.optimum + 10))
    model.never = pyo.Constraint(expr=2 * model.odd == 3)
    assert clearway.solve_model(model, solver=solver).status == "infeasible"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", ["no such solver", "", 3])
def test_an_unknown_solver_is_named(case, solver):
    with pytest.raises(clearway.InputError, match=f"solver: .*{solver!r}"):
        clearway.solve_model(clearway.build_model(case.instance), solver=solver)


@pytest.mark.parametrize(
    "component",
    [
        lambda m: pyo.LogicalConstraint(expr=m.flag),
        lambda m: Disjunction(expr=[[m.y[0] == 0], [m.y[1] == 0]]),
        lambda m: pyo.Var(domain=pyo.RangeSet(0, 10, 5)),
        lambda m: pyo.Var(domain=[1, 4]),
        lambda m: pyo.Constraint(expr=clearway.build_model(m.graph.network.instance).y[0] == 0),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(case, component):
    model = clearway.build_model(case.instance)
    model.flag = pyo.BooleanVar()
    model.mine = component(model)
    with pytest.raises(clearway.InputError, match="the model's mine"):
        clearway.solve_model(model, start=case.plan)


def test_a_transformed_disjunction_is_honoured(case):
    model = clearway.build_model(case.instance)
    model.extra = pyo.Var(bounds=(0, 9))
    model.either = Disjunction(expr=[[model.extra >= 3], [model.extra == 5]])
    model.c1_objective.expr += model.extra
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    assert clearway.solve_model(model).objective == pytest.approx(case.optimum + 3)


def test_it_works_after_highs_ran_with_another_thread_count(case):
    def caller():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 3)
        highs.addVar(0, 1)
        highs.run()
        return [
            clearway.solve_model(clearway.build_model(case.instance), solver=name) for name in (None, "highs")
        ]

    with ThreadPoolExecutor() as pool:
        assert [result.status for result in pool.submit(caller).result()] == ["optimal"] * 2


@pytest.mark.parametrize("solver", [None, "highs"])
def test_ctrl_c_keeps_the_best_so_far(solver):
    def press(progress):
        if progress.value is not None:
            raise KeyboardInterrupt

    model = clearway.build_model(clearway.read("tokyo-east"))
    with pytest.raises(clearway.Interrupted) as interrupted:
        clearway.solve_model(model, solver=solver, progress=press)
    result = interrupted.value.result
    assert (result.status, result.objective) == ("feasible", pytest.approx(pyo.value(model.c1_objective)))


@pytest.mark.parametrize("objective", ["cost", "time"])
def test_a_huge_amount_is_left_out_unless_a_rule_needs_it(objective):
    rows = [(0, 1, 15, 1), (1, 2, 14, 3), (0, "far", 1e11, 0)]
    roads = [dict(zip(("from", "to", "length", "debris"), row, strict=True)) for row in rows]
    data = {"format": "clearway-instance/1", "depot": 1, "roads": roads, "sites": [{"node": "far"}]}
    instance = clearway.Instance.from_dict(data | {"fleet": {"capacity": 9, "vehicles": 2}})
    model = clearway.build_model(instance.replace(objective=objective))
    result = clearway.solve_model(model)
    assert (result.status, result.objective) == ("optimal", pytest.approx(58 if objective == "cost" else 30))
    model.go_far = pyo.Constraint(expr=model.e[model.site_number["far"], 0] == 1)
    result = clearway.solve_model(model)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2e11))


def test_where_the_numbers_span_too_much_there_is_a_warning_and_no_proof(case):
    data = case.instance.to_dict()
    data["sites"][-1]["fixed_cost"] = 1e14
    model = clearway.build_model(clearway.Instance.from_dict(data))
    model.c1_objective.expr += model.y[0]
    with pytest.warns(RuntimeWarning, match="span too much"):
        assert clearway.solve_model(model).status == "feasible"
