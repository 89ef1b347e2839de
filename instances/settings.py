"""Turning what a reader found, and the user's settings, into an instance."""

from typing import Any

from .errors import InputError, counted, listed, located, shown, warn
from .options import Settings
from .places import Places, connected_parts, ends
from .problem import Draft, Instance, Site

USUAL_CAPACITY = 50

_FLEET = {"capacity": "capacity", "vehicles": "vehicles", "vehicle_cost": "fixed_cost", "speed": "speed"}
_SITE = {"site_cost": "fixed_cost", "site_capacity": "capacity"}
_PLAIN = {name: name for name in ("name", "access", "objective", "max_sites")}


def complete(draft: Draft, settings: Settings, source: str) -> Instance:
    """The instance that `draft` describes, with the settings in place of its own values."""
    fields = {"format": Instance.FORMAT, **draft, **_given(settings, _PLAIN)}
    fields["fleet"] = {**draft.get("fleet", {}), **_given(settings, _FLEET)}
    places, defaults = Places(draft, source), _given(settings, _SITE)
    with located(source):
        if settings.get("depot") is not None:
            depots = places.find(settings["depot"], "depot")
            fields["depot"] = depots[0] if len(depots) == 1 else depots
        if settings.get("sites") is not None:
            fields["sites"] = [defaults | site for site in _sites(settings["sites"], places)]
        elif defaults and not draft.get("sites"):
            raise InputError("a site cost or capacity is given, but no site; name one with --site")
        elif defaults:
            fields["sites"] = [site | defaults for site in draft["sites"]]
        if "depot" not in draft and not any(road.get("debris") for road in draft["roads"]):
            _stand_in(fields, places, source)
        _refuse_gaps(fields)
    instance = Instance.from_dict(fields, source)
    if "depot" not in draft:
        _report_cut_off(draft, instance.depots, source)
    return instance


def _given(settings: Settings, fields: dict[str, str]) -> dict[str, Any]:
    return {fields[name]: value for name, value in settings.items() if name in fields and value is not None}


def _stand_in(fields: Draft, places: Places, source: str) -> None:
    """A bare map has nothing to plan yet, so any depot and capacity will do until it has debris."""
    warn(
        source, "no road has debris; give it with --debris or --column debris=NAME, or use clearway generate"
    )
    if fields.get("nodes") and "depot" not in fields:
        fields["depot"] = places.centre()
        warn(source, f"no depot is given, so the central node {shown(fields['depot'])} stands in")
    if fields.get("nodes") and "capacity" not in fields["fleet"]:
        fields["fleet"]["capacity"] = USUAL_CAPACITY
        warn(source, f"no capacity is given, so {USUAL_CAPACITY} stands in")


def _report_cut_off(draft: Draft, depots: tuple[str, ...], source: str) -> None:
    parts = [part for part in connected_parts(draft) if set(depots).isdisjoint(ends(part))]
    if parts:
        roads = [road for part in parts for road in part]
        extent = f"{counted(len(roads), 'road')} in {counted(len(parts), 'piece')}"
        stranded = [road["id"] for road in roads if road.get("debris")]
        debris = f"; no plan can reach the debris on {listed(stranded)}" if stranded else ""
        warn(
            source,
            f"cut off from the depot: {extent}{debris}",
        )


def _refuse_gaps(fields: Draft) -> None:
    gaps = []
    if "depot" not in fields:
        gaps.append("the depot (--depot NODE)")
    if "capacity" not in fields["fleet"]:
        gaps.append("the vehicles' capacity (--capacity TONNES)")
    if gaps:
        raise InputError(f"this holds only roads; also give {' and '.join(gaps)}")


def _sites(given: Any, places: Places) -> list[dict[str, Any]]:
    sites: list[dict[str, Any]] = []
    for entry in places.each(given):
        if isinstance(entry, Site):
            entry = entry.model_dump(exclude_unset=True)
        site = entry if isinstance(entry, dict) else _parse_site(entry, places)
        sites += [site | {"node": node} for node in places.find(site.get("node"), "site")]
    return sites


def _parse_site(entry: Any, places: Places) -> dict[str, Any]:
    if not isinstance(entry, str) or entry in places:
        return {"node": entry}
    place, *figures = entry.split(":")
    while figures and place not in places and f"{place}:{figures[0]}" in places:
        place = f"{place}:{figures.pop(0)}"
    try:
        values = zip(("fixed_cost", "capacity")[: len(figures)], figures, strict=True)
        return {"node": place, **{field: float(figure) for field, figure in values if figure}}
    except ValueError:
        raise InputError(f"site {shown(entry)}: expected NODE, NODE:COST or NODE:COST:CAPACITY") from None
