"""Merging the two arcs of a two-way street into one road."""

import math
from collections import defaultdict

from ..errors import counted, inform, listed, warn
from ..tables.directions import Direction
from .ways import Way


def merge_opposite_arcs(ways: list[Way], directed: bool, source: str) -> list[Way]:
    """One road for each street. Parallel roads stay apart, as their courses or their lengths differ."""
    unpaired: dict[tuple[object, ...], list[Way]] = defaultdict(list)
    roads: list[Way] = []
    copied: list[str] = []
    added: list[str] = []
    uneven: list[str] = []
    for way in ways:
        opposites = unpaired[_key(way, backward=directed)]
        opposite = (
            next((each for each in opposites if _same_length(each, way)), None)
            if way.course or directed
            else None
        )
        if opposite is None:
            roads.append(way)
            unpaired[_key(way, backward=False)].append(way)
            continue
        if not way.course:
            opposites.remove(opposite)
        if opposite.fields.get("debris") and way.fields.get("debris"):
            (copied if _same_debris(opposite, way) else added).append(opposite.fields["id"])
        kept, other = opposite.fields["length"], way.fields["length"]
        if not math.isclose(kept, other, rel_tol=1e-3, abs_tol=0.002):
            uneven.append(f"{opposite.fields['id']}: {kept:g}, not {other:g}")
        _absorb(opposite, way)
    if merged := len(ways) - len(roads):
        inform(source, f"merged {counted(merged, 'arc')} with another along the same street")
    if uneven:
        warn(source, f"the arcs have different lengths, and the first is kept, on: {listed(uneven)}")
    if copied:
        warn(source, f"both arcs have the same debris, which is counted once, on: {listed(copied)}")
    if added:
        warn(source, f"the arcs have different debris, which is added up, on: {listed(added)}")
    return roads


def _key(way: Way, backward: bool) -> tuple[object, ...]:
    """Equal for opposites. A course tells a street either way, and without one the arcs must oppose."""
    ends = (way.nodes[0], way.nodes[-1])
    if way.course:
        return frozenset(ends), tuple(min(way.course, way.course[::-1]))
    return ends[::-1] if backward else ends


def _same_length(one: Way, other: Way) -> bool:
    return bool(one.course) or math.isclose(one.fields["length"], other.fields["length"], rel_tol=1e-6)


def _same_debris(one: Way, other: Way) -> bool:
    return math.isclose(one.fields.get("debris", 0), other.fields.get("debris", 0))


def _absorb(road: Way, opposite: Way) -> None:
    road.aliases = [*road.aliases, opposite.fields["id"], *opposite.aliases]
    road.merged = [*road.merged, opposite.attributes]
    direction = opposite.direction or Direction.BOTH
    aligned = road.course == opposite.course and bool(road.course)
    road.direction = (road.direction or Direction.BOTH).union(direction if aligned else direction.reverse())
    if opposite.fields.get("closed"):
        road.fields["closed"] = True
    if not opposite.fields.get("debris"):
        return
    arcs = [arc for arc in (road, opposite) if arc.fields.get("debris")]
    combine = max if _same_debris(road, opposite) else sum
    merged = {
        name: combine([arc.fields.get(name, 0) for arc in arcs])
        for name in ("debris", "clear_cost", "clear_time")
    }
    on_verge = all(arc.fields.get("blocked") is False for arc in arcs)
    road.fields |= merged | {"blocked": False if on_verge else None}
