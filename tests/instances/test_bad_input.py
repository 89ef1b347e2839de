import gzip
import json

import pytest

import clearway
from clearway import InputError
from clearway.instances import limits

INSTANCE = """{"format": "clearway-instance/1", "depot": "A", "fleet": {"capacity": 20, "vehicles": 1},
 "sites": [{"node": "C", "fixed_cost": 8}],
 "roads": [{"id": "AB", "from": "A", "to": "B", "length": 4, "debris": 7},
           {"id": "BC", "from": "B", "to": "C", "length": 6}]}"""
PLAN = """{"format": "clearway-plan/1", "depot": "A",
 "stops": [{"vehicle": 1, "clear": "AB", "from": "A"}, {"vehicle": 1, "unload": "A"}]}"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"length": 4', '"length": -4', "road 'AB': length: must not be negative, but is -4"),
        ('"length": 4', '"length": NaN', "road 'AB': length: must be a finite number"),
        ('"length": 4', '"length": 1e999', "road 'AB': length: must be a finite number"),
        ('"length": 4', '"length": 1e308', "road 'AB': length: 1e+308 is larger than the limit"),
        ('"length": 4', '"length": 1e-320', "road 'AB': length: 1e-320 is above 0 but below the limit"),
        ('"length": 4', '"length": ' + "9" * 5000, "road 'AB': length: must be a finite number"),
        ('"length": 4', '"length": "4"', "road 'AB': length: must be a number, not the text '4'"),
        ('"length": 4', '"length": true', "road 'AB': length: must be a number, not true"),
        ('"length": 4', '"lenght": 4', "road 'AB': unknown field 'lenght'; did you mean 'length'?"),
        (
            '"length": 4',
            '"length": 4, "length": 5',
            "the field 'length' appears more than once in the object with the id 'AB'",
        ),
        ('"id": "BC", "from": "B",', "", "road 2: the field 'from' is missing"),
        ('"id": "BC"', '"id": "AB"', "roads: the id 'AB' appears 2 times"),
        ('"id": "BC"', '"id": ""', "road '': id: must not be empty"),
        ('"id": "BC"', r'"id": "\ud800"', "a \\u escape gives only half of a character"),
        ('"length": 6', '"length": 6, "blocked": true', "road 'BC': it is called blocked"),
        ('"debris": 7', '"debris": 1e20', "road 'AB': its debris is above the limit"),
        ('"capacity": 20', '"capacity": 0', "fleet: capacity: must be above 0, not 0"),
        ('"vehicles": 1', '"vehicles": 0', "fleet: vehicles: must be at least 1, not 0"),
        ('"vehicles": 1', '"vehicles": 1.5', "fleet: vehicles: must be a whole number, not 1.5"),
        (
            '"vehicles": 1',
            '"vehicles": 1e9',
            "fleet: vehicles: 1,000,000,000 vehicles are more than the limit",
        ),
        ('"vehicles"', '"vehicle"', "fleet: unknown field 'vehicle'; did you mean 'vehicles'?"),
        ('"fixed_cost"', '"fixedcost"', "site 'C': unknown field 'fixedcost'; did you mean 'fixed_cost'?"),
        ('"sites"', '"site"', "unknown field 'site'; did you mean 'sites'?"),
        ('"node": "C"', '"node": "Z"', "site 'Z' lies on no road"),
        ('"depot": "A"', '"depot": "a"', "depot 'a' lies on no road; did you mean 'A'?"),
        ('"depot": "A"', '"depot": []', "depot: must not be empty"),
        ('"depot": "A"', '"depot": null', "depot: must be text, not null"),
        ('"depot": "A"', '"depot": ["A", null]', "depot, item 2: must be text, not null"),
        ('"depot": "A"', '"depot": "A", "access": "open"', "access: must be 'direct', 'detour' or 'free'"),
        ('"depot": "A"', '"depot": ' + "[" * 60 + "]" * 60, "lists and objects are nested deeper"),
        ('"depot": "A"', '"depot": ' + "[" * 100_000, "lists and objects are nested deeper"),
        ("instance/1", "instance/2", "the format 'clearway-instance/2' is newer"),
        ("instance/1", "plan/1", "format: must be 'clearway-instance/1', not 'clearway-plan/1'"),
        ("6}]}", "6", "line 4, column 60: the JSON ends too early"),
        (INSTANCE, " \n", "the file is empty"),
    ],
    ids=lambda text: text[:24],
)
def test_an_instance_error_names_the_file_the_place_and_the_cause(save, old, new, message):
    file = save(INSTANCE.replace(old, new))
    with pytest.raises(InputError) as refusal:
        clearway.read(file)
    assert str(refusal.value).startswith(f"{file}: {message}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"unload"', '"unlaod"', "stop 2: unknown field 'unlaod'; did you mean 'unload'?"),
        ('"clear": "AB"', '"clear": null', "stop 1: clear: must be text, not null"),
        ('"vehicle": 1', '"vehicle": "one"', "stop 1: vehicle: must be a whole number"),
        (', "from": "A"', "", "stop 1: the field 'from' is missing"),
        ("plan/1", "plan/7", "the format 'clearway-plan/7' is newer"),
    ],
)
def test_a_plan_error_names_the_stop(save, old, new, message):
    file = save(PLAN.replace(old, new))
    with pytest.raises(InputError) as refusal:
        clearway.read_plan(file)
    assert str(refusal.value).startswith(f"{file}: {message}")


def test_a_number_as_an_id_stands_for_its_text(save):
    text = INSTANCE.replace('"A"', "1").replace('"B"', "1.10").replace('"C"', "1.1").replace('"AB"', "1e3")
    instance = clearway.read(save(text))
    assert [(road.id, road.source, road.target) for road in instance.roads] == [
        ("1e3", "1", "1.10"),
        ("BC", "1.10", "1.1"),
    ]
    assert instance.depot == "1"


def test_many_faults_are_cut_short(save):
    data = json.loads(INSTANCE) | {"roads": [{"from": "A", "to": "C", "length": -1}] * 100}
    with pytest.raises(InputError, match=r"and 95 more$"):
        clearway.read(save(data))


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("FILE_BYTES", 100, "larger than"),
        ("ROADS", 1, "2 roads are more than"),
        ("DISTANCES", 8, "9 distances"),
    ],
)
def test_limits(save, monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        clearway.read(save(INSTANCE))


def test_the_size_limit_holds_for_what_a_file_unpacks_to(save, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(InputError, match="larger than"):
        clearway.read(save(gzip.compress(b" " * 2000)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE osm [<!ENTITY a "b">]><osm/>', "entities"),
        ("<osm>" + "<a>" * 60 + "</a>" * 60 + "</osm>", "nested deeper"),
        ("<osm><way", "cut off"),
        ("<html/>", "neither OSM nor GraphML"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
        (b"\0\0\0\x0e\n\tOSMHeader\x18", "PBF"),
        (b"PK\x03\x04\0\0", "cut off"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
    ],
)
def test_other_files_are_refused_by_name(save, content, message):
    with pytest.raises(InputError, match=message):
        clearway.read(save(content))


def test_missing_files_and_misspelt_names(tmp_path):
    with pytest.raises(InputError, match="did you mean 'tokyo-east'"):
        clearway.read("tokio-east")
    for path in (tmp_path, tmp_path / "absent.json", tmp_path / ("x" * 5000)):
        with pytest.raises(InputError, match="cannot be read"):
            clearway.read(path)
    with pytest.raises(TypeError, match="did you mean 'vehicles'"):
        clearway.read("test-network", vehicle=2)
