import shlex
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest

import clearway
from clearway import InputError, benchmarks
from clearway.benchmarks.harness import grid
from clearway.benchmarks.harness.folder import Bound, Folder
from clearway.benchmarks.harness.methods import own_files, parse_method
from support.data import DATA

NETWORK = clearway.read("test-network")


def bench(methods, instances="test-network", out="out", **options):
    return benchmarks.run(instances, methods, out, **{"time_limit": 1, "bound_time_limit": 0, **options})


def calls():
    return sorted(Path("calls.txt").read_text().split())


def test_each_failure_is_recorded_with_its_cause_and_the_rest_go_on():
    runs = bench("mine:failing", seeds=5)
    assert list(runs.outcome) == ["illegal", "illegal", "crash", "crash", "no plan"]
    for cause, part in zip(
        runs.cause, ["still blocked", "format", "no luck", "status 7", "no plan"], strict=True
    ):
        assert part in cause
    assert not runs.legal.any() and runs.value.isna().all()
    assert not clearway.check(NETWORK, clearway.read_plan(Path("out", runs.plan[0]))).legal


def test_an_overrun_is_killed_with_the_processes_it_started(eventually, has_ended):
    runs = bench("mine:hanging", time_limit=0.1)
    assert list(runs.outcome) == ["overrun"] and "0.1 s" in runs.cause[0]
    eventually(lambda: all(map(has_ended, Path("pids.txt").read_text().split())))


def test_only_the_plan_is_taken_from_a_users_result():
    run = bench("mine:boasting").iloc[0]
    assert run.value == clearway.check(NETWORK, clearway.read_plan(Path("out", run.plan))).value > 74
    assert pd.isna(run.lower_bound) and pd.isna(run.own_status) and not run.optimal


def test_a_generator_gives_a_trace_and_is_stopped_at_the_limit():
    run = bench("mine:improving").iloc[0]
    first, second = Folder("out").runs()[0].trace
    assert first.value > second.value == run.value
    assert 0.05 <= run.seconds_to_best < 1 <= run.seconds


def test_imports_are_no_part_of_the_time():
    Path("slow.py").write_text("import time\nfrom mine import good\ntime.sleep(0.6)\n")
    assert bench("slow:good").seconds[0] < 0.6


def test_a_program_gets_the_overridden_instance_and_its_failures_are_told():
    Path("my solver.py").write_text(
        "import json, sys, mine\n"
        "instance, plan, limit, seed = sys.argv[1:]\n"
        "assert json.load(open(instance))['access'] == 'free' and limit == '5'\n"
        "if seed == '1': sys.exit('out of ideas')\n"
        "open(plan, 'w').write(json.dumps(mine.ILLEGAL) if seed == '0' else '{')\n"
    )
    runs = bench(f"ours={shlex.quote(sys.executable)} 'my solver.py'", seeds=3, access="free", time_limit=5)
    assert list(runs.method) == ["ours"] * 3
    assert list(runs.outcome) == ["legal", "crash", "illegal"]
    assert runs.cause[1] == "the program exited with status 1: out of ideas"


def test_a_second_command_does_only_what_is_missing_and_mixes_nothing():
    bench("mine:good")
    runs = bench("mine:good", seeds=2)
    assert calls() == ["0", "1"]
    saved = pd.read_csv("out/runs.csv")
    assert saved.legal.dtype == bool and list(saved.value) == list(runs.value)

    for change, cause in [
        ({"time_limit": 2}, "time limit 1.0, not 2"),
        ({"access": "free"}, "overrides none, not"),
        ({"threads": 2}, "threads 1, not 2"),
        ({"instances": NETWORK.replace(max_sites=1)}, "test-network has changed"),
    ]:
        with pytest.raises(InputError, match=cause):
            bench("mine:good", **change)
    Path("mine.py").write_text(Path("mine.py").read_text() + "# edited\n")
    with pytest.raises(InputError, match="mine:good has changed"):
        bench("mine:good")
    assert len(bench("mine:good", redo=["mine:good"])) == 1
    assert calls() == ["0", "0", "1"]


