"""Telling the dialect of an arc-routing file, and making a draft of what it holds."""

import re
from typing import Any

from .. import limits
from ..drafts import Draft
from ..errors import InputError, listed, located, warn
from . import adjacency, edge_list, general_routing, keywords
from .contents import Lines, node, number

# In this order, since an adjacency list begins as an edge list does.
_DIALECTS = (general_routing, keywords, adjacency, edge_list)
_TOLD_WITHIN = 10_000
_COUNT = re.compile(r"#(Nodes|Edges|Arcs|Required [EA]):\s*\d+")


def recognises(text: str) -> bool:
    opening = _lines(text[:_TOLD_WITHIN])
    return any(dialect.recognises(opening) for dialect in _DIALECTS)


def read_arc_routing(text: str, source: str) -> Draft:
    opening = _lines(text[:_TOLD_WITHIN])
    dialect = next(dialect for dialect in _DIALECTS if dialect.recognises(opening))
    with located(source):
        contents = dialect.parse(_lines(text))
        limits.refuse_above(limits.ROADS, len(contents.roads), "roads")
        contents.check_counts(source)
        header = contents.header
        for meaning in ("capacity", "depot"):
            if not header.get(meaning):
                raise InputError(f"the {meaning} is not given; the file may be cut off")
        with located("capacity"):
            capacity = number(header["capacity"])
        with located("depot"):
            depot = node(header["depot"])
        sites = _sites(header, depot)
    if contents.unused:
        warn(source, f"the problem has no place for {listed(contents.unused)}, which is ignored")
    roads = [{"id": str(position), **road} for position, road in enumerate(contents.roads, 1)]
    return {"depot": depot, "fleet": {"capacity": capacity}, "sites": sites, "roads": roads}


def _sites(header: dict[str, str], depot: str) -> list[dict[str, Any]]:
    with located("dumping sites"):
        nodes = [node(word) for word in re.findall(r"[^\s,;]+", header.get("sites", ""))]
    with located("dumping cost"):
        cost = number(header.get("dumping cost") or "0")
    if not cost:
        return [{"node": each} for each in dict.fromkeys(nodes)]
    # The depot's site would be free if it were not listed.
    return [{"node": each, "unload_cost": cost} for each in dict.fromkeys([depot, *nodes])]


def _lines(text: str) -> Lines:
    """A comment begins with #, but so do the counts in the header of a general routing file."""
    stripped = enumerate((line.strip() for line in text.replace("\xa0", " ").split("\n")), 1)
    return [(at, line) for at, line in stripped if line and (line[0] != "#" or _COUNT.fullmatch(line))]
