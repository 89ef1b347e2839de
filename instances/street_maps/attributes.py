"""Reading a road's fields and its direction from the attributes of a map's line."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import inform, listed, located, shown, warn
from ..options import Layout
from ..tables.cells import Cells, as_text, could_be_truth, parse_cells
from ..tables.columns import DEBRIS_FIELDS, GIS_IDS, ROADS, plain, road_choices
from ..tables.directions import Directions
from ..tables.units import convert_units, units_of
from .ways import OSM_IDS, Way, values

_PACKED_TAG = re.compile(r'"([^"]+)"=>"((?:[^"\\]|\\.)*)"')


def read_fields(
    ways: list[Way], names: Iterable[str], layout: Layout, source: str, delimiter: str = ""
) -> set[str]:
    """Fill in each way's fields, looking for `names` and those of the layout. Returns the fields found."""
    columns, chosen = _columns(ways, names, layout, source)
    records: list[Cells] = [
        (way.place, {key: way.attributes.get(name) for key, name in columns.items()}) for way in ways
    ]
    for _, cells in records:
        cells["id"] = "+".join(sorted(values(cells.get("id"))))
        cells["name"] = " / ".join(sorted(values(cells.get("name"))))
    if "debris" in columns.keys() - chosen and plain(columns["debris"]) != "debris":
        _pass_over_words(ways, records, columns["debris"], source)
    rows = parse_cells(records, layout.get("decimal"), delimiter, source)
    convert_units(rows, columns, units_of({}, layout), source)
    for way, fields in zip(ways, rows, strict=True):
        way.fields |= fields
        way.aliases += [value for name in OSM_IDS for value in values(way.attributes.get(name))]
    if closed := [way.fields["id"] for way in ways if way.fields.get("closed")]:
        inform(source, f"closed to all traffic, as {shown(columns['closed'])} says: {listed(closed)}")
    return set(columns)


def read_directions(ways: list[Way], layout: Layout, source: str) -> None:
    directions = Directions([(way.place, dict(way.attributes)) for way in ways], layout, source).read()
    for way, direction in zip(ways, directions, strict=True):
        way.direction = direction


def _columns(
    ways: list[Way], names: Iterable[str], layout: Layout, source: str
) -> tuple[dict[str, str], set[str]]:
    """The attribute of each field, and the fields that the user chose one for."""
    headings = list(dict.fromkeys(str(name) for way in ways for name in way.attributes))
    choices = road_choices(layout, headings) | {"one_way": "", "geometry": ""}
    named = {plain(name) for name in choices.values()}
    headings = [each for each in headings if plain(each) in named or _is_as_named(each, ways, source)]
    with located(source):
        found = ROADS.match(headings, choices, (*names, "name", "closed", *DEBRIS_FIELDS))
    return {field: headings[at] for field, at in found.items()}, set(choices)


def _is_as_named(heading: str, ways: list[Way], source: str) -> bool:
    """Whether an attribute holds what its name suggests. GIS programs add an empty `id` to a new layer."""
    if (field := ROADS.field_of(heading)) not in ("id", "name", "closed", "debris"):
        return True
    texts = [text for way in ways if (text := as_text(way.attributes.get(heading)))]
    if field == "debris":
        # In a city's layer, `waste` may give the day of collection.
        if plain(heading) == "debris" or not texts or any(map(str.isdigit, "".join(texts))):
            return True
        warn(source, f"{shown(heading)} is not debris, as it holds words: {listed(dict.fromkeys(texts), 3)}")
        return False
    if plain(heading) in GIS_IDS:
        return len(set(texts)) == len(ways) and are_positions([way.fields["id"] for way in ways])
    return bool(texts) and (field != "closed" or all(could_be_truth([text]) for text in set(texts)))


def are_positions(ids: list[str]) -> bool:
    """Whether these ids only count the features, from 0 or from 1, as many programs do on export."""
    return any(all(name == str(at) for at, name in enumerate(ids, first)) for first in (0, 1))


def _pass_over_words(ways: list[Way], records: list[Cells], heading: str, source: str) -> None:
    """In OSM, `waste=trash` marks a bin."""
    if not any("highway" in way.attributes for way in ways):
        return
    filled = [(way, cells) for way, (_, cells) in zip(ways, records, strict=True) if as_text(cells["debris"])]
    words = [(way, cells) for way, cells in filled if not any(map(str.isdigit, as_text(cells["debris"])))]
    if words:
        way, cells = words[0]
        warn(
            source,
            f"{shown(heading)} is not debris where it is a word: {shown(cells['debris'])} on {way.place}",
        )
    for _, cells in words:
        del cells["debris"]


def flattened(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """The attributes, with those that an export packs into one brought up beside the others."""
    packed: dict[str, Any] = {}
    if isinstance(text := attributes.get("other_tags"), str):  # GDAL's, for OSM
        packed = dict(_PACKED_TAG.findall(text))
    elif isinstance(attributes.get("tags"), Mapping):
        packed = dict(attributes["tags"])
    else:  # GDAL's, for GPX
        packed = {key[4:]: cell for key, cell in attributes.items() if str(key).startswith("ogr_")}
        packed.pop("fid", None)
    if isinstance(attributes.get("names"), Mapping):  # Overture's
        packed["name"] = attributes["names"].get("primary")
    return {**attributes, **{key: cell for key, cell in packed.items() if attributes.get(key) is None}}
