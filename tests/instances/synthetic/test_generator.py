import networkx as nx
import pytest

import clearway
from clearway.instances.synthetic.tokyo import look_alikes


@pytest.mark.parametrize("roads", [1, 2, 3, 4, 5, 9, 22, 500])
def test_a_town_is_connected_and_planar_with_exactly_the_roads_asked_for(roads):
    instance = clearway.generate(roads, roads // 2, seed=roads)
    graph = nx.Graph(clearway.to_networkx(instance))
    assert (len(instance.roads), len(graph.edges)) == (roads, roads)
    assert sum(road.is_blocked for road in instance.roads) == roads // 2
    assert nx.is_connected(graph)
    assert nx.is_planar(graph)
    assert instance.synthetic


def test_the_seed_decides_the_instance():
    assert clearway.generate(seed=1) == clearway.generate(seed=1)
    assert clearway.generate(seed=1).roads != clearway.generate(seed=2).roads


def test_a_city():
    instance = clearway.generate(blocked=5100, sites=6, vehicles=7, access="detour")
    assert sum(road.is_blocked for road in instance.roads) == 5100
    assert (len(instance.sites), instance.fleet.vehicles, instance.access) == (6, 7, "detour")


def test_a_given_depot_and_sites_are_used():
    instance = clearway.generate(30, depot="4", sites=["7:2"])
    assert (instance.depot, instance.sites) == ("4", (clearway.Site(node="7", fixed_cost=2),))


def test_debris_goes_to_the_largest_connected_part(save):
    streets = save("from,to,length\nX,Y,1\nA,B,1\nB,C,1\n")
    with pytest.warns(clearway.InputWarning, match="cut off"):
        instance = clearway.generate(streets=streets, blocked=2)
    assert [road.is_blocked for road in instance.roads] == [False, True, True]
    assert {site.node for site in instance.sites} == {"A", "B", "C"}
    with pytest.raises(clearway.InputError, match="has only 2"):
        clearway.generate(streets=streets, blocked=3)


@pytest.mark.parametrize(
    "options",
    [
        {"roads": 0},
        {"blocked": -1},
        {"roads": 10**9},
        {"sites": 0},
        {"depot": "?"},
        {"roads": 5, "sites": 50},
    ],
)
def test_bad_requests(options):
    with pytest.raises(clearway.InputError):
        clearway.generate(**options)


def test_the_bundled_look_alikes_are_what_the_generator_gives():
    for instance in look_alikes():
        assert clearway.read(instance.name) == instance
        assert instance.synthetic
        assert "does not reproduce" in instance.description


def test_the_look_alikes_have_the_papers_figures():
    east, *west = look_alikes()
    assert (len(east.roads), east.depots, east.max_sites) == (22, ("A", "B", "C"), 1)
    assert [east.fleet.split(road.debris)[1] for road in east.roads[:3]] == pytest.approx([167, 162.2, 17.2])
    for case in west:
        assert (len(case.roads), sum(road.debris for road in case.roads)) == (98, pytest.approx(9662.76))
    fleets = [(case.fleet.vehicles, case.fleet.capacity, case.objective, case.max_sites) for case in west]
    assert fleets == [(1, 200, "cost", 1), (1, 200, "cost", 3), (4, 50, "time", 3)]
