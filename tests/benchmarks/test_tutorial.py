import re
import shlex
from pathlib import Path

from clearway.cli.main import run
from support.data import ROOT


def test_the_tutorial_runs_as_written(capsys):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    heuristics, command, analysis = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    Path("mine.py").write_text(heuristics, encoding="utf-8")

    assert run(shlex.split(command)[1:]) == 0
    assert re.search("mine:last_first: illegal in 2 runs.*stop 1.*still blocked", capsys.readouterr().out)
    assert Path("trial/report.html").exists()

    names = {}
    exec(analysis, names)
    assert set(names["gaps"].index) == {"mine:nearest", "greedy"}
    assert names["gaps"].between(0, 0.5).all() and (names["runs"].lower_bound == 74).all()
