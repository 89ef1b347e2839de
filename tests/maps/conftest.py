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
def crossroads():
    """A block of 100 m with every rule for drivable plans, and its plan. A is its south-west corner."""
    roads = [
        {"id": "high", "from": "A", "to": "B", "name": "High Street"},
        {"id": "mill", "from": "B", "to": "C", "name": "Mill Lane", "debris": 15, "clear_time": 30},
        {"id": "quay", "from": "C", "to": "D", "name": "Quay", "debris": 4, "one_way": True},
        {"id": "alley", "from": "D", "to": "A", "one_way": True},
        {"id": "bridge", "from": "A", "to": "C", "closed": True},
    ]
    places = {"A": (0, 0), "B": (1, 0), "C": (1, 1), "D": (0, 1)}
    instance = Instance(
        name="crossroads",
        access="detour",
        objective="time",
        full_loads="driven",
        units={"length": "m", "time": "min", "debris": "t"},
        depot="A",
        fleet={"capacity": 10, "vehicles": 2, "speed": 100},
        sites=[{"node": "A", "name": "Yard", "unload_time": 5}],
        roads=[{"length": 100, **road} for road in roads],
        nodes=[{"id": node, "x": 30 + 0.0009 * x, "y": 1 + 0.0009 * y} for node, (x, y) in places.items()],
        crs="EPSG:4326",
    )
    stops = [
        {"vehicle": 1, "load": "mill", "from": "B"},
        {"vehicle": 1, "unload": "A"},
        {"vehicle": 1, "clear": "mill", "from": "B"},
        {"vehicle": 1, "unload": "A"},
        {"vehicle": 2, "clear": "quay", "from": "C"},
        {"vehicle": 2, "unload": "A"},
    ]
    return instance, Plan(depot="A", stops=stops)


@pytest.fixture
def write(tmp_path):
    """Writes a map with the given suffix, and returns its path."""

    def write(instance, given, suffix, **options):
        path = tmp_path / f"map{suffix}"
        clearway.write_map(instance, given, path, **options)
        return path

    return write
