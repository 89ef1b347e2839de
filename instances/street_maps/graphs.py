"""Graphs, from networkx or GraphML: everything that the project assumes about OSMnx.

OSMnx stores a two-way street as two arcs, `length` in metres, a node's place as `x` and `y` in the graph's
`crs`, and a `geometry` only where a street bends, which in an undirected graph may run either way.
"""

import math
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any
from xml.etree import ElementTree

from ..drafts import Draft
from ..earth import LONGITUDE_LATITUDE, Point
from ..errors import InputError, counted, inform, library_errors, shown
from ..extras import require
from ..options import Layout
from ..tables.columns import ROADS
from ..tables.directions import Direction, keeps_one_way
from .attributes import read_directions, read_fields
from .coordinates import metres, to_degrees
from .kinds import for_trucks
from .opposite_arcs import merge_opposite_arcs
from .ways import Way, as_draft, orient


def read_graphml(root: ElementTree.Element, layout: Layout, source: str) -> Draft:
    if root.tag.rpartition("}")[2] != "graphml":
        raise InputError(f"{source}: this XML is neither OSM nor GraphML: its root is {shown(root.tag)}")
    osmnx = require("osmnx", "streets", "Reading GraphML")
    _protect_attributes(root)
    if keeps_one_way(layout):
        _note_ends(root)
    with library_errors(source, "GraphML"):
        # Left to itself, OSMnx insists on whole numbers as ids, and on True or False.
        graph = osmnx.load_graphml(
            graphml_str=ElementTree.tostring(root, encoding="unicode"),
            node_dtypes={"osmid": str},
            edge_dtypes={"osmid": str, "oneway": str, "reversed": str, "length": str},
        )
    return read_graph(graph, layout, source)


def _protect_attributes(root: ElementTree.Element) -> None:
    """OSMnx expects every attribute to be text, and discards default values and an edge's "id"."""
    for key in root.findall("{*}key"):
        key.set("attr.type", "string")
    for key in root.findall("{*}key[@for='edge']"):
        if key.get("attr.name") == "id":
            key.set("attr.name", "edge_id")
        if (default := key.findtext("{*}default")) is not None:
            for edge in root.findall(".//{*}edge"):
                if all(data.get("key") != key.get("id") for data in edge):
                    ElementTree.SubElement(
                        edge, edge.tag.removesuffix("edge") + "data", key=key.get("id", "")
                    ).text = default


def _note_ends(root: ElementTree.Element) -> None:
    """An undirected graph forgets which end of an edge the file names first."""
    if root.find("{*}key[@attr.name='from']") is not None:
        return
    space = root.tag.removesuffix("graphml")
    for name, end in (("from", "source"), ("to", "target")):
        key = {"id": f"clearway-{name}", "for": "edge", "attr.name": name, "attr.type": "string"}
        root.insert(0, ElementTree.Element(f"{space}key", key))
        for edge in root.findall(".//{*}edge"):
            ElementTree.SubElement(edge, f"{space}data", key=key["id"]).text = edge.get(end)


def read_graph(graph: Any, layout: Layout, source: str, merge: bool = True) -> Draft:
    """The roads of a networkx graph. Without `merge`, every edge is a road of its own."""
    if len(set(map(str, graph))) < len(graph):
        raise InputError(f"{source}: ids are text, and two nodes have the same text, as 1 and '1' do")
    with library_errors(source, "a graph with coordinates"):
        points = {str(node): point for node, data in graph.nodes(data=True) if (point := _point(data))}
        every = [_way(str(u), str(v), data) for u, v, data in graph.edges(data=True)]
    _name_by_keys(every, graph)
    crs = layout.get("crs") or _crs(graph.graph.get("crs"))
    read_fields(every, ("id", "length"), layout if crs else _weighted(every, layout), source)
    ways = for_trucks(every, layout, source)
    read_directions(ways, layout, source)
    _settle_directions(ways, graph.is_directed(), layout, source)
    if crs:
        places, *courses = to_degrees([list(points.values()), *(way.course for way in ways)], crs, source)
        points = dict(zip(points, places, strict=True))
        for way, course in zip(ways, courses, strict=True):
            way.course = course
    for way in ways:
        orient(way, points)
    if unmeasured := [way for way in ways if "length" not in way.fields]:
        for way in unmeasured:
            way.fields["length"] = _length(way, points, bool(crs), source)
        inform(source, f"the length of {counted(len(unmeasured), 'edge')} is taken from the coordinates")
    if merge:
        ways = merge_opposite_arcs(ways, graph.is_directed(), source)
    return as_draft(ways, every, points, layout, source) | ({"crs": LONGITUDE_LATITUDE} if crs else {})


def _point(data: Mapping[str, Any]) -> Point | None:
    x, y, *_ = data.get("pos", (data.get("x"), data.get("y")))
    return None if x is None or y is None else (float(x), float(y))


def _way(u: str, v: str, data: Mapping[str, Any]) -> Way:
    if (str(data.get("from")), str(data.get("to"))) == (v, u):
        u, v = v, u
    geometry = data.get("geometry")
    course = [(float(x), float(y)) for x, y, *_ in getattr(geometry, "coords", geometry or ())]
    return Way(f"edge {shown(u)} to {shown(v)}", data, course, [u, v], {"id": f"{u}-{v}"}, [f"{v}-{u}"])


def _name_by_keys(ways: list[Way], graph: Any) -> None:
    """GraphML's edge ids become a multigraph's keys. Those of OSMnx only count the parallel edges."""
    keys = [key for *_, key in graph.edges(keys=True)] if graph.is_multigraph() else []
    if len(set(keys)) == len(ways) > 1:
        for way, key in zip(ways, keys, strict=True):
            way.aliases.append(way.fields["id"])
            way.fields["id"] = str(key)


def _weighted(ways: list[Way], layout: Layout) -> Layout:
    """An abstract graph with no lengths has them under networkx's usual name, `weight`."""
    names = {str(name) for way in ways for name in way.attributes}
    if "weight" not in names or "length" in ROADS.known_fields(names, ROADS.choices(layout)):
        return layout
    return {**layout, "columns": {"length": "weight", **(layout.get("columns") or {})}}


def _crs(stated: Any) -> Any:
    """Early releases of OSMnx wrote `{'init': 'epsg:4326'}` or `+init=epsg:4326`, which PROJ has given up."""
    code = re.search(r"init\W+(epsg:\d+)", str(stated), re.I)
    return code[1] if code else stated


def _settle_directions(ways: list[Way], directed: bool, layout: Layout, source: str) -> None:
    """An arc is one-way unless it says otherwise. An undirected edge has only `from` to tell its start."""
    for way in ways:
        if directed:
            way.direction = way.direction or Direction.FORWARD
            continue
        one_way = keeps_one_way(layout) and way.direction in (Direction.FORWARD, Direction.BACKWARD)
        if one_way and str(way.attributes.get("from")) != way.nodes[0]:
            raise InputError(
                f"{source}: {way.place} is one-way, but the graph is undirected; "
                "give the edge the attributes 'from' and 'to', or use a directed graph"
            )


def _length(way: Way, points: Mapping[str, Point], on_earth: bool, source: str) -> float:
    course = way.course or [points[node] for node in way.nodes if node in points]
    if len(course) < 2:
        raise InputError(f"{source}: {way.place} has no length; name its attribute with --column length=NAME")
    return metres(course) if on_earth else sum(math.dist(*side) for side in pairwise(course))
