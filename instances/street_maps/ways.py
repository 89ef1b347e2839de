"""What all street maps share: choosing the ways that trucks can use, and making roads of them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .. import limits
from ..errors import InputError, counted, listed, located, warn
from ..options import Layout
from ..places import Point
from ..problem import Draft
from ..tables.cells import AMOUNTS, Cells, as_text, parse_cells
from ..tables.columns import DEBRIS_FIELDS, column_choices, match_columns

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"

# A draft's key for the map's own ids, each with the ids of the roads that it became.
ALIASES = "aliases"

_KIND_ATTRIBUTES = ("highway", "fclass")
_OSM_IDS = ("osmid", "osm_id", "@id")
_NOT_FOR_TRUCKS = {
    *("footway", "steps", "path", "pedestrian", "cycleway", "bridleway", "via_ferrata", "raceway"),
    *("corridor", "elevator", "escalator", "platform", "bus_stop"),
    *("construction", "planned", "proposed", "abandoned", "razed", "no"),
}
_OTHER_LINES = ("railway", "waterway", "building", "barrier", "boundary", "power")


@dataclass
class Way:
    """A line of a map. `nodes` names its two ends, or else each point of its course."""

    place: str
    attributes: Mapping[str, Any]
    course: list[Point]
    nodes: list[str] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    aliases: list[str] = field(default_factory=list)


def read_fields(ways: list[Way], names: Iterable[str], layout: Layout, source: str) -> None:
    """Fill in each way's road fields from its attributes, looking for `names` and those of the layout."""
    headings = list(dict.fromkeys(str(name) for way in ways for name in way.attributes))
    mapping = column_choices(layout, headings)
    with located(source):
        columns = {
            key: headings[at]
            for key, at in match_columns(headings, mapping, (*names, "name", *DEBRIS_FIELDS)).items()
        }
    records: list[Cells] = [
        (way.place, {key: way.attributes.get(name) for key, name in columns.items()}) for way in ways
    ]
    for _, cells in records:
        cells["id"] = "+".join(sorted(values(cells.get("id"))))
        cells["name"] = " / ".join(sorted(values(cells.get("name"))))
    for way, fields in zip(ways, parse_cells(records, layout.get("decimal"), "", source), strict=True):
        way.fields |= fields
        way.aliases += [value for name in _OSM_IDS for value in values(way.attributes.get(name))]


def values(attribute: Any) -> list[str]:
    """OSMnx gives a road that it joined from several ways a list of their values."""
    return [
        text
        for each in (attribute if isinstance(attribute, list) else [attribute])
        if (text := as_text(each))
    ]


def drivable(ways: list[Way], layout: Layout, source: str) -> list[Way]:
    """The ways that a truck can use, and any others that have debris."""
    if layout.get("all_ways"):
        return ways
    tagged = any("highway" in way.attributes for way in ways)
    kept, dropped, spared = [], Counter[str](), []
    for way in ways:
        kind = _unfit_kind(way.attributes, tagged)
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


def share_out(fields: Mapping[str, Any], lengths: list[float]) -> list[dict[str, Any]]:
    """The fields of each part of a street, with its amounts divided by length."""
    total = sum(lengths)
    amounts = [name for name in AMOUNTS if name in fields]
    shares = [length / total if total else 1 / len(lengths) for length in lengths]
    return [{**fields, **{name: fields[name] * share for name in amounts}} for share in shares]


def as_draft(roads: list[Way], every: list[Way], points: Mapping[str, Point], source: str) -> Draft:
    """A draft from ways that each join two junctions. `every` also has the ways that were left out."""
    if not roads:
        raise InputError(f"{source}: the map has no streets")
    with located(source):
        limits.refuse_above(limits.ROADS, len(roads), "roads")
    if one_way := sum(_is_one_way(road) for road in roads):
        warn(source, f"{counted(one_way, 'one-way road')} read as two-way")
    aliases: dict[str, list[str]] = {name: [] for way in every for name in _names(way)}
    records = []
    for road, name in zip(roads, _unique_ids(roads), strict=True):
        records.append(road.fields | {"id": name, "from": road.nodes[0], "to": road.nodes[-1]})
        if len(road.course) > 2 or (road.course and road.course != [points.get(node) for node in road.nodes]):
            records[-1]["geometry"] = road.course
        for alias in _names(road):
            aliases.setdefault(alias, []).append(name)
    nodes = [{"id": node, "x": x, "y": y} for node, (x, y) in points.items()]
    from_osm = any(name in way.attributes for way in every for name in ("highway", *_OSM_IDS))
    return {"roads": records, "nodes": nodes, ALIASES: aliases} | ({"credit": OSM_CREDIT} if from_osm else {})


def _names(way: Way) -> list[str]:
    return list(dict.fromkeys([way.fields["id"], *way.aliases]))


def _unique_ids(roads: list[Way]) -> list[str]:
    """Roads that share an id, as the parts of one street do, are numbered: 17-1, 17-2."""
    taken = Counter(road.fields["id"] for road in roads)
    latest = Counter[str]()
    ids = []
    for road in roads:
        name = stem = road.fields["id"]
        while taken[stem] > 1 and name in taken:
            latest[stem] += 1
            name = f"{stem}-{latest[stem]}"
        ids.append(name)
    return ids


def _unfit_kind(attributes: Mapping[str, Any], tagged: bool) -> str | None:
    kinds = [kind for name in _KIND_ATTRIBUTES for kind in values(attributes.get(name))]
    if not kinds:
        return next((name for name in _OTHER_LINES if tagged and attributes.get(name)), None)
    if attributes.get("area") == "yes":
        return "area"
    return kinds[0] if _NOT_FOR_TRUCKS.issuperset(kinds) else None


def _is_one_way(road: Way) -> bool:
    return any(value.lower() in ("yes", "true", "1", "-1") for value in values(road.attributes.get("oneway")))
