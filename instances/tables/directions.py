"""Which way a road may be driven, in the spellings of OSM, GIS layers and routing tables."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from typing import Any

from ..drafts import Roads
from ..errors import InputError, counted, inform, listed, located, shown, warn
from ..options import Layout
from .cells import NO, YES, Cells, UnusableCell, as_text, readings
from .columns import ROADS, plain


class Direction(Enum):
    """Relative to the order of a road's ends in its file."""

    FORWARD = "forward"
    BACKWARD = "backward"
    BOTH = "both"
    NEITHER = "neither"

    def reverse(self) -> "Direction":
        opposites = {Direction.FORWARD: Direction.BACKWARD, Direction.BACKWARD: Direction.FORWARD}
        return opposites.get(self, self)

    def union(self, other: "Direction") -> "Direction":
        either = {self, other} - {Direction.NEITHER} or {self}
        return either.pop() if len(either) == 1 else Direction.BOTH


_WORDS = {
    **dict.fromkeys((*YES, "ft", "forward", "oneway", "one-way", "one way"), Direction.FORWARD),
    **dict.fromkeys(("-1", "tf", "reverse", "reversed", "backward"), Direction.BACKWARD),
    **dict.fromkeys(
        (*NO, "-", "b", "both", "twoway", "two-way", "two way", "alternating", "none", "unknown"),
        Direction.BOTH,
    ),
}
# Geofabrik's layers write F and T for the end that traffic comes from. ArcGIS writes N for no traffic.
_FROM_OR_TO = {"f": Direction.FORWARD, "t": Direction.BACKWARD}
_NO_TRAFFIC = {"n": Direction.NEITHER}

_FOR_TRUCKS = ("onewayhgv", "onewaymotorvehicle", "onewayvehicle")
# These headings also have other meanings, such as a compass bearing, so their values decide.
_PERHAPS = ("directed", "dirflag", "dir", "direction", "trafdir", "dirtravel")
_TWO_WAY = ("twoway", "istwoway", "bidirectional", "bothways")
_REVERSE_COSTS = ("reversecost", "rcost", "costreverse", "revcost", "reverselength")
_IMPLIED = {"junction": {"roundabout", "circular"}, "highway": {"motorway", "motorway_link"}}
_PROHIBITIVE = 1e6  # as a cost, which older pgRouting tables write in place of -1


def keeps_one_way(layout: Layout) -> bool:
    if (wanted := layout.get("one_way")) is not None:
        return wanted
    return bool(layout.get("drivable") or ROADS.choices(layout).get("one_way"))


