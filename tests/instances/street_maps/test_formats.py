import gzip
import json
import shutil

import pytest

from clearway import InputError
from support.data import DATA
from support.street_maps import in_a_row, lines, osm_in_a_row

geopandas = pytest.importorskip("geopandas", reason="needs the streets extra")
osmium = pytest.importorskip("osmium", reason="needs the streets extra")

FLEET = {"depot": (10.0, 0.0), "capacity": 20}
VILLAGE = DATA / "samples" / "village.geojson"
DRIVERS = {".gdb": "OpenFileGDB", ".kml": "LIBKML", ".sqlite": "SQLite"}


def streets(instance):
    return sorted((round(road.length), round(road.debris, 2), road.name or "") for road in instance.roads)


@pytest.mark.parametrize(
    "name", ["a.gdb", "a.kml", "a.fgb", "a.gml", "a.sqlite", "a.geojsonl", "a.tab", "what! (2).gpkg"]
)
def test_what_gdal_writes_is_read(read, tmp_path, name):
    options = {"encoding": "latin1"} if name.endswith(".tab") else {}
    written = tmp_path / f"written.{name.rpartition('.')[2]}"
    geopandas.read_file(VILLAGE).drop(columns="id", errors="ignore").to_file(
        written, driver=DRIVERS.get(written.suffix), **options
    )
    file = written.rename(tmp_path / name) if "!" in name else written
    assert streets(read(file, **FLEET, **options)) == streets(read(VILLAGE, **FLEET))


@pytest.mark.parametrize("name", ["a.gdb", "a.kml", "a.shp"])
def test_an_archive_is_read(read, tmp_path, name):
    (tmp_path / "in").mkdir()
    geopandas.read_file(VILLAGE).to_file(tmp_path / "in" / name, driver=DRIVERS.get(name[1:]))
    archive = shutil.make_archive(tmp_path / "packed!", "zip", tmp_path / "in")
    assert streets(read(archive, **FLEET)) == streets(read(VILLAGE, **FLEET))


def test_the_folders_of_a_kml_file_are_one_map(read, save):
    line = "<Placemark><LineString><coordinates>{},0 {},0</coordinates></LineString></Placemark>"
    folders = [f"<Folder><name>{x}</name>{line.format(x, x + 0.001)}</Folder>" for x in (10, 10.001)]
    file = save(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(folders)}</Document></kml>')
    assert (len(read(file).roads), len(read(file, layer="10").roads)) == (2, 1)


ESRI_LINE = {"paths": [[[10, 0], [10.001, 0]]], "spatialReference": {"wkid": 4326}}


@pytest.mark.parametrize(
    "content",
    [
        in_a_row({})["features"],
        in_a_row({})["features"][0]["geometry"],
        {"layers": [{"features": [{"attributes": {}, "geometry": ESRI_LINE}]}]},
        'geom,note\n"SRID=3857;LINESTRING (1113195 0,1113306 0)",\n',
    ],
)
def test_other_wrappings_of_a_line(read, save, content):
    assert streets(read(save(content))) == [(111, 0, "")]


@pytest.mark.parametrize(
    "content",
    [
        "<!DOCTYPE html><html><body><p>too busy<br></body></html>",
        {"error": {"code": 500, "message": "too busy"}},
        osm_in_a_row({}).replace("</osm>", "<error>too busy</error></osm>"),
    ],
)
def test_a_failed_download_gives_the_words_of_the_server(read, save, content):
    with pytest.raises(InputError, match="too busy"):
        read(save(content))


def test_the_footways_of_a_table_are_left_out_for_real_trucks(read, save):
    file = save("u,v,length,highway\n1,2,5,residential\n2,3,5,steps\n")
    assert len(read(file, depot="1", capacity=1).roads) == 2
    assert "--drivable leaves them out" in read.said
    assert len(read(file, depot="1", capacity=1, drivable=True).roads) == 1


def test_topojson(read, save):
    objects = {"roads": {"type": "GeometryCollection", "geometries": [{"type": "LineString", "arcs": [0]}]}}
    file = save({"type": "Topology", "objects": objects, "arcs": [[[10, 0], [10.001, 0]]]})
    assert streets(read(file, **FLEET)) == [(111, 0, "")]


