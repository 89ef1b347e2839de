import json
import warnings

import pytest

import clearway
from support.data import DATA


@pytest.fixture
def sample():
    """The text of a sample file."""
    return lambda name: (DATA / "samples" / name).read_text(encoding="utf-8")


@pytest.fixture
def save(tmp_path):
    """Write text, bytes or JSON to a file, and give its path."""

    def save(content, name="input"):
        content = json.dumps(content) if isinstance(content, dict | list) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def read():
    """`clearway.read`, which keeps the text of its last call's warnings in `read.said`."""

    def read(path, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", clearway.InputWarning)
            instance = clearway.read(path, **{"name": "any", **options})
        read.said = "\n".join(str(each.message) for each in caught if each.category is clearway.InputWarning)
        return instance

    return read
