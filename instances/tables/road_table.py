"""Tables with a row for each road, which names its two ends."""

import math
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

from ..drafts import Roads
from ..errors import InputError, first_few, inform, listed, shown, warn
from ..options import Layout
from .cells import Cells, could_be_truth
from .columns import GIS_IDS, ROADS, looks_like_id, plain, road_choices
from .directions import Direction, Directions
from .table import Header, Table
from .units import units_of

ROAD_COLUMNS = ("from", "to", "length")

_NO_VALUE = ("nan", "null", "none", "n/a", "<na>", "<null>", "?", "-")
# Numbers that the tables of traffic models and routers have, and that are never debris.
_TRAFFIC = re.compile(
    r"[xy][12]|toll|capacity|width|bearing|grade|layer|power|vdf.*|.*(lanes|type|class|speed|time|costs?)(kph)?"
)


@dataclass
class RoadRows:
    """For each row: its road, its cells by their heading, and its direction if it states one."""

    table: Table
    roads: Roads
    attributes: list[Cells]
    directions: list[Direction | None]
    direction_headings: list[str]


def read_rows(header: Header, layout: Layout, with_lines: bool, source: str) -> RoadRows:
    """The roads under a header. The column of their lines is reported as unused, unless `with_lines`."""
    choices = road_choices(layout, header.headings)
    apart = {"one_way": ""} | ({} if with_lines else {"geometry": ""})
    table = Table(header, ROADS, choices | apart, [ROAD_COLUMNS], ROAD_COLUMNS, source, all_keys=True)
    if not table.rows:
        raise InputError(f"{source}: there are no roads below the header")
    attributes = table.attributes()
    directions = Directions(attributes, layout, source)
    _review_columns(table, choices, source)
    if plain(table.heading("length")) == "cost":
        _take_open_costs(table, directions, source)
    records = table.records(layout.get("decimal"), units_of({}, layout))
    numbers = table.report_unused(directions.used)
    if "debris" not in table.columns.keys() | choices and not layout.get("debris"):
        _refuse_unnamed_debris(numbers, source)
    if plain(table.heading("length")) == "cost" and "length" not in choices and _unexplained(numbers):
        warn(source, f"the length is {shown(table.heading('length'))}; --column length=NAME changes that")
    roads = [{"id": str(number), **road} for number, (_, road) in enumerate(records, 1)]
    for end in ("from", "to"):
        if all(re.fullmatch(r"\d+\.0", road[end]) for road in roads):  # as pandas saves a column of floats
            roads = [road | {end: road[end].removesuffix(".0")} for road in roads]
    places = [place for place, _ in records]
    _refuse_contradictions(places, roads, source)
    _report_doubtful_nodes(places, roads, source)
    return RoadRows(table, roads, attributes, directions.read(), directions.used)


def _review_columns(table: Table, choices: dict[str, str], source: str) -> None:
    """Set aside the columns whose cells show that their heading means something else."""
    columns = table.columns
    if "closed" in columns.keys() - choices and not could_be_truth(table.texts(columns["closed"])):
        del columns["closed"]
    if "id" in columns.keys() - choices and (name := plain(table.heading("id"))) != "id":
        ids = table.texts(columns["id"])
        if len(set(ids)) < len(ids):
            heading, at = table.heading("id"), columns.pop("id")
            if "name" not in columns.keys() | choices and name not in GIS_IDS:
                columns["name"] = at
            inform(source, f"the values of {shown(heading)} repeat, so the roads are numbered by their rows")
    length = table.heading("length")
    costs = [heading for heading in table.headings if plain(heading) == "cost" and heading != length]
    if costs and "length" not in choices and plain(length) != "length":
        warn(
            source, f"the length is {shown(length)}, not {shown(costs[0])}; --column length=NAME changes that"
        )


def _take_open_costs(table: Table, directions: Directions, source: str) -> None:
    """Where a routing table forbids the way forward, the cost of the way back is the length."""
    uneven = []
    for (place, row), (_, cells) in zip(table.rows, table.attributes(), strict=True):
        there, back = directions.costs(cells)
        if there is None or back is None:
            continue
        if there == math.inf and (directions.kept or str(row[table.columns["length"]]).startswith("-")):
            row[table.columns["length"]] = 0 if back == math.inf else cells[directions.used[-1]]
        elif math.inf not in (there, back) and not math.isclose(there, back, rel_tol=1e-6):
            uneven.append(place)
    if uneven:
        warn(source, f"a road has one length, so the cost stands for the reverse cost too: {listed(uneven)}")


def _unexplained(numbers: list[str]) -> list[str]:
    return [
        heading for heading in numbers if not (looks_like_id(heading) or _TRAFFIC.fullmatch(plain(heading)))
    ]


def _refuse_unnamed_debris(numbers: list[str], source: str) -> None:
    if likely := _unexplained(numbers):
        raise InputError(
            f"{source}: no column is called 'debris'. If one of {listed(likely)} holds it, "
            "give --column debris=NAME, or else --column debris="
        )


def _refuse_contradictions(places: list[str], roads: Roads, source: str) -> None:
    """The instance would refuse these too, but could not name the row."""
    first: dict[str, str] = {}
    for place, road in zip(places, roads, strict=True):
        if first.setdefault(road["id"], place) != place:
            raise InputError(
                f"{source}: {place}: the id {shown(road['id'])} is also that of {first[road['id']]}. "
                "Make the ids unique, or give --column id= to number the rows"
            )
        if road.get("closed") and road.get("debris"):
            raise InputError(
                f"{source}: {place}: the road is closed, so nobody can clear its debris. "
                "If the column only means that debris blocks it, give --column closed="
            )


def _report_doubtful_nodes(places: list[str], roads: Roads, source: str) -> None:
    """Nodes that are probably one junction typed in two ways, or a missing value."""
    first: dict[str, str] = {}
    for place, road in zip(places, roads, strict=True):
        first.setdefault(road["from"], place)
        first.setdefault(road["to"], place)
    alike = defaultdict(list)
    for node, place in first.items():
        letters = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", node)).casefold()
        letters = re.sub(r"(?<!\d)[\s._'\u2019]+|[\s._'\u2019]+(?!\d)|(?<=[^\W\d])-", "", letters)
        alike[re.sub(r"^0+(?=\d)|\.0$", "", letters)].append(f"{shown(node)} ({place})")
        if node.casefold() in _NO_VALUE:
            warn(source, f"{place}: {shown(node)} looks like a missing value, but is read as a node")
        if re.fullmatch(r"\d{4}-\d\d-\d\d 00:00:00", node):
            warn(
                source,
                f"{place}: the node {shown(node)} is a date; a spreadsheet makes one of an id like 1-2",
            )
    if groups := [" and ".join(nodes) for nodes in alike.values() if len(nodes) > 1]:
        warn(source, f"spelt almost alike, but read as different nodes: {'; '.join(first_few(groups, 8))}")
