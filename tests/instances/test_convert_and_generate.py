import pytest

import clearway
from clearway.cli.main import run
from support.commands import command
from support.data import DATA

ROADS = str(DATA / "samples" / "roads.csv")


def test_convert_takes_the_sites_and_the_fleet(tmp_path, capsys):
    options = "--depot A --capacity 20 --vehicles 2 --site C:8:30 --site D --site-cost 3 --column name="
    assert run(["convert", ROADS, *options.split(), "--out", str(tmp_path / "city.json")]) == 0
    instance = clearway.read(tmp_path / "city.json")
    assert [(site.node, site.fixed_cost, site.capacity) for site in instance.sites] == [
        ("C", 8, 30),
        ("D", 3, None),
    ]
    assert (instance.name, instance.fleet.vehicles, instance.roads[0].name) == ("roads", 2, None)
    printed = capsys.readouterr()
    assert "4 roads, 3 with debris" in printed.out
    assert "not used: 'name'" in printed.err


@pytest.mark.parametrize("options", ["--depot Z", "--depot A --column x", "--depot A --site C:many"])
def test_bad_options_write_nothing(tmp_path, options):
    assert run(["convert", ROADS, "--capacity", "20", *options.split(), "--out", str(tmp_path / "a")]) == 2
    assert not list(tmp_path.iterdir())


def test_generate_gives_what_the_library_does(tmp_path):
    options = "--roads 40 --blocked 9 --sites 2 --seed 5 --vehicles 3"
    assert run(["generate", *options.split(), "--out", str(tmp_path / "town.json")]) == 0
    assert clearway.read(tmp_path / "town.json") == clearway.generate(40, 9, sites=2, seed=5, vehicles=3)


def test_routine_steps_are_notes_and_doubts_are_warnings(tmp_path):
    roads = tmp_path / "roads.csv"
    roads.write_text("road,from,to,length,debris,oneway\nMain,A,B,4,7,yes\nMain,B,A,5,0,no\n")
    ending = command("convert", roads, "--depot", "A", "--capacity", "10", "--out", tmp_path / "out.json")
    said = {line.split(": ")[0]: line for line in ending.err.splitlines()}
    assert "numbered by their rows" in said["note"]
    assert "read as two-way" in said["warning"]


def test_an_instance_may_be_rewritten_in_place_but_not_a_map_that_ends_in_json(tmp_path):
    city = tmp_path / "city.json"
    command("generate", "--roads", 10, "--out", city)
    assert command("convert", city, "--vehicles", 2, "--out", city).status == 0
    command("convert", city, "--out", tmp_path / "city.geojson")
    streets = (tmp_path / "city.geojson").replace(city).read_bytes()
    for words in (["convert"], ["generate", "--streets"]):
        assert "would be overwritten" in command(*words, city, "--out", city).err
    assert city.read_bytes() == streets
