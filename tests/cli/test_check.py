import json
from pathlib import Path

import pytest

from support.commands import command

AB, BC = {"vehicle": 1, "clear": "AB", "from": "A"}, {"vehicle": 1, "clear": "BC", "from": "B"}


def plan(*roads):
    return {
        "format": "clearway-plan/1",
        "depot": "A",
        "stops": [*roads, {"vehicle": 1, "unload": "A"}],
        "full_loads": [{"road": "BC", "site": "A", "count": 2}],
    }


def check(instance, document, *options):
    Path("plan.json").write_text(json.dumps(document))
    return command("check", instance, "plan.json", *options)


def test_a_legal_plan_exits_0(three_roads):
    ending = check(three_roads(), plan(AB, BC), "--json")
    assert (ending.status, ending.err) == (0, "")
    assert (ending.json["legal"], ending.json["value"], ending.json["violations"]) == (True, 44, [])
    assert "Legal plan: cost 44" in check(three_roads(), plan(AB, BC)).out


def test_an_illegal_plan_exits_1_and_has_no_value(three_roads):
    ending = check(three_roads(), plan(BC, AB), "--json")
    assert (ending.status, ending.json["legal"], ending.json["value"]) == (1, False, None)
    assert "stop 1: the way to road BC crosses AB" in check(three_roads(), plan(BC, AB)).out


def test_it_goes_by_the_instance_and_the_options_and_says_so(three_roads):
    result = {"format": "clearway-result/1", "access": "free", "value": 1, "plan": plan(BC, AB)}
    strict = check(three_roads(), result, "--json")
    assert strict.status == 1
    assert "the result has access free, but is checked with direct" in strict.err

    free = check(three_roads(), result, "--json", "--access", "free")
    assert (free.status, free.json["value"]) == (0, 52)
    assert free.json["warnings"] == ["the result gives the value 1, but its plan's value is 52"]


def test_a_truthful_result_draws_no_warning(three_roads):
    result = {"format": "clearway-result/1", "access": "direct", "value": 44.0, "plan": plan(AB, BC)}
    assert check(three_roads(), result).err == ""


@pytest.mark.parametrize("document", [[], {}, plan({"vehicle": 1}), {"format": "clearway-result/1"}])
def test_a_file_that_holds_no_plan_exits_2(three_roads, document):
    ending = check(three_roads(), document, "--json")
    assert (ending.status, ending.out) == (2, "")
    assert ending.err.startswith("error: plan.json")


def test_it_says_when_a_results_full_loads_differ(three_roads):
    result = {"format": "clearway-result/1", "plan": plan(AB, BC)}
    ending = check(three_roads(), result | {"full_loads": "driven"})
    assert (
        ending.status == 0 and "has full_loads driven, but is checked with priced; --full-loads" in ending.err
    )
    ending = check(three_roads(full_loads="driven"), result)
    assert ending.status == 1 and "has full_loads priced, but is checked with driven" in ending.err
    assert check(three_roads(full_loads="driven"), plan(AB, BC)).err == ""
