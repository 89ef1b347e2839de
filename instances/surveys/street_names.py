"""Finding a street by its name, and the stretch of it between two cross streets."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from ..drafts import Roads, connected_parts, ends
from ..errors import InputError, listed, shown, suggestion
from ..street_spelling import names_of, words_of

# A street that is broken by no more than this, as at a staggered junction, is still one street.
_JOG_METRES = 40
_PHRASES = (
    r"(.+?)[\s,(]+(?:between|from|btwn?)\s+(.+?)\s+(?:and|to|&)\s+(.+?)\)?",
    r"(.+?)\s*[,:(]\s*(.+?)\s+(?:and|to|&|[-\u2013/])\s+(.+?)\)?",
    r"(.+?)\s+(?:at|and|&|@)\s+(.+)",
)
_DEAD_END = ("end", "deadend", "theend", "culdesac")


class StreetNames:
    """The named roads of a map. Its lengths are in metres if it is `on_earth`."""

    def __init__(self, roads: Roads, on_earth: bool) -> None:
        self._streets: dict[str, Roads] = defaultdict(list)
        self._meeting: dict[str, Roads] = defaultdict(list)
        for road in roads:
            for name in names_of(road):
                self._streets[name].append(road)
            for node in ends([road]):
                self._meeting[node].append(road)
        self._words = {name: words_of(name) for name in self._streets}
        self._spellings: dict[str, list[str]] = defaultdict(list)
        for name, words in self._words.items():
            self._spellings["".join(words)].append(name)
        self._jog = _JOG_METRES if on_earth else -1
        self.completed: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return "".join(words_of(name)) in self._spellings

    def resembles(self, name: str) -> bool:
        """Whether this is the name of some street, or a part of one."""
        return bool(self._names_for(name))

    def roads(self, name: str) -> Roads:
        """All the roads of the street with this name, or of the only one whose name contains it."""
        names = self._names_for(name)
        if not names:
            unnamed = "; the map has no street names, which --column name=NAME reads from an attribute"
            hint = suggestion(name, self._streets) if self._streets else unnamed
            raise InputError(f"there is no street called {shown(name)}{hint}")
        if len({"".join(self._words[each]) for each in names}) > 1:
            raise InputError(f"{shown(name)} could be any of {listed(names, 20)}; give its whole name")
        if name not in self:
            self.completed[name] = names[0]
        return list({road["id"]: road for each in names for road in self._streets[each]}.values())

    def split(self, text: str) -> list[str]:
        """The street and its crossings in a phrase such as "A between B and C". Other text stays whole."""
        for pattern in _PHRASES:
            if (found := re.fullmatch(pattern, text[:300], re.I)) and self.resembles(found[1]):
                return [part.strip() for part in found.groups()]
        return [text]

    def stretches(self, street: str, crossings: list[str]) -> list[Roads]:
        """Each stretch that fits. A crossing is the name of another street, or a node."""
        roads = self.roads(street)
        if len(crossings) == 1 and crossings[0] not in self:
            crossings = re.split(r"\s+(?:and|to|-)\s+|\s*[&/;]\s*", crossings[0], maxsplit=1)
        if not crossings:
            return self._pieces(roads)
        first, *second = (self._junctions(street, roads, crossing) for crossing in crossings)
        if not second:
            return [chain for chain in _chains(roads, first) if first.intersection(ends(chain))]
        chains = _chains(roads + self._jogs(roads), first | second[0])
        own = {road["id"] for road in roads}
        paths = ([road for road in _path(chain, first, second[0]) if road["id"] in own] for chain in chains)
        if found := list(filter(None, paths)):
            return found
        raise InputError(f"{shown(street)} does not run from {shown(crossings[0])} to {shown(crossings[1])}")

    def between_nodes(self, first: str, second: str) -> list[Roads]:
        return [
            [road] for road in self._meeting.get(first, ()) if {road["from"], road["to"]} == {first, second}
        ]

    def describe(self, stretch: Roads) -> str:
        """A stretch by its ids and the streets that it meets, so that a user can choose."""
        own = {name for road in stretch for name in names_of(road)}
        met = self._met(stretch, own)
        return f"the id {listed((road['id'] for road in stretch), 4)}" + (
            f", by {listed(met, 4)}" if met else ""
        )

    def _names_for(self, name: str) -> list[str]:
        words = words_of(name)
        if "".join(words) in self._spellings:
            return self._spellings["".join(words)]
        return [
            each
            for each, whole in self._words.items()
            if words and f" {' '.join(words)} " in f" {' '.join(whole)} "
        ]

    def _met(self, roads: Roads, own: Iterable[str]) -> list[str]:
        names = (name for node in ends(roads) for road in self._meeting[node] for name in names_of(road))
        return [name for name in dict.fromkeys(names) if name not in own]

    def _junctions(self, street: str, roads: Roads, crossing: str) -> set[str]:
        nodes = set(ends(roads))
        if crossing in nodes and crossing not in self:
            return {crossing}
        dead_ends = {node for node in nodes if len(self._meeting[node]) == 1}
        if dead_ends and "".join(words_of(crossing)) in _DEAD_END:
            return dead_ends
        met = self._met(roads, self._names_for(street))
        names = [name for name in self._names_for(crossing) if name in met]
        if not names:
            hint = suggestion(crossing, met) or (f"; it meets {listed(met, 20)}" if met else "")
            raise InputError(f"{shown(street)} does not meet {shown(crossing)}{hint}")
        if len({"".join(self._words[name]) for name in names}) > 1:
            raise InputError(f"the cross street {shown(crossing)} could be any of {listed(names, 20)}")
        return nodes.intersection(ends(road for name in names for road in self._streets[name]))

    def _jogs(self, roads: Roads) -> Roads:
        """The short roads of other streets that join two pieces of this one."""
        piece = {node: at for at, part in enumerate(connected_parts(roads)) for node in ends(part)}
        return [
            road
            for node, at in piece.items()
            for road in self._meeting[node]
            if road["from"] == node and piece.get(road["to"], at) != at and road["length"] <= self._jog
        ]

    def _pieces(self, roads: Roads) -> list[Roads]:
        own = {road["id"] for road in roads}
        parts = connected_parts(roads + self._jogs(roads))
        return [[road for road in part if road["id"] in own] for part in parts]


def _chains(roads: Roads, cuts: set[str]) -> list[Roads]:
    """The roads, in the groups that hang together when they are cut at these nodes."""
    apart = [
        {end: (road["id"], end) if road[end] in cuts else road[end] for end in ("from", "to")}
        | {"road": road}
        for road in roads
    ]
    return [[each["road"] for each in part] for part in connected_parts(apart)]


def _path(chain: Roads, first: set[str], second: set[str]) -> Roads:
    """The shortest way along a chain from a node of `first` to another, of `second`. It may have none."""
    import networkx as nx

    graph = nx.Graph()
    for road in sorted(chain, key=lambda road: -road["length"]):
        graph.add_edge(road["from"], road["to"], weight=road["length"], road=road)
    pairs = [(a, b) for a in graph if a in first for b in graph if b in second and a != b]
    if not pairs:
        return []
    _, nodes = min(nx.bidirectional_dijkstra(graph, *pair) for pair in pairs)
    return [graph.edges[step]["road"] for step in pairwise(nodes)]
