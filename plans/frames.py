"""A plan's stops and trips as pandas data frames, with the checker's figures."""

import math
from collections import Counter, defaultdict
from typing import Any

import pandas as pd

from ..instances.errors import InputError
from ..instances.problem import Instance
from .checker import check
from .plan import Plan, as_plan
from .result import Result
from .views import stop_rows

_STOP_COLUMNS = (
    *("stop", "vehicle", "trip", "action", "road", "node"),
    *("distance", "depart", "start", "finish", "collected", "load"),
)
_TRIP_COLUMNS = ("vehicle", "trip", "roads", "site", "load", "distance", "depart", "finish")


def stops_dataframe(instance: Instance, plan: Plan | Result | dict[str, Any]) -> pd.DataFrame:
    """A row for each stop of a legal plan, and then one for each vehicle's drive home.

    `distance` includes the road that is cleared, and `load` is what the vehicle has on board afterwards.
    """
    return pd.DataFrame(_stops(instance, plan), columns=_STOP_COLUMNS).astype(
        {"stop": "Int64", "trip": "Int64"}
    )


def trips_dataframe(instance: Instance, plan: Plan | Result | dict[str, Any]) -> pd.DataFrame:
    """A row for each trip of a legal plan: a vehicle's stops up to and including an unload."""
    trips: dict[tuple[int, int], list[dict[str, Any]]] = defaultdict(list)
    for row in _stops(instance, plan):
        if row["action"] != "home":
            trips[row["vehicle"], row["trip"]].append(row)
    rows = [
        {
            "vehicle": vehicle,
            "trip": trip,
            "roads": tuple(stop["road"] for stop in stops[:-1]),
            "site": stops[-1]["node"],
            "load": stops[-2]["load"],
            "distance": math.fsum(stop["distance"] for stop in stops),
            "depart": stops[0]["depart"],
            "finish": stops[-1]["finish"],
        }
        for (vehicle, trip), stops in sorted(trips.items())
    ]
    return pd.DataFrame(rows, columns=_TRIP_COLUMNS)


def _stops(instance: Instance, given: Plan | Result | dict[str, Any]) -> list[dict[str, Any]]:
    plan = as_plan(given)
    verdict = check(instance, plan)
    if not verdict.legal:
        raise InputError(f"{instance.name}: the plan is not legal: {'; '.join(verdict.violations[:5])}")
    homes = [{"vehicle": each.vehicle, "action": "home", "node": plan.depot} for each in verdict.returns]
    rows, roads = [*stop_rows(plan), *homes], {road.id: road for road in instance.roads}
    unloads: Counter[int] = Counter()
    loads: dict[int, float] = defaultdict(float)
    for row, visit in zip(rows, (*verdict.visits, *verdict.returns), strict=True):
        vehicle, action = visit.vehicle, row["action"]
        row |= {name: getattr(visit, name) for name in ("distance", "depart", "start", "finish")}
        row["trip"] = None if action == "home" else unloads[vehicle] + 1
        row["collected"] = instance.fleet.capacity if action == "load" else 0.0
        if action == "clear":
            row["distance"] += roads[row["road"]].length
            row["collected"] = instance.fleet.split(roads[row["road"]].debris)[1]
        row["load"] = loads[vehicle] = 0.0 if action == "unload" else loads[vehicle] + row["collected"]
        unloads[vehicle] += action == "unload"
    return rows