class Directions:
    """Reads the directions from the rows of one file. `used` are the headings that state them."""

    def __init__(self, rows: Sequence[Cells], layout: Layout, source: str) -> None:
        self._rows, self._source, self.kept = rows, source, keeps_one_way(layout)
        headings = list(dict.fromkeys(str(name) for _, cells in rows for name in cells))
        self._named = {plain(heading): heading for heading in reversed(headings)}
        self._spellings = {heading: self._words(heading) for heading in self._columns(headings, layout)}
        self._reverse_cost = next((self._named[name] for name in _REVERSE_COSTS if name in self._named), None)
        self._unknown: list[str] = []
        self.used = [*self._spellings, *filter(None, [self._reverse_cost])]

    def read(self) -> list[Direction | None]:
        """Each row's direction, or None where it states none."""
        directions = [self._direction(place, cells) for place, cells in self._rows]
        if self._unknown and self.kept:
            ways = counted(len(self._unknown), "way")
            warn(self._source, f"{ways} with no fixed direction read as two-way: {listed(self._unknown)}")
        return directions

    def costs(self, cells: Mapping[str, Any]) -> tuple[float | None, float | None]:
        """A routing table's costs forward and back. Infinity means no way."""
        if self._reverse_cost is None:
            return None, None
        there, back = _number(cells.get(self._named.get("cost", ""))), _number(cells.get(self._reverse_cost))
        return _passable(there, back), _passable(back, there)

    def _columns(self, headings: list[str], layout: Layout) -> list[str]:
        if (chosen := ROADS.choices(layout).get("one_way")) is not None:
            with located(self._source):
                return [headings[at] for at in ROADS.match(headings, {"one_way": chosen}, ()).values()]
        special = [self._named[name] for name in _FOR_TRUCKS if name in self._named]
        usual = [heading for heading in headings if ROADS.field_of(heading) == "one_way"]
        # In OSM, `direction` is that of a sign or a slope.
        doubtful = _PERHAPS[:2] if "highway" in self._named else _PERHAPS
        others = [self._named[name] for name in doubtful if name in self._named]
        usual = usual or [self._named[name] for name in _TWO_WAY if name in self._named]
        return special + (usual or [heading for heading in others if self._states_directions(heading)][:1])

    def _states_directions(self, heading: str) -> bool:
        values = self._values(heading)
        return values <= _WORDS.keys() and not values <= {"n"}  # which may be north

    def _values(self, heading: str) -> set[str]:
        return {word for _, cells in self._rows for word in _split(cells.get(heading))}

    def _words(self, heading: str) -> dict[str, Direction]:
        if plain(heading) in _TWO_WAY:
            return _WORDS | dict.fromkeys(YES, Direction.BOTH) | dict.fromkeys(NO, Direction.FORWARD)
        values = self._values(heading)
        if "b" in values or "fclass" in self._named:
            return _WORDS | _FROM_OR_TO | (_NO_TRAFFIC if values & {"ft", "tf"} else {})
        if self.kept and values & {"t", "f"}:
            warn(self._source, f"in {shown(heading)}, T and F are read as true and false, not as to and from")
        return _WORDS | (_NO_TRAFFIC if values & {"ft", "tf"} and "y" not in values else {})

    def _direction(self, place: str, cells: Mapping[str, Any]) -> Direction | None:
        there, back = self.costs(cells)
        if (
            self.kept
            and self._reverse_cost
            and back is None
            and (text := as_text(cells.get(self._reverse_cost)))
        ):
            raise InputError(f"{self._source}: {place}: {self._reverse_cost}: {shown(text)} is not a number")
        if math.inf in (there, back):
            return _allowed(there != math.inf, back != math.inf)
        for heading, words in self._spellings.items():
            if not (spelt := _split(cells.get(heading))):
                continue
            meanings = {words.get(word) for word in spelt}
            if None not in meanings:  # of a road that was joined from several ways, the strictest holds
                return (meanings - {Direction.BOTH} or meanings).pop()
            if there is not None and back is not None:  # osm2pgrouting has codes of its own
                return Direction.BOTH
            if self.kept and "highway" not in cells and spelt != ["reversible"]:
                raise InputError(
                    f"{self._source}: {place}: {heading}: must be yes, no or -1, not {shown(cells[heading])}"
                )
            self._unknown.append(f"{place}: {' '.join(spelt)}")
            return Direction.BOTH
        if there is not None or back is not None:
            return Direction.BOTH
        if isinstance(rules := cells.get("access_restrictions"), list):
            denied = _denied_headings(rules)
            return _allowed("forward" not in denied, "backward" not in denied)
        implied = any(kinds.intersection(_split(cells.get(tag))) for tag, kinds in _IMPLIED.items())
        return Direction.FORWARD if implied else None


def apply_directions(
    roads: Roads, directions: Iterable[Direction | None], layout: Layout, source: str
) -> None:
    """Make the roads one-way, each from the end that traffic comes from, or say that this was not asked."""
    pairs = zip(roads, directions, strict=True)
    limited = [(road, direction) for road, direction in pairs if direction not in (None, Direction.BOTH)]
    if not keeps_one_way(layout):
        if limited:
            count = counted(len(limited), "one-way road")
            warn(source, f"{count} read as two-way; --one-way keeps the directions")
        return
    for road, direction in limited:
        road["closed" if direction is Direction.NEITHER else "one_way"] = True
        if direction is Direction.BACKWARD:
            road["from"], road["to"] = road["to"], road["from"]
            if road.get("geometry"):
                road["geometry"] = road["geometry"][::-1]
    if shut := [road["id"] for road, direction in limited if direction is Direction.NEITHER]:
        inform(source, f"closed, as the file allows neither direction: {listed(shut)}")


def _split(cell: Any) -> list[str]:
    """The values in a cell. OSMnx gives a road that it joined from several ways a list, perhaps as text."""
    text = as_text(cell.value if isinstance(cell, UnusableCell) else cell).casefold()
    words = (re.sub(r"(?<=\d)(\.0+)?(e\+00)?$", "", word.strip()) for word in re.split(r"[\[\]',;]", text))
    return [word for word in words if word]


def _number(cell: Any) -> float | None:
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", as_text(cell))  # as accountants write a negative number
    return math.inf if text.casefold() in ("inf", "infinity") else next(iter(readings(text).values()), None)


def _passable(cost: float | None, opposite: float | None) -> float | None:
    if cost is None:
        return None
    prohibitive = cost >= max(_PROHIBITIVE, 100 * opposite) if opposite and opposite > 0 else False
    return math.inf if cost < 0 or prohibitive else cost


def _allowed(forward: bool, backward: bool) -> Direction:
    if forward:
        return Direction.BOTH if backward else Direction.FORWARD
    return Direction.BACKWARD if backward else Direction.NEITHER


def _denied_headings(rules: list[Any]) -> list[str]:
    """Overture's one-way streets: a rule that denies one heading to all traffic at all times."""
    denied = []
    for rule in rules:
        match rule:
            case {"access_type": "denied", "when": {"heading": str(heading), **others}}:
                if not any(others.values()):
                    denied.append(heading)
    return denied
