import gzip

import openpyxl
import pytest

from clearway import InputError, Site

FLEET = {"depot": "A", "capacity": 20}
CLEAN = "from,to,length,debris\nA,B,4.5,7\nB,C,1250.75,\n"


def figures(instance):
    return [(road.source, road.target, road.length, road.debris) for road in instance.roads]


def test_every_field(read, save, sample):
    roads = read(save(sample("roads.csv")), **FLEET).roads
    assert [(r.id, r.debris, r.is_blocked, r.clear_cost) for r in roads] == [
        ("r1", 7, True, 0),
        ("r2", 45.25, True, 1.5),
        ("r3", 0, False, 0),
        ("r4", 1200, False, 0),
    ]
    assert roads[2].name == "High Street, north"
    assert not read.said


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        gzip.compress(CLEAN.encode(), mtime=0),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n,,,\n\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", "|", ";", " , ", "  ")),
        "sep=;\nU;V;Length (m);DEMAND [t]\nA;B;4,5;7\nB;C;1.250,75;-\n",
        'Roads, from the survey\n\n,Source,Target,length_km,Debris t\n,A,B,4.5,7\n,B,C,"1,250.75",\n',
        "from,to,length,debris\n,,m,t\nA,B,4.5,7\nB,C,1 250.75,0\nTotal,,1255.25,7\nAs of May\n",
        "始点,終点,延長,がれき量\nA,B,\uff14.\uff15,7\nB,C,1250.75,\n".encode("cp932"),
    ],
)
def test_a_file_as_people_save_it_equals_a_clean_one(read, save, content):
    instance = read(save(content), **FLEET)
    assert figures(instance) == [("A", "B", 4.5, 7), ("B", "C", 1250.75, 0)]
    assert [road.id for road in instance.roads] == ["1", "2"]


@pytest.mark.parametrize(
    ("node", "encoding"),
    [
        *((node, "cp932") for node in ("渋谷", "東", "A駅", "さくら通り", "Ａ", "南1")),  # noqa: RUF001
        *((node, "cp1252") for node in ("Königstraße", "Église", "École", "Café", "King\u2019s", "São João")),
        ("Улица Ленина, главная площадь города", "cp1251"),
    ],
)
def test_code_pages_are_detected_and_reported(read, save, node, encoding):
    instance = read(save(f'from,to,length,debris\nA,"{node}",1,1\n'.encode(encoding)), **FLEET)
    assert instance.roads[0].target == node
    assert f"read as {encoding}" in read.said


def test_a_named_encoding_is_used(read, save):
    file = save("from,to,length,debris\nA,Łódź,1,1\n".encode("cp1250"))
    assert read(file, encoding="cp1250", **FLEET).roads[0].target == "Łódź"


def test_ids_stay_text(read, save):
    instance = read(save("from,to,length,debris\n007,NA,1,1\nNA,1.10,1,1\n"), depot="007", capacity=1)
    assert [row[:2] for row in figures(instance)] == [("007", "NA"), ("NA", "1.10")]


@pytest.mark.parametrize(
    ("text", "options", "length"),
    [
        ("A,B,1.250,7", {}, 1.25),
        ("A;B;1,250;7", {}, 1.25),
        ("A;B;1.250;7,5", {}, 1250),
        ("A;B;1.250;7.5", {}, 1.25),
        ('A,B,"1,250",7.5', {}, 1250),
        ("A;B;1.250;7", {"decimal": "comma"}, 1250),
        ('A,B,"1,250",7', {"decimal": "point"}, 1250),
    ],
)
def test_other_numbers_settle_an_ambiguous_one(read, save, text, options, length):
    header = "from,to,length,debris".replace(",", text[1])
    assert read(save(f"{header}\n{text}\n"), **FLEET, **options).roads[0].length == length


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from;to;length;debris\nA;B;1.250;7\n", "line 2: length: '1.250' could be 1.25 or 1250"),
        ("from,to,length,debris\nA,B,4,5,7\n", "line 2: there are more cells"),
        ("from,to,length,debris\nA,B,4,lots\n", "line 2: debris: 'lots' is not a number"),
        ("from,to,length,debris\nA,B,-4,1\n", "line 2: length: .*not negative"),
        ("from,to,length,debris\nA,B,1e999,1\n", "line 2: length: must be a finite number"),
        ("from,to,length,debris\nA,B,4,1\n,C,4,1\n", "line 3: from: the cell is empty"),
        ("from,to,length,debris\nA,B,4,1\nB", "line 3: to: the cell is empty"),
        ('from,to,length,debris,name\nA,B,4,1,"High\nB,C,4,1,Low\n', "line 2: a quotation mark"),
        ("from,to,lenght,debris\nA,B,4,1\n", "did you mean 'lenght'"),
        ("from,to,length,Schutt\nA,B,4,1\n", "'Schutt' holds it"),
        ("from,to,length (m),length (km),debris\nA,B,4,4,1\n", "could each be 'length'"),
        ("id,from,to,length,debris\nr,A,B,4,1\nr,B,C,4,1\n", "line 3: the id 'r' is also that of line 2"),
        ("from,to,length,debris,blocked\nA,B,4,,yes\nB,C,1,1,\n", "road '1': it is called blocked"),
        ("from,to,length,debris\n", "no roads"),
        ("from,to,length,debris\nA,öü,1,1\n".encode() + b"A,\xe9,1,1\n", "line 3 is not UTF-8"),
        ("Dear colleague", "not recognised"),
    ],
)
def test_refusals(read, save, content, message):
    with pytest.raises(InputError, match=f"roads.csv: .*{message}"):
        read(save(content, "roads.csv"), **FLEET)


