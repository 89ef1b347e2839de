"""Runs the examples in the README and the manual: each page from the top, in a folder of its own.

- A `python` block runs as it is, and shares its names with the page's later blocks.
- In a `sh` block, each `clearway` command must exit 0. Its time limit is cut short.
- In a `console` block, each `$ clearway` command must also print the lines shown, seconds aside. `...`
  stands for anything.
- A block marked `csv NAME` or `json NAME` is saved under that name. If the folder has such a file, the block
  must equal it.
- A block after the line `<!-- not run -->` is left out.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from support.commands import command
from support.data import ROOT

PAGES = (
    "README.md",
    *(f"docs/{page}.md" for page in ("api", "commands", "inputs", "least-time", "maps", "problem")),
)
IN_MILLBROOK = ("docs/planning.md", "docs/streets.md", "docs/surveys.md")
BLOCK = re.compile(r"^(<!-- not run -->\n+)?```(\w*) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def plain(line):
    return re.sub(r"[\d.]+ s\b", "some s", " ".join(line.split()))


def run_commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("clearway "):
            arguments = shlex.split(line, comments=True)[1:]
            hurry = ["--time-limit", "3"] if arguments[0] in ("solve", "bound", "sites") else []
            ending = command(*arguments, *hurry)
            assert ending.status == 0, f"{line}\n{ending.err}"


def save_file(name, block):
    if Path(name).exists():
        assert Path(name).read_text(encoding="utf-8") == block
    Path(name).write_text(block, encoding="utf-8")


def run_transcript(block):
    block = block.replace("\\\n", " ")
    for line, shown in re.findall(r"^\$ clearway (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        ending = command(*shlex.split(line, comments=True))
        printed = [plain(each) for each in (ending.out + ending.err).splitlines()]
        for expected in filter(None, map(plain, shown.splitlines())):
            pattern = ".*".join(map(re.escape, expected.split("...")))
            assert any(re.fullmatch(pattern, each) for each in printed), f"{expected}\n{ending.out}"


@pytest.mark.parametrize("page", PAGES + IN_MILLBROOK)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if page in IN_MILLBROOK:
        pytest.importorskip("geopandas", reason="needs the streets extra")
        shutil.copytree(ROOT / "docs" / "millbrook", tmp_path, dirs_exist_ok=True)
    names = {}
    runners = {"python": lambda block: exec(block, names), "sh": run_commands, "console": run_transcript}
    blocks = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
    assert any(kind in runners and not left_out for left_out, kind, _, _ in blocks)
    for left_out, kind, name, block in blocks:
        if kind in ("csv", "json") and name:
            save_file(name, block)
        elif kind in runners and not left_out:
            runners[kind](block)
