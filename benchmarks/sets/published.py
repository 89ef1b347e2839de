"""The catalogue of public instances: their checksums and their published bounds under `free` access."""

import csv
import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...instances.problem import Instance

DATA = Path(__file__).parents[1] / "data"


class Public(NamedTuple):
    """`sha256` is of the file with Unix line ends, and `problem` is its `classic_digest`."""

    name: str
    family: str
    lower: float
    upper: float
    problem: str
    sha256: str


@cache
def catalogue() -> tuple[Public, ...]:
    with (DATA / "public.csv").open(encoding="utf-8", newline="") as file:
        return tuple(
            Public(
                row["name"],
                row["set"],
                float(row["lower"]),
                float(row["upper"]),
                row["problem"],
                row["sha256"],
            )
            for row in csv.DictReader(file)
        )


def identify(instance: Instance) -> Public | None:
    """The public instance that this is, access aside. Its name plays no part."""
    digest = classic_digest(instance)
    return next((public for public in catalogue() if public.problem == digest), None)


def classic_digest(instance: Instance) -> str | None:
    """A digest of a classic arc routing problem, or None for any other.

    It does not depend on the order or direction of the roads, nor on whether nodes count from 0 or 1.
    """
    priced = instance.fleet.fixed_cost or any(road.clear_cost for road in instance.roads)
    if instance.objective != "cost" or len(instance.depots) > 1 or instance.sites or priced:
        return None
    nodes = {end for road in instance.roads for end in (road.source, road.target)}
    rank = {node: at for at, node in enumerate(sorted(nodes, key=lambda node: (len(node), node)))}
    roads = sorted(
        (*sorted((rank[road.source], rank[road.target])), float(road.length), float(road.debris))
        for road in instance.roads
    )
    problem = (rank[instance.depots[0]], float(instance.fleet.capacity), roads)
    return hashlib.sha256(repr(problem).encode()).hexdigest()[:20]
