"""What only shows in a process of its own: start-up, the console, and Ctrl-C."""

import io
import os
import re
import sys
from pathlib import Path

import pytest

import clearway
from clearway.cli.progress import ProgressLine
from support.commands import command, python

MAIN = "import runpy; runpy.run_module('clearway', run_name='__main__')"

# The method offers a plan and a bound, presses Ctrl-C, and then hangs, as HiGHS can.
STUCK_SOLVER = f"""
import signal, threading
from clearway import methods, read_plan

def stuck(incumbent):
    incumbent.offer(read_plan("first.json"), "stuck")
    incumbent.raise_bound(30, "stuck")
    signal.raise_signal(signal.SIGINT)
    threading.Event().wait()

signal.signal(signal.SIGINT, signal.default_int_handler)
methods._jobs = lambda incumbent, settings: [lambda: stuck(incumbent)]
{MAIN}
"""


@pytest.mark.parametrize("arguments", ["--help", "--version", "solve --help", "bench run --help"])
def test_help_loads_no_heavy_library(arguments):
    ending = python(
        f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {MAIN}", *arguments.split()
    )
    assert ending.status == 0
    loaded = set(ending.out.splitlines()[-1].split())
    assert "typer" in loaded
    assert loaded.isdisjoint({"highspy", "matplotlib", "numba", "numpy", "pandas", "pyomo", "scipy"})


def test_the_version_names_the_solvers():
    assert re.match(r"clearway \d\S+ \(HiGHS \d\S+, Pyomo \d\S+, numba \d", command("--version").out)


def test_ctrl_c_prints_and_saves_the_best_so_far_without_waiting_for_the_solver(three_roads):
    value = command("solve", three_roads(), "--method", "greedy", "--json", "--out", "first.json").json[
        "value"
    ]
    ending = python(
        STUCK_SOLVER, "solve", three_roads(), "--method", "milp", "--json", "--out", "result.json"
    )
    assert ending.status == 130, ending.err
    assert (ending.json["status"], ending.json["value"], ending.json["lower_bound"]) == (
        "feasible",
        value,
        30,
    )
    assert clearway.read_result(Path("result.json")).value == value
    assert ending.err == "Interrupted. This is the best so far.\n"


def test_pyomos_log_stays_out_of_the_json(three_roads):
    complain = "import logging, pyomo.common.log; logging.getLogger('pyomo.core').error('trouble')"
    code = f"from clearway import methods; methods._jobs = lambda *_: [lambda: exec({complain!r})]; {MAIN}"
    ending = python(code, "solve", three_roads(), "--method", "milp", "--json")
    assert (ending.status, ending.json["status"], ending.err) == (1, "unknown", "pyomo.core: trouble\n")


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_names_survive_a_console_that_cannot_show_them(three_roads, options):
    instance = three_roads(name="東京", roads=[{"from": "A", "to": "C", "length": 1}])
    ending = python(MAIN, "solve", instance, *options, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert ending.status == 0
    assert r"\u6771\u4eac" in ending.out


@pytest.mark.parametrize(("terminal", "quiet"), [(True, False), (True, True), (False, False)])
def test_only_a_terminal_gets_the_live_progress_line(monkeypatch, terminal, quiet):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    line = ProgressLine(quiet)
    line(clearway.Progress(1.5, 80, 72, 0.1, 1234, "exact"))
    line.erase()
    shown = "  1.5 s  best 80  bound 72  gap 10.00%  cuts 1,234  exact"
    expected = f"\r{shown}\r\r{' ' * len(shown)}\r" if terminal and not quiet else ""
    assert stream.getvalue() == expected
