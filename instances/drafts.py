"""A draft: what a reader makes of a file, before the surveys and the options make an instance of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .earth import Point

# The fields of an instance file, unchecked and perhaps without a depot or a fleet. Ids are text.
Draft = dict[str, Any]
Roads = list[dict[str, Any]]

# A draft's key for its index, until the surveys are joined.
INDEX = "index"


@dataclass
class RoadIndex:
    """What a file knows of its roads beyond their ids, by which a survey may name them.

    `aliases` gives the roads that each of the map's own ids became, and none for a way that was left out.
    `attributes` pairs each road's id with the attributes of a row or feature that it came from. `numbered`
    says that the file has no ids, so that a road's id is only its position.
    """

    numbered: bool = False
    aliases: dict[str, list[str]] = field(default_factory=dict)
    attributes: list[tuple[str, Mapping[str, Any]]] = field(default_factory=list)


def ends(roads: Iterable[dict[str, Any]]) -> list[str]:
    return list(dict.fromkeys(road[end] for road in roads for end in ("from", "to")))


def courses(draft: Draft) -> dict[str, list[Point]]:
    """The line of each road that has one, by its id."""
    points = {node["id"]: (node["x"], node["y"]) for node in draft.get("nodes", ())}
    lines = {
        road["id"]: road.get("geometry")
        or [points[road[end]] for end in ("from", "to") if road[end] in points]
        for road in draft["roads"]
    }
    return {road: line for road, line in lines.items() if len(line) > 1}


def drivable_parts(roads: Roads) -> list[Roads]:
    """The open roads, grouped so that a truck can get from each of a group to each other, and back.

    A one-way road from which there is no way back is in no group.
    """
    roads = [road for road in roads if not road.get("closed")]
    if any(road.get("one_way") for road in roads):
        import networkx as nx

        graph = nx.DiGraph((road["from"], road["to"]) for road in roads)
        graph.add_edges_from((road["to"], road["from"]) for road in roads if not road.get("one_way"))
        part = {
            node: at for at, nodes in enumerate(nx.strongly_connected_components(graph)) for node in nodes
        }
        roads = [road for road in roads if part[road["from"]] == part[road["to"]]]
    return connected_parts(roads)


def connected_parts(roads: Roads) -> list[Roads]:
    """The roads, grouped by the connected part that they lie in."""
    from networkx.utils import UnionFind  # slow to import, and not needed for most files

    joined = UnionFind()
    for road in roads:
        joined.union(road["from"], road["to"])
    parts: dict[str, Roads] = {}
    for road in roads:
        parts.setdefault(joined[road["from"]], []).append(road)
    return list(parts.values())
