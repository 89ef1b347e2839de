import math
from pathlib import Path

import pytest

import clearway
from clearway.benchmarks.paper import experiments
from clearway.benchmarks.paper.claims import Claim, Optimum, all_of, at_most, below
from support.commands import command


@pytest.mark.parametrize(
    ("first", "second", "is_at_most", "is_below"),
    [
        ((5, 5), (5, 5), (True, True), (False, True)),
        ((4, 5), (6, 7), (True, True), (True, True)),
        ((4, 5), (5, 7), (True, True), (True, False)),
        ((4, 5), (4.9, 7), (True, False), (True, False)),
        ((4, 8), (6, 7), (False, False), (False, False)),
        ((4, math.inf), (6, 7), (None, False), (None, False)),
    ],
)
def test_a_comparison_is_proven_only_if_no_better_plan_could_change_it(first, second, is_at_most, is_below):
    assert at_most(Optimum(*first), Optimum(*second)) == is_at_most
    assert below(Optimum(*first), Optimum(*second)) == is_below


def test_one_counter_example_settles_a_finding():
    assert all_of([Claim(True, True), Claim(True)]) == (True, False)
    assert all_of([Claim(None), Claim(False), Claim(False, True)]) == (False, True)


def test_the_study_reports_each_finding_and_resumes(monkeypatch):
    made = []

    def sites(instance, seconds, method, **options):
        """The first experiment is real, and the others get a greedy plan."""
        made.append(seconds)
        if (instance.name, method) == ("test-network", "exact"):
            return clearway.sites(instance, 600, **options)
        return clearway.sites(instance, 600, method="greedy", **options)

    monkeypatch.setattr(experiments, "sites", sites)
    ending = command("bench", "paper", "--out", "out", "--scale", "0.1")
    assert ending.status == 0 and made == [6, 2, 2] * 6
    assert "Holds, proven. Travel by number of sites: 69, 58, 58, 58, 58, 58" in ending.out
    assert "Holds, proven. AD 74, AC 74, AE 74" in ending.out
    assert ending.out.count("proven") == 2, "without bounds nothing is proven"
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 9 and page.count("Tabu gap %</th>") == 6

    assert len(experiments.run_experiments(Path("out"), 0.1, lambda *_: None)) == 6 and len(made) == 18
    assert "made with scale 0.1" in command("bench", "paper", "--out", "out").err
    assert "above 0" in command("bench", "paper", "--out", "other", "--scale", "0").err
