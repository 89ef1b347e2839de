"""The words, numbers and colours that the page and the figure share."""

import re
from typing import NamedTuple

from ..instances.errors import counted, listed
from ..instances.problem import TOLERANCE, Instance, Road, ends_of
from ..instances.reach import Reach
from ..plans.result import relative_gap
from .itinerary import Itinerary, Trip

# No red or grey, which stand for blocked and open roads. Neighbours differ for colour-blind readers too.
COLOURS = (
    "#1667b8",
    "#e69500",
    "#0f9d76",
    "#8e44ad",
    "#35b4e0",
    "#8c5a2b",
    "#e377c2",
    "#8fa31e",
    "#1b2a6b",
    "#0b5c4d",
)

# A network of up to this many nodes shows their names, if they are short and it is no street map.
_NAMED_NODES = 50
_SHORT_NAME = 8
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


class NodeMarks(NamedTuple):
    """Apart from the open sites: the nodes that show their name, and the other, unused sites."""

    named: list[str]
    unused: list[str]


def is_small(instance: Instance) -> bool:
    return len(ends_of(instance.roads)) <= _NAMED_NODES


def node_marks(itinerary: Itinerary) -> NodeMarks:
    instance, opened = itinerary.instance, {site.node for site in itinerary.shown_sites}
    nodes = ends_of(instance.roads) if is_small(instance) and not instance.crs else []
    named = [node for node in nodes if len(node) <= _SHORT_NAME and node not in opened]
    return NodeMarks(named, [site.node for site in itinerary.sites if site.node not in {*named, *opened}])


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def printable(name: str, limit: int) -> str:
    """A name on one line of at most `limit` characters, without the control characters that XML forbids."""
    text = _NOT_TEXT.sub(" ", name).strip()
    return text if len(text) <= limit else text[: limit - 1] + "…"


def amount(number: float) -> str:
    """A number for reading: at most two decimals, or three digits of a small one."""
    if 0 < abs(number) < 1:
        return f"{number:.3g}"
    return f"{number:,.2f}".rstrip("0").removesuffix(".")


def tonne(instance: Instance) -> str:
    """The unit of debris."""
    return instance.units.debris if instance.units else "t"


def weight(instance: Instance, tonnes: float) -> str:
    return f"{amount(tonnes)} {tonne(instance)}"


def state(instance: Instance, road: Road) -> str:
    """What a survey says of a road, if anything."""
    return "closed" if road.closed else weight(instance, road.debris) if road.debris else ""


def trip_name(trip: Trip) -> str:
    return "Drive home" if trip.number is None else f"Trip {trip.number}"


def setting(itinerary: Itinerary) -> str:
    """What was solved, or is to be, in one line."""
    instance, roads = itinerary.instance, itinerary.instance.roads
    vehicles = len(itinerary.vehicles) if itinerary.planned else instance.fleet.vehicles
    counts = {
        "trip": sum(trip.number is not None for trip in itinerary.trips),
        "full load": sum(instance.fleet.split(road.debris)[0] for road in roads),
        "closed road": sum(road.closed for road in roads),
    }
    parts = [
        f"{sum(road.debris > 0 for road in roads):,} of {counted(len(roads), 'road')} with "
        f"{'synthetic ' if instance.synthetic else ''}debris",
        f"{counted(vehicles, 'vehicle')} of {weight(instance, instance.fleet.capacity)}",
        *(counted(count, noun) for noun, count in counts.items() if count),
    ]
    return " · ".join([*parts, f"{instance.access} access"])


def out_of_reach(itinerary: Itinerary) -> str:
    """The roads with debris that would make an instance infeasible."""
    stranded = () if itinerary.planned else Reach(itinerary.instance).stranded
    ids = listed(road.id for road in stranded)
    return f"No truck can drive from the depot to these roads and back: {ids}." if stranded else ""


def headline(itinerary: Itinerary) -> dict[str, str]:
    """The plan's value, and its bound, gap and status where a result gives them. Or else all the debris."""
    instance = itinerary.instance
    if not itinerary.planned:
        return {"Debris": weight(instance, sum(road.debris for road in instance.roads))}
    unit = f" {instance.units.time}" if instance.units and instance.objective == "time" else ""
    value, result = itinerary.verdict.value or 0.0, itinerary.result
    facts = {itinerary.instance.objective.capitalize(): amount(value) + unit}
    if result is not None and result.lower_bound is not None:
        gap = relative_gap(value, result.lower_bound) or 0.0
        facts |= {"Lower bound": amount(result.lower_bound) + unit, "Gap": _percentage(gap)}
    proven = result is not None and result.status == "optimal"
    return facts | {"Status": "optimal" if proven else "feasible"}


def off_the_clock(itinerary: Itinerary) -> str:
    """Why a plan's time may be more than its timeline shows."""
    extra = itinerary.verdict.breakdown.get("full_loads") if itinerary.instance.objective == "time" else 0
    return (
        f"The time includes {amount(extra)} for full loads, which are not on the timeline." if extra else ""
    )


def _percentage(share: float) -> str:
    if share < TOLERANCE:
        return "0%"
    return "<0.01%" if share < 1e-4 else f"{share:.2%}"
