"""Telling the ways that trucks can use from footways, railways, ferries and the other lines of a map."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..errors import counted, listed, warn
from ..options import Layout
from .ways import OSM_IDS, Way, values

_NOT_FOR_TRUCKS = {
    *("footway", "steps", "path", "pedestrian", "cycleway", "bridleway", "via_ferrata", "raceway"),
    *("corridor", "elevator", "escalator", "platform", "bus_stop"),
    *("construction", "planned", "proposed", "abandoned", "razed", "no"),
}
_NOT_ROADS = {
    *("rail", "railway", "railroad", "light_rail", "narrow_gauge", "subway", "tram", "monorail", "funicular"),
    *("ferry", "ferry route", "water", "waterway", "river", "stream", "canal", "drain", "ditch", "coastline"),
    *("aerialway", "cable_car", "chair_lift", "gondola", "pipeline"),
}
# OSM's keys for other things. They settle it for a line with no highway tag among lines that have one.
_OTHER_KEYS = (
    *("railway", "waterway", "aerialway", "aeroway", "route", "natural", "building", "barrier", "boundary"),
    *("power", "man_made", "landuse", "leisure", "amenity"),
)
# Attributes that may say what a line is, in a layer from any source.
_DESCRIPTIONS = {"subtype", "class", "fclass", "type", "kind", "category", "featurecla", "mode", *_OTHER_KEYS}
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
    tagged = any(values(way.attributes.get("highway")) for way in ways)
    kept, dropped, spared = [], Counter[str](), []
    for way in ways:
        kind = _unfit_kind({str(key).lower(): cell for key, cell in way.attributes.items()}, tagged)
        if kind and not way.fields.get("debris"):
            dropped[kind] += 1
            continue
        kept.append(way)
        if kind:
            spared.append(way.fields.get("id", way.place))
    if dropped:
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in dropped.most_common())
        warn(
            source,
            f"left out {counted(dropped.total(), 'way')} not for trucks ({kinds}); --all-ways keeps them",
        )
    if spared:
        warn(
            source,
            f"kept {counted(len(spared), 'way')} not for trucks, for the debris there: {listed(spared)}",
        )
    return kept


def _unfit_kind(attributes: Mapping[str, Any], tagged: bool) -> str | None:
    overture = ("class",) if attributes.get("subtype") == "road" or "connectors" in attributes else ()
    kinds = [kind for name in ("highway", "fclass", *overture) for kind in values(attributes.get(name))]
    if kinds and attributes.get("area") == "yes":
        return "area"
    if kinds and (_NOT_FOR_TRUCKS | _NOT_ROADS).issuperset(kinds):
        return kinds[0]
    if values(attributes.get("highway")):
        return None  # a street may carry a tram
    if tagged and (key := next((key for key in _OTHER_KEYS if values(attributes.get(key))), None)):
        return "ferry" if attributes.get("route") == "ferry" else key
    if tagged and not kinds and any(values(attributes.get(name)) for name in OSM_IDS):
        return "without a highway tag"
    return _described_kind(attributes)


def _described_kind(attributes: Mapping[str, Any]) -> str | None:
    for name in sorted(_DESCRIPTIONS.intersection(attributes)):
        for word in values(attributes[name]):
            if word.lower() in _NOT_ROADS:
                return word.lower()
    code = str(attributes.get("mtfcc") or "S")
    return _TIGER.get(code, None if code.startswith("S") else f"of class {code}")
