import re

import pytest

from support.commands import command


@pytest.mark.parametrize("words", ["", "solve", "check", "map", "convert", "bench run", "bench records plan"])
def test_flags_look_like_flags_and_no_type_of_python_shows(words):
    ending = command(*words.split(), "--help")
    assert ending.status == 0 and "--help" in ending.out
    assert not re.search(r"<(bool|str|int|float|path)\b|\{[A-Z]|\[\[", ending.out)