def test_other_columns_are_mapped_or_reported(read, save):
    file = save("Von,Nach,Meter,Schutt,Bezirk\nA,B,4,7,Nord\n")
    columns = {"from": "von", "to": "Nach", "length": "Meter", "debris": "Schutt"}
    assert figures(read(file, columns=columns, **FLEET)) == [("A", "B", 4, 7)]
    assert "not used: 'Bezirk'" in read.said


def test_a_table_needs_a_depot_and_a_capacity(read, save):
    with pytest.raises(InputError, match=r"--depot.*--capacity"):
        read(save(CLEAN))


def test_sites_and_fleet(read, save):
    sites = ["B:8", "C::30", Site(node="A", capacity=0)]
    instance = read(save(CLEAN), depot="A,B", capacity=9, sites=sites, site_cost=5, vehicles=2, max_sites=2)
    assert [(s.node, s.fixed_cost, s.capacity) for s in instance.sites] == [
        ("B", 8, None),
        ("C", 5, 30),
        ("A", 5, 0),
    ]
    assert (instance.depot, instance.fleet.vehicles, instance.max_sites) == (("A", "B"), 2, 2)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


ROWS = [["Survey"], [], ["From", "To", "Length (m)", "Debris"], ["A", 2.0, 1.25, 7], [2, "C", "6.5", None]]


def test_the_sheet_with_the_roads_is_found(read, tmp_path):
    file = workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Roads=ROWS)
    assert figures(read(file, **FLEET)) == [("A", "2", 1.25, 7), ("2", "C", 6.5, 0)]


def test_two_sheets_of_roads_need_a_choice(read, tmp_path):
    file = workbook(tmp_path / "a.xlsx", May=ROWS, June=ROWS[:-1])
    with pytest.raises(InputError, match="--sheet"):
        read(file, **FLEET)
    assert len(read(file, sheet="June", **FLEET).roads) == 1


def test_a_formula_with_no_value_is_not_an_empty_cell(read, tmp_path):
    with pytest.raises(InputError, match=r"row 6: debris: '=3\*4' is not a number"):
        read(workbook(tmp_path / "a.xlsx", Roads=[*ROWS, ["A", "C", 1, "=3*4"]]), **FLEET)


def test_a_merged_name_holds_for_its_rows_but_a_merged_amount_does_not(read, tmp_path):
    rows = [["name", "from", "to", "length", "debris"], ["High St", "A", "B", 1, 2], [None, "B", "C", 1, 3]]
    book = openpyxl.load_workbook(file := workbook(tmp_path / "a.xlsx", Roads=rows))
    book["Roads"].merge_cells("A2:A3")
    book.save(file)
    assert [road.name for road in read(file, **FLEET).roads] == ["High St", "High St"]
    book["Roads"].merge_cells("D2:D3")
    book.save(file)
    with pytest.raises(InputError, match="row 3: length: the cells D2:D3 are merged"):
        read(file, **FLEET)


@pytest.mark.parametrize("value", ["#REF!", "#NAME?", "#WERT!", "#NV"])
def test_an_error_value_is_no_node(read, save, value):
    with pytest.raises(InputError, match=r"line 3: from: .*error value"):
        read(save(f"from,to,length,debris\nA,B,1,1\n{value},B,1,1\n"), **FLEET)


@pytest.mark.parametrize("pair", [("Mill Lane", "MillLane"), ("Café", "Cafe"), ("07", "7")])
def test_nodes_that_are_spelt_almost_alike_are_reported(read, save, pair):
    read(save(f"from,to,length,debris\nA,{pair[0]},1,1\n{pair[1]},A,1,1\n"), **FLEET)
    assert f"'{pair[0]}' (line 2) and '{pair[1]}' (line 3)" in read.said


@pytest.mark.parametrize("space", ["\xa0", "\u202f"])
def test_a_no_break_space_is_a_space(read, save, space):
    text = "Road,From,To,Length,Debris\nHigh_St,Town_Hall,Old_Mill,4,3\nHigh St,Old Mill,C,6,2\n"
    clean = read(save(text.replace("_", " ")), depot="Town Hall", capacity=9)
    assert read(save(text.replace("_", space)), depot=f"Town{space}Hall", capacity=9) == clean
    assert [(road.id, road.name) for road in clean.roads] == [("1", "High St"), ("2", "High St")]


def test_a_survey_finds_an_id_that_has_a_no_break_space_in_an_instance_file(read, save):
    document = read(save(CLEAN), **FLEET).to_dict()
    document["roads"][1]["id"] = "High\xa0St"
    instance = read(save(document), debris=save("id,debris\nHigh\xa0St,5", "survey.csv"))
    assert (instance.roads[1].id, instance.roads[1].debris) == ("High\xa0St", 5)
