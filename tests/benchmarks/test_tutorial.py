import re
import runpy
import shlex
from pathlib import Path
from random import Random

import pytest

import clearway
from support.commands import command
from support.data import DRIVABLE_CASES, ROOT

PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
HEURISTIC, OTHERS, COMMAND, ANALYSIS = re.findall(r"```\w+\n(.*?)```", PAGE, re.DOTALL)


def test_the_tutorial_runs_as_written():
    Path("mine.py").write_text(HEURISTIC + OTHERS, encoding="utf-8")
    ending = command(*shlex.split(COMMAND)[1:])
    assert ending.status == 0 and Path("trial/report.html").exists()
    assert re.search("mine:careless: illegal in 1 run.*stop 1.*still blocked", ending.out)

    exec(ANALYSIS, names := {})
    assert set(names["gaps"].index) == {"mine:restarts", "mine:shuffled", "greedy"}
    assert names["gaps"].between(0, 0.5).all() and (names["runs"].lower_bound == 74).all()


def test_its_heuristic_serves_every_rule():
    Path("mine.py").write_text(HEURISTIC, encoding="utf-8")
    scan, cases = runpy.run_path("mine.py")["scan"], [case for case in DRIVABLE_CASES if case.plan]
    plans = [(case.instance, scan(clearway.RoadNetwork(case.instance), Random(0))) for case in cases]
    legal = [clearway.check(instance, plan.to_plan()).legal for instance, plan in plans if plan.complete]
    assert all(legal) and len(legal) > 0.8 * len(cases)


def test_the_notebook_runs_and_shows_tables_a_map_and_progress():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(ROOT / "docs" / "notebook.ipynb", 4)
    updates = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *arguments):
            if message["msg_type"] == "update_display_data":
                updates.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, *arguments)

    Client(notebook, timeout=900).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    html = "".join(each.get("text/html", "") for each in shown)
    assert all(f"<b>{kind}</b>" in html for kind in ("Instance", "Result", "Verdict", "Study"))
    assert any("image/png" in each for each in shown) and "<th>local_search</th>" in html
    assert any(" gap " in each for each in updates) and any("runs and bounds" in each for each in updates)
