"""The catalogue of public instances: their checksums and their published bounds under `free` access."""

import csv
import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...instances.problem import Instance, Road

DATA = Path(__file__).parents[1] / "data"


class Public(NamedTuple):
    """`sha256` is of the file with Unix line ends, and `problem` is its `classic_digest`.

    The cities have no published `lower` bound.
    """

    name: str
    family: str
    lower: float | None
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
                float(row["lower"]) if row["lower"] else None,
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
    """A digest of a classic or mixed arc routing problem, or None for any other.

    It does not depend on the order of the roads or the direction of two-way ones, nor on whether nodes count
    from 0 or 1.
    """
    depot = instance.depots[0]
    plain_depot = len(instance.depots) == 1 and all(
        site.node == depot and not site.fixed_cost and site.capacity is None for site in instance.sites
    )
    if instance.objective != "cost" or not plain_depot or instance.fleet.fixed_cost:
        return None
    nodes = {end for road in instance.roads for end in (road.source, road.target)}
    rank = {node: at for at, node in enumerate(sorted(nodes, key=lambda node: (len(node), node)))}
    roads = sorted(_essence(road, rank) for road in instance.roads if not road.closed)
    fees = [float(site.unload_cost) for site in instance.sites if site.unload_cost]
    problem = (rank[depot], float(instance.fleet.capacity), roads, *fees)
    return hashlib.sha256(repr(problem).encode()).hexdigest()[:20]


def _essence(road: Road, rank: dict[str, int]) -> tuple[float, ...]:
    ends = [rank[road.source], rank[road.target]]
    mixed = (road.one_way, float(road.clear_cost)) if road.one_way or road.clear_cost else ()
    return (*(ends if road.one_way else sorted(ends)), float(road.length), float(road.debris), *mixed)
