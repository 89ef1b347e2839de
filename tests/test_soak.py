import pytest
import soak
import soak_bounds

import clearway
from support.exhaustive import optimum
from support.random_instances import random_instance


@pytest.mark.parametrize("method", soak.METHODS)
def test_no_claim_is_false_in_any_units(method):
    runs = list(soak.soak([0, 1, 2, 3, 5, 10, 15], [method], time_limit=2))
    assert {run["units"] for run in runs} == {*soak.UNITS, soak.LOPSIDED}
    assert [run for run in runs if run["faults"]] == []


@pytest.mark.parametrize(
    ("lie", "complaint"),
    [
        ({"status": "infeasible"}, "called infeasible"),
        ({"lower_bound": 1e9}, "exceeds the optimum"),
        ({"status": "optimal", "value": 1e9}, "optimal, but the optimum is"),
        ({"value": 1e9}, "is not the checker's"),
        ({"value": 0}, "beats the optimum"),
    ],
)
def test_it_notices_each_kind_of_false_claim(lie, complaint):
    instance = random_instance(1, site_capacities=False, stranded=False)
    result = clearway.solve(instance, "greedy").model_copy(update=lie)
    assert any(complaint in fault for fault in soak.false_claims(instance, result, optimum(instance)))


def test_no_stage_of_the_bounds_prunes_wrongly_on_more_roads(capsys):
    assert soak_bounds.main(["1", "--first", "2", "--time-limit", "0.5"]) == 0
    assert "1  instances" in capsys.readouterr().out


def test_it_resumes_from_its_log(tmp_path, capsys):
    log = tmp_path / "soak.jsonl"
    for count in ("1", "2"):
        assert soak.main([count, "--methods", "greedy", "--log", str(log)]) == 0
    assert len(log.read_text().splitlines()) == 3
    assert "2 instances" in capsys.readouterr().out
