import shutil
import time
from pathlib import Path

import psutil
import pytest


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    """A current folder with the user's methods as `mine.py`, and an empty cache."""
    shutil.copy(Path(__file__).with_name("user_methods.py"), tmp_path / "mine.py")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CLEARWAY_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("GATE", str(tmp_path / "gate"))


@pytest.fixture
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    return wait


@pytest.fixture
def has_ended():
    def ended(pid):
        try:
            return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return ended
