"""Adjacency lists: nodes, edges, capacity, depot; then each node, its degree, and its edges.

An edge is a neighbour, a cost and a demand. It stands under both of its ends, or under only one.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ..errors import InputError, located, shown
from .contents import Contents, Lines, bare_edge, whole

_HEADER = ("nodes", "edges", "capacity", "depot")


def recognises(lines: Lines) -> bool:
    words = [line.split() for _, line in lines[: len(_HEADER) + 1]]
    lone = [len(each) == 1 and each[0].replace(".", "", 1).isdecimal() for each in words]
    return lone == [True] * len(_HEADER) + [False]


def parse(lines: Lines) -> Contents:
    contents = Contents({meaning: line for meaning, (_, line) in zip(_HEADER, lines, strict=False)})
    unpaired = Counter[tuple[str, str, float, float]]()
    places = {}
    for line_number, edge in _edges(lines[len(_HEADER) :]):
        start, end, figures = edge["from"], edge["to"], (edge["length"], edge["debris"])
        if unpaired[end, start, *figures]:
            unpaired[end, start, *figures] -= 1
        else:
            unpaired[start, end, *figures] += 1
            places[start, end, *figures] = line_number
            contents.add(edge)
    if len(contents.roads) > whole(contents.header["edges"]):
        _refuse_disagreement({edge[:2]: places[edge] for edge in +unpaired})
    return contents


def _edges(lines: Lines) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each edge with its line. A node of high degree may take several lines."""
    words = ((line_number, word) for line_number, line in lines for word in line.split())
    for line_number, start in words:
        with located(f"line {line_number}"):
            degree = whole(next(words, (0, ""))[1])
            edges = [bare_edge([start, *(word for _, word in islice(words, 3))]) for _ in range(degree)]
        yield from ((line_number, edge) for edge in edges)


def _refuse_disagreement(unpaired: dict[tuple[str, str], int]) -> None:
    for (start, end), line_number in unpaired.items():
        if start != end and (end, start) in unpaired:
            raise InputError(
                f"lines {line_number} and {unpaired[end, start]} give the edge between {shown(start)} and "
                f"{shown(end)} different costs or demands"
            )
