"""Runs the examples in the README and the manual: each page from the top, in an empty folder.

- A `python` block runs as it is, and shares its names with the page's later blocks.
- In a `sh` block, each `clearway` command must exit 0. Its time limit is cut short.
- In a `console` block, each `$ clearway` command must also print the lines shown, seconds aside. `...`
  stands for anything.
- A block after the line `<!-- not run -->` is left out.
"""

import re
import shlex

import pytest

from support.commands import command
from support.data import ROOT

PAGES = ("README.md", "docs/api.md", "docs/commands.md")
BLOCK = re.compile(r"^(<!-- not run -->\n+)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def plain(line):
    return re.sub(r"[\d.]+ s\b", "some s", " ".join(line.split()))


def run_commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("clearway "):
            arguments = shlex.split(line, comments=True)[1:]
            hurry = ["--time-limit", "3"] if arguments[0] in ("solve", "bound", "sites") else []
            ending = command(*arguments, *hurry)
            assert ending.status == 0, f"{line}\n{ending.err}"


def run_transcript(block):
    for line, shown in re.findall(r"^\$ clearway (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        ending = command(*shlex.split(line, comments=True))
        printed = [plain(each) for each in (ending.out + ending.err).splitlines()]
        for expected in filter(None, map(plain, shown.splitlines())):
            pattern = ".*".join(map(re.escape, expected.split("...")))
            assert any(re.fullmatch(pattern, each) for each in printed), f"{expected}\n{ending.out}"


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    runners = {"python": lambda block: exec(block, names), "sh": run_commands, "console": run_transcript}
    blocks = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
    examples = [
        (runners[kind], block) for left_out, kind, block in blocks if kind in runners and not left_out
    ]
    assert examples
    for runner, block in examples:
        runner(block)
