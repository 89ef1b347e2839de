"""Tables of what the crews have done."""

import math
from typing import Any

from ..drafts import RoadIndex, Roads
from ..errors import InputError, listed, located, shown, suggestion, warn
from ..files.disk import PathLike
from ..options import Layout
from ..problem import TOLERANCE, Instance
from ..tables.cells import as_text
from ..tables.columns import REPORTS
from .next_day import Work
from .references import RoadFinder

# A table with none of these columns is a list of the roads that are cleared.
_PROGRESS = {"removed", "remaining", "cleared", "closed", "status"}


def read_report(instance: Instance, path: PathLike, layout: Layout, source: str) -> Work:
    """A road may have several rows, such as one for each load."""
    finder = RoadFinder(instance.to_dict(), RoadIndex(), path, layout, source)
    entries = finder.entries(REPORTS, (), repeats=True)
    if not finder.fields & _PROGRESS:
        _take_as_list(finder.unused_numbers, layout, str(path))
    work, idle = Work(), []
    last_rows: dict[str, tuple[str, dict[str, Any]]] = {}
    for place, row, roads in entries:
        facts = row if finder.fields & _PROGRESS else row | {"cleared": True}
        with located(f"{path}: {place}"):
            _note(facts, roads, _site(row.get("site"), instance), work)
        last_rows |= dict.fromkeys((road["id"] for road in roads), (place, facts))
        if facts.get("cleared") and not any(road.get("debris") for road in roads):
            idle.append(place)
    for road in instance.roads:
        if road.id in work.taken and road.id not in work.left:
            place, facts = last_rows[road.id]
            with located(f"{path}: {place}"):
                _refuse_excess(road.id, road.debris, work.taken[road.id], facts.get("cleared"))
    if idle:
        warn(str(path), f"reported as cleared, but {source} has no debris there: {listed(idle)}")
    if work.received.get(None) and any(site.capacity for site in instance.sites):
        warn(
            str(path),
            f"no site is given for {work.received[None]:,.10g} of debris, so it takes no site's room",
        )
    return work


def _take_as_list(numbers: list[str], layout: Layout, path: str) -> None:
    if numbers and "removed" not in REPORTS.choices(layout):
        raise InputError(
            f"{path}: no column is called 'removed'. If one of {listed(numbers)} holds what was taken, "
            "give --column done_removed=NAME; if every row is a cleared road, give --column done_removed="
        )
    warn(path, "no column says how much was taken, so each row is read as a road that is cleared")


def _note(row: dict[str, Any], roads: Roads, site: str | None, work: Work) -> None:
    """A row about several roads is shared among them as their debris is."""
    if row.get("cleared") and row.get("remaining"):
        raise InputError("the road is called cleared, but has debris remaining")
    estimates = [road.get("debris", 0) for road in roads]
    remaining = 0 if row.get("cleared") else row.get("remaining")
    for road, estimate in zip(roads, estimates, strict=True):
        name, share = road["id"], estimate / math.fsum(estimates) if any(estimates) else 1 / len(roads)
        if "closed" in row and (row["closed"] or len(roads) == 1):
            work.closed[name] = row["closed"]
        taken = row.get("removed", 0) * share
        if remaining is not None:
            if "removed" not in row:
                lying = work.left.get(name, estimate - work.taken.get(name, 0))
                taken = max(lying - remaining * share, 0)
            work.left[name] = remaining * share
        elif name in work.left:
            work.left[name] = max(work.left[name] - taken, 0)
        if taken:
            work.taken[name] += taken
            work.received[site] += taken


def _refuse_excess(road: str, debris: float, taken: float, cleared: bool | None) -> None:
    """Only the crews know whether a road is open once its estimate is used up."""
    if taken > debris * (1 + TOLERANCE) or (cleared is False and taken >= debris * (1 - TOLERANCE)):
        raise InputError(
            f"{taken:,.10g} was taken from road {shown(road)}, which had {debris:,.10g}. If the estimate was "
            "too low, say in a column 'cleared' that it is cleared, or in a column 'remaining' what is left"
        )


def _site(given: str | None, instance: Instance) -> str | None:
    """The node of the site with this name or node. A row needs none if only one site takes debris."""
    limits = dict.fromkeys(instance.depots) | {site.node: site.capacity for site in instance.sites}
    if given is None:
        taking = [node for node, capacity in limits.items() if capacity != 0]
        return taking[0] if len(taking) == 1 else None
    named = [site.node for site in instance.sites if as_text(site.name).casefold() == given.casefold()]
    nodes = [given] if given in limits else named or list(instance.depots) * (given.casefold() == "depot")
    if len(nodes) > 1:
        raise InputError(
            f"the site {shown(given)} could be at any of the nodes {listed(nodes)}; give its node"
        )
    if not nodes:
        names = [site.name or site.node for site in instance.sites] + ["depot"]
        raise InputError(
            f"there is no site {shown(given)}{suggestion(given, names) or f'; there are {listed(names)}'}"
        )
    return nodes[0]
