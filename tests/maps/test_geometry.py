import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial import procrustes

import clearway
from clearway.maps.geometry import MapGeometry
from clearway.maps.polylines import courses_of, point_along
from clearway.maps.verification import replay
from support.random_instances import instances, rescaled


def drawn_lengths(instance):
    nodes = MapGeometry.of(instance).nodes
    return np.array([math.dist(nodes[road.source], nodes[road.target]) for road in instance.roads])


def test_degrees_become_metres_in_both_directions(town):
    east, _, north, *_ = drawn_lengths(town)
    assert (east, north) == pytest.approx((90.4, 111.2), abs=0.1)


def test_a_map_may_straddle_the_date_line(town):
    nodes = [{"id": "A", "x": 179.9995, "y": 0}, {"id": "B", "x": -179.9995, "y": 0}]
    fiji = town.replace(roads=town.roads[:1], sites=[], nodes=nodes)
    assert drawn_lengths(fiji) == pytest.approx([111.2], abs=0.1)


def test_geometry_places_nodes_that_have_no_coordinates(town):
    roads = [{"from": "A", "to": "B", "length": 5, "geometry": [[0, 0], [0, 2], [3, 2]]}]
    geometry = MapGeometry.of(town.replace(roads=roads, sites=[], nodes=[], crs=None))
    assert (geometry.nodes["B"].tolist(), geometry.caveat) == ([3, 2], "")


@settings(max_examples=25)
@given(instances(odd_roads=True))
def test_every_road_joins_its_nodes_and_can_be_told_from_the_others(instance):
    geometry = MapGeometry.of(instance)
    for road in instance.roads:
        assert np.allclose(
            geometry.courses[road.id][[0, -1]], [geometry.nodes[road.source], geometry.nodes[road.target]]
        )
    marks = [*(point_along(course, 0.5) for course in geometry.courses.values()), *geometry.nodes.values()]
    assert len(np.unique(np.round(marks / geometry.box[1].max(), 6), axis=0)) == len(marks)


def test_a_road_swerves_round_a_node_that_it_only_passes():
    nodes = {node: np.array([x, 0.0]) for x, node in enumerate("ABC")}
    roads = [clearway.Road(id=ends, source=ends[0], target=ends[1], length=1) for ends in ("AB", "AC")]
    courses = courses_of(roads, nodes, {}, swerve=True)
    assert len(courses["AB"]) == 2
    assert math.dist(point_along(courses["AC"], 0.5), nodes["B"]) > 0.07


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_layout_follows_the_lengths_in_any_unit(scale):
    instance = rescaled(clearway.read("test-network"), value=scale)
    assert drawn_lengths(instance) == pytest.approx([road.length for road in instance.roads], rel=0.35)


def test_an_endless_road_leaves_the_others_visible():
    roads = [{"from": at, "to": at + 1, "length": length} for at, length in enumerate([1, 1, 1e12, 1e-9])]
    lengths = drawn_lengths(clearway.Instance(depot=0, fleet={"capacity": 1}, roads=roads))
    assert lengths.argmax() == 2
    assert lengths.min() > lengths.max() / 1000


@pytest.mark.parametrize("roads", [100, 5000])
def test_a_layout_recovers_the_shape_of_a_town(roads):
    town = clearway.generate(roads, 10)
    nodes = MapGeometry.of(town.replace(nodes=[])).nodes
    true, found = zip(*(((node.x, node.y), nodes[node.id]) for node in town.nodes), strict=True)
    assert procrustes(true, found)[2] < 0.05


def test_the_frame_leaves_out_far_roads_that_the_plan_does_not_use():
    roads = [{"from": at, "to": at + 1, "length": 1, "debris": int(at == 9)} for at in range(100)]
    nodes = [{"id": at, "x": at, "y": 0} for at in range(101)]
    line = clearway.Instance(depot=0, fleet={"capacity": 1}, roads=roads, nodes=nodes)
    plan = clearway.Plan(depot=0, stops=[{"vehicle": 1, "clear": 10, "from": 9}, {"vehicle": 1, "unload": 0}])
    assert np.allclose(MapGeometry.of(line).frame(replay(line, plan)), [(0, 0), (11, 0)])


def test_known_positions_stay_and_the_others_fall_between_them():
    town = clearway.generate(400, 10)
    nodes = MapGeometry.of(town.replace(nodes=town.nodes[::3])).nodes
    errors = np.array([math.dist((node.x, node.y), nodes[node.id]) for node in town.nodes])
    assert not errors[::3].any()
    assert errors.mean() < 0.4 * np.median([road.length for road in town.roads])