def test_a_killed_benchmark_leaves_no_process_and_resumes(eventually, has_ended):
    options = {"seeds": 3, "time_limit": 100, "bound_time_limit": 0, "workers": 1}
    script = (
        f"from clearway import benchmarks; benchmarks.run('test-network', 'mine:gated', 'out', **{options})"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as harness:
        try:
            eventually(lambda: Path("waiting").exists() and Path("out/runs.csv").exists())
        finally:
            harness.kill()
    eventually(lambda: has_ended(Path("waiting").read_text().split()[0]))
    Path("gate").touch()
    assert list(bench("mine:gated", **options).seed) == [0, 1, 2]
    assert calls() == ["0", "1", "2"]


def test_a_bound_above_a_checked_plan_is_an_error():
    value = bench("mine:good").value[0]
    for claim in ({"lower_bound": value + 1, "infeasible": False}, {"lower_bound": None, "infeasible": True}):
        Folder("out").save_bound("test-network", Bound(**claim, method="cuts", time_limit=1, seconds=1))
        with pytest.raises(clearway.SolverError, match="exceeds"):
            benchmarks.load_runs("out")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"methods": "tabbu"}, "did you mean 'tabu'"),
        ({"methods": "mine:missing"}, "no attribute 'missing'"),
        ({"methods": "pyvrp"}, "--access free"),
        ({"methods": "pyvrp", "access": "free"}, "only, unlimited site"),
        ({"methods": ["a=tabu", "a=greedy"]}, "2 methods have the name a"),
        ({"methods": "tabu", "instances": "gdb"}, "clearway bench fetch gdb"),
        ({"methods": "tabu", "instances": "generated-smal"}, "did you mean 'generated-small'"),
        ({"methods": "tabu", "seeds": 0}, "seeds"),
        ({"methods": "tabu", "time_limit": float("nan")}, "time limit"),
        ({"methods": "tabu", "redo": ["greedy"]}, "not among"),
        ({"methods": "tabu", "out": "mine.py"}, "cannot be made"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(options, cause):
    with pytest.raises(InputError, match=cause):
        bench(**options)
    assert not Path("out/runs").exists()


def test_files_of_the_user_are_not_overwritten():
    Path("bounds").mkdir()
    with pytest.raises(InputError, match="holds 'bounds' but no benchmark"):
        bench("mine:good", out=".")


def test_a_methods_files_are_the_local_modules_that_it_imports():
    Path("pack").mkdir()
    sources = {"pack/__init__.py": "", "pack/a.py": "import os\nfrom . import b", "pack/b.py": "import mine"}
    for name, text in {**sources, "pack/unused.py": ""}.items():
        Path(name).write_text(text)
    assert set(own_files(parse_method("pack.a:solve"))) == {*sources, "mine.py"}
    assert set(own_files(parse_method("pack/b.py:solve"))) == {"pack/b.py"}


def test_a_locked_table_loses_no_run_and_names_stay_text(monkeypatch):
    def replace(draft, target, replace=Path.replace):
        if target.name == "runs.csv":
            raise PermissionError(13, "Permission denied")  # as on Windows, while Excel has the file open
        return replace(draft, target)

    with monkeypatch.context() as locked, pytest.warns(clearway.InputWarning, match="runs-new.csv"):
        locked.setattr(Path, "replace", replace)
        runs = bench("mine:good", NETWORK.replace(name="=1+東京"), seeds=2)
    assert list(runs.instance) == ["=1+東京"] * 2 and len(pd.read_csv("out/runs-new.csv")) == 2

    benchmarks.write_report("out")
    assert not Path("out/runs-new.csv").exists()
    assert Path("out/runs.csv").read_bytes().startswith(b"\xef\xbb\xbfinstance,")
    assert list(pd.read_csv("out/runs.csv").instance) == ["'=1+東京"] * 2
    assert ">=1+東京</text>" in Path("out/convergence.svg").read_text(encoding="utf-8")


def test_a_folder_of_release_1_0_takes_new_methods_but_mixes_no_releases(monkeypatch):
    shutil.copytree(DATA / "formats" / "benchmark-1", "out")
    later = grid.this_machine().model_copy(update={"versions": {"clearway": "9.0"}})
    monkeypatch.setattr(grid, "this_machine", lambda: later)
    old, limit = benchmarks.load_runs("out"), Folder("out").manifest.settings.time_limit
    with pytest.raises(InputError, match=r"exact are from Clearway 1\.0\.0, not 9\.0"):
        bench("exact", seeds=2, time_limit=limit)
    with warnings.catch_warnings(action="ignore"):  # The machine may differ.
        runs = bench(["exact", "mine:good"], time_limit=limit)
    assert list(runs.value[:-1].dropna()) == list(old.value.dropna()) and runs.legal.iloc[-1]
