import networkx as nx
import pandas as pd
import pytest

import clearway
from support.data import CASES, DATA

pytestmark = pytest.mark.filterwarnings("ignore::clearway.InputWarning")


def test_round_trips():
    for instance in [clearway.read(DATA / "formats" / "instance-1.json"), *(case.instance for case in CASES)]:
        assert clearway.from_networkx(clearway.to_networkx(instance)) == instance
        assert clearway.from_dataframe(clearway.to_dataframe(instance)) == instance


def test_edits_are_read_back():
    instance = clearway.read("test-network")
    frame, graph = clearway.to_dataframe(instance), clearway.to_networkx(instance)
    frame.loc[0, "debris"] = graph.edges["A", "B", "AB"]["debris"] = 99
    assert clearway.from_dataframe(frame) == clearway.from_networkx(graph)
    assert clearway.from_dataframe(frame, vehicles=2).roads[0].debris == 99


def test_a_plain_graph_with_weights_and_any_nodes():
    graph = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(graph, 3, "weight")
    graph.edges[(0, 0), (0, 1)]["demand"] = 5
    instance = clearway.from_networkx(graph, depot=(0, 0), capacity=9, sites=[(1, 1)])
    assert (instance.depot, instance.sites[0].node) == ("(0, 0)", "(1, 1)")
    assert sorted((road.length, road.debris) for road in instance.roads) == [(3, 0), (3, 0), (3, 0), (3, 5)]


def test_opposite_arcs_pair_up_only_at_the_same_length():
    graph = nx.MultiDiGraph(
        (u, v, {"length": length}) for u, v, length in [(1, 2, 4), (1, 2, 4), (2, 1, 4), (2, 1, 9)]
    )
    assert [road.length for road in clearway.from_networkx(graph, depot=1, capacity=1).roads] == [4, 4, 9]


def test_an_edge_needs_a_length():
    with pytest.raises(clearway.InputError, match="edge '0' to '1' has no length"):
        clearway.from_networkx(nx.path_graph(2), depot=0, capacity=1)


def test_a_plain_frame_with_gaps_and_an_index():
    frame = pd.DataFrame({"u": [1, 2], "v": [2.0, 3.0], "Length (m)": [4, 5], "debris": [None, 7]})
    roads = clearway.from_dataframe(frame.set_index(["u", "v"]), depot=1, capacity=9).roads
    assert [(road.source, road.target, road.debris) for road in roads] == [("1", "2", 0), ("2", "3", 7)]
