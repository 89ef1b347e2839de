from pathlib import Path

import pandas as pd
import pytest

from clearway import SolverError, benchmarks
from clearway.benchmarks.harness import child, pools
from clearway.benchmarks.harness.jobs import Answer, this_machine
from clearway.benchmarks.studies import results_page as studies
from clearway.cli.main import run
from support.data import shared_file

COMMAND = ["bench", "results", "--out", "out", "--page", "page.md", "--workers", "1"]


@pytest.fixture
def jobs(monkeypatch):
    """Shrinks every study to one instance, runs its jobs in this process, and lists them."""
    pytest.importorskip("pyvrp")
    benchmarks.fetch("gdb", str(shared_file("carp")))
    made = []

    def execute(job, stop):
        if job.rehearsal:
            return Answer()
        made.append((job.method.name, job.instance.name, job.instance.access))
        return child._load(job, Path())().model_copy(update={"machine": this_machine()})

    def shrunk(grid, seconds):
        return grid._replace(instances="gdb19", seconds=seconds, seeds=1)

    monkeypatch.setattr(pools, "execute", execute)
    monkeypatch.setattr(studies, "BOUNDS", (shrunk(studies.BOUNDS[0], 5),))
    for name, seconds in {
        "PROOFS": 30,
        "CASES": 30,
        "MIXED": 30,
        "CUTS": 5,
        "HEURISTICS": 0.3,
        "PEER": 0.3,
    }.items():
        monkeypatch.setattr(studies, name, shrunk(getattr(studies, name), seconds))
    monkeypatch.setattr(studies, "HARDER", tuple(shrunk(grid, 30) for grid in studies.HARDER[:2]))
    monkeypatch.setattr(studies, "CITIES", (shrunk(studies.CITIES[0], 0.3), studies.MIXED))
    for name, seconds in {"LADDER": 30, "WARM_START": 0.5}.items():
        grid = getattr(studies, name)._replace(instances="one-direct-10-1", seconds=seconds)
        monkeypatch.setattr(studies, name, grid)
    monkeypatch.setattr(studies, "ACCESS", (studies.PROOFS, shrunk(studies.ACCESS[-1], 1)))
    return made


def test_the_studies_share_their_runs_and_fill_the_page(jobs):
    Path("page.md").write_text("# Results\n\n<!-- cuts -->\n<!-- /cuts -->\n\nProse.\n")
    assert run(COMMAND) == 0
    page = Path("page.md").read_text()
    assert page.startswith("# Results\n\n<!-- cuts -->\n| Instance | Plan |") and "\nProse.\n" in page
    assert page.count(this_machine().processor) == len(studies.STUDIES)
    assert "| gdb | 1/1 |" in page and "| direct | gdb | 1/1 | 0/1 | 0.00 | 0.00 |" in page
    assert "| cost | 10 | 1/1 |" in page and "| gdb19 | free | 1/1 |" in page and "| Tabu gap % |" in page
    assert "| gdb19 | exact | free | 55 | 55 | 0.00 | 0.00 |" in page
    assert "`exact` under `direct` on gdb19, 30 s, 1 seed" in page
    assert len(jobs) == len(set(jobs))

    jobs.clear()
    assert run([*COMMAND, "cuts", "access"]) == 0
    assert not jobs and Path("page.md").read_text() == page


def test_runs_made_for_the_records_serve_the_studies(jobs):
    for instance in ("gdb19", "one-direct-10-1"):
        options = ["-m", "exact", "--access", "direct", "--time-limit", "30", "--bound-time-limit", "0"]
        assert run(["bench", "run", instance, *options, "--out", "out/direct-30s"]) == 0
    assert run([*COMMAND, "proofs", "ladder"]) == 0
    assert jobs == [("exact", "gdb19", "direct"), ("exact", "one-direct-10-1", "direct")]
    assert run(["bench", "records", "add", "out/direct-30s", "--store", "s.json", "--page", "page.md"]) == 0
    assert "| one-direct-10-1 | 248 | n/a | **248** | 248 |" in Path("page.md").read_text()


def test_an_unknown_study_is_refused(capsys):
    assert run([*COMMAND, "proof"]) == 2
    assert "did you mean 'proofs'" in capsys.readouterr().err


def test_a_bound_above_a_known_plan_of_the_ladder_is_an_error():
    runs = pd.DataFrame([{"instance": "time-direct-15-1", "method": "exact", "own_bound": 184.0}])
    with pytest.raises(SolverError, match="exceeds 183"):
        studies._held_to_known_plans(runs)
