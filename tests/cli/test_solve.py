import json
import time
import warnings
from pathlib import Path

import pytest

import clearway
from support.commands import command

NO_ROOM = [{"node": "A", "capacity": 1}]


def test_the_summary_is_for_a_person(three_roads):
    ending = command("solve", three_roads(sites=[{"node": "A", "fixed_cost": 8, "capacity": 60}]))
    lines = [" ".join(line.split()) for line in ending.out.splitlines()]
    assert ending.status == 0
    assert lines[1].startswith("Optimal: cost 44, proven")
    assert {"routes 19", "full loads 16", "clearing 1", "sites 8", "A receives 52 of 60"} < set(lines)
    assert "trip 1: clear AB from A, BC from B; unload 12 at A" in lines
    assert "to A: 2 from road BC" in lines
    assert "The tabu start was 44, 0.00% above the final bound." in lines


def test_json_is_the_only_output_and_matches_the_saved_result(three_roads):
    ending = command("solve", three_roads(), "--json", "--out", "result.json")
    assert (ending.status, ending.json["status"], ending.json["value"]) == (0, "optimal", 44)
    assert ending.json == json.loads(Path("result.json").read_text())


def test_options_override_the_file(three_roads):
    overrides = ["--access", "detour", "--objective", "time", "--vehicles", 2]
    result = command("solve", three_roads(), *overrides, "--method", "greedy", "--json").json
    assert (result["access"], result["objective"], result["vehicles"]) == ("detour", "time", 2)
    assert " at time " in command("solve", three_roads(), *overrides, "--method", "greedy").out


def test_a_saved_result_is_a_start(three_roads):
    command("solve", three_roads(), "--out", "result.json")
    ending = command("solve", three_roads(), "--start", "result.json", "--method", "greedy", "--json")
    assert (ending.json["value"], ending.json["statistics"]["plan_method"]) == (44, "start")


@pytest.mark.parametrize("rule", ["--iterations 50", "--stagnation 50", "--target 99"])
def test_a_stopping_rule_ends_a_search_before_its_time_limit(three_roads, rule):
    ending = command("solve", three_roads(), "--method", "tabu", "--time-limit", 200, *rule.split(), "--json")
    assert ending.json["seconds"] < 100


def test_the_model_can_be_written(three_roads):
    assert command("solve", three_roads(), "--write-model", "model.lp").status == 0
    assert "binary" in Path("model.lp").read_text().lower()


def test_a_bound(three_roads):
    assert 0 < command("bound", three_roads(), "--threads", 1, "--json").json["lower_bound"] <= 44
    assert "Lower bound on the cost: " in command("bound", three_roads()).out


@pytest.mark.parametrize("name", ["solve", "bound", "sites"])
def test_no_answer_is_explained_and_exits_1(three_roads, name):
    ending = command(name, three_roads(sites=NO_ROOM))
    assert ending.status == 1
    assert "which is 51 t too little" in ending.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--method best", "best"),
        ("--time-limit -1", "time_limit"),
        ("--time-limit nan", "time_limit"),
        ("--time-limit soon", "Invalid value"),
        ("--seed -1", "seed"),
        ("--threads 0", "threads"),
        ("--vehicles 0", "vehicles"),
        ("--access shortest", "access"),
        ("--objective speed", "objective"),
        ("--target-gap -1", "target_gap"),
        ("--method tabu --iterations 0", "iterations"),
        ("--start missing.json", "missing.json"),
        ("--start three-roads.json", "format"),
        ("--write-model model.txt", "model.txt"),
    ],
)
def test_a_bad_option_exits_2(three_roads, arguments, cause):
    ending = command("solve", three_roads(), "--json", *arguments.split())
    assert (ending.status, ending.out) == (2, "")
    assert cause in ending.err


@pytest.mark.parametrize("name", ["solve", "bound", "sites"])
def test_a_bad_instance_exits_2(three_roads, name):
    ending = command(name, three_roads(depot="Z"))
    assert (ending.status, ending.out) == (2, "")
    assert ending.err.startswith("error: three-roads.json")


@pytest.mark.parametrize("out", ["missing/result.json", ".", "three-roads.json", "x" * 300])
def test_an_unwritable_out_is_refused_before_solving(three_roads, monkeypatch, out):
    monkeypatch.setattr(clearway, "solve", pytest.fail, raising=False)
    ending = command("solve", three_roads(), "--out", out)
    assert ending.status == 2
    assert "cannot be written" in ending.err


@pytest.mark.parametrize("name", ["solve", "bound", "sites"])
@pytest.mark.parametrize(("option", "text"), [("--debris", "id,debris\nAC,1"), ("--site-table", "node\nC")])
def test_a_result_never_replaces_a_table_that_was_read(three_roads, name, option, text):
    Path("table.csv").write_text(text)
    ending = command(name, three_roads(), option, "table.csv", "--out", "table.csv")
    assert (ending.status, Path("table.csv").read_text()) == (2, text)
    assert "would be overwritten" in ending.err


@pytest.fixture
def solver(three_roads, monkeypatch):
    """Puts a function of a real result, and of the options, in the place of the solver."""
    result = clearway.solve(clearway.read(three_roads()), "greedy")

    def install(function):
        monkeypatch.setattr(clearway, "solve", lambda *_, **options: function(result, **options))

    return install


def test_warnings_go_to_standard_error(three_roads, solver):
    def warn(result, **_):
        warnings.warn("a field was left out", clearway.InputWarning, stacklevel=1)
        return result.model_copy(update={"warnings": ("HiGHS failed",)})

    solver(warn)
    ending = command("solve", three_roads(), "--json")
    assert ending.err == "warning: a field was left out\nwarning: HiGHS failed\n"
    assert ending.json["warnings"] == ["HiGHS failed"]


def test_compilation_is_announced_once_even_when_quiet(three_roads, solver):
    def compile_twice(result, progress, **_):
        for _ in range(2):
            progress(clearway.Progress(0, None, None, None, 0, "compiling"))
        return result

    solver(compile_twice)
    assert command("solve", three_roads(), "--quiet").err.count("Compiling") == 1


def test_a_result_that_cannot_be_saved_is_still_printed(three_roads, solver):
    Path("folder").mkdir()
    solver(lambda result, **_: Path("folder").rmdir() or result)
    ending = command("solve", three_roads(), "--out", "folder/result.json", "--json")
    assert (ending.status, ending.json["status"]) == (2, "feasible")


def test_reading_counts_against_the_time_limit(three_roads, solver, monkeypatch):
    instance, limits = clearway.read(three_roads()), []
    monkeypatch.setattr(clearway, "read", lambda *_: time.sleep(0.2) or instance)
    solver(lambda result, time_limit, **_: limits.append(time_limit) or result)
    for limit in (30, 0.1):
        command("solve", three_roads(), "--time-limit", limit)
    assert limits[0] < 29.81
    assert limits[1] == 0.1


def test_a_solver_that_contradicts_itself_is_loud(three_roads, solver):
    def contradict(*_, **__):
        raise clearway.SolverError("the bound 45 exceeds a checked plan's value, 44")

    solver(contradict)
    ending = command("solve", three_roads(), "--json")
    assert (ending.status, ending.out) == (3, "")
    assert "the bound 45 exceeds" in ending.err
    assert "This is a bug" in ending.err


def test_names_stay_text(three_roads):
    ending = command("solve", three_roads(name="[red]x[/blue] {0} \x1b[2J"), "--method", "greedy")
    assert ending.out.startswith(r"[red]x[/blue] {0} \x1b[2J: ")
