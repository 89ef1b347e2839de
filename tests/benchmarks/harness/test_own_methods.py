"""Clearway's own methods and bounds, through the harness."""

from pathlib import Path

import clearway
from clearway import benchmarks
from clearway.benchmarks.harness import own_methods as built_in
from clearway.benchmarks.harness.bound_cache import cached_bound
from clearway.benchmarks.harness.folder import Folder
from clearway.benchmarks.harness.jobs import Job
from clearway.benchmarks.harness.methods import parse_method
from clearway.benchmarks.harness.runs import judge

NETWORK = clearway.read("test-network")


def test_an_exact_run_records_its_proof_and_bounds_the_other_methods():
    runs = benchmarks.run("test-network", ["exact", "mine:good"], "out", bound_time_limit=0)
    exact, mine = runs.itertuples()
    assert (exact.value, exact.own_bound, exact.own_status, exact.optimal) == (74, 74, "optimal", True)
    assert (mine.lower_bound, mine.gap) == (74, (mine.value - 74) / mine.value)
    saved = next(run for run in Folder("out").runs() if run.method == "exact")
    assert saved.statistics.bound_method and saved.trace[-1].value == 74
    assert "highspy" in saved.machine.versions


def test_a_bound_is_computed_once_for_the_same_content():
    totals = []
    for instance, out in ((NETWORK, "first"), (NETWORK.replace(name="renamed"), "second")):
        runs = benchmarks.run(instance, "mine:good", out, progress=lambda done, total: totals.append(total))
        assert runs.lower_bound[0] == 74
    assert (totals[0], totals[-1]) == (2, 1)
    assert list(Path("cache/bounds").glob("clearway-*-highspy-*/*.json"))
    assert cached_bound(NETWORK.replace(access="free"), 1) is None
    assert cached_bound(NETWORK, 61) is None


def test_the_milp_with_a_tabu_start_counts_both_phases():
    job = Job(instance=NETWORK.replace(sites=()), method=parse_method("tabu+milp"), time_limit=1)
    run, _ = judge(job, built_in.load(job, on_compile=lambda: None)())
    assert run.lower_bound <= run.value <= run.statistics.start_value
    moments = [snapshot.seconds for snapshot in run.trace]
    assert moments == sorted(moments)
