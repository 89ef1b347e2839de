import io
import warnings
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import clearway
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


def test_an_instance_alone_shows_ids_and_debris(crossroads, write):
    shown = set(texts(write(crossroads[0], None, ".svg")))
    assert {"Debris 19 t", "mill: 15 t", "quay: 4 t", "bridge: closed", "high", "One-way", "Closed"} <= shown


def test_long_ids_go_in_a_table(crossroads, write):
    roads = [road.model_copy(update={"id": f"53021750-{road.id}"}) for road in crossroads[0].roads]
    shown = set(texts(write(crossroads[0].replace(roads=roads), None, ".svg")))
    assert {"[1]", "[1] Mill Lane (53021750-mill)", "15 t", "[3] 53021750-bridge", "closed"} <= shown


def test_plot_draws_on_the_axes_given(town, result):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert clearway.plot(town, ax=left) is left
    assert clearway.plot(town, result, right) is right
    assert left.get_title().endswith("Debris 54 t")
    assert "Cost 1,008" in right.get_title()
    figure.savefig(io.BytesIO())  # The name holds a broken formula, which must stay text.


def test_plot_makes_axes_of_its_own(crossroads):
    matplotlib.use("agg")
    axes = clearway.plot(*crossroads)
    assert "Full loads taken" in [text.get_text() for text in axes.get_legend().get_texts()]
    assert pyplot.gcf() is axes.figure
    pyplot.close(axes.figure)
