import json
import shutil
from pathlib import Path

import pytest

import clearway
from clearway import InputError, InputWarning, benchmarks
from clearway.benchmarks.harness.folder import Bound, Folder, Settings
from clearway.benchmarks.harness.jobs import Answer, Job, this_machine
from clearway.benchmarks.harness.methods import parse_method
from clearway.benchmarks.harness.runs import judge
from clearway.benchmarks.records.coverage import covered
from clearway.benchmarks.records.notation import pack, unpack
from clearway.benchmarks.records.store import Records
from clearway.benchmarks.sets.ladder import rungs
from clearway.cli.main import run
from support.data import DATA, ROOT, shared_file

SAMPLE = DATA / "formats" / "records-1.json"
STORED = ROOT / "benchmarks" / "data" / "records.json"
STORE = ["--store", "records.json"]
# Plans for gdb19 that are legal under every rule.
POOR, BEST = "2 -6 8 -9 | 3 -7 -1 4 10 | 5 -11", "3 -7 5 -11 -9 | 1 8 6 -2 | 4 10"


@pytest.fixture(autouse=True)
def gdb19(workplace):
    benchmarks.fetch("gdb", str(shared_file("carp")))
    return clearway.read(shared_file("carp/gdb/gdb19.dat"))


def folder_with(path, instance, plan, bound):
    settings = Settings(clearway_version="1.0.0", time_limit=1, threads=1, overrides={})
    folder, method = Folder.open(path, settings, this_machine()), parse_method("mine:good")
    folder.enrol([instance], [method], ())
    answer = Answer(plans=[(0, unpack(instance, plan).to_dict())])
    folder.save_run(*judge(Job(instance=instance, method=method, time_limit=1), answer))
    folder.save_bound(
        instance.name, Bound(lower_bound=bound, infeasible=False, method=None, time_limit=1, seconds=1)
    )
    return path


def result_with(instance, plan, **claims):
    rules = {"instance": "gdb19", "access": "direct", "objective": "cost", "status": "optimal", "seconds": 1}
    clearway.Result(**rules, plan=unpack(instance, plan), **claims).write("result.json")
    return "result.json"


def taken(*sources, **options):
    Records("records.json", create=True).take_in(sources, **options)
    entries = Records("records.json").entries.values()
    return {each.access: (each.value, each.lower_bound, each.status) for each in entries}


def test_the_shipped_records_and_the_first_format_pass_the_check():
    with pytest.warns(InputWarning, match="cannot be checked before this is run: clearway bench fetch .*egl"):
        assert {entry.instance[:3] for entry in Records().checkable if entry.instance not in rungs()} == {
            "gdb"
        }
    shutil.copy(STORED, "records.json")  # As installed, without the cities.
    installed = Records("records.json")
    for family in {covered()[name].family for name, _ in installed.entries if name not in rungs()}:
        benchmarks.fetch(family, str(shared_file("carp")))
    assert installed.faults() == []
    assert Records(SAMPLE).entries and Records(SAMPLE).faults() == []


def test_a_plan_survives_packing(gdb19):
    assert pack(gdb19, unpack(gdb19, BEST)) == BEST


def test_plans_serve_every_rule_and_bounds_only_those_they_hold_for(gdb19):
    first = taken(folder_with("a", gdb19.replace(name="renamed"), BEST, 55))
    assert first == {
        "free": (55, 0, "feasible"),
        "direct": (55, 55, "optimal"),
        "detour": (55, 0, "feasible"),
    }
    second = taken(folder_with("b", gdb19.replace(access="free"), POOR, 50))
    assert second == {
        "free": (55, 50, "feasible"),
        "direct": (55, 55, "optimal"),
        "detour": (55, 50, "feasible"),
    }


def test_a_free_bound_serves_a_plan_that_comes_later(gdb19):
    backwards = "11 9 | 7 -3 | 5 | -10 -4 | 8 6 -2 | 1"
    assert taken(folder_with("a", gdb19.replace(access="free"), backwards, 50)).keys() == {"free"}
    assert taken(result_with(gdb19, BEST))["detour"] == (55, 50, "feasible")


def any_plan(instance):
    return clearway.plan_from_order(instance, [road for road in instance.roads if road.debris])


