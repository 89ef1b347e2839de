"""Telling which roads each row of a table is about: by id, by street name, or by a point."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..drafts import Draft, RoadIndex, Roads, courses
from ..earth import LONGITUDE_LATITUDE, Point
from ..errors import InputError, counted, first_few, inform, listed, located, refuse_all, shown, warn
from ..files.disk import PathLike
from ..options import Layout
from ..tables.columns import ROAD_REFERENCES, Vocabulary, looks_like_id, plain
from ..tables.table import Table
from ..tables.units import units_of
from .points import RoadLines, as_point, point_in
from .road_ids import RoadIds, RoadsById
from .rows import open_table
from .statuses import apply_statuses, take_closures
from .street_names import StreetNames

USUAL_MAX_DISTANCE = 100

_WAYS_TO_REFER = (("id",), ("street",), ("lon", "lat"), ("point",), ("from_street", "to_street"))
_DISTANCES_SHOWN = 20
_GPS_ERROR = 25


class Entry(NamedTuple):
    """A row of a table, and the roads of the draft that it is about."""

    place: str
    fields: dict[str, Any]
    roads: Roads


class RoadFinder:
    """Reads one table about the roads of a draft, which came from `source`."""

    def __init__(self, draft: Draft, index: RoadIndex, path: PathLike, layout: Layout, source: str) -> None:
        self._draft, self._path, self._layout, self._source = draft, str(path), layout, source
        self._by_id: dict[str, dict[str, Any]] = {road["id"]: road for road in draft["roads"]}
        self._ids = RoadIds(draft["roads"], index, source)
        self._limit = USUAL_MAX_DISTANCE if (limit := layout.get("max_distance")) is None else limit
        self._known: RoadsById = {}
        self._placed: list[tuple[float, str]] = []
        self._unnamed: list[str] = []
        self.fields: set[str] = set()
        self.unused_numbers: list[str] = []

    def entries(self, vocabulary: Vocabulary, facts: Sequence[str], repeats: bool = False) -> list[Entry]:
        """The rows of a table that has a column for one of `facts`, if there are any such.

        A row that fits no road is an error, unless it states no fact. So is a repeated id, without `repeats`.
        """
        rows = self._rows(vocabulary, facts)
        if not rows:
            warn(self._path, "there are no rows below the header")
        entries, idle, faults, seen = [], [], [], set[str]()
        for place, row in rows:
            try:
                with located(f"{self._path}: {place}"):
                    entries.append(Entry(place, row, self._find(place, row)))
            except InputError as error:
                if not facts or any(row.get(fact) for fact in facts):
                    faults.append(str(error))
                    continue
                idle.append(place)
            if (name := row.get("id")) in self._known and not repeats:
                if name in seen:
                    faults.append(f"{self._path}: {place}: the id {shown(name)} appears more than once")
                seen.add(str(name))
        refuse_all(faults)
        if idle:
            warn(
                self._path, f"skipped {counted(len(idle), 'row')} with no debris and no road: {listed(idle)}"
            )
        self._report()
        return entries

    def _rows(self, vocabulary: Vocabulary, facts: Sequence[str]) -> list[tuple[str, dict[str, Any]]]:
        map_ids = " ".join(map(plain, self._ids.headings))
        vocabulary = Vocabulary(
            {**vocabulary.names, "id": f"{vocabulary.names['id']}|{map_ids}"}, vocabulary.prefix
        )
        needs = (
            [(*way, fact) for fact in (*facts, "status") for way in _WAYS_TO_REFER]
            if facts
            else _WAYS_TO_REFER
        )
        choices = vocabulary.choices(self._layout)
        keys = list(ROAD_REFERENCES)
        table = open_table(self._path, vocabulary, choices, needs, keys, self._layout, self._ids.attributes)
        _prefer_places_to_usrn(table, choices)
        self._find_cross_streets(table, choices)
        closed = take_closures(table)
        rows = table.records(self._layout.get("decimal"), units_of(self._draft, self._layout))
        self.unused_numbers = [heading for heading in table.report_unused() if not looks_like_id(heading)]
        for place, row in rows:
            row |= {"closed": True} if place in closed else {}
        if "status" in table.columns:
            apply_statuses(rows, table.heading("status"), self._path)
        self.fields = set(table.columns)
        if "id" in table.columns:
            given = [row["id"] for _, row in rows if "id" in row]
            self._known = self._ids.for_column(table.heading("id"), given, self._path)
            placed = all(row.keys() & {"street", "lat", "point"} for _, row in rows)
            if placed and given and not self._known and not any(name in self._streets for name in given):
                warn(self._path, f"{shown(table.heading('id'))} holds no road's id, so it is not used")
                rows = [(place, {key: row[key] for key in row if key != "id"}) for place, row in rows]
        return rows

    def _find_cross_streets(self, table: Table, choices: Mapping[str, str]) -> None:
        """Crews head these columns in any number of ways, but fill them with the names of streets."""
        if not table.columns.keys() & {"id", "street"}:
            return
        wanted = [end for end in ("from_street", "to_street") if end not in table.columns.keys() | choices]
        spare = {at: table.texts(at) for at in range(len(table.headings)) if at not in table.columns.values()}
        named = [
            at for at, names in spare.items() if 2 * sum(name in self._streets for name in names) > len(names)
        ]
        if len(named) == len(wanted) > 0:
            table.columns |= dict(zip(wanted, named, strict=True))
            inform(self._path, f"read as cross streets: {listed(table.headings[at] for at in named)}")

    def _find(self, place: str, row: Mapping[str, Any]) -> Roads:
        street, name = row.get("street"), row.get("id")
        if name in self._known:
            return self._with_id(row)
        point = point_in(row, self._draft, self._layout)
        if name is not None and street is None and name in self._streets:
            street = name  # under a heading such as "road"
        elif name is not None:
            hint = "; if that column only numbers the rows, give --column id=" if street or point else ""
            raise InputError(f"{self._source} has no road with the id {shown(name)}{hint}")
        crossings = [row[end] for end in ("from_street", "to_street") if end in row]
        if street is not None and street not in self._streets and not crossings:
            street, *crossings = self._streets.split(street)
        if street is not None and street not in self._streets:
            if street in self._by_id:
                return [self._by_id[street]]
            if point is None and (point := as_point(street)):
                street = None
            elif point is not None and not self._streets.resembles(street):
                self._unnamed.append(street)
                street = None
        stretches = self._stretches(street, crossings)
        has_both_ends = len(crossings) == 2
        if point is not None and not (has_both_ends and len(stretches) == 1):
            road = self._nearest(place, point, [road["id"] for stretch in stretches for road in stretch])
            return next((each for each in stretches if has_both_ends and road in each), [road])
        return self._only(stretches, row, between_streets=has_both_ends and street is not None)

    def _with_id(self, row: Mapping[str, Any]) -> Roads:
        roads = [self._by_id[road] for road in self._known[row["id"]]]
        if not roads:
            raise InputError(
                f"{self._source} has no road with the id {shown(row['id'])}; "
                "footways and the like are left out without --all-ways"
            )
        street = row.get("street")
        elsewhere = (
            street
            and street in self._streets
            and not any(road in roads for road in self._streets.roads(street))
        )
        if elsewhere or self._points_elsewhere(row):
            where = f"on {shown(street)}" if elsewhere else "near the row's point"
            raise InputError(
                f"the road with the id {shown(row['id'])} is not {where}. Mend the row, or if that column "
                "only numbers the rows, give --column id="
            )
        return roads

    def _points_elsewhere(self, row: Mapping[str, Any]) -> bool:
        """Whether the row has a point, and it lies plainly on another road than that of the row's id."""
        try:
            if (point := point_in(row, self._draft, self._layout)) is None:
                return False
            nearest = self._lines.nearest(point)[0]
        except InputError:  # the id is enough
            return False
        own = self._lines.nearest(point, self._known[row["id"]])[0]
        return nearest <= self._limit and own > nearest + _GPS_ERROR

    def _stretches(self, street: str | None, crossings: list[str]) -> list[Roads]:
        if street is not None:
            return self._streets.stretches(street, crossings)
        return self._streets.between_nodes(*crossings) if len(crossings) == 2 else []

    def _only(self, stretches: list[Roads], row: Mapping[str, Any], between_streets: bool) -> Roads:
        words = listed(row[field] for field in ("id", "street", "from_street", "to_street") if field in row)
        if not stretches:
            raise InputError(f"no road joins {words}; give the street's name, a road's id or a point")
        every = [road for stretch in stretches for road in stretch]
        carriageways = between_streets and len(stretches) == 2 and all(road.get("one_way") for road in every)
        if len(stretches) > 1 and not carriageways:
            candidates = "".join(f"\n  {self._describe(stretch)}" for stretch in stretches[:20])
            raise InputError(
                f"{words} is ambiguous: it fits {len(stretches)} stretches. "
                f"Add two cross streets (from, to), a point (lat, lon) or an id to the row. "
                f"The candidates are:{candidates}"
            )
        return every

    def _describe(self, stretch: Roads) -> str:
        words = self._streets.describe(stretch)
        course = courses(self._draft | {"roads": stretch}).get(stretch[len(stretch) // 2]["id"])
        if not course or self._draft.get("crs") != LONGITUDE_LATITUDE:
            return words
        x, y = ((a + b) / 2 for a, b in zip(*course[len(course) // 2 - 1 :][:2], strict=True))
        return f"{words}; {sum(road['length'] for road in stretch):,.0f} m long, at {y:.5f}, {x:.5f}"

    def _nearest(self, place: str, point: Point, among: list[str]) -> dict[str, Any]:
        distance, name = self._lines.nearest(point, among)
        road, unit = self._by_id[name], " m" if self._lines.on_earth else ""
        called = f" ({road['name']})" if road.get("name") else ""
        found = f"{shown(name)}{called}, {distance:,.{0 if unit else 2}f}{unit} away"
        if not distance <= self._limit:
            raise InputError(
                f"the point {point[0]}, {point[1]} is far from any road{' of that street' * bool(among)}: "
                f"the nearest is {found}. Mend it, or raise --max-distance"
            )
        self._placed.append((distance, f"{place}: road {found}"))
        return road

    def _report(self) -> None:
        if self._placed:
            lines = [line for _, line in sorted(self._placed, key=lambda each: -each[0])]
            heading = f"{counted(len(lines), 'point')} placed on the nearest road, the farthest first:"
            inform(self._path, "\n  ".join([heading, *first_few(lines, _DISTANCES_SHOWN, ", all nearer")]))
        if self._unnamed:
            warn(
                self._path,
                f"no street has these names, so only their points are used: {listed(self._unnamed)}",
            )
        if "_streets" in vars(self) and (completed := self._streets.completed):
            inform(self._path, f"names were completed: {listed(f'{a} as {b}' for a, b in completed.items())}")

    @cached_property
    def _streets(self) -> StreetNames:
        return StreetNames(self._draft["roads"], self._draft.get("crs") == LONGITUDE_LATITUDE)

    @cached_property
    def _lines(self) -> RoadLines:
        return RoadLines(self._draft)


def _prefer_places_to_usrn(table: Table, choices: Mapping[str, str]) -> None:
    """A USRN stands for a whole street, so any other way to refer to a road says at least as much."""
    columns = table.columns.keys()
    is_usrn = "id" in columns - choices and plain(table.heading("id")) == "usrn"
    if is_usrn and columns & (ROAD_REFERENCES.keys() - {"id"}):
        del table.columns["id"]
