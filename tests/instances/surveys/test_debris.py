import pytest

from clearway import InputError
from support.commands import command
from support.street_maps import degrees, in_a_row


def heaps(instance):
    return {road.id: round(road.debris, 3) for road in instance.roads if road.debris}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("street,debris\nelm rd.,6", {"elm": 6}),
        ("Road,Tonnes\nKONIG STR,6", {"bow": 6}),
        ("street,debris\nOak,6", {"oak": 6}),
        ("street,debris\nHigh St,8", {"high-1": 2, "high-2": 2, "high-3": 4}),
        ("street,from,to,debris\nHigh St,Elm Road,Oak Ave,6", {"high-1": 6}),
        (
            "street,cross street 1,cross street 2,debris\nHigh St,Oak,Königstraße,6",
            {"high-1": 3, "high-2": 3},
        ),
        ("street,between,debris\nHigh St,Königstraße and Königstraße,6", {"high-3": 6}),
        ("street,cross street,debris\nMill Lane,High Road,6", {"mill-east": 6}),
        ("street,lat,lon,debris\nMill Lane,0.0004,10.001,6", {"mill-west": 6}),
        ("street,start,finish,debris\nHigh St,Elm Road,Oak Ave,6", {"high-1": 6}),
        ("location,debris\nHigh St between Elm Road and Oak Ave,6", {"high-1": 6}),
        ("location,debris\nHigh St (Elm Road - Oak Ave),6", {"high-1": 6}),
        ('location,debris\n"High St, Elm Road to Oak Ave",6', {"high-1": 6}),
        ("street,Est. Tonnes\nOak,6\nElm,NULL", {"oak": 6}),
        ("location-Latitude,location-Longitude,debris\n0.0005,10.0011,6", {"elm": 6}),
        ("street,from,to,debris\nHigh Road,Mill Lane,dead end,6", {"spur": 6}),
        ("street,estimated tonnes\nOak,6 t", {"oak": 6}),
        ("street,status,debris\nOak,closed,6", {"oak": 6}),
        ("id,gps,debris\nP1,0.0005 10.0011 120.0 4.9,6", {"elm": 6}),
        ("lat,lon,debris\n-,-,t\n\uff10\uff0e0005,10.0011,6", {"elm": 6}),
        ("id,gps,x,debris\noak,yes,,6\nelm,,4,1", {"oak": 6, "elm": 1}),
        ("from,to,debris\n3,1,6", {"oak": 6}),
        ("lat,lon,debris\n0.0005,10.0011,6\n0.0006,10.001,1", {"elm": 7}),
        ("lat,lon,debris\n5E-04,10.0011,6", {"elm": 6}),
        ("id,name,lat,lon,debris\n1,Waypoint 1,0.0005,10.0011,6", {"elm": 6}),
        ("Breite;lat;lon;debris\n;0,0005;10,0011;6,0", {"elm": 6}),
        ('GPS,debris\n"0.0005, 10.0011",6', {"elm": 6}),
        ("GPS,debris\nPOINT (10.0011 0.0005),6", {"elm": 6}),
        ("GPS;debris\n0°0'1.8\"N 10°0'4\"E;6", {"elm": 6}),
        ("id,street,lat,lon,debris\noak,,,,1\n,Elm Road,,,2\n,,0,10.0055,3", {"oak": 1, "elm": 2, "spur": 3}),
    ],
)
def test_a_row_finds_its_roads(surveyed, text, expected):
    assert heaps(surveyed(text)) == expected


def test_the_distance_of_a_point_is_reported(surveyed, read):
    surveyed("lat,lon,debris\n0.0005,10.0011,6")
    assert "line 2: road 'elm' (Elm Road), 11 m away" in read.said


