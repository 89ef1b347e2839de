import warnings
from xml.etree import ElementTree

import matplotlib
import pytest

from clearway import InputWarning, Instance, Plan
from clearway.maps.figures import fonts


def texts(path):
    return [text.text for text in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def star(roads, vehicles):
    """A network in which each road takes a trip of its own, and its plan."""
    spokes = [{"from": "hub", "to": at, "length": at + 1, "debris": 1} for at in range(roads)]
    stops = [
        {"vehicle": at % vehicles + 1, **stop}
        for at in range(roads)
        for stop in ({"clear": at + 1, "from": "hub"}, {"unload": "hub"})
    ]
    fleet = {"capacity": 1, "vehicles": vehicles}
    return Instance(depot="hub", fleet=fleet, roads=spokes), Plan(depot="hub", stops=stops)


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".pdf", b"%PDF"), (".svg", b"<?xml")])
def test_the_same_plan_gives_the_same_file(town, result, write, suffix, start):
    first = write(town, result, suffix).read_bytes()
    assert first.startswith(start)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert write(town, result, suffix).read_bytes() == first


def test_the_figure_states_the_result_and_keeps_names_as_text(town, result, write):
    shown = texts(write(town.replace(description=f"\x01{town.name}"), result, ".svg"))
    assert "Cost 1,008 · Lower bound 756 · Gap 25.00% · feasible" in shown
    assert {town.name, "Depot A", "47 t", "Site @C", "7 t", "Vehicle 2, trip 1: 7 t", town.credit} <= set(
        shown
    )


@pytest.mark.parametrize(
    ("roads", "vehicles", "key"), [(3, 1, "Trip 3: 1 t"), (12, 3, "Vehicle 3"), (12, 1, "Cleared at")]
)
def test_colours_stand_for_trips_then_vehicles_then_time(write, roads, vehicles, key):
    assert key in texts(write(*star(roads, vehicles), ".svg"))


def test_the_time_of_full_loads_is_explained(town, plan, write):
    shown = texts(write(town.replace(objective="time"), plan, ".svg"))
    assert "The time includes 180 for full loads, which are not on the timeline." in shown


def test_japanese_names_use_an_installed_font(town, plan, write):
    if fonts.families_for("渋谷区")[1]:
        pytest.skip("no Japanese font is installed")
    with warnings.catch_warnings(action="error"):
        pictures = {
            write(town.replace(name=name), plan, ".png").read_bytes() for name in ("渋谷区", "新宿区")
        }
    assert len(pictures) == 2  # Boxes would look the same.


def test_a_missing_font_gets_one_warning(town, plan, write, monkeypatch):
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", list)
    with pytest.warns(InputWarning, match="no installed font has 渋谷") as caught:
        write(town.replace(name="渋谷"), plan, ".png")
    assert len(caught) == 1
