import re

import highspy
import pyomo.environ as pyo
import pytest

import clearway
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
