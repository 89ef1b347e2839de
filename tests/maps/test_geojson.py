import json

import numpy as np
import pytest

import clearway
from clearway import InputError, InputWarning


def features(path, kind):
    every = json.loads(path.read_text(encoding="utf-8"))["features"]
    return [each["properties"] | each["geometry"] for each in every if each["properties"]["kind"] == kind]


def test_roads_and_sites_keep_their_coordinates(town, plan, write):
    path = write(town, plan, ".geojson")
    roads = {road["road"]: road for road in features(path, "road")}
    assert roads["AC"]["coordinates"] == [[139.7, 35.6], [139.7, 35.601], [139.701, 35.601]]
    assert [roads["=1+1"][key] for key in ("order", "vehicle", "finish")] == [2, 2, 290]
    sites = [
        (site["site"], site["open"], site["tonnes"], site["coordinates"]) for site in features(path, "site")
    ]
    assert sites == [
        ("A", True, 47, [139.7, 35.6]),
        ("@C", True, 7, [139.701, 35.601]),
        ("B", False, 0, [139.701, 35.6]),
    ]


def test_trips_and_full_loads_add_up_to_all_travel(town, plan, write):
    path = write(town, plan, ".geojson")
    hauls = [haul for kind in ("trip", "home", "full_loads") for haul in features(path, kind)]
    assert sum(haul["distance"] for haul in hauls) == clearway.check(town, plan).travel
    places = {node.id: [node.x, node.y] for node in town.nodes}
    assert all(haul["coordinates"][-1] == places[haul["to"]] for haul in hauls)


def test_gdal_reads_it(town, plan, write):
    geopandas = pytest.importorskip("geopandas", reason="the streets extra is not installed")
    table = geopandas.read_file(write(town, plan, ".geojson"))
    assert table.crs.to_epsg() == 4326
    assert table.is_valid.all()
    assert table["name"][0] == "明治通り"


def test_projected_coordinates_become_degrees(town, plan, write):
    pytest.importorskip("pyproj", reason="the streets extra is not installed")
    roads = [road.model_copy(update={"geometry": None}) for road in town.roads]
    # The origin of Japan's ninth plane zone is at 36 degrees north, 139 degrees and 50 minutes east.
    projected = town.replace(roads=roads, crs="EPSG:6677", nodes=[{"id": "A", "x": 0, "y": 0}])
    with pytest.warns(InputWarning, match="estimated for 2 of 3 nodes"):
        sites = features(write(projected, plan, ".geojson"), "site")
    assert sites[0]["coordinates"] == pytest.approx([139 + 50 / 60, 36])
    assert np.allclose([site["coordinates"] for site in sites], sites[0]["coordinates"], atol=0.005, rtol=0)
    with pytest.raises(InputError, match="is not a known one"):
        write(projected.replace(crs="flat"), plan, ".geojson")


def test_plain_coordinates_are_kept_with_a_warning(town, plan, write):
    with pytest.warns(InputWarning, match="no place on Earth"):
        path = write(town.replace(crs=None), plan, ".geojson")
    assert features(path, "site")[0]["coordinates"] == [139.7, 35.6]


def test_swapped_degrees_are_refused(town, plan, write):
    with pytest.raises(InputError, match="not on Earth"):
        write(town.replace(nodes=[{"id": "A", "x": 35.6, "y": 139.7}]), plan, ".geojson")


def test_the_rules_for_drivable_plans_are_properties(crossroads, write):
    for plan in (None, crossroads[1]):
        features = json.loads(write(crossroads[0], plan, ".geojson").read_text(encoding="utf-8"))["features"]
        rows = [feature["properties"] for feature in features]
        assert [row["road"] for row in rows if row.get("one_way")] == ["quay", "alley"]
        assert [row["road"] for row in rows if row.get("closed")] == ["bridge"]
    assert [row["full_load"] for row in rows if row["kind"] == "trip"] == ["mill", None, None]
