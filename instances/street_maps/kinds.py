"""Telling the ways that trucks can use from footways, railways, ferries and the other lines of a map."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..errors import counted, inform, listed, warn
from ..options import Layout
from ..tables.cells import as_text
from ..tables.columns import ROADS, plain
from .ways import OSM_IDS, Way, values

_FOOTWAYS = {
    *("footway", "steps", "pedestrian", "cycleway", "bridleway", "via_ferrata", "escalator"),
    *("footpath", "walkway", "sidewalk", "crosswalk", "stairs", "stairway"),
    *("bike_path", "cycle_path", "cycle_track", "foot_path", "bridle_path", "boardwalk"),
}
# These values of OSM's highway tag may mean something else elsewhere: Path also ends the names of streets.
_OTHER_HIGHWAYS = {
    *("path", "raceway", "corridor", "elevator", "platform", "bus_stop"),
    *("construction", "planned", "proposed", "abandoned", "razed", "no"),
}
_RAILS_AND_FERRIES = {
    *("rail", "railway", "railroad", "light_rail", "narrow_gauge", "subway", "tram", "monorail", "funicular"),
    *("major_rail", "minor_rail", "standard_gauge", "miniature_railway", "tramway"),
    *("rail_line", "railway_line", "railroad_line", "railway_track", "railroad_track"),
    *("ferry", "ferry_route", "ferry_line", "ferry_crossing", "ferry_connection", "car_ferry"),
}
_NOT_ROADS = {
    *_RAILS_AND_FERRIES,
    *("rack", "bus_guideway"),
    *("water", "waterway", "river", "stream", "canal", "drain", "ditch"),
    *("coastline", "shoreline", "riverbank"),
    *("aerialway", "cable_car", "chair_lift", "drag_lift", "gondola", "pipeline"),
    *("fence", "wall", "hedge", "retaining_wall", "runway", "taxiway"),
}
# These may say what a line is, but also end the names of streets, as in Oak Trail or Dunn Ferry.
_DOUBTFUL = {
    *_RAILS_AND_FERRIES,
    *("trail", "path", "pathway", "hiking_trail", "bike_trail", "foot_trail"),
    *("creek", "brook", "pier", "jetty", "breakwater"),
}
# OSM's keys for other things. They settle it for a line with no highway tag among lines that have one.
_OTHER_KEYS = (
    *("railway", "waterway", "aerialway", "aeroway", "route", "natural", "building", "barrier", "boundary"),
    *("power", "man_made", "landuse", "leisure", "amenity"),
)
# In a layer with no highway tags, such a key may only remark on a road, so its value must be telling too.
_TELLING = {
    "railway": {"disused", "abandoned", "preserved", "platform", "construction", "miniature"},
    "aerialway": {"t-bar", "j-bar", "platter", "rope_tow", "mixed_lift", "magic_carpet", "zip_line", "goods"},
    "natural": {"cliff", "ridge", "tree_row"},
    "power": {"line", "minor_line", "cable"},
    "boundary": {"administrative"},
}
# Attributes that may say what a line is, in a layer from any source.
_DESCRIPTION = re.compile(
    r"(sub|f|road|rd|way|link|line|route|feature|feat|facility)?(class|type|kind|category)|featurecla|mode"
    r"|formofway|(road)?function|descriptivegroup|theme|layer"
)
# The feature classes of the US Census Bureau's TIGER files.
_TIGER = {
    "S1710": "walkway",
    "S1720": "stairway",
    "S1820": "bike path",
    "S1830": "bridle path",
    "L4165": "ferry",
}


def for_trucks(ways: list[Way], layout: Layout, source: str) -> list[Way]:
    """The ways that a truck can use, and any others that have debris."""
    if layout.get("all_ways"):
        return ways
    kept, dropped, spared = [], Counter[str](), []
    for way, kind in zip(ways, unfit_kinds(ways), strict=True):
        if kind and not way.fields.get("debris"):
            dropped[kind] += 1
            continue
        kept.append(way)
        if kind:
            spared.append(way.fields.get("id", way.place))
    if dropped:
        inform(source, f"left out {tally(dropped)}; --all-ways keeps them")
    if spared:
        warn(
            source,
            f"kept {counted(len(spared), 'way')} not for trucks, for the debris there: {listed(spared)}",
        )
    _report_doubts(kept, source)
    return kept


def _report_doubts(ways: list[Way], source: str) -> None:
    doubtful = [
        f"{way.fields.get('id', way.place)}: {name} is {cell}"
        for way in ways
        if not values(way.attributes.get("highway")) and not way.fields.get("debris")
        for name, cell in way.attributes.items()
        if isinstance(cell, str) and as_text(cell).lower().replace(" ", "_") in _DOUBTFUL
        if "name" not in plain(str(name)) and ROADS.field_of(str(name)) != "name"
    ]
    if doubtful:
        warn(source, f"these are read as roads, so remove any that are not from the map: {listed(doubtful)}")


def unfit_kinds(ways: list[Way]) -> list[str | None]:
    """What each way is, if it is not for trucks."""
    every = [{str(key).lower(): cell for key, cell in way.attributes.items()} for way in ways]
    tagged = any(values(attributes.get("highway")) for attributes in every)
    headings = sorted({name for attributes in every for name in attributes})
    descriptions = [name for name in headings if _DESCRIPTION.fullmatch(plain(name))]
    return [_unfit_kind(attributes, tagged, descriptions) for attributes in every]


def tally(kinds: Counter[str]) -> str:
    each = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
    return f"{counted(kinds.total(), 'way')} not for trucks ({each})"


def _unfit_kind(attributes: Mapping[str, Any], tagged: bool, descriptions: list[str]) -> str | None:
    kinds = _words(attributes, "highway") or _words(attributes, "fclass") + _words(attributes, "class")
    if kinds and attributes.get("area") == "yes":
        return "area"
    if kinds and all(kind in _FOOTWAYS or kind in _OTHER_HIGHWAYS or kind in _NOT_ROADS for kind in kinds):
        return kinds[0]
    if values(attributes.get("highway")):
        return None  # a street may carry a tram
    if tagged and (key := next((key for key in _OTHER_KEYS if values(attributes.get(key))), None)):
        return "ferry" if attributes.get("route") == "ferry" else key
    if tagged and not kinds and any(values(attributes.get(name)) for name in OSM_IDS):
        return "without a highway tag"
    return _described_kind(attributes, descriptions)


def _described_kind(attributes: Mapping[str, Any], descriptions: list[str]) -> str | None:
    for word in (word for name in descriptions for word in _words(attributes, name)):
        if word in _NOT_ROADS or word in _FOOTWAYS:
            return word
    for key in _OTHER_KEYS:
        if any(word in _NOT_ROADS or word in _TELLING.get(key, ()) for word in _words(attributes, key)):
            return "ferry" if key == "route" else key
    code = str(attributes.get("mtfcc") or "S")
    return _TIGER.get(code, None if code.startswith("S") else f"of class {code}")


def _words(attributes: Mapping[str, Any], name: str) -> list[str]:
    return [word.lower().replace(" ", "_") for word in values(attributes.get(name))]
