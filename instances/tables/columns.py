"""Telling which column or attribute holds which field."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from ..errors import InputError, listed, shown, suggestion
from ..options import Layout

DEBRIS_FIELDS = ("debris", "blocked", "clear_cost", "clear_time")

# San Francisco's Centerline Network Number, and Britain's Unique Street Reference Number.
_OFFICIAL_IDS = ("cnn", "usrn")
_UNIT = re.compile(
    r"[(\[{][^()\[\]{}]*[)\]}]|[\s_/](in[\s_])?(k?m|m3|mi|ft|t|kg|tons?|tonnes?|met(er|re)s|h|min|s)$"
)


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """A heading without its unit, case, spaces and punctuation."""
    text = unicodedata.normalize("NFKC", heading[:200]).casefold().strip()
    return re.sub(r"[\W_]", "", _UNIT.sub("", text)) or re.sub(r"[\W_]", "", text)


def looks_like_id(heading: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=N)", " ", heading)  # as in SegmentNo
    return plain(heading) in _OFFICIAL_IDS or bool(
        re.search(r"(id|key)(_\d)?$|[\W_](no|nr|num|number|code)\W*$|^id[\W_]|^(no|nr)\W*$", words, re.I)
    )


class Vocabulary:
    """The fields of one kind of table, each with the other headings that stand for it.

    Headings are written as `plain` leaves them. A field's own name wins, and those before a bar win over
    those after it. In `--column`, a field's name starts with `prefix`.
    """

    def __init__(self, names: Mapping[str, str], prefix: str = "") -> None:
        self.names, self.prefix = names, prefix
        self._meanings: dict[str, tuple[str, int]] = {}
        for field, others in names.items():
            for rank, group in enumerate([field.replace("_", ""), *others.split("|")]):
                for name in group.split():
                    self._meanings.setdefault(name, (field, rank))

    def field_of(self, heading: str) -> str | None:
        return self._meanings.get(plain(heading), (None, 0))[0]

    def choices(self, layout: Layout) -> dict[str, str]:
        """The columns that the user names for these fields. An empty name means none."""
        given = layout.get("columns") or {}
        return {field: given[key] for field in self.names if (key := self.prefix + field) in given}

    def known_fields(self, headings: Iterable[str], choices: Mapping[str, str]) -> set[str]:
        """The fields that some heading could stand for."""
        names = {plain(heading) for heading in headings} - {""}
        chosen = {field for field, name in choices.items() if plain(name) in names}
        return chosen | {self._meanings[name][0] for name in names if name in self._meanings}

    def match(
        self, headings: Sequence[str], choices: Mapping[str, str], fields: Iterable[str] | None = None
    ) -> dict[str, int]:
        """The position of the column of each chosen field, and of each of `fields` that has one."""
        found = {field: self._named(headings, field, name) for field, name in choices.items() if name}
        free = [at for at in range(len(headings)) if at not in found.values()]
        for field in self.names if fields is None else fields:
            usual = [at for at in free if self.field_of(headings[at]) == field and field not in choices]
            ranks = {at: self._meanings[plain(headings[at])][1] for at in usual}
            best = [at for at in usual if ranks[at] == min(ranks.values())]
            if best:
                found[field] = self._only(best, headings, field)
        return found

    def _named(self, headings: Sequence[str], field: str, name: str) -> int:
        exact = [at for at, heading in enumerate(headings) if heading.strip() == name.strip()]
        places = exact or [at for at, heading in enumerate(headings) if plain(heading) == plain(name)]
        if not places:
            hint = suggestion(name, headings) or f"; there are {listed(filter(None, headings), 20)}"
            raise InputError(f"there is no column {shown(name)} for {self.prefix}{field}{hint}")
        return self._only(places, headings, field)

    def _only(self, places: list[int], headings: Sequence[str], field: str) -> int:
        if len(places) > 1:
            raise InputError(
                f"the columns {listed(headings[at] for at in places)} could each be {field!r}; "
                f"rename one, or choose with --column {self.prefix}{field}=NAME"
            )
        return places[0]


# What GIS programs call the number that they give each feature, and show to their users.
GIS_IDS = ("objectid", "objectid1", "oid", "fid", "ogcfid", "gid")
# Street names in TIGER and city layers. They are read only for a survey or for drivers, so that the
# instances made of such files by earlier releases stay the same.
_GIS_NAMES = ("fullname", "stname", "rdname", "streetnam")

ROADS = Vocabulary(
    {
        "id": "roadid road roadno edgeid edge linkid link segmentid streetid 道路id|" + "|".join(GIS_IDS),
        "from": "u source start origin tail fromnode fromid startnode sourcenode node1 nodea 始点 起点"
        "|fromnodeid startnodeid sourceid initnode fnode anode fromjunction",
        "to": "v target end destination head tonode toid endnode targetnode node2 nodeb 終点"
        "|tonodeid endnodeid targetid termnode tnode bnode tojunction",
        "length": "len distance dist roadlength 延長 長さ 距離"
        "|lengthm lengthkm lengthmiles seglength segmentlength linklength metres meters km miles"
        "|shapelength shapeleng shapelen shapestlength stlength|cost",
        "debris": "demand tonnes tons waste rubble debrisamount がれき がれき量 瓦礫 瓦礫量",
        "blocked": "isblocked",
        "clear_cost": "clearingcost clearancecost",
        "clear_time": "clearingtime clearancetime servicetime",
        "name": "roadname street streetname 道路名 路線名|" + "|".join(_GIS_NAMES),
        "closed": "isclosed roadclosed 通行止 通行止め",
        "one_way": "isoneway 一方通行",
        "geometry": "wkt|geom thegeom wktgeom geometrywkt|shape",
    }
)

_POINT = {
    "lon": "longitude lng long gpslon gpslongitude locationlongitude 経度|x xcoord pointx easting",
    "lat": "latitude gpslat gpslatitude locationlatitude 緯度|y ycoord pointy northing",
    "point": "gps coordinates coords latlon latlng latlong lonlat|position|wkt|geometry",
}

# How a row of a survey, or of the crews' reports, says which road it is about.
ROAD_REFERENCES = {
    "id": ROADS.names["id"] + "|osmid wayid osmwayid",
    "street": "streetname roadname onstreet 道路名 路線名|name|location",
    "from_street": "crossstreet1 cross1 crossstreeta firstcrossstreet fromcrossstreet crossfrom between"
    "|from 始点 起点|crossstreet crossstreets fromnode",
    "to_street": "crossstreet2 cross2 crossstreetb secondcrossstreet tocrossstreet crossto and"
    "|to 終点|tonode",
    **_POINT,
}

SURVEY = Vocabulary(
    {
        **ROAD_REFERENCES,
        **{field: ROADS.names[field] for field in DEBRIS_FIELDS},
        "debris": ROADS.names["debris"] + "|tonnage estimateddebris debrisweight"
        "|est estimate estimated estdebris debrisestimate amount weight quantity",
        "closed": ROADS.names["closed"],
        "status": "roadstatus|state",
    }
)

REPORTS = Vocabulary(
    {
        **ROAD_REFERENCES,
        "removed": "taken hauled collected debrisremoved tonnesremoved tonnestaken tonneshauled "
        "tonnescollected tonnescleared 搬出量|" + ROADS.names["debris"] + " debris",
        "remaining": "left debrisleft tonnesleft 残量",
        "cleared": "done finished complete completed iscleared 完了",
        "site": "disposalsite sitename takento unloadedat destination 搬入先",
        "closed": ROADS.names["closed"],
        "status": "roadstatus|state",
    },
    prefix="done_",
)

SITES = Vocabulary(
    {
        "node": "nodeid junction sitenode",
        "name": "sitename 名称|site|id siteid",
        "capacity": "sitecapacity room limit 容量",
        "fixed_cost": "sitecost openingcost|cost",
        "unload_cost": "unloadingcost dumpingcost tippingcost",
        "unload_time": "unloadingtime dumpingtime tippingtime unloadminutes unloadingminutes"
        "|unload unloading",
        **_POINT,
        "point": _POINT["point"] + "|location|place",
    },
    prefix="site_",
)


def refuse_unknown_fields(layout: Layout) -> None:
    """Each `--column` must name a field of one of the files that are read."""
    vocabularies = [ROADS, *[SURVEY] * bool(layout.get("debris")), *[SITES] * bool(layout.get("site_table"))]
    fields = dict.fromkeys(each.prefix + field for each in vocabularies for field in each.names)
    for field in layout.get("columns") or {}:
        if field not in fields:
            hint = suggestion(field, fields) or f"; the fields are {', '.join(fields)}"
            raise InputError(f"--column: the files have no field {shown(field)}{hint}")


def road_choices(layout: Layout, headings: Iterable[str]) -> dict[str, str]:
    """The user's choices among the roads' columns. With a survey, some may be meant for that file."""
    present = {plain(heading) for heading in headings}
    shared = SURVEY.names if layout.get("debris") else ()
    chosen = ROADS.choices(layout).items()
    choices = {field: name for field, name in chosen if field not in shared or plain(name) in present}
    names = {heading for heading in present if ROADS.field_of(heading) == "name"}
    if names and names <= set(_GIS_NAMES) and not (layout.get("debris") or layout.get("drivable")):
        choices.setdefault("name", "")
    return choices
