from pathlib import Path

import pytest

from support.commands import command


def test_it_gives_a_row_for_each_count(three_roads):
    ending = command("sites", three_roads(), "--json", "--plot", "study.png")
    rows = [
        [row[key] for key in ("count", "sites", "travel", "value", "status")]
        for row in ending.json["scenarios"]
    ]
    assert (ending.status, rows) == (0, [[1, ["A"], 35, 44, "optimal"], [2, ["A", "C"], 27, 44, "optimal"]])
    assert Path("study.png").read_bytes().startswith(b"\x89PNG")


def test_the_table_gives_the_range_of_site_cost_and_the_debris_received(three_roads):
    lines = [" ".join(line.split()) for line in command("sites", three_roads(), "--each").out.splitlines()]
    assert lines[3] == "1 35 44 44 0.00% optimal 8 or more A: 52"
    assert lines[4].startswith("2 27 44 44 0.00% optimal 0 to 8 A: ")
    assert lines[-1].startswith("Best: cost 44, with depot A and sites A ")


def test_site_costs_play_no_part_in_least_time(three_roads):
    ending = command("sites", three_roads(), "--objective", "time")
    assert "Best: time 30" in ending.out
    assert "site cost" not in ending.out


@pytest.mark.parametrize("plot", ["study.docx", "missing/study.png"])
def test_a_plot_that_cannot_be_written_is_refused_before_solving(three_roads, plot):
    ending = command("sites", three_roads(), "--plot", plot)
    assert (ending.status, ending.out) == (2, "")


def test_sites_go_by_their_names(three_roads):
    sites = [{"node": "A", "capacity": 0}, {"node": "C", "name": "Quarry"}]
    said = command("sites", three_roads(sites=sites)).out
    for words in ("Quarry (C): 52", "With 1 site: ", "sites A, Quarry (C) "):
        assert words in said