def test_a_file_that_points_to_another_is_not_followed(read, save):
    pointer = f"<OGRVRTDataSource><OGRVRTLayer name='village'><SrcDataSource>{VILLAGE}</SrcDataSource>"
    for name in ("a.vrt", "a.dxf"):
        with pytest.raises(InputError, match=r"points to other data|neither OSM"):
            read(save(f"{pointer}</OGRVRTLayer></OGRVRTDataSource>", name), **FLEET)


def test_pbf_reads_as_xml_does(read, tmp_path):
    xml, pbf = DATA / "samples" / "village.osm", tmp_path / "village.osm.pbf"
    with osmium.SimpleWriter(pbf) as writer:
        for each in osmium.FileProcessor(xml):
            writer.add(each)
    assert read(pbf, one_way=True, **FLEET) == read(xml, one_way=True, **FLEET)
    pbf.write_bytes(pbf.read_bytes()[:-30])
    with pytest.raises(InputError, match="cut off"):
        read(pbf, **FLEET)


def test_overpass_may_put_the_places_inside_the_ways(read, save):
    course = [{"lat": 0, "lon": 10}, {"lat": 0, "lon": 10.001}, None]
    way = {"type": "way", "id": 9, "nodes": [1, 2, 3], "geometry": course, "tags": {"highway": "primary"}}
    assert streets(read(save(gzip.compress(json.dumps({"elements": [way]}).encode())))) == [(111, 0, "")]
    with pytest.raises(InputError, match=r"incomplete.*timed out"):
        read(save({"elements": [way], "remark": "runtime error: Query timed out"}))


def test_the_first_page_of_an_arcgis_query_is_refused(read, save):
    esri = json.loads((DATA / "inputs" / "esri.json").read_text())
    for data in (esri, in_a_row({})):
        with pytest.raises(InputError, match="incomplete"):
            read(save(data | {"exceededTransferLimit": True}))


@pytest.mark.parametrize(
    ("road", "other"),
    [
        ({"highway": "primary", "railway": "tram"}, {"route": "ferry"}),
        ({"highway": "primary", "osm_id": 1}, {"osm_id": 2}),
        ({"fclass": "primary"}, {"fclass": "light_rail"}),
        ({"subtype": "road", "class": "unknown"}, {"subtype": "water"}),
        ({"TYPE": "Street"}, {"TYPE": "Railway"}),
        ({"MTFCC": "S1400"}, {"MTFCC": "R1011"}),
        ({}, {"railway": "rail"}),
        ({"power": "yes"}, {"power": "line"}),
        ({"class": "residential"}, {"class": "path"}),
        ({"ROAD_TYPE": "Path"}, {"ROAD_TYPE": "Ferry Route"}),
        ({"BIKE_TYPE": "cycleway"}, {"FEATURE_TYPE": "Stairs"}),
        ({"TYPE": "Trail"}, {"TYPE": "Rail Line"}),
        ({"formOfWay": "Single Carriageway"}, {"formOfWay": "Ferry"}),
    ],
)
def test_other_lines_are_no_roads(read, save, road, other):
    file = save(in_a_row(road, other))
    assert [road.id for road in read(file).roads] == ["1"]
    assert "left out 1 way" in read.said
    assert len(read(file, all_ways=True).roads) == 2


def test_a_line_that_may_be_a_ferry_is_reported(read, save):
    instance = read(save(in_a_row({"ST_NAME": "Railroad"}, {"DESCR": "Ferry"})))
    assert len(instance.roads) == 2
    assert "2: DESCR is Ferry" in read.said and "Railroad" not in read.said


@pytest.mark.parametrize(
    ("attribute", "kind"),
    [("TYPE", "Trail"), ("ROAD_TYPE", "Path"), ("FTYPE", "Creek"), ("man_made", "pier")],
)
def test_a_line_that_may_be_a_trail_or_a_creek_is_reported(read, save, attribute, kind):
    instance = read(save(in_a_row({"street": kind}, {attribute: kind})))
    assert len(instance.roads) == 2
    assert f"from the map: '2: {attribute} is {kind}'\n" in read.said


def test_the_tags_of_other_things_do_no_harm(read, save):
    tags = '<tag k="landuse" v="landfill"/><tag k="waste" v="5000"/><tag k="blocked" v="at night"/>'
    tip = f'<way id="9"><nd ref="1"/><nd ref="2"/>{tags}</way></osm>'
    instance = read(save(osm_in_a_row({"waste": "trash", "demand": "high"}).replace("</osm>", tip)))
    assert streets(instance) == [(111, 0, "")]


