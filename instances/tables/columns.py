"""Telling which column or attribute holds which of a road's fields."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from ..errors import InputError, listed, shown, suggestion
from ..options import Layout

# A field's own name wins over the others, which are written as `plain` leaves them.
NAMES = {
    "id": "roadid road roadno edgeid edge linkid link segmentid streetid 道路id",
    "from": "u source start origin tail fromnode fromid startnode sourcenode node1 nodea 始点 起点",
    "to": "v target end destination head tonode toid endnode targetnode node2 nodeb 終点",
    "length": "len distance dist cost roadlength 延長 長さ 距離",
    "debris": "demand tonnes tons waste rubble debrisamount がれき がれき量 瓦礫 瓦礫量",
    "blocked": "isblocked",
    "clear_cost": "clearingcost clearancecost",
    "clear_time": "clearingtime clearancetime servicetime",
    "name": "roadname street streetname 道路名 路線名",
}
DEBRIS_FIELDS = ("debris", "blocked", "clear_cost", "clear_time")

_FIELDS = {name: field for field, names in NAMES.items() for name in (field.replace("_", ""), *names.split())}
_UNIT = re.compile(
    r"[(\[{][^()\[\]{}]*[)\]}]|[\s_/](in[\s_])?(k?m|m3|mi|ft|t|kg|tons?|tonnes?|met(er|re)s|h|min|s)$"
)


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """A heading without its unit, case, spaces and punctuation."""
    text = unicodedata.normalize("NFKC", heading[:200]).casefold().strip()
    return re.sub(r"[\W_]", "", _UNIT.sub("", text)) or re.sub(r"[\W_]", "", text)


def known_fields(headings: Iterable[str], mapping: Mapping[str, str] | None) -> set[str]:
    """The fields that some heading could stand for."""
    names = {plain(heading) for heading in headings} - {""}
    mapped = {field for field, name in (mapping or {}).items() if plain(name) in names}
    return mapped | {_FIELDS[name] for name in names if name in _FIELDS}


def column_choices(layout: Layout, headings: Iterable[str]) -> dict[str, str]:
    """The user's choices of columns. With a table of debris, some may be meant for the other file."""
    present = {plain(heading) for heading in headings}
    shared = ("id", *DEBRIS_FIELDS) if layout.get("debris") is not None else ()
    choices = (layout.get("columns") or {}).items()
    return {field: name for field, name in choices if field not in shared or plain(name) in present}


def match_columns(
    headings: Sequence[str], mapping: Mapping[str, str] | None, fields: Iterable[str] = NAMES
) -> dict[str, int]:
    """The position of each field's column. `mapping` overrides the usual names, and "" in it means none."""
    mapping = mapping or {}
    for field in mapping:
        if field not in NAMES:
            hint = suggestion(field, NAMES) or f"; the fields are {', '.join(NAMES)}"
            raise InputError(f"--column: a road has no field {shown(field)}{hint}")
    found = {field: _named(headings, field, name) for field, name in mapping.items() if name}
    free = [at for at in range(len(headings)) if at not in found.values()]
    for field in fields:
        usual = [at for at in free if _FIELDS.get(plain(headings[at])) == field and field not in mapping]
        if usual:
            found[field] = _only(
                [at for at in usual if plain(headings[at]) == plain(field)] or usual, headings, field
            )
    return found


def _named(headings: Sequence[str], field: str, name: str) -> int:
    exact = [at for at, heading in enumerate(headings) if heading.strip() == name.strip()]
    places = exact or [at for at, heading in enumerate(headings) if plain(heading) == plain(name)]
    if not places:
        hint = suggestion(name, headings) or f"; there are {listed(filter(None, headings), 20)}"
        raise InputError(f"there is no column {shown(name)} for {field}{hint}")
    return _only(places, headings, field)


def _only(places: list[int], headings: Sequence[str], field: str) -> int:
    if len(places) > 1:
        raise InputError(
            f"the columns {listed(headings[at] for at in places)} could each be {field!r}; "
            f"rename one, or choose with --column {field}=NAME"
        )
    return places[0]
