"""What the graph reader assumes about OSMnx and pyproj, tried on the installed releases."""

import pytest

import clearway
from clearway.instances.street_maps import coordinates as earth

osmnx = pytest.importorskip("osmnx", reason="needs the streets extra")
pytestmark = pytest.mark.filterwarnings("ignore::clearway.InputWarning")


@pytest.fixture
def graph(save, sample):
    """A two-way street, and a one-way street with a bend."""
    text = sample("village.osm").replace('<nd ref="99"/>', "")
    text = "\n".join(line for line in text.splitlines() if "footway" not in line and "building" not in line)
    return osmnx.graph_from_xml(save(text, "village.osm"))


@pytest.mark.parametrize("projected", [False, True])
@pytest.mark.parametrize("undirected", [False, True])
def test_saved_graphs_have_arcs_in_pairs_and_lengths_in_metres(graph, tmp_path, projected, undirected):
    assert len(graph.edges) == 5
    graph = osmnx.project_graph(graph) if projected else graph
    graph = osmnx.convert.to_undirected(graph) if undirected else graph
    osmnx.save_graphml(graph, tmp_path / "a.graphml")
    for instance in (clearway.read(tmp_path / "a.graphml"), clearway.from_networkx(graph)):
        assert sorted(road.length for road in instance.roads) == pytest.approx([111.2, 222.4, 333.6], abs=0.1)
        places = {node.id: (node.x, node.y) for node in instance.nodes}
        (bent,) = (road for road in instance.roads if road.geometry)
        assert places["5"] == pytest.approx((10.001, 0.002))
        assert (bent.geometry[0], bent.geometry[-1]) == (places[bent.source], places[bent.target])


def test_a_saved_geopackage_keeps_its_nodes(graph, tmp_path):
    osmnx.save_graph_geopackage(graph, tmp_path / "a.gpkg")
    roads = clearway.read(tmp_path / "a.gpkg").roads
    assert sorted(sorted((road.source, road.target)) for road in roads) == [
        ["1", "2"],
        ["2", "3"],
        ["2", "5"],
    ]


def test_pyproj_stays_off_the_network(monkeypatch):
    import pyproj

    enabled, transformer = [True], pyproj.Transformer.from_crs
    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: enabled[-1])
    monkeypatch.setattr(pyproj.network, "set_network_enabled", enabled.append)
    during = []
    monkeypatch.setattr(
        pyproj.Transformer, "from_crs", lambda *a, **k: during.append(enabled[-1]) or transformer(*a, **k)
    )
    assert earth.to_degrees([[(0, 0)]], "EPSG:3857", "map") == [[(0, 0)]]
    assert (during, enabled[-1]) == ([False], True)
