"""The instance that is left after some work, and the balance of its debris."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from ..drafts import Draft, RoadIndex
from ..errors import shown, warn
from ..options import Layout
from ..problem import TOLERANCE, Instance
from .debris import join_survey, pace_of, remove_debris, survey_paths


@dataclass
class Work:
    """The debris that was `taken` from each road, and that each site `received`; None is no stated site.

    `left` is what still lies on a road, where that is known better than by subtraction. `closed` gives the
    roads that have been closed or opened. `depot` is the one that was used.
    """

    taken: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    received: defaultdict[str | None, float] = field(default_factory=lambda: defaultdict(float))
    left: dict[str, float] = field(default_factory=dict)
    closed: dict[str, bool] = field(default_factory=dict)
    depot: str | None = None


@dataclass(frozen=True)
class Balance:
    """before - taken + corrected + found - closed_off = after.

    `corrected` is by how much the estimates proved too low, and `closed_off` lay on roads now closed.
    """

    before: float
    taken: float
    corrected: float
    found: float
    closed_off: float
    after: float

    def __post_init__(self) -> None:
        changes = (self.before, -self.taken, self.corrected, self.found, -self.closed_off)
        if abs(math.fsum(changes) - self.after) > 1e-6 * max(1, *map(abs, changes)):
            raise ArithmeticError(f"the debris does not add up: {self}")


def next_day(instance: Instance, work: Work, layout: Layout, source: str) -> tuple[Instance, Balance]:
    """What is left of an instance after `work`, with the debris of the layout's surveys added."""
    draft = instance.to_dict()
    before, pace = _total(draft), pace_of(draft["roads"])
    corrected = math.fsum(_take(road, work) for road in draft["roads"])
    closed_off = math.fsum(_close(road, work) for road in draft["roads"])
    _fill_sites(draft, work, source)
    found = 0.0
    for path in survey_paths(layout):
        given, dropped = join_survey(draft, RoadIndex(), path, "add", layout, source, pace)
        found, closed_off = found + given, closed_off + dropped
    balance = Balance(before, math.fsum(work.received.values()), corrected, found, closed_off, _total(draft))
    return Instance.from_dict(draft | {"depot": work.depot or draft["depot"]}, source), balance


def _total(draft: Draft) -> float:
    return math.fsum(road.get("debris", 0) for road in draft["roads"])


def _take(road: dict[str, Any], work: Work) -> float:
    """Leave a road its remaining debris. Returns by how much that is more than subtraction gives."""
    name, debris = road["id"], road.get("debris", 0)
    if name not in work.taken and name not in work.left:
        return 0.0
    expected = debris - work.taken.get(name, 0)
    left = work.left.get(name, expected)
    if left <= TOLERANCE * debris:
        remove_debris(road)
    else:
        road["debris"] = _tidy(left)
        if debris and "clear_time" in road:
            road["clear_time"] = _tidy(road["clear_time"] * left / debris)
    return float(left - expected) if abs(left - expected) > TOLERANCE * debris else 0.0


def _close(road: dict[str, Any], work: Work) -> float:
    """Close or open a road as reported. Returns the debris that is given up with it."""
    road["closed"] = work.closed.get(road["id"], road.get("closed", False))
    debris: float = road.get("debris", 0) if road["closed"] else 0
    if debris:
        remove_debris(road)
    return debris


def _fill_sites(draft: Draft, work: Work, source: str) -> None:
    for site in draft.get("sites", ()):
        if "capacity" in site and (received := work.received.get(site["node"])):
            room = site["capacity"] - received
            if room < -TOLERANCE * site["capacity"]:
                name = shown(site.get("name", site["node"]))
                warn(source, f"the site {name} took {-room:,.10g} more than its capacity, and is now full")
            site["capacity"] = _tidy(room) if room > TOLERANCE * site["capacity"] else 0


def _tidy(number: float) -> float:
    """Without the noise of subtraction, so that 30.1 less 10 is written 20.1."""
    return float(f"{number:.12g}")
