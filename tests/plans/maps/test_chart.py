import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial import procrustes

import clearway
from clearway.plans.maps.chart import Chart, point_along
from support.random_instances import instances, rescaled


def drawn_lengths(instance):
    nodes = Chart.of(instance).nodes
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
    chart = Chart.of(town.replace(roads=roads, sites=[], nodes=[], crs=None))
    assert (chart.nodes["B"].tolist(), chart.caveat) == ([3, 2], "")


@settings(max_examples=25)
@given(instances(odd_roads=True))
def test_every_road_joins_its_nodes_and_can_be_told_from_the_others(instance):
    chart = Chart.of(instance)
    for road in instance.roads:
        assert np.allclose(
            chart.courses[road.id][[0, -1]], [chart.nodes[road.source], chart.nodes[road.target]]
        )
    marks = [*(point_along(course, 0.5) for course in chart.courses.values()), *chart.nodes.values()]
    assert len(np.unique(np.round(marks / chart.box[1].max(), 6), axis=0)) == len(marks)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_layout_follows_the_lengths_in_any_unit(scale):
    instance = rescaled(clearway.read("test-network"), value=scale)
    assert drawn_lengths(instance) == pytest.approx([road.length for road in instance.roads], rel=0.35)


@pytest.mark.parametrize("roads", [100, 5000])
def test_a_layout_recovers_the_shape_of_a_town(roads):
    town = clearway.generate(roads, 10)
    nodes = Chart.of(town.replace(nodes=[])).nodes
    true, found = zip(*(((node.x, node.y), nodes[node.id]) for node in town.nodes), strict=True)
    assert procrustes(true, found)[2] < 0.05


def test_known_positions_stay_and_the_others_fall_between_them():
    town = clearway.generate(400, 10)
    nodes = Chart.of(town.replace(nodes=town.nodes[::3])).nodes
    errors = np.array([math.dist((node.x, node.y), nodes[node.id]) for node in town.nodes])
    assert not errors[::3].any()
    assert errors.mean() < 0.4 * np.median([road.length for road in town.roads])