@pytest.mark.parametrize(
    ("name", "family"), [("time-detour-15-1", None), ("sites-direct-10-1", None), ("mval1A", "mval")]
)
def test_fleets_sites_and_one_way_roads_are_recorded_under_any_rule(name, family):
    if family:
        benchmarks.fetch(family, str(shared_file("carp")))
    instance = covered()[name].instance("direct")
    plan = any_plan(instance)
    assert unpack(instance, pack(instance, plan)) == plan
    folder = folder_with("a", instance.replace(name="renamed"), pack(instance, plan), 100)
    assert taken(folder)["direct"] == (clearway.check(instance, plan).value, 100, "feasible")
    records = Records("records.json")
    assert records.plan(name, "direct") == plan and records.faults() == []


def test_the_notation_names_vehicles_and_sites():
    instance = rungs()["time-direct-10-1"].instance
    for text, stops in {
        "2 v3 -1 |4 v1": [(1, None), (3, None), (3, "4"), (1, "1")],
        "2 |4": [(1, None), (1, "4")],
    }.items():
        plan = unpack(instance, text)
        assert [(stop.vehicle, getattr(stop, "site", None)) for stop in plan.stops] == stops
        assert pack(instance, plan) == text


def test_a_bound_above_a_plan_known_elsewhere_is_a_fault(gdb19):
    taken(folder_with("a", gdb19.replace(access="free"), POOR, 56))
    assert (
        "gdb19 under free: the bound 56 exceeds a known plan's value, 55" in Records("records.json").faults()
    )


def test_the_cities_have_a_file_of_their_own(gdb19):
    benchmarks.fetch("hefei", str(shared_file("carp")))
    city = covered()["Hefei-1"].instance("free")
    taken(folder_with("a", city, pack(city, any_plan(city)), 0), folder_with("b", gdb19, BEST, 55))
    assert {name for name, _ in Records("records.json").entries} == {"gdb19", "Hefei-1"}
    assert {name for name, _ in Records("records-cities.json").entries} == {"Hefei-1"}
    Path("records-cities.json").unlink()
    with pytest.raises(InputError, match=r"belong in records-cities\.json"):
        Records("records.json").plan("Hefei-1", "free")


def test_another_problem_of_the_same_name_is_left_out(gdb19):
    with pytest.warns(InputWarning, match="left out 1 instance"):
        assert taken(folder_with("a", gdb19.replace(vehicles=2), BEST, 55)) == {}


def test_a_result_file_gives_its_plan_but_its_bound_only_on_request(gdb19):
    file = result_with(gdb19, BEST, value=1, lower_bound=55)
    with pytest.warns(InputWarning, match="--trust-bounds"):
        assert taken(file)["direct"] == (55, 0, "feasible")
    assert taken(file, trust_bounds=True)["direct"] == (55, 55, "optimal")
    with pytest.raises(InputError, match="never cleared"):
        taken(result_with(gdb19, "1"))


def test_a_bound_above_a_recorded_plan_changes_nothing(gdb19):
    before = taken(result_with(gdb19, BEST))
    with pytest.raises(clearway.SolverError, match="exceeds"):
        taken(folder_with("a", gdb19, POOR, 56))
    assert taken() == before


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"plan": "1 2"}, "not legal"),
        ({"value": 54}, "costs 55, not 54"),
        ({"lower_bound": 56}, "exceeds"),
        ({"lower_bound": 54}, "status optimal"),
    ],
)
def test_the_check_finds_a_false_record(change, fault, capsys):
    store = json.loads(SAMPLE.read_text())
    store["records"][0] |= change
    Path("records.json").write_text(json.dumps(store))
    assert run(["bench", "records", "check", *STORE]) == 1
    assert fault in capsys.readouterr().out


def test_the_commands_fill_a_page_and_give_the_plan_back(gdb19):
    assert (
        run(["bench", "records", "add", folder_with("a", gdb19, BEST, 55), *STORE, "--page", "page.md"]) == 0
    )
    page = Path("page.md").read_text()
    assert "| gdb19 | 55 | 55 | 55 | n/a | **55** | 55 | 55 | n/a |" in page
    assert "| gdb | 0/1 | n/a | 1/1 | 0.00 | 0/1 | n/a |" in page
    assert run(["bench", "records", "check", *STORE]) == 0
    assert run(["bench", "records", "plan", "gdb19", "--out", "plan.json", *STORE]) == 0
    assert clearway.check(gdb19, clearway.read_plan("plan.json")).value == 55