def test_a_layer_of_points_is_a_survey(surveyed):
    point = {"type": "Point", "coordinates": degrees(1.1, 0.5)}
    assert heaps(surveyed({"type": "Feature", "properties": {"id": 1, "debris": 6}, "geometry": point})) == {
        "elm": 6
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("street,debris\nMill Lane,6", "(?s)ambiguous.*'mill-west', by 'Oak Avenue'.*'mill-east'"),
        ("street,debris\nHigh,6", "could be any of 'High Street', 'High Road'"),
        ("street,debris\nElm Raod,6", "did you mean 'Elm Road'"),
        ("street,from,to,debris\nElm Road,High St,Oak Ave,6", "does not meet 'Oak Ave'"),
        ("street,from,debris\nHigh St,Elm Road,6", "ambiguous"),
        ("lat,lon,debris\n0.005,10.001,6", "far from any road.* 445 m away"),
        ("lat,lon,debris\n0.0005,,6", "both its longitude and its latitude"),
        ("gps,debris\nby the church,6", "not a point"),
        ("id,street,debris\noak,Elm Road,6", "not on 'Elm Road'"),
        ("id,lat,lon,debris\noak,0,10.0055,6", "not near the row's point"),
        ("id,lat,lon,debris\noak,0.0005,10.0008,6", "not near the row's point"),
        ("id,debris (kg)\noak,6 t", "not a number"),
        ("id,debris,closed\noak,6,yes", "closed, so nobody can clear"),
        ("id,closed\nash,yes", "no road with the id 'ash'"),
        ("id,street,debris\n,,6", "the cell is empty"),
    ],
)
def test_a_row_that_fits_no_one_place_is_refused(surveyed, text, message):
    with pytest.raises(InputError, match=message) as error:
        surveyed(text)
    assert "survey.csv: line 2: " in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "street,debris,closed\nElm Road,,x\nOak,3,",
        "id,status,debris\nelm,Closed,\noak,,3",
        "id,debris\nelm,closed\noak,3",
    ],
)
def test_a_road_is_closed(surveyed, text):
    instance = surveyed(text)
    assert ([road.id for road in instance.roads if road.closed], heaps(instance)) == (["elm"], {"oak": 3})


def test_a_closed_road_can_be_opened_and_loses_its_debris_when_closed(surveyed, read, save):
    first = save(surveyed("id,debris,closed\nelm,,yes\noak,3,\nbow,4,").to_dict(), "first.json")
    second = surveyed("id,closed\nelm,no\noak,yes", first)
    assert ([road.id for road in second.roads if road.closed], heaps(second)) == (["oak"], {"bow": 4})
    assert "3 in all: 'oak'" in read.said


@pytest.mark.parametrize(
    ("mode", "expected", "said"),
    [
        (None, {"oak": 1, "elm": 5}, "replaces it on 'elm' and keeps it on 1 other road"),
        ("replace", {"elm": 5}, "replaces all the debris"),
        ("add", {"oak": 1, "elm": 7}, ""),
    ],
)
def test_a_second_survey(surveyed, read, save, mode, expected, said):
    first = save(surveyed("id,debris\noak,1\nelm,2", drivable=True, clear_rate=20).to_dict(), "first.json")
    second = surveyed("id,debris\nelm,5", first, debris_mode=mode)
    assert heaps(second) == expected and said in read.said
    assert all(road.clear_time == 3 * road.debris for road in second.roads)


@pytest.mark.parametrize("mode", ["merge", "replace"])
def test_surveys_that_are_given_together_count_as_one(read, save, town, mode):
    surveys = [save("id,debris\noak,1\nelm,2", "monday.csv"), save("id,debris\nelm,3\nspur,4", "tuesday.csv")]
    instance = read(town, debris=surveys, debris_mode=mode, depot="1", capacity=10)
    assert heaps(instance) == {"oak": 1, "elm": 3, "spur": 4}
    assert "tuesday.csv: this replaces the earlier debris on 'elm'" in read.said
    assert "--debris-mode replace" not in read.said


def test_a_street_is_found_by_its_id_in_an_instance_file(surveyed, read, save, town):
    assert heaps(surveyed("id,debris\nhigh,8", save(read(town).to_dict()))) == {
        "high-1": 2,
        "high-2": 2,
        "high-3": 4,
    }


@pytest.mark.parametrize(
    ("attribute", "heading"),
    [
        ("OBJECTID", "id"),
        ("gid", "id"),
        ("SEG_ID", "id"),
        ("SEG_ID", "seg id"),
        ("FID", "FID"),
        ("SegNo", "id"),
        ("cnn", "CNN"),
        ("USRN", "USRN"),
    ],
)
def test_a_survey_is_joined_by_the_ids_of_the_map_and_not_by_position(surveyed, save, attribute, heading):
    file = save(in_a_row(*({attribute: n, "id": None, "name": f"St {n}"} for n in (3, 1, 2))))
    assert [road.name for road in surveyed(f"{heading},debris\n3,1", file).roads if road.debris] == ["St 3"]


