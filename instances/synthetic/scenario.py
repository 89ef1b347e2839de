"""Synthetic debris, with a depot, sites and a fleet, on a real or generated network."""

import math
from random import Random
from statistics import fmean
from typing import Unpack

import networkx as nx

from .. import limits
from ..drafts import Draft, Roads, drivable_parts, ends
from ..errors import InputError, counted, inform, located, shown, warn
from ..files.disk import PathLike
from ..options import Options, refuse_unknown
from ..places import Places
from ..problem import Instance
from ..reading import read_draft
from ..settings import USUAL_CAPACITY, complete
from .town import town

_TONNES_PER_ROAD = 12
_METRES_PER_MINUTE = 250
_MINUTES_PER_TONNE = 2
_SITES = 3
_MOST_SITES = 200
_SITE_COST_IN_ROADS = 20
_ROADS_PER_VEHICLE = 100


def generate(
    roads: int | None = None,
    blocked: int | None = None,
    *,
    seed: int = 0,
    streets: PathLike | Instance | None = None,
    **options: Unpack[Options],
) -> Instance:
    """A synthetic instance with debris on exactly `blocked` roads, which by default is half of them.

    The network is `streets`, or else a generated town of `roads` roads. Debris goes only where a truck can
    get in and out. The options are those of `read`, except that `sites` may also be their number, the depot's
    included.
    """
    refuse_unknown(options)
    random = Random(seed)
    source = streets.name if isinstance(streets, Instance) else str(streets or "generate")
    with located(source):
        _check_request(roads, blocked, streets, options)
    if streets is None and options.get("one_way"):
        warn(source, "a generated town has no one-way streets; --one-way keeps those of a map in --streets")
    if streets is None:
        draft = {
            "name": "town",
            **town(roads or (min(2 * blocked, limits.ROADS) if blocked else 100), random),
        }
    else:
        draft = _without_debris(streets, options, source)
    with located(source):
        depots = [] if options.get("depot") is None else Places(draft, source).find(options["depot"], "depot")
        main = _within_reach(draft, depots)
    blocked = math.ceil(len(main) / 2) if blocked is None else blocked
    if blocked > len(main):
        raise InputError(
            f"{source}: cannot block {blocked:,} roads: the connected part where trucks can get in and out "
            f"has only {len(main):,}"
        )
    if apart := len(draft["roads"]) - len(main):
        inform(
            source, f"cut off, closed or with no way back, and so given no debris: {counted(apart, 'road')}"
        )
    _block(sorted(main, key=lambda _: random.random())[:blocked], random)
    count = options.pop("sites") if isinstance(options.get("sites"), int) else None
    with located(source):
        draft |= _depot_sites_and_fleet(draft | {"roads": main}, depots, count, blocked, source)
    description = f"Synthetic debris on {counted(blocked, 'road')}, from seed {seed}."
    draft |= {"name": f"{draft['name']}-{blocked}-{seed}", "synthetic": True, "description": description}
    return complete(draft, options | {"depot": None}, source)


def debris_shares(roads: Roads, random: Random) -> list[float]:
    """Each road's share of the debris. It grows with the road's length, and varies widely."""
    weights = [math.sqrt(road["length"] or 1) * math.exp(random.gauss(0, 0.55)) for road in roads]
    total = math.fsum(weights)
    return [weight / total for weight in weights]


def spread_out(roads: Roads, first: list[str], count: int) -> list[str]:
    """`first`, and more nodes up to `count`. Each is far from the earlier ones, but not on the very edge."""
    graph = nx.MultiGraph((road["from"], road["to"], {"weight": road["length"]}) for road in roads)
    nodes = list(first)
    while len(nodes) < min(count, len(graph)):
        distance = nx.multi_source_dijkstra_path_length(
            graph, [n for n in nodes if n in graph] or [*graph][:1]
        )
        others = [node for node in distance if node not in nodes]
        nodes.append(others[len(others) * 4 // 5])
    return nodes


def _within_reach(draft: Draft, depots: list[str]) -> Roads:
    """The largest part that trucks can drive all round, of those with a depot if any is on the map."""
    on_map = set(depots).intersection(ends(draft["roads"]))
    parts = [part for part in drivable_parts(draft["roads"]) if not on_map or on_map.intersection(ends(part))]
    if not parts:
        raise InputError("a truck could not leave the depot and come back; choose another, or give --two-way")
    return max(parts, key=len)


def _block(roads: Roads, random: Random) -> None:
    for road, share in zip(roads, debris_shares(roads, random), strict=True):
        road["debris"] = max(round(share * len(roads) * _TONNES_PER_ROAD, 1), 0.1)
        road["clear_time"] = round(road["debris"] * _MINUTES_PER_TONNE, 1)


def _check_request(roads: int | None, blocked: int | None, streets: object, options: Options) -> None:
    if streets is not None and roads is not None:
        raise InputError("give either a street map or a number of roads, not both")
    if options.get("debris") is not None:
        raise InputError("the debris is generated, so a table of debris has no place; convert takes one")
    sites = options.get("sites") if isinstance(options.get("sites"), int) else None
    if sites is not None and options.get("site_table"):
        raise InputError("give either the number of sites or a table of them, not both")
    for things, number, least in (("roads", roads, 1), ("blocked roads", blocked, 0), ("sites", sites, 1)):
        if number is not None and (not isinstance(number, int) or number < least):
            raise InputError(
                f"the number of {things} must be a whole number from {least}, not {shown(number)}"
            )
        limits.refuse_above(limits.ROADS, number or 0, things)


def _without_debris(streets: PathLike | Instance, options: Options, source: str) -> Draft:
    draft = streets.to_dict() if isinstance(streets, Instance) else read_draft(streets, options)
    if replaced := sum(bool(road.get("debris")) for road in draft["roads"]):
        warn(source, f"the debris on {replaced:,} of its roads is replaced by synthetic debris")
    kept = ["id", "from", "to", "length", "name", "geometry", "closed"]
    kept += ["one_way"] * (options.get("one_way") is not False)
    roads = [{field: road[field] for field in kept if field in road} for road in draft["roads"]]
    return {key: draft[key] for key in ("name", "credit", "nodes", "crs") if key in draft} | {"roads": roads}


def _depot_sites_and_fleet(
    draft: Draft, depots: list[str], sites: int | None, blocked: int, source: str
) -> Draft:
    """A central depot, sites around it, and a fleet that grows with the work."""
    places, main = Places(draft, source), draft["roads"]
    limits.refuse_above(min(len(ends(main)), _MOST_SITES), sites or 0, "sites")
    depots = depots or [places.centre()]
    cost = round(_SITE_COST_IN_ROADS * fmean(road["length"] for road in main))
    vehicles = min(blocked // _ROADS_PER_VEHICLE + 1, 20)
    return {
        "depot": depots[0] if len(depots) == 1 else depots,
        "sites": [{"node": node, "fixed_cost": cost} for node in spread_out(main, depots, sites or _SITES)],
        "fleet": {"capacity": USUAL_CAPACITY, "vehicles": vehicles, "speed": _METRES_PER_MINUTE},
    }
