"""A kernel is compiled again exactly when something that went into it has changed."""

import os
import subprocess
import sys

import pytest

FILES = {
    "__init__.py": "",
    "constants.py": "SCALE = 2\nOFFSET = 100\n",
    "shapes.py": """
from typing import NamedTuple

class Pair(NamedTuple):
    first: int
    second: int
""",
    "leaf.py": """
from clearway.core.compiled import inline
from . import constants
from .constants import SCALE

@inline
def scaled(x):
    return SCALE * x + constants.OFFSET
""",
    "middle.py": """
from clearway.core.compiled import inner
from .leaf import scaled

@inner
def through(x):
    return scaled(x)
""",
    "top.py": """
from clearway.core.compiled import lean_kernel
from .middle import through

@lean_kernel
def answer(pair):
    return through(pair.first)
""",
    "__main__.py": """
from clearway.core.compiled import watch_compilation
from .shapes import Pair
from .top import answer

with watch_compilation(lambda: print("compiling")) as watch:
    print(answer(Pair(first=3, second=4)), watch.seconds > 0)
""",
}


class Program:
    def __init__(self, folder):
        self.package, self.home = folder / "program", folder / "home"
        self.package.mkdir()
        for name, text in FILES.items():
            (self.package / name).write_text(text)

    def edit(self, name, old, new):
        path = self.package / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def run(self):
        """The answer, and whether it was compiled."""
        environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        ended = subprocess.run(
            [sys.executable, "-B", "-m", "program"],
            cwd=self.package.parent,
            env=environment | {"CLEARWAY_CACHE": str(self.home)},
            capture_output=True,
            text=True,
            check=True,
        )
        self.errors = ended.stderr
        *announcements, answer, compiled = ended.stdout.split()
        assert announcements == ["compiling"] * (compiled == "True")
        return int(answer), compiled == "True"

    def block(self, folder):
        folder.write_text("A file in the way, which stops even the root user.")


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path)


def test_an_edit_reaches_the_kernels_that_depend_on_it_and_no_others(program):
    assert program.run() == (106, True)
    program.edit("constants.py", "OFFSET = 100", "OFFSET = 100\nUNUSED = 1")
    assert program.run() == (106, False)
    program.edit("leaf.py", "x + constants", "x - constants")
    assert program.run() == (-94, True)
    program.edit("constants.py", "SCALE = 2", "SCALE = 3")
    assert program.run() == (-91, True)
    program.edit("constants.py", "OFFSET = 100", "OFFSET = 200")
    assert program.run() == (-191, True)
    assert len(list(program.package.rglob("*.nbc"))) == 1
    program.edit("shapes.py", "first: int\n    second: int", "second: int\n    first: int")
    assert program.run() == (-191, True)


def test_a_file_that_was_cut_short_is_compiled_again(program):
    program.run()
    (saved,) = program.package.rglob("*.nbc")
    saved.write_bytes(saved.read_bytes()[:1000])
    assert program.run() == (106, True)


def test_a_read_only_install_keeps_its_kernels_in_the_users_cache(program):
    program.block(program.package / "__pycache__")
    assert [program.run(), program.run()] == [(106, True), (106, False)]


def test_with_nowhere_to_write_it_runs_and_says_why_it_compiles(program):
    program.block(program.package / "__pycache__")
    program.block(program.home)
    assert program.run() == (106, True)
    assert "compiled anew in each run" in program.errors
    assert "CLEARWAY_CACHE" in program.errors
