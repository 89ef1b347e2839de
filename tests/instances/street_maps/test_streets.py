import json
import shutil
import sys

import pytest

import clearway
from clearway import InputError
from support.data import DATA, shared_file
from support.street_maps import lines

geopandas = pytest.importorskip("geopandas", reason="needs the streets extra")
pytest.importorskip("osmnx", reason="needs the streets extra")

FLEET = {"depot": (10.0, 0.0), "capacity": 20}
EAST, NORTH = 111.3195, 110.574  # metres in a thousandth of a degree, at the equator


def assert_is_village(instance):
    assert [road.id for road in instance.roads] == ["10-1", "10-2", "11"]
    assert [road.length for road in instance.roads] == pytest.approx([EAST, 3 * EAST, 2 * NORTH], abs=0.05)
    assert [road.debris for road in instance.roads] == pytest.approx([2, 6, 0], abs=1e-3)
    assert instance.roads[0].target == instance.roads[1].source == instance.roads[2].source
    assert instance.roads[0].name == "Königstraße"
    assert instance.roads[2].geometry[1] == pytest.approx((10.001, 0.001))
    assert (instance.crs, instance.depot) == ("EPSG:4326", instance.roads[0].source)
    assert "OpenStreetMap" in instance.credit


def test_osm(read):
    assert_is_village(read(DATA / "samples" / "village.osm", **FLEET))
    for report in (
        "1 footway",
        "1 way with no highway tag",
        "1 way cut short",
        "1 one-way road",
        "by length",
    ):
        assert report in read.said


def test_geojson(read):
    assert_is_village(read(DATA / "samples" / "village.geojson", **FLEET))


@pytest.mark.parametrize(("name", "crs"), [("a.gpkg", 3857), ("a.shp", 32632), ("a.geojson", 3857)])
def test_lengths_are_in_metres_whatever_the_projection(read, tmp_path, name, crs):
    geopandas.read_file(DATA / "samples" / "village.geojson").to_crs(crs).to_file(tmp_path / name)
    assert_is_village(read(tmp_path / name, **FLEET))


def test_a_zipped_shapefile_without_a_projection_needs_one(read, tmp_path):
    geopandas.read_file(DATA / "samples" / "village.geojson").to_crs(32632).to_file(tmp_path / "map")
    (tmp_path / "map" / "map.prj").unlink()
    archive = shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "map")
    with pytest.raises(InputError, match="--crs"):
        read(archive, **FLEET)
    assert_is_village(read(archive, crs="EPSG:32632", **FLEET))


