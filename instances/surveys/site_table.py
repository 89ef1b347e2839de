"""Tables with a row for each disposal site."""

from typing import Any

from ..drafts import Draft
from ..errors import InputError, located, shown
from ..files.disk import PathLike
from ..options import Layout
from ..places import Places
from ..problem import Site
from ..tables.columns import SITES
from ..tables.units import units_of
from .points import as_point, point_in
from .rows import open_table

_NEEDS = (("node",), ("lon", "lat"), ("point",))


def read_sites(path: PathLike, draft: Draft, places: Places, layout: Layout) -> list[dict[str, Any]]:
    """The sites, each at its node or at the node nearest to its point."""
    keys = ["node", "lon", "lat", "point"]
    table = open_table(path, SITES, SITES.choices(layout), _NEEDS, [*keys, "name"], {**layout, "sheet": None})
    rows = table.records(layout.get("decimal"), units_of(draft, layout))
    table.report_unused()
    if not rows:
        raise InputError(f"{path}: there are no sites below the header")
    sites, taken = [], dict[str, str]()
    for place, row in rows:
        with located(f"{path}: {place}"):
            node = _node(row, draft, places, layout)
            if taken.setdefault(node, place) != place:
                raise InputError(
                    f"this site and that of {taken[node]} are both at node {shown(node)}; make them one"
                )
        sites.append({field: row[field] for field in Site.model_fields if field in row} | {"node": node})
    return sites


def _node(row: dict[str, Any], draft: Draft, places: Places, layout: Layout) -> str:
    node = row.get("node", row["point"] if "point" in row and row["point"] in places else None)
    if node is not None and node in places:
        return str(node)
    if corner := next((row[field] for field in ("node", "point") if "&" in row.get(field, "")), None):
        return places.find(corner, "site")[0]
    point = point_in(row, draft, layout) if node is None else as_point(node)
    if point is None:
        raise InputError("the site has no node and no point" if node is None else places.unknown(node))
    return places.snap(point, f"site {shown(row['name'])}" if "name" in row else "site")
