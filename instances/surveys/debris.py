"""Joining surveys of debris and closures to the roads."""

import math
import os
from collections import Counter
from typing import Any

from ..drafts import INDEX, Draft, RoadIndex, Roads
from ..drivable import USUAL_CLEAR_RATE
from ..errors import InputError, counted, inform, listed, shown, warn
from ..files.disk import PathLike
from ..options import Layout
from ..real_units import time_per_tonne
from ..street_maps.ways import share_out
from ..tables.columns import DEBRIS_FIELDS, SURVEY
from ..tables.units import units_of
from .references import Entry, RoadFinder

MODES = ("merge", "replace", "add")


def with_surveys(draft: Draft, layout: Layout, source: str) -> Draft:
    """The draft, with each of the layout's surveys joined to it in turn."""
    index = draft.pop(INDEX, None) or RoadIndex()
    mode = layout.get("debris_mode") or "merge"
    if mode not in MODES:
        raise InputError(f"--debris-mode must be one of {', '.join(MODES)}, not {shown(mode)}")
    for at, path in enumerate(survey_paths(layout)):
        join_survey(draft, index, path, "follow" if at and mode != "add" else mode, layout, source)
    return draft


def survey_paths(layout: Layout) -> list[PathLike]:
    given = layout.get("debris")
    return [given] if isinstance(given, str | os.PathLike) else list(given or ())


def join_survey(
    draft: Draft,
    index: RoadIndex,
    path: PathLike,
    mode: str,
    layout: Layout,
    source: str,
    pace: float | None = None,
) -> tuple[float, float]:
    """Join one survey. Returns the tonnes that it gives, and those dropped from the roads that it closes.

    Besides the `MODES` there is "follow", which merges a survey with earlier ones of the same command.
    New debris takes `pace` to clear for each tonne. In real units that defaults to the pace of the old.
    """
    finder = RoadFinder(draft, index, path, layout, source)
    entries = finder.entries(SURVEY, ("debris", "closed"))
    if pace is None and (units := units_of(draft, layout)):
        usual = time_per_tonne(USUAL_CLEAR_RATE, units) if draft.get("units") else None
        pace = pace_of(draft["roads"]) or usual
    lost = _close_roads(entries, str(path))
    entries = [entry for entry in entries if "debris" in finder.fields and not entry.fields.get("closed")]
    if blank := [entry.place for entry in entries if not entry.fields.keys() & {"debris", "closed"}]:
        warn(str(path), f"no amount is given, which is read as no debris, on {listed(blank)}")
    if mode != "add":
        _remove_replaced(draft["roads"], entries, mode, pace is not None, str(path), source)
    _add(entries, pace, str(path))
    return math.fsum(entry.fields.get("debris", 0) for entry in entries), lost


def pace_of(roads: Roads) -> float | None:
    """The time that a tonne takes to clear, on the roads that state one."""
    timed = [road for road in roads if road.get("debris") and road.get("clear_time")]
    return (
        sum(road["clear_time"] for road in timed) / sum(road["debris"] for road in timed) if timed else None
    )


def remove_debris(road: dict[str, Any]) -> None:
    for field in DEBRIS_FIELDS:
        road.pop(field, None)


def _close_roads(entries: list[Entry], path: str) -> float:
    """Close and reopen the roads that the rows say to. Returns the tonnes that lay on those it closes."""
    buried = {}
    for place, row, roads in entries:
        if row.get("closed") and row.get("debris"):
            raise InputError(
                f"{path}: {place}: the road is closed, so nobody can clear its debris. Leave the debris "
                "empty, or do not call the road closed: debris alone blocks it until it is cleared"
            )
        for road in roads if "closed" in row else ():
            road["closed"] = row["closed"] or (road.get("closed", False) and len(roads) > 1)
            if road["closed"] and road.get("debris"):
                buried[road["id"]] = road["debris"]
                remove_debris(road)
    if buried:
        warn(
            path, f"dropped the debris on closed roads, {sum(buried.values()):,.10g} in all: {listed(buried)}"
        )
    return math.fsum(buried.values())


def _remove_replaced(
    roads: Roads, entries: list[Entry], mode: str, retimed: bool, path: str, source: str
) -> None:
    """Take away the debris that a survey replaces."""
    named = {road["id"] for entry in entries for road in entry.roads}
    old = [road for road in roads if road.get("debris")]
    replaced = [road for road in old if mode == "replace" or road["id"] in named]
    if mode == "replace" and old:
        extent = f"{sum(road['debris'] for road in old):,.10g} on {counted(len(old), 'road')}"
        warn(path, f"this replaces all the debris that {source} has: {extent}")
    elif mode == "follow":
        if replaced:
            again = listed(road["id"] for road in replaced)
            warn(path, f"this replaces the earlier debris on {again}; --debris-mode add keeps both")
    elif old:
        done = [f"replaces it on {listed(road['id'] for road in replaced)}"] * bool(replaced)
        done += [f"keeps it on {counted(len(old) - len(replaced), 'other road')}"] * (
            len(old) > len(replaced)
        )
        others = "--debris-mode replace drops all the old debris, and --debris-mode add keeps all"
        warn(path, f"this is merged with the debris that {source} has, and {' and '.join(done)}; {others}")
    for road in replaced:
        del road["debris"]
        if mode == "replace":
            remove_debris(road)
        if retimed:
            road.pop("clear_time", None)
        if road.get("blocked"):  # as any debris does
            del road["blocked"]


def _add(entries: list[Entry], pace: float | None, path: str) -> None:
    mentions, shared = Counter[str](), []
    for place, row, named in entries:
        roads = [road for road in named if not road.get("closed")]
        amounts = {field: row[field] for field in DEBRIS_FIELDS if field in row}
        if row.get("debris") and not roads:
            raise InputError(
                f"{path}: {place}: the road {shown(named[0]['id'])} is closed, so nobody can clear its debris"
            )
        if row.get("blocked") and not row.get("debris"):
            raise InputError(
                f"{path}: {place}: the road is called blocked, but has no debris; "
                "give its tonnes, or call it closed"
            )
        if row.get("debris") and pace:
            amounts.setdefault("clear_time", round(row["debris"] * pace, 9))
        if row.get("debris") and len(roads) > 1:
            shared.append(row.get("id") or f"{place}: {row.get('street')}")
        for road, share in zip(roads, share_out(amounts, [road["length"] for road in roads]), strict=True):
            mentions[road["id"]] += bool(row.get("debris"))
            _add_share(road, share)
    if shared:
        inform(path, f"the debris is shared by length among the roads of: {listed(shared)}")
    if repeated := [road for road, count in mentions.items() if count > 1]:
        inform(path, f"the debris of several rows is added up on: {listed(repeated)}")


def _add_share(road: dict[str, Any], share: dict[str, Any]) -> None:
    if not road.get("debris"):
        road |= share
        return
    for field in ("debris", "clear_cost", "clear_time"):
        if field in share:
            road[field] = road.get(field, 0) + share[field]
    if share.get("debris") and share.get("blocked") is not False:
        road.pop("blocked", None)  # one heap across the road blocks it
