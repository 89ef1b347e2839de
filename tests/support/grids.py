"""Grids of streets, too large for exhaustive search."""

import itertools
import random

from clearway import Instance


def grid(side, vehicles=1, heaviest=30, **fields):
    """Streets that are all blocked, with many tied paths."""
    rng = random.Random(side)
    roads = [
        {
            "from": f"{x},{y}",
            "to": f"{u},{v}",
            "length": rng.randint(1, 3),
            "debris": rng.randint(1, heaviest),
        }
        for x, y in itertools.product(range(side), repeat=2)
        for u, v in [(x + 1, y), (x, y + 1)]
        if max(u, v) < side
    ]
    fleet = {"capacity": 100, "vehicles": vehicles}
    return Instance.from_dict(
        {"format": Instance.FORMAT, "depot": "0,0", "fleet": fleet, "roads": roads, **fields}
    )


def drivable(instance):
    """The grid with one-way avenues in alternate directions, slow unloading and driven loads."""
    data = instance.to_dict()
    for road in data["roads"]:
        column, other = (int(road[end].split(",")[0]) for end in ("from", "to"))
        road["one_way"] = column == other and column % 3 > 0
        if column % 2:
            road["from"], road["to"] = road["to"], road["from"]
    for number, site in enumerate(data.get("sites", [])):
        site |= {"unload_cost": number, "unload_time": 3 - number}
    return Instance.from_dict(data | {"full_loads": "driven"})
