import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from clearway import InputError, benchmarks
from clearway.benchmarks.harness.folder import Folder
from clearway.benchmarks.report import charts, comparison
from clearway.benchmarks.report.tables import Table, fill_page
from support.data import DATA

SAMPLE = DATA / "formats" / "benchmark-1"


def frame(**values):
    """Runs against a bound of 90: for each method, the values by instance and seed."""
    rows = [
        {"instance": f"i{at}", "method": method, "seed": seed, "value": value}
        for method, instances in values.items()
        for at, seeds in enumerate(instances)
        for seed, value in enumerate(seeds)
    ]
    runs = pd.DataFrame(rows).astype({"value": float})
    gap = 1 - 90 / runs.value
    same = {"lower_bound": 90, "own_status": None, "seconds": 2, "seconds_to_best": 1}
    return runs.assign(legal=runs.value.notna(), gap=gap, optimal=gap == 0, **same)


def test_the_summary_weighs_instances_alike():
    runs = frame(a=[(90, 100), (120, None)])
    assert comparison.summary(runs).rows == [["a", "3/4", "12.50", "15.00", "1/2", "n/a", "1.00", "2.00"]]


def test_wilcoxon_pairs_instances_and_holm_allows_for_several_tests():
    level = [(100,)] * 9
    rows = comparison.paired_tests(
        frame(a=level, b=[*((100 + at,) for at in range(8)), (None,)], c=level)
    ).rows
    # Seven differences of one sign have the exact p = 2 / 2**7.
    assert rows[0] == ["a", "b", "7", "1", "0", "0.0156", "0.0469"]
    assert rows[1] == ["a", "c", "0", "9", "0", "1", "1"]
    assert comparison.paired_tests(frame(a=[(100,)], b=[(None,)])).rows == []
    assert comparison.holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_the_profile_never_counts_an_instance_with_a_failed_run():
    ratios = charts.value_ratios(frame(a=[(100, 100), (90, None)], b=[(100, 120), (95, 95)]))
    np.testing.assert_allclose(ratios, [[1, 1.1], [np.nan, 1]])


def test_a_folder_of_the_first_format_loads_and_gives_a_report():
    shutil.copytree(SAMPLE, "out")
    runs, saved = benchmarks.load_runs("out"), pd.read_csv(SAMPLE / "runs.csv")
    for column in ("instance", "method", "seed", "legal", "value", "lower_bound", "gap", "seconds"):
        pd.testing.assert_series_equal(runs[column], saved[column], check_dtype=False)

    page = benchmarks.write_report("out").read_text(encoding="utf-8")
    for part in ("Optima hit", "Convergence", "performance profile", "Wilcoxon", "still blocked", "highspy"):
        assert part in page
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert "<b>no luck" not in page and "&lt;b&gt;no luck" in page
    assert r"\& 100\%" in Path("out/tables.tex").read_text(encoding="utf-8")
    assert "| exact | 1/1 | **0.00** | **0.00** | 1/1 | 1/1 |" in Path("out/tables.md").read_text(
        encoding="utf-8"
    )


def test_a_curve_starts_with_the_first_plan_and_ends_at_the_value():
    run = next(run for run in Folder(SAMPLE).runs() if run.method == "exact")
    before, after = charts.best_so_far(run, np.array([0, 100]))
    assert np.isnan(before) and after == run.value


def test_a_newer_folder_is_refused():
    Path("benchmark.json").write_text('{"format": "clearway-benchmark/2"}')
    with pytest.raises(InputError, match="clearway-benchmark/2"):
        benchmarks.load_runs(".")


def test_names_stay_text_in_markdown():
    table = Table("T", "Note.", ["Name", "Value"], [["a_b|{c}", "1"]], marked=frozenset({(0, 1)}))
    assert r"| a\_b\|{c} | **1** |" in table.markdown()


def test_filling_a_page_leaves_its_prose_alone():
    page = Path("page.md")
    page.write_text("Before\n<!-- a -->\nold\n<!-- /a -->\nAfter\n")
    fill_page(page, {"a": "new", "b": "more"})
    assert (
        page.read_text() == "Before\n<!-- a -->\nnew\n<!-- /a -->\nAfter\n\n<!-- b -->\nmore\n<!-- /b -->\n"
    )
    page.write_text("<!-- a -->\nProse that must not be lost")
    with pytest.raises(InputError, match="/a"):
        fill_page(page, {"a": "new"})
