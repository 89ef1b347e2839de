import json

import pytest

THREE_ROADS = {
    "format": "clearway-instance/1",
    "name": "three-roads",
    "depot": "A",
    "fleet": {"capacity": 20},
    "sites": [{"node": "A", "fixed_cost": 8}, {"node": "C", "fixed_cost": 8, "capacity": 30}],
    "roads": [
        {"id": "AB", "from": "A", "to": "B", "length": 4, "debris": 7},
        {"id": "BC", "from": "B", "to": "C", "length": 6, "debris": 45, "clear_cost": 1, "clear_time": 3},
        {"id": "AC", "from": "A", "to": "C", "length": 9},
    ],
}


@pytest.fixture
def three_roads(tmp_path, monkeypatch):
    """Writes a small instance, with any fields changed, into a fresh working folder. Its optimum is 44."""
    monkeypatch.chdir(tmp_path)

    def write(**fields):
        (tmp_path / "three-roads.json").write_text(json.dumps(THREE_ROADS | fields))
        return "three-roads.json"

    return write
