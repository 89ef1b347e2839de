"""The sites of an instance: those of its file, of the options and of a table, with the depot's own."""

import re
from typing import Any

from .drafts import Draft
from .errors import InputError, listed, located, shown, warn
from .options import Options
from .places import Places
from .problem import Site
from .surveys.site_table import read_sites

_FOR_EACH = {"site_cost": "fixed_cost", "site_capacity": "capacity"}
_UNLOADING = ("unload_cost", "unload_time")


def all_sites(
    draft: Draft, depots: list[str], places: Places, options: Options, source: str
) -> list[dict[str, Any]]:
    given = {name: value for name, value in options.items() if value is not None}
    unloading = {name: given[name] for name in _UNLOADING if name in given}
    defaults = {field: given[name] for name, field in _FOR_EACH.items() if name in given}
    table = options.get("site_table")
    named = read_sites(table, draft, places, options) if table else []
    with located(source):
        if table or "sites" in given:
            named += _sites(given["sites"], places) if "sites" in given else []
            sites = [defaults | unloading | site for site in named]
        elif defaults and not draft.get("sites"):
            raise InputError("a site cost or capacity is given, but no site; name one with --site")
        else:
            sites = [site | defaults | unloading for site in draft.get("sites", ())]
    own = {"capacity": given["depot_capacity"]} if "depot_capacity" in given else {}
    if not own:
        _report_lifted_ban(draft, depots, sites, named, source)
    unlisted = [depot for depot in depots if all(site["node"] != depot for site in sites)]
    if own or unloading:
        if len(depots) > 1 and unlisted and own.get("capacity") != 0:
            warn(source, f"the candidates {listed(unlisted)} are now sites, even if another is the depot")
        sites += [{"node": depot, **unloading} for depot in unlisted]
    return [site | own if site["node"] in depots else site for site in sites]


def _report_lifted_ban(
    draft: Draft, depots: list[str], sites: list[dict[str, Any]], named: list[dict[str, Any]], source: str
) -> None:
    """A file bans unloading at its depot through a site without room, which other options may replace."""
    before = {site["node"]: site.get("capacity") for site in draft.get("sites", ())}
    old = draft.get("depot", [])
    if {before.get(depot) for depot in ([old] if isinstance(old, str) else old)} != {0}:
        return
    now = {site["node"]: site.get("capacity") for site in sites}
    meant = {site["node"] for site in named} | {node for node in before if node in now and before[node] != 0}
    if taking := [depot for depot in depots if now.get(depot) != 0 and depot not in meant]:
        warn(
            source,
            f"the file's depot takes no debris, but with these options the depot {listed(taking)} does; "
            "--depot-capacity 0 forbids that",
        )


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
    if re.search(r"\.(csv|tsv|xlsx|geojson)$", entry, re.I):
        raise InputError(f"site {shown(entry)}: a table of sites is given with --site-table")
    place, *figures = entry.split(":")
    while figures and place not in places and f"{place}:{figures[0]}" in places:
        place = f"{place}:{figures.pop(0)}"
    try:
        values = zip(("fixed_cost", "capacity")[: len(figures)], figures, strict=True)
        return {"node": place, **{field: float(figure) for field, figure in values if figure}}
    except ValueError:
        raise InputError(f"site {shown(entry)}: expected NODE, NODE:COST or NODE:COST:CAPACITY") from None
