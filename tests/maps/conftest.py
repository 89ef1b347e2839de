import pytest

import clearway
from clearway import Instance, Plan, Result

MARKUP = "</script><img src=x onerror='window.ran=1'><!-- {{ 7*7 }} $\\frac{$"


@pytest.fixture
def town():
    """Real coordinates, a parallel road, a loop, a winding road, full loads and awkward names."""
    roads = [
        {"id": "AB", "from": "A", "to": "B", "length": 90, "debris": 7, "name": "明治通り"},
        {"id": "BA", "from": "B", "to": "A", "length": 120},
        {"id": "=1+1", "from": "B", "to": "@C", "length": 110, "debris": 45, "name": MARKUP},
        {"id": "loop", "from": "@C", "to": "@C", "length": 60, "debris": 2, "blocked": False},
        {"id": "AC", "from": "A", "to": "@C", "length": 210, "geometry": [[139.7, 35.601], [139.7, 35.6]]},
    ]
    roads[-1]["geometry"].insert(0, [139.701, 35.601])  # stored from its target to its source
    places = {"A": (139.7, 35.6), "B": (139.701, 35.6), "@C": (139.701, 35.601)}
    return Instance(
        name=MARKUP,
        description=f"Drawn up for a test. {MARKUP}",
        credit="© The surveyors",
        depot="A",
        fleet={"capacity": 20, "vehicles": 2},
        sites=[{"node": "@C", "fixed_cost": 8, "capacity": 30}, {"node": "B"}],
        roads=roads,
        nodes=[{"id": node, "x": x, "y": y} for node, (x, y) in places.items()],
        crs="EPSG:4326",
    )


@pytest.fixture
def plan():
    """A plan for `town`, in which vehicle 2 has to wait until vehicle 1 has opened AB."""
    stops = [
        {"vehicle": 1, "clear": "AB", "from": "A"},
        {"vehicle": 2, "clear": "=1+1", "from": "B"},
        {"vehicle": 1, "unload": "A"},
        {"vehicle": 2, "clear": "loop", "from": "@C"},
        {"vehicle": 2, "unload": "@C"},
    ]
    return Plan(depot="A", stops=stops, full_loads=[{"road": "=1+1", "site": "A", "count": 2}])


@pytest.fixture
def result(town, plan):
    value = clearway.check(town, plan).value
    claims = {"status": "feasible", "value": value, "lower_bound": 0.75 * value, "seconds": 1}
    return Result(instance=town.name, access="direct", objective="cost", vehicles=2, plan=plan, **claims)


@pytest.fixture
def write(tmp_path):
    """Writes a map with the given suffix, and returns its path."""

    def write(instance, given, suffix):
        path = tmp_path / f"map{suffix}"
        clearway.write_map(instance, given, path)
        return path

    return write
