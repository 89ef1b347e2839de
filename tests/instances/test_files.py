import json
from pathlib import Path

import pytest

import clearway
from clearway.instances.files.disk import write_file
from support.data import CASES, DATA


def test_the_first_instance_format_stays_readable():
    instance = clearway.read(DATA / "formats" / "instance-1.json")
    assert (instance.depots, instance.access, instance.fleet.speed) == (("A", "B"), "detour", 1.5)
    assert [(road.id, road.is_blocked) for road in instance.roads] == [
        ("AB", False),
        ("BC", True),
        ("3", False),
    ]
    assert (instance.sites[1].capacity, instance.roads[2].geometry[1]) == (30, (0, 6))


def test_written_instances_state_their_rules_and_read_back_equal(tmp_path):
    file = tmp_path / "other-name.json"
    for instance in [clearway.read(DATA / "formats" / "instance-1.json"), *(case.instance for case in CASES)]:
        instance.write(file)
        written = json.loads(file.read_text(encoding="utf-8"))
        assert (written["access"], written["objective"]) == (instance.access, instance.objective)
        assert all("id" in road for road in written["roads"])
        assert clearway.read(file) == instance


def test_an_interrupted_write_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    write_file(tmp_path / "a", "old")
    monkeypatch.setattr(Path, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_file(tmp_path / "a", "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a", "old")]


def test_an_unwritable_path_is_bad_input(tmp_path):
    for path in (tmp_path, tmp_path / "absent" / "a"):
        with pytest.raises(clearway.InputError, match="cannot be written"):
            write_file(path, "text")
