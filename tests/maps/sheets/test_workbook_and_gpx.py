"""The workbook and the GPX file, read back. The page to print is tried in a browser, with the other page."""

import warnings
from datetime import timedelta
from xml.etree import ElementTree

import openpyxl
import pytest

from clearway import InputError
from clearway.maps.figures import fonts

GPX = {"": "http://www.topografix.com/GPX/1/1"}


def table_of(sheet):
    header, *rows = sheet.iter_rows(min_row=5, values_only=True)
    return {title: [row[at] for row in rows] for at, title in enumerate(header)}


def test_the_workbook_has_a_sheet_with_a_map_for_each_truck(crossroads, write):
    book = openpyxl.load_workbook(write(*crossroads, ".xlsx", start_time="08:00"))
    assert book.sheetnames == ["Truck 1", "Truck 2"]
    table = table_of(book["Truck 1"])
    assert table["Start"] == [timedelta(hours=8, minutes=minutes) for minutes in (1, 22, 28, 41)]
    assert table["km"] == pytest.approx([0.1, 0.1, 0.2, 0.2])
    assert (table["Loaded, t"], table["Unloaded, t"]) == ([10, None, 5, None], [None, 10, None, 5])
    assert [len(sheet._images) for sheet in book] == [1, 1]


@pytest.mark.parametrize("name", ["=1+1", "#N/A", "渋谷\u3000区", "<script>\x01</script>"])
def test_names_stay_text_in_the_workbook_and_the_tracks(crossroads, write, name, monkeypatch):
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", list)
    instance, plan = crossroads
    roads, sites = (
        [each.model_copy(update={"name": name}) for each in group]
        for group in (instance.roads, instance.sites)
    )
    instance, shown = instance.replace(roads=roads, sites=sites), name.replace("\x01", " ")
    with warnings.catch_warnings(action="error"):  # The picture has no boxes for want of a font.
        sheet = openpyxl.load_workbook(write(instance, plan, ".xlsx"))["Truck 1"]
    assert all(place.startswith(shown) for place in table_of(sheet)["Where"])
    assert {cell.data_type for row in sheet.iter_rows() for cell in row} <= set("snd")
    assert shown in ElementTree.parse(write(instance, plan, ".gpx")).find("wpt/desc", GPX).text


def test_a_track_follows_the_streets_and_a_waypoint_marks_each_stop(crossroads, write):
    root = ElementTree.parse(write(*crossroads, ".gpx", start_time="08:00")).getroot()
    places = {(f"{node.x:.7f}", f"{node.y:.7f}"): node.id for node in crossroads[0].nodes}
    tracks = {
        track.findtext("name", namespaces=GPX): [
            "".join(places[point.get("lon"), point.get("lat")] for point in segment)
            for segment in track.findall("trkseg", GPX)
        ]
        for track in root.findall("trk", GPX)
    }
    assert tracks == {"Truck 1": ["ABA", "ABCBA"], "Truck 2": ["ABCDA"]}
    assert "".join(places[each.get("lon"), each.get("lat")] for each in root.findall("wpt", GPX)) == "BABACA"
    assert root.find("wpt/desc", GPX).text == "08:01 · Mill Lane (road mill), at High Street · 10 t"


def test_tracks_need_places_on_earth(town, plan, write):
    with pytest.raises(InputError, match="GPX needs places on Earth"):
        write(town.replace(crs=None), plan, ".gpx")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpx"])
def test_sheets_need_a_plan(town, write, suffix):
    with pytest.raises(InputError, match="Solve the instance first"):
        write(town, None, suffix)
