import networkx as nx
import pytest

import clearway
from clearway import InputError
from clearway.instances.reach import Reach
from support.street_maps import in_a_row, lines, osm_in_a_row

pytest.importorskip("osmnx", reason="needs the streets extra")
pytestmark = pytest.mark.filterwarnings("ignore::clearway.InputWarning")

FLEET = {"depot": "1", "capacity": 10}
FORWARD, BACKWARD, BOTH = ("1", "2", True), ("2", "1", True), ("1", "2", False)


def arcs(instance):
    return [(road.source, road.target, road.one_way) for road in instance.roads]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        *(({"oneway": word}, FORWARD) for word in ("yes", "true", "1")),
        *(({"oneway": word}, BACKWARD) for word in ("-1", "reverse")),
        *(({"oneway": word}, BOTH) for word in ("no", "false", "0", "reversible", "alternating")),
        *(({"junction": word}, FORWARD) for word in ("roundabout", "circular")),
        ({"highway": "motorway"}, FORWARD),
        ({"highway": "motorway", "oneway": "no"}, BOTH),
        ({"oneway": "yes", "oneway:hgv": "no"}, BOTH),
        ({"oneway:bicycle": "yes", "direction": "forward"}, BOTH),
    ],
)
def test_the_spellings_of_osm(read, save, tags, expected):
    for file in (save(osm_in_a_row(tags), "a"), save(in_a_row({"highway": "service", **tags}), "b")):
        assert arcs(read(file, one_way=True, **FLEET)) == [expected]
        assert arcs(read(file, **FLEET)) == [BOTH]
        assert read.said.count("1 one-way road read as two-way; --one-way") == (expected != BOTH)


def test_a_course_is_turned_with_its_road(read, save):
    file = save(lines(({"other_tags": '"oneway"=>"-1"'}, [(0, 0), (1, 1), (2, 0)])))
    instance = read(file, one_way=True, **FLEET)
    start = next(node for node in instance.nodes if node.id == instance.roads[0].source)
    assert instance.roads[0].geometry[0] == (start.x, start.y) == (10.002, 0)


@pytest.mark.parametrize("words", [("F", "T", "B"), ("FT", "TF", None), (1, -1, 0)])
def test_the_spellings_of_gis_layers(read, save, words):
    instance = read(save(in_a_row(*({"ONEWAY": word} for word in words))), one_way=True, **FLEET)
    assert arcs(instance) == [FORWARD, ("3", "2", True), ("3", "4", False)]


def test_two_opposite_one_way_lines_are_one_two_way_road(read, save):
    street = [(0, 0), (1, 0)]
    file = save(lines(({"oneway": "yes"}, street), ({"oneway": "yes"}, street[::-1])))
    assert arcs(read(file, one_way=True, **FLEET)) == [BOTH]


def test_an_arc_without_an_opposite_is_one_way():
    graph = nx.DiGraph((u, v, {"length": 1}) for u, v in [(1, 2), (2, 1), (2, 3), (3, 1)])
    kept = clearway.from_networkx(graph, one_way=True, **FLEET)
    assert arcs(kept) == [BOTH, ("2", "3", True), ("3", "1", True)]
    with pytest.warns(clearway.InputWarning, match="2 one-way roads read as two-way"):
        assert not any(road.one_way for road in clearway.from_networkx(graph, **FLEET).roads)


def test_an_undirected_graph_needs_its_file_to_tell_the_start(read, save):
    text = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
    <key id="l" for="edge" attr.name="length"/><key id="o" for="edge" attr.name="oneway"/>
    <graph edgedefault="undirected"><node id="1"/><node id="2"/>
    <edge source="2" target="1"><data key="l">4</data><data key="o">True</data></edge></graph></graphml>"""
    assert arcs(read(save(text), one_way=True, **FLEET)) == [BACKWARD]
    with pytest.raises(InputError, match="undirected"):
        clearway.from_networkx(nx.Graph([(1, 2, {"length": 1, "oneway": True})]), one_way=True, **FLEET)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("source,target,cost,reverse_cost\n1,2,4,-1\n", [FORWARD]),
        ("id,source,target,cost,reverse_cost\n1,1,2,4,(1)\nTotal,1,2,4,-1\n", [FORWARD]),
        ("source,target,cost,reverse_cost\n1,2,-1,4\n", [BACKWARD]),
        ("source,target,cost,reverse_cost\n1,2,4,4\n", [BOTH]),
        ("source,target,length,cost,reverse_cost,one_way,oneway\n1,2,4,4,4,2,NO\n", [BOTH]),
        ("from,to,length,One way\n1,2,4,yes\n", [FORWARD]),
        ("from,to,length\n1,2,4\n2,1,4\n2,3,4\n", [BOTH, ("2", "3", True)]),
        ("from_node_id,to_node_id,directed,length\n1,2,1,4\n2,1,1,4\n2,3,1,4\n", [BOTH, ("2", "3", True)]),
        ("from,to,length,oneway\n1,2,4,no\n2,1,4,no\n2,3,4,yes\n", [BOTH, ("2", "3", True)]),
        ("from,to,length,two way\n1,2,4,yes\n2,3,4,no\n", [BOTH, ("2", "3", True)]),
    ],
)
@pytest.mark.parametrize("option", ["one_way", "drivable"])
def test_tables(read, save, text, expected, option):
    instance = read(save(text), **{option: True}, **FLEET)
    assert arcs(instance) == expected
    assert {road.length for road in instance.roads} == {4}


def test_the_arcs_of_osmnx_are_merged_whichever_columns_were_kept(read, save):
    instance = read(save("u,v,key,length,debris\n1,2,0,4,8\n2,1,0,4,8\n"), **FLEET)
    assert [road.debris for road in instance.roads] == [8]


def test_an_unknown_direction_stops_only_a_command_that_needs_it(read, save):
    file = save("from,to,length,oneway\n1,2,4,mornings\n")
    assert arcs(read(file, **FLEET)) == [BOTH]
    with pytest.raises(InputError, match=r"line 2: oneway: .*'mornings'"):
        read(file, one_way=True, **FLEET)


def test_debris_that_cannot_be_left_is_named(read, save):
    read(save("from,to,length,debris,oneway\n1,2,4,,\n2,3,4,5,yes\n"), one_way=True, **FLEET)
    assert "both to and from the debris on '2'" in read.said


def test_generated_debris_can_be_reached_and_left(save):
    ways = [{"oneway": "yes"}, {}, {}, {}, {"oneway": "yes"}, {}]
    instance = clearway.generate(streets=save(osm_in_a_row(*ways)), blocked=3, one_way=True)
    assert [road.id for road in instance.roads if road.debris] == ["2", "3", "4"]
    reach = Reach(instance)
    assert not reach.stranded and reach.sites == instance.sites
    with pytest.raises(InputError, match="has only 1"):
        clearway.generate(streets=instance, blocked=3, depot="7")
    with pytest.raises(InputError, match="could not leave the depot and come back"):
        clearway.generate(streets=instance, depot="1")
