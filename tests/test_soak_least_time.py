import pytest
import soak_least_time

from support.least_time import STAGES


def test_no_proof_of_least_time_is_false(capsys):
    assert soak_least_time.main(["4", "--first", "20", "--seconds", "0.1"]) == 0
    assert "schedules: 8 runs" in capsys.readouterr().out


@pytest.mark.parametrize(
    "lie",
    [
        lambda incumbent: incumbent.declare_infeasible("a lie", "liar"),
        lambda incumbent: incumbent.raise_bound(1e9, "liar"),
    ],
)
def test_it_notices_a_false_claim_with_no_plan_in_hand(lie, monkeypatch):
    monkeypatch.setitem(STAGES, "schedules", lambda incumbent: [lie(incumbent)])
    stage, _, fault = next(soak_least_time.soak(soak_least_time.tiny_case(20), 0.1))
    assert stage == "schedules"
    assert "exceeds" in fault