def test_a_word_under_waste_is_no_debris(read, save):
    file = save(osm_in_a_row({"waste": "dog_excrement"}, {"waste": "4"}))
    assert [road.debris for road in read(file, depot="1", capacity=1).roads] == [0, 4]
    with pytest.raises(InputError, match="'lots' is not a number"):
        read(save(osm_in_a_row({"debris": "lots"})))


@pytest.mark.parametrize(
    "pair",
    [
        ("FNODE_", "TNODE_"),
        ("start_node", "end_node"),
        ("node1", "node2"),
        ("src", "dst"),
        ("TNIDF", "TNIDT"),
        ("start_vid", "end_vid"),
        ("f_node_cnn", "t_node_cnn"),
    ],
)
def test_junctions_keep_their_numbers(read, save, pair):
    file = save(in_a_row(*(dict(zip(pair, nodes, strict=True)) for nodes in [(9, 8), (8, 1)])))
    assert [(road.source, road.target) for road in read(file).roads] == [("9", "8"), ("8", "1")]


def test_a_depot_at_a_numbered_junction_is_located(read, save):
    read(save(in_a_row({"debris": 1})), depot="2", capacity=1)
    assert "the depot '2' is at 10.001, 0" in read.said


def test_features_keep_their_own_ids(read, save):
    data = in_a_row({"OBJECTID": 7})
    data["features"][0]["id"] = "way/900"
    assert read(save(data)).roads[0].id == "way/900"


def test_pairs_of_other_numbers_are_no_junctions(read, save):
    roads = read(save(in_a_row({"from_id": 1, "to_id": 49}, {"from_id": 51, "to_id": 99}))).roads
    assert roads[0].target == roads[1].source
    assert "not used as nodes" in read.said


def test_a_map_across_longitude_180(read, save):
    data = in_a_row({"debris": 1}, {}, {})
    courses = [[179.998, 179.999], [179.999, 180], [-180, -179.999, -179.998]]
    for feature, course in zip(data["features"], courses, strict=True):
        feature["geometry"]["coordinates"] = [[x, -17] for x in course]
    survey = save("lat,lon,debris\n-17.0001,-179.9995,5\n", "survey.csv")
    instance = read(save(data), depot="-179.9999,-17.0", capacity=1, debris=survey)
    assert [(round(road.length), road.debris) for road in instance.roads] == [(106, 1), (106, 0), (213, 5)]
    assert instance.depot == instance.roads[1].target == instance.roads[2].source
    assert "11 m away" in read.said


def test_sites_go_to_the_island_of_the_depot(read, save):
    data = lines(({}, [(0, 0), (1, 0)]), ({}, [(1, 0), (2, 0)]), ({"debris": 1}, [(5, 0), (6, 0)]))
    instance = read(save(data), depot="10.006,0.0", sites=["10.003,0.0"], capacity=1)
    assert (instance.depot, instance.sites[0].node) == (instance.roads[2].target, instance.roads[2].source)


def test_a_table_with_ends_uses_its_lines_when_a_point_is_given(read, save):
    file = save('from,to,length,debris,geometry\nA,B,7,1,"LINESTRING (10 0, 10.001 0.001, 10.002 0)"\n')
    assert not read(file, depot="A", capacity=1).nodes
    instance = read(file, depot="10.002,0.0", capacity=1)
    assert (instance.depot, instance.roads[0].length, len(instance.roads[0].geometry)) == ("B", 7, 3)


def test_a_damaged_line_names_its_row(read, save):
    with pytest.raises(InputError, match=r"line 3: .*not a line"):
        read(save('WKT,name\n"LINESTRING (10 0,11 0)",a\n"LINESTRING (10 0,11",b\n'))


def test_a_tntp_file_that_is_cut_off(read, save):
    text = (DATA / "inputs" / "net.tntp").read_text()
    with pytest.raises(InputError, match="announces 4 links, but the file has 3"):
        read(save(text[: text.rindex("\t3\t2")]), depot="1", capacity=1)


@pytest.mark.parametrize(
    ("owner", "credit"), [("The city", "The city"), ("OpenStreetMap and others", "ODbL")]
)
def test_osm_xml_credits_its_owner(read, save, owner, credit):
    assert credit in read(save(osm_in_a_row({}).replace("<osm ", f'<osm copyright="{owner}" '))).credit
