"""The proofs of least time, one at a time, and street-like instances under all their rules."""

import math
import random
import time

import clearway
from clearway.bounds.least_time.deepening import deepen
from clearway.bounds.least_time.job_sets import coding_of
from clearway.bounds.slowest_road import slowest_road
from clearway.bounds.timing.timed_network import job_counts, timed_network
from clearway.bounds.vehicle_routes.tree import RouteTree
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network


def _schedules(incumbent, guides=None):
    network = incumbent.network
    return deepen(
        incumbent, timed_network(network), coding_of(job_counts(network)), guides or {}, lambda: False
    )


def _guided(incumbent):
    """The search with the routes' prizes. It starts below their bound, so several deadlines get a quota."""
    scout = Incumbent(incumbent.network)
    tree = RouteTree(scout, timed_network(incumbent.network))
    any(tree.is_warm or scout.work["rounds"] >= 20 for _ in tree.rounds())
    incumbent.raise_bound(0.95 * max(scout.lower, 0), "vehicle routes")
    return _schedules(incumbent, tree.guides)


def _routes(incumbent):
    return RouteTree(incumbent, timed_network(incumbent.network)).rounds()


def _slowest_road(incumbent):
    if incumbent.network.site_limit.any():
        incumbent.raise_bound(slowest_road(incumbent.network), "slowest road")
    yield


STAGES = {"schedules": _schedules, "routes": _routes, "guided": _guided, "slowest road": _slowest_road}


def run_stage(stage, instance, *, above=None, paid_sites=None, seconds=math.inf, rounds=math.inf):
    """The incumbent after a stage. It starts as if it had a plan just `above` some value.

    Finding a guide takes none of its `seconds`, or the search that is to be tested would seldom begin.
    """
    incumbent = Incumbent(Network(instance, paid_sites))
    if above:
        value = above / incumbent.network.unit
        incumbent.upper = value + max(incumbent.objective_step, 1e-5 * value)
    work = STAGES[stage](incumbent)
    deadline = time.process_time() + seconds
    for _ in work:
        if incumbent.proven or time.process_time() > deadline or incumbent.work["rounds"] > rounds:
            break
    return incumbent


def random_streets(seed, blocked=None):
    """Mostly blocked streets, so that vehicles wait, with each option now and then."""
    rng = random.Random(seed)
    blocked = blocked or rng.randint(8, 14)
    data = clearway.generate(blocked + rng.randint(1, 4), blocked, seed=seed).to_dict()
    is_whole, nodes = rng.random() < 0.6, [node["id"] for node in data["nodes"]]

    def amount(low, high):
        return rng.randint(low, high) if is_whole else rng.uniform(low, high)

    capacity, roads = amount(12, 30), data["roads"]
    for road in roads:
        road["length"] = amount(0 if rng.random() < 0.1 else 5, 20)
        if road.get("debris"):
            road["debris"] = amount(2, 12) + capacity * (seed % 3 > 0 and rng.random() < 0.15)
            road |= {"clear_time": amount(0, 2) * road["debris"], "blocked": rng.random() < 0.95}
    if rng.random() < 0.3:
        for road in rng.sample(roads, 3):
            ends = {"id": f"back-{road['id']}", "from": road["to"], "to": road["from"]}
            roads.append(ends | {"length": amount(20, 50), "one_way": True})
            road["one_way"] = True
    sites = [{"node": node} for node in rng.sample(nodes, rng.randint(1, 4))]
    debris, is_limited, is_slow = (
        sum(road.get("debris", 0) for road in roads),
        rng.random() < 0.3,
        rng.random() < 0.3,
    )
    for site in sites:
        site["unload_time"] = amount(0, 10) * is_slow
        if is_limited and site is not sites[-1]:
            site["capacity"] = round(debris * rng.uniform(0, 0.5))
    return clearway.Instance.from_dict(
        {
            "format": data["format"],
            "name": f"streets-{seed}",
            "access": rng.choice(("direct", "direct", "detour", "detour", "free")),
            "objective": "time",
            "full_loads": "driven" if seed % 3 == 1 else "priced",
            "depot": sites[0]["node"] if rng.random() < 0.75 else rng.sample(nodes, 2),
            "fleet": {"capacity": capacity, "vehicles": rng.randint(2, 4)},
            "sites": sites,
            "max_sites": rng.choice((None, None, None, 2)),
            "roads": roads,
        }
    )