def test_a_usrn_is_a_whole_street_unless_the_survey_says_more(surveyed, save):
    file = save(in_a_row({"USRN": 70}, {"USRN": 70}, {"USRN": 1}))
    assert heaps(surveyed("USRN,debris\n70,6", file)) == {"1": 3, "2": 3}
    assert heaps(surveyed("USRN,lat,lon,debris\n70,0,10.0015,6", file)) == {"2": 6}


def test_a_key_that_the_map_lacks_is_never_taken_for_a_position(surveyed, save):
    with pytest.raises(InputError, match=r"'CNN', 'debris' is called 'id'.* --column id=NAME"):
        surveyed("CNN,debris\n1,6", save(in_a_row({}, {})))


def test_a_heading_chooses_among_the_ids_of_the_map(surveyed, save):
    file = save(in_a_row({"A_ID": 1, "B_ID": 2}, {"A_ID": 2, "B_ID": 1}))
    assert heaps(surveyed("B_ID,debris\n1,1", file)) == {"2": 1}
    with pytest.raises(InputError, match="could be any of 'A_ID', 'B_ID'"):
        surveyed("id,debris\n1,1", file)


def test_the_fid_of_a_shapefile_counts_from_0(surveyed, save, tmp_path):
    import geopandas

    geopandas.read_file(save(in_a_row({"name": "a"}, {"name": "b"}), "a.geojson")).to_file(tmp_path / "a.shp")
    assert [road.debris for road in surveyed("FID,debris\n1,5", tmp_path / "a.shp").roads] == [0, 5]


@pytest.mark.parametrize("heading", ["TOID", "fid_1", "GlobalID"])
def test_an_id_attribute_wins_over_positions(surveyed, save, heading):
    data = in_a_row({heading: 2}, {heading: 1})
    for number, feature in enumerate(data["features"], 1):
        feature["id"] = number
    assert heaps(surveyed("id,debris\n1,5", save(data))) == {"2": 5}


def test_ids_that_fit_another_attribute_too_are_reported(surveyed, read, save):
    file = save(in_a_row({"asset": 2}, {"asset": 1}))
    assert heaps(surveyed("id,debris\n1,5", file)) == {"1": 5}
    assert "also values of 'asset'" in read.said
    road = surveyed("id,debris\n1,5", file, columns={"id": "asset"}).roads[1]
    assert (road.id, road.debris) == ("1", 5)


def test_the_names_of_a_gis_layer_are_read_for_a_survey(surveyed, read, save):
    file = save(in_a_row({"FULLNAME": "Oak Ave"}))
    assert read(file).roads[0].name is None
    assert heaps(surveyed("street,debris\nOak Avenue,5", file)) == {"1": 5}


def test_a_survey_without_rows_is_reported(surveyed, read):
    assert heaps(surveyed("street,debris\n")) == {} and "survey.csv: there are no rows" in read.said


def test_a_row_without_an_amount_is_reported(surveyed, read):
    surveyed("street,debris\nOak,\nElm,2")
    assert "read as no debris, on 'line 2'" in read.said


@pytest.mark.parametrize("rows", ["Oak,some\nElm,1\nElm,much", "Ash,1\nElm,1\nYew,2"])
def test_all_bad_rows_are_listed_at_once(surveyed, rows):
    with pytest.raises(InputError, match=r"line 2: .*\n.*survey.csv: line 4: "):
        surveyed(f"street,debris\n{rows}")


def test_the_point_of_a_candidate_settles_an_ambiguous_name(surveyed):
    with pytest.raises(InputError) as error:
        surveyed("street,debris\nMill Lane,6")
    point = str(error.value).rpartition(" at ")[2]
    assert heaps(surveyed(f"street,lat,lon,debris\nMill Lane,{point},6")) == {"mill-east": 6}


def test_a_survey_is_mapped_without_a_depot_or_a_capacity(town, save, tmp_path):
    survey = save("street,debris\nOak,6", "survey.csv")
    assert command("map", town, "--debris", survey, "--out", tmp_path / "map.geojson").status == 0
    assert command("convert", town, "--debris", survey, "--out", tmp_path / "town.json").status == 2
