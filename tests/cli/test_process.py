"""What only shows in a process of its own: start-up, the console, and Ctrl-C."""

import io
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import clearway
from clearway.cli.progress import ProgressLine
from clearway.cli.signals import ending_like_ctrl_c
from support.commands import command, python

MAIN = "import runpy; runpy.run_module('clearway', run_name='__main__')"

# The method offers a plan and a bound, sends the signal that $SIGNAL names, and then hangs, as HiGHS can.
STUCK_SOLVER = f"""
import os, signal, threading
from clearway import read_plan
from clearway.solver import methods

def stuck(incumbent):
    incumbent.offer(read_plan("first.json"), "stuck")
    incumbent.raise_bound(30, "stuck")
    os.kill(os.getpid(), getattr(signal, os.environ["SIGNAL"]))
    threading.Event().wait()

signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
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


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_signal_prints_and_saves_the_best_so_far_without_waiting(three_roads, monkeypatch, name, status):
    monkeypatch.setenv("SIGNAL", name)
    value = command("solve", three_roads(), "--method", "greedy", "--json", "--out", "first.json").json[
        "value"
    ]
    ending = python(
        STUCK_SOLVER, "solve", three_roads(), "--method", "milp", "--json", "--out", "result.json"
    )
    assert ending.status == status, ending.err
    assert (ending.json["status"], ending.json["value"], ending.json["lower_bound"]) == (
        "feasible",
        value,
        30,
    )
    assert clearway.read_result(Path("result.json")).value == value
    assert ending.err == "Interrupted. This is the best so far.\n"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such terminals")
def test_the_answer_is_saved_when_the_terminal_has_gone(three_roads, monkeypatch):
    monkeypatch.setenv("SIGNAL", "SIGHUP")
    command("solve", three_roads(), "--method", "greedy", "--out", "first.json")
    window, terminal = os.openpty()
    os.close(window)
    line = [sys.executable, "-c", STUCK_SOLVER, "solve", three_roads(), "--method", "milp", "-o", "out.json"]
    status = subprocess.run(line, stdout=terminal, stderr=terminal, timeout=300).returncode
    os.close(terminal)
    assert (status, clearway.read_result("out.json").lower_bound) == (129, 30)


def test_a_signal_that_is_ignored_stays_ignored():
    previous = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        with ending_like_ctrl_c() as received:
            signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, previous)
    assert not received


@pytest.mark.parametrize("name", ["", "solve", "convert", "generate", "bench run", "bench records plan"])
def test_the_help_shows_no_python_types(name):
    text = command(*name.split(), "--help").out
    assert "--help" in text and not re.search(r"<(bool|str|int|float|path|list)", text, re.IGNORECASE)


def test_pyomos_log_stays_out_of_the_json(three_roads):
    complain = "import logging, pyomo.common.log; logging.getLogger('pyomo.core').error('trouble')"
    jobs = f"lambda *_: [lambda: exec({complain!r})]"
    code = f"from clearway.solver import methods; methods._jobs = {jobs}; {MAIN}"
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
