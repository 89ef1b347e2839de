"""Converting the columns whose heading states a unit, for an instance that has units of its own."""

import re
from collections.abc import Mapping
from typing import Any

from ..drafts import Draft
from ..errors import inform, shown, warn
from ..options import Layout
from ..problem import Units

PLANNING_UNITS = Units(length="m", time="min", debris="t")


def _sizes(spellings: Mapping[str, float]) -> dict[str, float]:
    return {word: size for words, size in spellings.items() for word in words.split()}


_METRES = _sizes({"m metres meters": 1, "km": 1000, "mi miles": 1609.344, "ft feet": 0.3048})
MINUTES = _sizes({"s sec seconds": 1 / 60, "min mins minutes": 1, "h hr hrs hours": 60})
_TONNES = _sizes({"t tonnes": 1, "kg": 0.001})
_VOLUMES = ("m3", "m³", "cy", "yd3")
_WEIGHED = ("debris", "capacity", "removed", "remaining")


def units_of(draft: Draft, layout: Layout) -> Units | None:
    """The units of the instance that a draft will become, if they are known."""
    if draft.get("units"):
        return Units(**draft["units"])
    return PLANNING_UNITS if layout.get("drivable") else None


def convert_units(
    rows: list[dict[str, Any]], headings: Mapping[str, str], units: Units | None, source: str
) -> None:
    """Bring the fields of each row to `units`. `headings` gives the heading of each field."""
    if units is None:
        return
    for field, heading in headings.items():
        stated = _stated(heading)
        sizes, target = _measure(field, units)
        if field in _WEIGHED and stated in _VOLUMES and stated != target:
            warn(source, f"{shown(heading)} is a volume, but its numbers are taken as {target}")
        if stated in sizes and target in sizes and sizes[stated] != sizes[target]:
            for row in rows:
                if field in row:
                    row[field] = round(row[field] * sizes[stated] / sizes[target], 9)
            inform(source, f"{shown(heading)} is converted to {target}")


def without_unit(cell: Any, field: str, heading: str) -> Any:
    """A cell such as "35 t" as "35", if that is its column's unit. Debris is in tonnes unless it says."""
    found = re.fullmatch(r"\s*([\d., ]*\d)\s*([a-z]+)\s*", cell) if isinstance(cell, str) else None
    if not found:
        return cell
    sizes, stated = _measure(field, PLANNING_UNITS)[0], _stated(heading)
    size = sizes.get(stated, 1 if field in _WEIGHED and stated not in _VOLUMES else None)
    return found[1] if size and sizes.get(found[2]) == size else cell


def _stated(heading: str) -> str:
    """The last word of a heading, which may be a unit."""
    return str(re.findall(r"[a-z]+[3³]?", f"x {heading}".casefold())[-1].removeprefix("length"))


def _measure(field: str, units: Units) -> tuple[Mapping[str, float], str]:
    if field == "length":
        return _METRES, units.length
    if field.endswith("_time"):
        return MINUTES, units.time
    return _TONNES if field in _WEIGHED else {}, units.debris
