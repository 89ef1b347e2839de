"""Joining a table of debris to the roads."""

from collections import Counter
from typing import Any

from ..errors import InputError, listed, shown, warn
from ..files.disk import as_text, read_bytes
from ..options import Layout
from ..problem import Draft
from ..street_maps.ways import ALIASES, share_out
from ..tables import sheets
from ..tables.columns import DEBRIS_FIELDS
from ..tables.road_table import read_table


def joined(draft: Draft, layout: Layout, source: str) -> Draft:
    """The draft, with the debris of the layout's table if it names one.

    A row names a road by its id, or a street by the id that it has in the map, which may stand for several
    roads. Debris that fits no road is an error.
    """
    aliases = draft.pop(ALIASES, {})
    if (path := layout.get("debris")) is None:
        return draft
    by_id = {road["id"]: road for road in draft["roads"]}
    rows = _read_rows(read_bytes(path), layout, str(path))
    targets = {name: [name] if name in by_id else aliases.get(name, []) for name in rows}
    if unknown := [name for name, row in rows.items() if row.get("debris") and not targets[name]]:
        hint = "; footways and the like are left out without --all-ways" if aliases.keys() & unknown else ""
        raise InputError(f"{path}: {source} has no road with the id {listed(unknown)}{hint}")
    mentions = Counter(road for roads in targets.values() for road in roads)
    if replaced := [road for road in mentions if by_id[road].pop("debris", 0)]:
        warn(str(path), f"this replaces the debris that {source} has on: {listed(replaced)}")
    if shared := [name for name, roads in targets.items() if len(roads) > 1]:
        warn(str(path), f"the debris is shared by length among the roads of: {listed(shared)}")
    if repeated := [road for road, count in mentions.items() if count > 1]:
        warn(str(path), f"the debris of several rows is added up on: {listed(repeated)}")
    for name, row in rows.items():
        _add(row, [by_id[road] for road in targets[name]])
    return draft


def _add(row: dict[str, Any], roads: list[dict[str, Any]]) -> None:
    for road, share in zip(roads, share_out(row, [road["length"] for road in roads]), strict=True):
        road |= share | {"debris": road.get("debris", 0) + share.get("debris", 0)}


def _read_rows(data: bytes, layout: Layout, source: str) -> dict[str, dict[str, Any]]:
    choices = (layout.get("columns") or {}).items()
    columns = {field: name for field, name in choices if field in ("id", *DEBRIS_FIELDS)}
    if sheets.is_workbook(data, source):
        grids = sheets.workbook(data, layout, source)
    else:
        grids = sheets.delimited(as_text(data, source, layout.get("encoding")), source)
    rows: dict[str, dict[str, Any]] = {}
    for place, row in read_table(grids, ("id", "debris"), {**layout, "columns": columns}, source).rows:
        if row["id"] in rows:
            raise InputError(f"{source}: {place}: the id {shown(row['id'])} appears more than once")
        rows[row["id"]] = {field: row[field] for field in DEBRIS_FIELDS if field in row}
    return rows
