"""The run sheets: a CSV table with a row for every road that each vehicle drives, in order."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from ...instances.files.spreadsheet_text import as_inert
from ...instances.problem import Road
from ..itinerary import Itinerary, Shuttle, Trip

COLUMNS = (
    "vehicle",
    "step",
    "trip",
    "action",
    "road",
    "name",
    "from",
    "to",
    "distance",
    "start",
    "finish",
    "tonnes",
    "load",
    "count",
    "note",
)

Row = dict[str, Any]


def run_sheet(itinerary: Itinerary) -> bytes:
    """The vehicles' sheets one after another, then the full loads. The distances add up to all travel."""
    rows: list[Row] = []
    for vehicle, trips in groupby(itinerary.trips, lambda trip: trip.vehicle):
        steps = enumerate(_vehicle_rows(itinerary, trips), 1)
        rows += ({"vehicle": vehicle, "step": step, **row} for step, row in steps)
    rows += (_shuttle_row(shuttle) for shuttle in itinerary.shuttles)
    table = io.StringIO()
    writer = csv.DictWriter(table, COLUMNS)
    writer.writeheader()
    writer.writerows({column: _cell(value) for column, value in row.items()} for row in rows)
    return table.getvalue().encode("utf-8-sig")  # Excel needs the byte-order mark to read UTF-8.


def _vehicle_rows(itinerary: Itinerary, trips: Iterable[Trip]) -> Iterator[Row]:
    clock, names = 0.0, {site.node: site.name for site in itinerary.sites}
    for trip in trips:
        load = 0.0
        for passage in trip.passages:
            if passage.start > clock:
                yield _standing(trip, "wait", passage.entry, clock, passage.start) | {"load": load}
            clock, load = passage.finish, load + passage.collects
            yield _road(passage.road) | {
                "trip": trip.number or "home",
                "action": passage.action,
                "from": passage.entry,
                "to": passage.exit,
                "distance": passage.length,
                "start": passage.start,
                "finish": passage.finish,
                "tonnes": passage.collects or None,
                "load": load,
                "note": "still blocked" if itinerary.crosses_debris(passage) else None,
            }
        if trip.number is not None:
            yield _standing(trip, "unload", trip.goal, clock, trip.finish) | {
                "name": names[trip.goal],
                "tonnes": load,
                "load": 0,
            }
            clock = trip.finish


def _standing(trip: Trip, action: str, node: str, start: float, finish: float) -> Row:
    place = {"from": node, "to": node, "distance": 0}
    return {"trip": trip.number or "home", "action": action, **place, "start": start, "finish": finish}


def _shuttle_row(shuttle: Shuttle) -> Row:
    out, via = (", ".join(each.road.id for each in way) for way in (shuttle.outward, shuttle.passages))
    note = f"there and back by {via}" if shuttle.retraces else f"out by {out}; back by {via}"
    return _road(shuttle.road) | {
        "action": "full loads",
        "from": shuttle.passages[0].entry if via else shuttle.site,
        "to": shuttle.site,
        "distance": shuttle.distance,
        "tonnes": shuttle.tonnes,
        "count": shuttle.count,
        "note": note if via else None,
    }


def _road(road: Road) -> Row:
    return {"road": road.id, "name": road.name}


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return as_inert(value)
    return f"{value:.12g}" if isinstance(value, float) else value
