"""Small files after the kinds that people really have, each with the instance that should come of it."""

import json

import pytest

import clearway
from support.commands import command
from support.data import DATA

pytest.importorskip("osmnx", reason="needs the streets extra")

FOLDER = DATA / "inputs"
EXPECTED = [json.loads(line) for line in (FOLDER / "expected.jsonl").read_text().splitlines()]


def facts(instance):
    roads = instance.roads
    return {
        "roads": len(roads),
        "one_way": sum(road.one_way for road in roads),
        "length": sum(road.length for road in roads),
        "debris": sum(road.debris for road in roads),
        "debris_on": {road.name: road.debris for road in roads if road.debris},
        "depot_x": next((node.x for node in instance.nodes if node.id == instance.depot), None),
    }


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_a_file_is_read_rightly_or_its_fault_is_named(case, tmp_path, monkeypatch):
    monkeypatch.chdir(FOLDER)
    ending = command("convert", case["file"], *case["options"], "--out", tmp_path / "out.json")
    if "or_says" in case:
        assert case["or_says"] in ending.err.replace(case["file"], "")
    else:
        assert ending.status == 0, ending.err
        assert case["right"].items() <= facts(clearway.read(tmp_path / "out.json")).items()
