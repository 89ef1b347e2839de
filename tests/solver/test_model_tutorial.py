import re

import pyomo.environ as pyo
import pytest

from support.data import ROOT

PAGE = (ROOT / "docs" / "model-tutorial.md").read_text(encoding="utf-8")


def test_the_tutorial_prints_what_it_shows(capsys):
    steps, names = re.findall(r"```python\n(.*?)```\s+```text\n(.*?)```", PAGE, re.DOTALL), {}
    assert len(steps) == PAGE.count("```python")
    for code, shown in steps:
        exec(code, names)
        assert capsys.readouterr().out == shown
    assert pyo.value(names["rent_paid"]) == pytest.approx(5)
