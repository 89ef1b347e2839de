import csv
import shlex

import openpyxl
import pytest

import clearway
from support.commands import command

pytestmark = pytest.mark.filterwarnings("ignore::clearway.InputWarning")

CITY = {
    "format": "clearway-instance/1",
    "name": "city",
    "access": "detour",
    "full_loads": "driven",
    "depot": "007",
    "fleet": {"capacity": 10, "vehicles": 2, "speed": 250},
    "sites": [{"node": "=B", "capacity": 30, "unload_time": 2}, {"node": "007", "unload_time": 2}],
    "roads": [
        {"id": "1.10", "from": "007", "to": "=B", "length": 1.125, "debris": 7, "name": '=CMD("x");+1'},
        {"id": "b", "from": "=B", "to": "007", "length": 4, "one_way": True, "name": "明治通り"},
        {"id": "c", "from": "=B", "to": "007", "length": 4, "closed": True, "name": "#N/A"},
        {"id": "d", "from": "007", "to": "=B", "length": 2, "debris": 1, "blocked": False, "clear_time": 3},
    ],
}
ON_EARTH = CITY | {
    "crs": "EPSG:4326",
    "nodes": [{"id": "007", "x": 10, "y": 0}, {"id": "=B", "x": 10.001, "y": 0}],
    "roads": [CITY["roads"][0] | {"geometry": [[10, 0], [10, 0.001], [10.001, 0]]}, *CITY["roads"][1:]],
}


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize("fields", [CITY, ON_EARTH])
def test_a_table_reads_back_with_the_options_that_are_printed(save, tmp_path, fields, ending):
    if "crs" in fields:
        pytest.importorskip("shapely", reason="needs the streets extra")
    table, back = tmp_path / f"city.{ending}", tmp_path / "back.json"
    said = command("convert", save(fields), "--out", table).err
    assert "cannot hold the depot, the fleet" in said
    options = shlex.split(said.partition("Read it back with:")[2])
    assert command("convert", table, *options, "--out", back).status == 0
    assert clearway.read(back) == clearway.Instance.from_dict(fields)


def test_one_sites_unloading_time_is_not_advised_for_the_depot(save, tmp_path):
    said = command("convert", save(CITY | {"sites": CITY["sites"][:1]}), "--out", tmp_path / "a.csv").err
    assert "no option restores 'unload_time'" in said and "--unload-time" not in said


@pytest.mark.parametrize("fields", [CITY, ON_EARTH])
def test_geojson_reads_back_whole(save, tmp_path, fields):
    said = command("convert", save(fields), "--out", tmp_path / "a.geojson").err
    assert ("4 roads with no coordinates" in said) == (fields is CITY)
    assert clearway.read(tmp_path / "a.geojson") == clearway.Instance.from_dict(fields)


def test_other_programs_open_the_geojson(save, tmp_path):
    geopandas = pytest.importorskip("geopandas", reason="needs the streets extra")
    command("convert", save(ON_EARTH), "--out", tmp_path / "a.geojson")
    assert list(geopandas.read_file(tmp_path / "a.geojson").debris) == [7, 0, 0, 1]


def test_text_stays_text(save, tmp_path):
    file = save(CITY | {"roads": [*CITY["roads"], {"from": "007", "to": "x", "length": 1, "name": "a\x07"}]})
    assert "Roads!" in command("convert", file, "--out", tmp_path / "a.xlsx").err
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    command("convert", file, "--out", tmp_path / "a.csv")
    rows = csv.reader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines())
    assert not [cell for row in rows for cell in row if cell.startswith("=") or ";+" in cell]


def test_json_is_not_written_under_the_name_of_another_format(save, tmp_path):
    assert command("convert", "test-network", "--out", tmp_path / "a.gpkg").status == 2
    table = save("from,to,length,debris,notes\nA,B,1,1,x\n", "roads.csv")
    assert "overwritten" in command("convert", table, "--depot", "A", "--capacity", 1, "--out", table).err
    assert list(tmp_path.iterdir()) == [table]


def test_graphs_and_frames_keep_the_rules_for_drivable_plans():
    instance = clearway.Instance.from_dict(ON_EARTH)
    assert clearway.from_networkx(clearway.to_networkx(instance)) == instance
    assert clearway.from_dataframe(clearway.to_dataframe(instance)) == instance


def test_a_column_can_be_chosen_in_our_own_geojson(read, tmp_path):
    assert command("convert", "test-network", "--out", tmp_path / "a.geojson").status == 0
    roads = read(tmp_path / "a.geojson", columns={"clear_time": "length"}).roads
    assert [road.clear_time for road in roads] == [road.length for road in roads]


def test_the_options_for_a_table_bring_back_real_units(read, tmp_path):
    ending = command("convert", "test-network", "--drivable", "--out", tmp_path / "a.csv")
    options = shlex.split(ending.err.partition("Read it back with: ")[2])
    assert command("convert", tmp_path / "a.csv", *options, "--out", tmp_path / "a.json").status == 0
    assert read(tmp_path / "a.json").units == read("test-network", drivable=True).units
