"""Instances to and from networkx graphs and pandas data frames."""

from typing import Any, Unpack

import networkx as nx

from .drafts import Draft
from .options import Options, refuse_unknown
from .problem import Instance
from .settings import complete
from .street_maps import graphs
from .street_maps.link_tables import read_table
from .surveys.debris import with_surveys
from .tables import sheets
from .tables.columns import refuse_unknown_fields

# Under this key, a graph's or a frame's own attributes carry the depot, the fleet and the rest.
_KEY = "clearway"


def to_networkx(instance: Instance) -> nx.MultiGraph:
    """A multigraph with an edge for each road, keyed by its id, which `from_networkx` reads back equal."""
    fields = instance.to_dict()
    graph = nx.MultiGraph(name=instance.name)
    graph.add_nodes_from((node["id"], {"x": node["x"], "y": node["y"]}) for node in fields.pop("nodes", ()))
    for road in fields["roads"]:
        graph.add_edge(road["from"], road["to"], road["id"], **{"debris": 0.0, **road})
    graph.graph[_KEY] = fields | {"roads": [road.id for road in instance.roads]}
    return graph


def from_networkx(graph: nx.Graph, **options: Unpack[Options]) -> Instance:
    """The instance whose roads are the graph's edges, read as GraphML is. It takes `read`'s options."""
    refuse_unknown(options)
    own = graph.graph.get(_KEY, {})
    draft = graphs.read_graph(graph, _layout(own, options), "graph", merge=not own)
    position = {road: at for at, road in enumerate(own.get("roads", ()))}
    draft["roads"].sort(key=lambda road: position.get(road["id"], len(position)))
    return _finish({"name": str(graph.name or "graph")} | own | draft, options, "graph")


def to_dataframe(instance: Instance) -> Any:
    """A pandas frame with a row for each road, which `from_dataframe` reads back equal."""
    import pandas as pd

    unused = {
        flag for flag in ("one_way", "closed") if not any(getattr(road, flag) for road in instance.roads)
    }
    frame = pd.DataFrame([road.model_dump(exclude={"geometry", *unused}) for road in instance.roads])
    courses = {road.id: road.geometry for road in instance.roads if road.geometry}
    frame.attrs[_KEY] = instance.to_dict() | {"roads": courses}
    return frame


def from_dataframe(frame: Any, **options: Unpack[Options]) -> Instance:
    """The instance whose roads are a pandas frame's rows, read as a table is. It takes `read`'s options."""
    refuse_unknown(options)
    own = frame.attrs.get(_KEY, {})
    draft = read_table([sheets.from_frame(frame)], _layout(own, options), "data frame", merge=not own)
    for road in draft["roads"] if own else ():
        road["geometry"] = own["roads"].get(road["id"])
    return _finish({"name": "frame"} | own | draft, options, "data frame")


def _layout(own: Draft, options: Options) -> Options:
    """What came from an instance keeps its directions unasked."""
    refuse_unknown_fields(options)
    return {**options, "one_way": True} if own and options.get("one_way") is None else options


def _finish(draft: Draft, options: Options, source: str) -> Instance:
    return complete(with_surveys(draft, options, source), options, source)
