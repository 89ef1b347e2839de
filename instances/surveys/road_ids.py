"""Finding roads by an id: their own, or one that they have in the map."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from ..drafts import RoadIndex, Roads
from ..errors import InputError, inform, listed, shown, warn
from ..street_maps.stated_ends import end_pairs
from ..street_maps.ways import values
from ..tables.cells import as_text
from ..tables.columns import ROADS, looks_like_id, plain

RoadsById = dict[str, list[str]]

_OF_A_JUNCTION = re.compile(r"node|junction|^key$", re.I)


def _bare(name: str) -> str:
    """Overpass writes the way 900 as way/900, osmium as w900, and a spreadsheet perhaps as 900.0."""
    return re.sub(r"^w(?:ay)?[/ ]?(?=\d+(-\d+)?$)|(?<=\d)\.0$", "", as_text(name), flags=re.I)


class RoadIds:
    """The ids that a table may use for the roads of the map `source`."""

    def __init__(self, roads: Roads, index: RoadIndex, source: str) -> None:
        self._roads, self._index, self._source = roads, index, source

    @cached_property
    def headings(self) -> list[str]:
        """The map's attributes that may hold ids."""
        return [name for name in self.attributes if looks_like_id(name)]

    @cached_property
    def attributes(self) -> list[str]:
        """The map's attributes, but for those about junctions."""
        every = dict.fromkeys(str(name) for _, attributes in self._index.attributes for name in attributes)
        of_ends = {name for pair in end_pairs(set(every)) if self._are_nodes(pair) for name in pair}
        return [name for name in every if name not in of_ends and not _OF_A_JUNCTION.search(name)]

    def for_column(self, heading: str, given: list[str], table: str) -> RoadsById:
        """The roads of each id in a table's column. A way that was left out has none."""
        same = [name for name in self.headings if plain(name) == plain(heading) != "id"]
        if same and (known := self._by_attribute(same[0])):
            parts = {name: roads for name, roads in self._own().items() if name.rpartition("-")[0] in known}
            left_out: RoadsById = {name: [] for name, roads in self._index.aliases.items() if not roads}
            return _matched(given, left_out | parts | known)
        own = _matched(given, self._own())
        if not given:
            return own
        # A position is a poor id, so an attribute that has all the table's ids is what the table means.
        rivals = self._holding(given, self.headings) if self._index.numbered else {}
        if not rivals:
            self._report_doubts(given, own, table)
            return own
        name, found = next(iter(rivals.items()))
        if any(other != found for other in rivals.values()):
            raise InputError(
                f"{table}: its ids could be any of {listed(rivals)} in {self._source}; "
                "choose with --column id=NAME"
            )
        if found != own:
            inform(
                table, f"its ids are taken as the attribute {shown(name)} of {self._source}, not as positions"
            )
        return found

    def _are_nodes(self, pair: tuple[str, str]) -> bool:
        nodes = {road["id"]: {road["from"], road["to"]} for road in self._roads}
        return all(
            {as_text(attributes.get(name)) for name in pair} == nodes[road]
            for road, attributes in self._index.attributes
        )

    def _holding(self, given: list[str], headings: list[str]) -> dict[str, RoadsById]:
        """Of these attributes, those that tell all features apart and have all the given ids."""
        found = {
            name: _matched(given, self._by_attribute(name)) for name in headings if self._is_unique(name)
        }
        return {name: roads for name, roads in found.items() if roads.keys() == set(given)}

    def _report_doubts(self, given: list[str], own: RoadsById, table: str) -> None:
        if own and self._index.numbered:
            warn(table, f"{self._source} has no ids, so an id is taken as a road's position in it")
        spare = [name for name in self.attributes if ROADS.field_of(name) in (None, "id")]
        if others := [name for name, found in self._holding(given, spare).items() if own and found != own]:
            warn(
                table,
                f"its ids are also values of {listed(others)} in {self._source}, but of other roads; "
                "if that is what they mean, give --column id=NAME",
            )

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