def test_a_shapefile_that_is_garbled_or_cut_off(read, tmp_path):
    file = tmp_path / "a.shp"
    geopandas.read_file(DATA / "samples" / "village.geojson").assign(name="明治通り").to_file(
        file, encoding="cp932"
    )
    file.with_suffix(".cpg").unlink()
    read(file, **FLEET)
    assert "--encoding" in read.said
    assert read(file, encoding="cp932", **FLEET).roads[0].name == "明治通り"
    file.write_bytes(file.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut off"):
        read(file, **FLEET)


def test_two_layers_of_lines_need_a_choice(read, tmp_path):
    for layer in ("old", "new"):
        geopandas.read_file(DATA / "samples" / "village.geojson").to_file(tmp_path / "a.gpkg", layer=layer)
    with pytest.raises(InputError, match="--layer"):
        read(tmp_path / "a.gpkg", **FLEET)
    assert_is_village(read(tmp_path / "a.gpkg", layer="new", **FLEET))


@pytest.mark.parametrize(("there", "back", "debris"), [(5, 5, 5), (None, 5, 5), (5, 7, 12)])
def test_two_arcs_are_one_road_and_parallel_roads_stay_two(read, save, there, back, debris):
    street = [(0, 0), (1, 0), (2, 0)]
    data = lines(
        ({"debris": there}, street), ({"debris": back}, street[::-1]), ({}, [(0, 0), (1, 1), (2, 0)])
    )
    assert [road.debris for road in read(save(data), **FLEET).roads] == [debris, 0]
    assert "merged 1 arc" in read.said


def test_an_end_on_a_line_is_a_junction_and_a_crossing_is_a_bridge(read, save):
    data = lines(({}, [(0, 0), (4, 0)]), ({}, [(1, 2), (1, 0.002)]), ({"debris": 1}, [(3, -1), (3, 1)]))
    assert [road.id for road in read(save(data), **FLEET).roads] == ["1-1", "1-2", "2", "3"]
    assert "1 road in 1 piece; no plan can reach the debris on '3'" in read.said


def test_stated_nodes_are_kept(read, save):
    data = lines(
        ({"u": "A", "v": "B", "debris": 1}, [(0, 0), (1, 0)]), ({"u": "C", "v": "B"}, [(2, 0), (1, 0)])
    )
    roads = read(save(data), **FLEET).roads
    assert [(road.source, road.target) for road in roads] == [("A", "B"), ("C", "B")]


def test_debris_is_never_dropped(read, save):
    data = lines(
        ({"highway": "primary"}, [(0, 0), (1, 0)]), ({"highway": "steps", "Müll": 3}, [(1, 0), (2, 0)])
    )
    assert [road.debris for road in read(save(data), columns={"debris": "Müll"}, **FLEET).roads] == [0, 3]
    data["features"][1]["geometry"] = {"type": "Point", "coordinates": [10, 0]}
    with pytest.raises(InputError, match="debris must be lines"):
        read(save(data), columns={"debris": "Müll"}, **FLEET)


def test_a_table_of_debris_is_joined_by_id(read, save):
    village = DATA / "samples" / "village.geojson"
    table = save("Way;Rubble (t)\n10;4,0\n11;2,5\n")
    roads = read(village, debris=table, columns={"id": "Way"}, **FLEET).roads
    assert [road.debris for road in roads] == pytest.approx([1, 3, 2.5], abs=1e-3)
    assert "replaces" in read.said
    assert read(village, debris=save("id,debris\n10-2,9\n"), **FLEET).roads[1].debris == 9
    for row, message in (
        ("12,1", "--all-ways"),
        ("77,1", "no road with the id '77'"),
        ("11,1\n11,2", "line 3"),
    ):
        with pytest.raises(InputError, match=message):
            read(village, debris=save(f"id,debris\n{row}\n"), **FLEET)
    assert read(village, debris=save("id,debris\n12,1\n"), all_ways=True, **FLEET).roads[-1].debris == 1


def test_places_are_given_by_coordinates_in_either_order(read):
    village = DATA / "samples" / "village.osm"
    instance = read(village, depot="10.0041,0.0001", sites=["0.002, 10.001:8"], capacity=1)
    assert (instance.depot, instance.sites[0].node, instance.sites[0].fixed_cost) == ("3", "5", 8)
    with pytest.raises(InputError, match="far outside the map"):
        read(village, depot="11.5,0.5", capacity=1)


def test_plain_graphml_keeps_its_ids_and_defaults(read):
    roads = read(DATA / "samples" / "triangle.graphml", depot="A", capacity=1).roads
    assert [(road.id, road.length, road.debris) for road in roads] == [("first", 4, 7), ("B-Ç", 6.5, 3)]


def test_a_missing_extra_gives_the_command(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmnx", None)
    with pytest.raises(InputError, match=r'pip install "\.\[streets\]"'):
        read(DATA / "samples" / "triangle.graphml")


def test_projected_coordinates_are_not_taken_for_degrees(read, save):
    with pytest.raises(InputError, match="--crs"):
        read(save(json.dumps(lines(({}, [(5e8, 4e9), (6e8, 4e9)])))))


@pytest.mark.filterwarnings("ignore::clearway.InputWarning")
@pytest.mark.parametrize(
    "name",
    ["nyc.graphml", "piedmont.graphml", "prague_bubenec.gpkg", "tokyo_otemachi.geojson", "tokyo_shibuya.osm"],
)
def test_public_maps_convert_and_take_a_scenario(tmp_path, name):
    from clearway.instances.reach import Reach

    bare = clearway.read(shared_file("streets", name))
    assert 20 < sum(road.length for road in bare.roads) / len(bare.roads) < 200
    instance = clearway.generate(streets=bare, blocked=20)
    assert sum(road.is_blocked for road in instance.roads) == 20
    assert not Reach(instance).stranded
    instance.write(tmp_path / "city.json")
    assert clearway.read(tmp_path / "city.json") == instance
