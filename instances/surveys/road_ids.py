"""Finding roads by an id: their own, or one that they have in the map."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ..errors import InputError, listed, shown, warn
from ..road_index import RoadIndex
from ..street_maps.ways import values
from ..tables.columns import looks_like_id, plain

RoadsById = dict[str, list[str]]

_OF_A_JUNCTION = re.compile(r"node|junction|^(from|to|start|end|source|target)|^key$", re.I)


def _bare(name: str) -> str:
    """Overpass writes the way 900 as way/900, osmium as w900, and a spreadsheet perhaps as 900.0."""
    return re.sub(r"^w(?:ay)?[/ ]?(?=\d+(-\d+)?$)|(?<=\d)\.0$", "", name, flags=re.I)


class RoadIds:
    """The ids that a table may use for the roads of the map `source`."""

    def __init__(self, roads: list[dict[str, Any]], index: RoadIndex, source: str) -> None:
        self._roads, self._index, self._source = roads, index, source

    @cached_property
    def headings(self) -> list[str]:
        """The map's attributes that may hold ids."""
        every = dict.fromkeys(str(name) for _, attributes in self._index.attributes for name in attributes)
        return [name for name in every if looks_like_id(name) and not _OF_A_JUNCTION.search(name)]

    def for_column(self, heading: str, given: list[str], table: str) -> RoadsById:
        """The roads of each id in a table's column. A way that was left out has none."""
        same = [name for name in self.headings if plain(name) == plain(heading) != "id"]
        if same and (known := self._by_attribute(same[0])):
            parts = {name: roads for name, roads in self._own().items() if name.rpartition("-")[0] in known}
            left_out: RoadsById = {name: [] for name, roads in self._index.aliases.items() if not roads}
            return _matched(given, left_out | parts | known)
        own = _matched(given, self._own())
        if not self._index.numbered or not given:
            return own
        # A position is a poor id, so an attribute that has all the table's ids is what the table means.
        rivals = {
            name: _matched(given, self._by_attribute(name)) for name in self.headings if self._is_unique(name)
        }
        rivals = {name: found for name, found in rivals.items() if found.keys() == set(given)}
        if not rivals:
            if own:
                warn(
                    table, f"{self._source} has no ids, so an id is taken as a road's position in it, from 1"
                )
            return own
        name, found = next(iter(rivals.items()))
        if any(other != found for other in rivals.values()):
            raise InputError(
                f"{table}: its ids could be any of {listed(rivals)} in {self._source}; "
                "choose with --column id=NAME"
            )
        if found != own:
            warn(
                table, f"its ids are taken as the attribute {shown(name)} of {self._source}, not as positions"
            )
        return found

    def _own(self) -> RoadsById:
        streets: RoadsById = defaultdict(list)
        for road in self._roads:  # an instance file has only the ids of the parts: 17-1, 17-2
            stem, _, part = road["id"].rpartition("-")
            if stem and part.isdecimal() and {stem, part} != {road["from"], road["to"]}:
                streets[stem].append(road["id"])
        whole = {stem: parts for stem, parts in streets.items() if len(parts) > 1 and f"{stem}-1" in parts}
        return whole | self._index.aliases | {road["id"]: [road["id"]] for road in self._roads}

    def _by_attribute(self, heading: str) -> RoadsById:
        found: dict[str, dict[str, None]] = defaultdict(dict)
        for road, attributes in self._index.attributes:
            for value in values(attributes.get(heading)):
                found[value][road] = None
        return {value: list(roads) for value, roads in found.items()}

    def _is_unique(self, heading: str) -> bool:
        features = {id(attributes): attributes for _, attributes in self._index.attributes}.values()
        found = {tuple(values(attributes.get(heading))) for attributes in features}
        return len(found) == len(features)


def _matched(given: Iterable[str], known: RoadsById) -> RoadsById:
    loosely = {_bare(name): roads for name, roads in known.items()}
    found = {name: known.get(name, loosely.get(_bare(name))) for name in given}
    return {name: roads for name, roads in found.items() if roads is not None}
