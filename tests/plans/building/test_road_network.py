import math
import random
from itertools import product

import networkx as nx
import pytest
from hypothesis import given

from clearway import InputError, RoadNetwork, read
from support.random_instances import instances


def distances(instance, usable):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(end for road in instance.roads for end in (road.source, road.target))
    for road in instance.roads:
        if road.id in usable and not road.closed:
            graph.add_edge(road.source, road.target, weight=road.length)
            if not road.one_way:
                graph.add_edge(road.target, road.source, weight=road.length)
    return nx.floyd_warshall(graph)


@given(instances(drivable=True))
def test_legs_follow_the_access_rule_as_roads_open_and_close(instance):
    network, rng = RoadNetwork(instance), random.Random(0)
    intact, cleared = distances(instance, {road.id for road in instance.roads}), set()
    for _ in range(4):
        now = distances(instance, {road.id for road in instance.roads if not road.is_blocked} | cleared)
        for start, goal, haul in product(intact, intact, (False, True)):
            shortest = expected = intact[start][goal]
            if instance.access == "detour":
                expected = now[start][goal]
            elif instance.access == "direct" and not haul and now[start][goal] > shortest * (1 + 1e-9):
                expected = math.inf
            found = network.leg(start, goal, cleared, haul=haul)
            assert found is None if expected == math.inf else math.isclose(found, expected)
            assert math.isclose(network.distance(start, goal), shortest)
        cleared ^= {road.id for road in instance.roads if rng.random() < 0.5}


@pytest.mark.parametrize("ends", [("A", "Z"), ("Z", "A"), (1, "A")])
def test_an_unknown_node_is_named(ends):
    with pytest.raises(InputError, match="there is no node"):
        RoadNetwork(read("test-network")).leg(*ends)
