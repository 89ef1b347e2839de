"""What a file holds, whatever its dialect, and whether that agrees with its header."""

import re
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, counted, located, shown, warn

# The lines that are not empty, each with its number.
Lines = list[tuple[int, str]]


@dataclass
class Contents:
    """`header` holds each value by its meaning. `required` are the positions of the roads listed as such."""

    header: dict[str, str] = field(default_factory=dict)
    roads: list[dict[str, Any]] = field(default_factory=list)
    required: set[int] = field(default_factory=set)
    unused: list[str] = field(default_factory=list)

    def add(self, road: dict[str, Any], required: bool | None = None, one_way: bool = False) -> None:
        """Add a road from the list of those `required`, or of the others, or from a list of both."""
        if required and "debris" not in road:
            raise InputError("this required edge has no demand; the file may be cut off")
        if required is False and road.get("debris"):
            raise InputError("this edge has a demand, but is listed as not required")
        # Clearing includes the drive along the road, so only the excess is extra.
        extra = road.pop("service", road["length"]) - road["length"]
        if extra and road.get("debris"):
            if extra < 0:
                raise InputError(
                    "serving this edge costs less than driving along it, which Clearway cannot express"
                )
            road |= {"clear_cost": extra, "clear_time": extra}
        if required or road.get("debris"):
            self.required.add(len(self.roads))
        self.roads.append(road | ({"one_way": True} if one_way else {}))

    def check_counts(self, source: str) -> None:
        counts = self._counts()
        with located("header"):
            stated = {things: whole(self.header[things]) for things in counts if things in self.header}
        edges, arcs = (
            max(stated.get(kind, 0), sum(stated.get(f"{sort} {kind}", 0) for sort in ("required", "other")))
            for kind in ("edges", "arcs")
        )
        for things, announced in stated.items():
            message = f"the header announces {announced:,} {things}, but the file has {counts[things]:,}"
            if counts[things] < announced and edges + arcs > len(self.roads):
                raise InputError(f"{message}; it may be cut off")
            if counts[things] < announced and things.endswith("arcs") and not counts["arcs"]:
                raise InputError(f"{message}; one-way arcs need a list of their own, such as LIST_REQ_ARCS")
            if counts[things] != announced:
                warn(source, message)
        if idle := sum(not self.roads[at].get("debris") for at in self.required):
            warn(source, f"{counted(idle, 'required edge')} with no demand will not be served")

    def _counts(self) -> dict[str, int]:
        counts = {}
        for kind, one_way in (("edges", False), ("arcs", True)):
            found = {at for at, road in enumerate(self.roads) if road.get("one_way", False) == one_way}
            counts[kind] = len(found)
            counts[f"required {kind}"] = len(found & self.required)
            counts[f"other {kind}"] = len(found - self.required)
        return counts | {"nodes": len({road[end] for road in self.roads for end in ("from", "to")})}


def bare_edge(words: list[str]) -> dict[str, Any]:
    if len(words) != 4:
        line = shown(" ".join(words))
        raise InputError(f"expected two nodes, a cost and a demand, not {line}; is the file cut off?")
    return {
        "from": node(words[0]),
        "to": node(words[1]),
        "length": number(words[2]),
        "debris": number(words[3]),
    }


def number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"{shown(word)} is not a number") from None


def whole(word: str) -> int:
    if not re.fullmatch(r"\d{1,18}", word):
        raise InputError(f"{shown(word)} is not a whole number")
    return int(word)


def node(word: str) -> str:
    """A node's number. Files that were made from an edited OSM map have negative ones."""
    return str(-whole(word[1:]) if re.match(r"-\d", word) else whole(word))
