import pytest

import clearway
from support.exhaustive import optimum

peer = pytest.importorskip("clearway.benchmarks.harness.pyvrp_peer", exc_type=ImportError)


@pytest.mark.parametrize("unit", [1, 0.37, 1e7 / 3])
def test_pyvrp_solves_the_same_problem_in_any_unit(unit):
    roads = [
        road.model_copy(update={"length": road.length * unit, "debris": debris * unit})
        for road, debris in zip(clearway.read("test-network").roads, [6, 43, 7, 0, 4, 14, 20], strict=False)
    ]
    instance = clearway.Instance(depot="A", access="free", fleet={"capacity": 20 * unit}, roads=roads)
    values = [clearway.check(instance, plan).value for _, plan in peer.improvements(instance, 0.2, 0)]
    assert values[-1] == min(values) == pytest.approx(optimum(instance))


def test_pyvrp_keeps_to_one_way_roads_and_pays_for_unloading():
    ring = [
        {"from": at, "to": (at + 1) % 5, "length": 1 + at, "debris": 4, "one_way": True} for at in range(5)
    ]
    roads = [*ring, {"from": 0, "to": 2, "length": 1, "debris": 3}]
    sites = [{"node": 0, "unload_cost": 30}]
    instance = clearway.Instance(depot="0", access="free", fleet={"capacity": 12}, roads=roads, sites=sites)
    _, plan = peer.improvements(instance, 0.2, 0)[-1]
    assert clearway.check(instance, plan).value == optimum(instance)
