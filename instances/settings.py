"""Turning what a reader found, and the user's settings, into an instance."""

from typing import Any

from .drafts import Draft, Roads, connected_parts, ends
from .drivable import DRIVABLE_RULES, USUAL_CLEAR_RATE, USUAL_SPEED, assumptions
from .errors import InputError, counted, inform, listed, located, shown, warn
from .options import Options, Settings
from .places import Places
from .problem import Instance, Units
from .reach import Reach
from .real_units import speed_in, time_per_tonne
from .site_settings import all_sites
from .tables.units import units_of

USUAL_CAPACITY = 50

_FLEET = {"capacity": "capacity", "vehicles": "vehicles", "vehicle_cost": "fixed_cost", "speed": "speed"}
_PLAIN = {name: name for name in ("name", "access", "objective", "full_loads", "max_sites")}


def complete(draft: Draft, options: Options, source: str, only_to_show: bool = False) -> Instance:
    """The instance that `draft` describes, with the options in place of its own values.

    One that is `only_to_show` needs no depot or capacity.
    """
    units = units_of(draft, options)
    if options.get("one_way") is False:
        draft = draft | {"roads": [road | {"one_way": False} for road in draft["roads"]]}
    rules = {**DRIVABLE_RULES, "units": units} if options.get("drivable") else {}
    fields = {"format": Instance.FORMAT, **draft, **rules, **_given(options, _PLAIN)}
    places = Places(draft, source)
    with located(source):
        usual = {"speed": USUAL_SPEED} if options.get("drivable") else {}
        fields["fleet"] = {**usual, **draft.get("fleet", {}), **_given(options, _FLEET)}
        if "speed" in fields["fleet"]:
            fields["fleet"]["speed"] = speed_in(units, fields["fleet"]["speed"])
        fields["roads"] = _timed(draft["roads"], options, units)
        if options.get("depot") is not None:
            depots = places.find(options["depot"], "depot")
            fields["depot"] = depots[0] if len(depots) == 1 else depots
        is_bare = "depot" not in draft and not any(road.get("debris") for road in draft["roads"])
        if is_bare:
            cures = "give it with --debris or --column debris=NAME, or use clearway generate"
            warn(source, f"no road has debris; {cures}")
        if only_to_show or (is_bare and fields.get("nodes")):
            _stand_in(fields, places, source)
        _refuse_gaps(fields)
    depots = [fields["depot"]] if isinstance(fields["depot"], str) else fields["depot"]
    places.set_depots(depots)
    fields["sites"] = all_sites(draft, depots, places, options, source)
    instance = Instance.from_dict(fields, source)
    if "depot" not in draft:
        _report_cut_off(draft, instance.depots, source)
    if "depot" not in draft or options.get("debris") or options.get("site_table"):
        report_out_of_reach(instance, source)
    if units and isinstance(speed := options.get("speed"), int | float) and speed < speed_in(units, "5km/h"):
        warn(
            source,
            f"the speed {speed:g} is in {units.length}/{units.time}; did you mean --speed {speed:g}km/h?",
        )
    if options.get("drivable"):
        inform(source, "\n  ".join(["the plan will assume:", *assumptions(instance)]))
    return instance


def report_out_of_reach(instance: Instance, source: str) -> None:
    """Name the debris and the sites that one-way and closed roads keep trucks from."""
    if not any(road.one_way or road.closed for road in instance.roads):
        return
    reach = Reach(instance)
    if reach.stranded:
        warn(
            source,
            f"no truck can get both to and from the debris on {listed(road.id for road in reach.stranded)}, "
            "so there is no plan. If that is at the map's edge, take a larger map; or else leave those roads "
            "out of the survey, open a closed road, or give --two-way",
        )
    if lost := [site.name or site.node for site in instance.sites if site.node not in reach.nodes]:
        warn(source, f"no truck can get both to and from these sites, which will not be used: {listed(lost)}")


def _timed(roads: Roads, options: Options, units: Units | None) -> Roads:
    """The roads with their clearing times. A given rate wins over the file, but the usual one does not."""
    rate = options.get("clear_rate")
    if rate is None and not options.get("drivable"):
        return roads
    pace = time_per_tonne(USUAL_CLEAR_RATE if rate is None else rate, units)
    return [
        road | {"clear_time": round(road["debris"] * pace, 9)}
        if road.get("debris") and (rate is not None or "clear_time" not in road)
        else road
        for road in roads
    ]


def _given(settings: Settings, fields: dict[str, str]) -> dict[str, Any]:
    return {fields[name]: value for name, value in settings.items() if name in fields and value is not None}


def _stand_in(fields: Draft, places: Places, source: str) -> None:
    """While there is nothing to plan, any depot and capacity will do."""
    if "depot" not in fields:
        fields["depot"] = places.centre()
        warn(source, f"no depot is given, so the central node {shown(fields['depot'])} stands in")
    if "capacity" not in fields["fleet"]:
        fields["fleet"]["capacity"] = USUAL_CAPACITY
        warn(source, f"no capacity is given, so {USUAL_CAPACITY} stands in")


def _report_cut_off(draft: Draft, depots: tuple[str, ...], source: str) -> None:
    parts = [part for part in connected_parts(draft["roads"]) if set(depots).isdisjoint(ends(part))]
    if parts:
        roads = [road for part in parts for road in part]
        extent = f"{counted(len(roads), 'road')} in {counted(len(parts), 'piece')}"
        stranded = [road["id"] for road in roads if road.get("debris")]
        debris = f"; no plan can reach the debris on {listed(stranded)}" if stranded else ""
        warn(source, f"cut off from the depot: {extent}{debris}")


def _refuse_gaps(fields: Draft) -> None:
    gaps = []
    if "depot" not in fields:
        gaps.append("the depot (--depot NODE)")
    if "capacity" not in fields["fleet"]:
        gaps.append("the vehicles' capacity (--capacity TONNES)")
    if gaps:
        raise InputError(f"this holds only roads; also give {' and '.join(gaps)}")
