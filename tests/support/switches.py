"""The parts of the solver that `ablation.py` switches off, and the instances on which each should matter."""

from typing import NamedTuple

import clearway
from clearway.benchmarks.sets.lookup import gather

from .random_instances import random_instance


def without(file, condition):
    return file, condition, f"False and {condition}"


def constant(file, name, old, new):
    return file, f"{name} = {old}", f"{name} = {new}"


def deleted(file, text):
    return file, text, ""


_NODE, _BORDERS = "bounds/branch_cut_price.py", "bounds/separation/borders.py"
_GENERATION, _PRICING = "bounds/column_generation/generation.py", "bounds/column_generation/pricing.py"
_ROAD_CUTS, _PROVER = "bounds/road_cuts/separation.py", "bounds/least_time/prover.py"
_SUBSET_ROWS, _STAGE = "bounds/separation/subset_rows.py", "bounds/enumeration/stage.py"
_MOVES, _RECREATE = "heuristics/moves/perturbation.py", "heuristics/moves/recreate.py"
_ORDER, _SEARCH = "heuristics/evaluation/trip_order.py", "heuristics/memetic/epochs.py"
_RUIN_SEED = '    """A random task of those in focus, or now and then one near a fault."""'

# For each part: a file, a text that stands in it once, and what takes that text's place.
SWITCHES = {
    "odd cuts on routes": deleted(
        _BORDERS, "odd if odd.size else _deepest(rows, primal, odd_cuts(legs, by_point)),"
    ),
    "capacity cuts on routes": deleted(
        _BORDERS, "_deepest(rows, primal, _capacity_candidates(rows, primal, ends, drives, rng)),"
    ),
    "connectivity cuts on routes": deleted(
        _BORDERS, "_deepest(rows, primal, _connectivity_cuts(legs, ends, drives, depot)),"
    ),
    "links of roads to sites": deleted(_BORDERS, "_link_cuts(rows, primal),"),
    "subset rows": (_SUBSET_ROWS, "    return chosen", "    return []"),
    "subset rows on five roads": without(_SUBSET_ROWS, "len(chosen) < most"),
    "walls in pricing": (_NODE, "walls=True, enumerates", "walls=False, enumerates"),
    "growing ng-memory": constant(_PRICING, "_MANY_LABELS", 330, 0),
    "completion bounds": constant(_PRICING, "_FEW_LABELS", "5_000", "math.inf"),
    "heuristic pricing": constant(_GENERATION, "_BREADTHS", "(1, 6, ", "(EVERY_LABEL, EVERY_LABEL, "),
    "penalty on the duals": constant(_GENERATION, "_PULL", 0.02, 0.0),
    "fixing of legs": (_PRICING, "self.allowed & useful", "self.allowed"),
    "route enumeration": (_STAGE, "return _NARROWER * self", "return -math.inf or self"),
    "strong branching": ("bounds/separation/branching.py", "(axis=0).argmax(", "(axis=0)[:1].argmax("),
    "branching on vehicles": (_NODE, "if rows.max_vehicles == 1 or", "if True or"),
    "branching on sites before routes": without("bounds/tree.py", "(column := siting"),
    "the paper's model": constant("solver/exact.py", "_MOST_MILP_TASKS", 25, 0),
    "connectivity cuts on roads": without(_ROAD_CUTS, "CONNECTIVITY in self.families"),
    "tight sets": constant("bounds/road_cuts/capacity_separation.py", "_FEW_NODES", 50, "10**9"),
    "rings around the sites": without(_ROAD_CUTS, "CAPACITY in self.families and not"),
    "cuts at the mean solution": constant(_ROAD_CUTS, "_NEWEST", 0.3, 1.0),
    "q-routes": without("bounds/q_routes/ascent.py", "LEAST_TASKS <= network"),
    "schedule search": constant(_PROVER, "_MOST_SEARCHED_JOBS", 120, 0),
    "vehicle routes": (_PROVER, "routes = tree.rounds()", "routes = iter(())"),
    "slowest road": without("solver/exact.py", "network.timed and network.site_limit"),
    "avoiding trips that wait for each other": without(_RECREATE, "problem.rules.access != FREE and routes"),
    "best directions": without(_RECREATE, "routes.trips[trip].touched and"),
    "keeping loads before their clearing": constant(_RECREATE, "disorder_price", "4 *", "0 *"),
    "clearing on the way": (_ORDER, "if not scratch.state.blockers &", "if True or scratch.state.blockers &"),
    "ruin near a fault": (
        "heuristics/moves/ruin.py",
        _RUIN_SEED,
        "    return int(scratch.focus[below(scratch.state.focused)])",
    ),
    "moves of trips": (_MOVES, "if chance(min(0.15, (30", "if False and chance(min(0.15, (30"),
    "changes of sites": without(_MOVES, "choice_of_sites and chance(min(0.2"),
    "splitting into trips": without(_MOVES, "len(problem.sites) > 1 and chance(share)"),
    "population": constant(_SEARCH, "_SMALLEST, _LARGEST", "4, 60", "4, 0"),
    "blend with the mean finish": constant("heuristics/search_data.py", "mean_share", "0.8 *", "0.0 *"),
    "groups of trips": constant("heuristics/search.py", "GROUPS_FROM", 600, "10**9"),
    "shaking": without("heuristics/tabu/search.py", "idle > tasks"),
    "sharing out one vehicle's trips": constant("heuristics/memetic/founding.py", "_DEALT", 0.5, 0),
}


class Trial(NamedTuple):
    """`instances` is a function that makes them, and `parts` are names of switches, apart by commas."""

    method: str
    seconds: float
    seeds: int
    instances: object
    parts: str


def named(names):
    """Each has its own rule, or the one after a colon."""
    pairs = [name.partition(":")[::2] for name in names.split()]
    return lambda: [gather([name], {"access": access or None})[0] for name, access in pairs]


def drawn(count, **fixed):
    return lambda: [random_instance(seed, drivable=True, stranded=False, **fixed) for seed in range(count)]


def towns(count, roads, blocked, **options):
    return lambda: [clearway.generate(roads, blocked, seed=seed, **options) for seed in range(count)]


def together(*makers):
    return lambda: [instance for make in makers for instance in make()]


TRIALS = {
    "proofs": Trial(
        "exact",
        30,
        1,
        named(
            "one-detour-50-1 one-direct-80-1 fleet-direct-80-1 val2C:direct val5C:direct val6C:direct "
            "egl-e1-B:direct egl-e2-A:direct egl-s1-B:free C04:free C10:direct C13:direct C21:free "
            "E04:direct E10:direct E20:free"
        ),
        "odd cuts on routes, capacity cuts on routes, subset rows, subset rows on five roads, "
        "walls in pricing, growing ng-memory, fixing of legs, route enumeration, strong branching, "
        "completion bounds",
    ),
    "pricing": Trial(
        "bound",
        15,
        1,
        named("egl-s4-C:free egl-s3-A:direct egl-g1-C:free egl-g2-E:free"),
        "heuristic pricing, penalty on the duals",
    ),
    "site proofs": Trial(
        "exact",
        10,
        1,
        together(
            named("sites-direct-30-1 sites-detour-30-1 sites-direct-50-1 sites-direct-80-1"),
            towns(5, 200, 60, sites=8),
            towns(5, 600, 40, sites=10, site_cost=100, capacity=60),
            towns(3, 60, 12, sites=10, site_cost=100),
        ),
        "connectivity cuts on routes, connectivity cuts on roads, links of roads to sites, "
        "branching on sites before routes",
    ),
    "priced vehicles": Trial(
        "exact",
        5,
        1,
        towns(10, 30, 28, vehicles=3, vehicle_cost=500, access="detour"),
        "branching on vehicles",
    ),
    "tiny proofs": Trial("exact", 2, 1, drawn(150, tasks=5, objective="cost"), "the paper's model"),
    "time proofs": Trial(
        "exact",
        20,
        1,
        named("time-detour-20-1 time-direct-30-1 time-detour-30-1 time-direct-50-1 time-detour-50-1"),
        "schedule search, vehicle routes",
    ),
    "large fleets": Trial("exact", 2, 1, towns(2, 1000, 220, objective="time", vehicles=100), "slowest road"),
    "long trips": Trial(
        "bound",
        12,
        1,
        named("Hefei-6:free Beijing-2:free Beijing-10:free K1_g-2:free"),
        "tight sets, rings around the sites, cuts at the mean solution",
    ),
    "short trips": Trial("bound", 8, 1, towns(2, 1000, 1000, sites=1), "q-routes"),
    "blocked roads": Trial(
        "search",
        2,
        10,
        named(
            "one-direct-80-1 one-detour-80-1 fleet-detour-80-1 egl-e4-C:direct egl-s2-A:direct "
            "egl-s4-B:direct egl-s1-C:detour egl-g1-B:direct Hefei-2:detour"
        ),
        "clearing on the way, ruin near a fault",
    ),
    "blocked towns": Trial(
        "search",
        1,
        8,
        together(
            towns(4, 200, 200, sites=1),
            towns(4, 150, 150, sites=1, capacity=100),
            towns(4, 100, 100, sites=1, capacity=60, access="detour"),
        ),
        "avoiding trips that wait for each other, best directions",
    ),
    "small searches": Trial("search", 0.05, 2, drawn(300, tasks=10), "changes of sites"),
    "choice of sites": Trial(
        "search",
        2,
        6,
        together(
            named("sites-direct-80-1 sites-detour-80-1 sites-detour-50-1 tokyo-west-2"),
            towns(4, 300, 150, sites=10),
            towns(4, 300, 100, sites=10, access="free", site_cost=500),
        ),
        "moves of trips, splitting into trips",
    ),
    "longer searches": Trial(
        "search", 10, 6, named("one-direct-80-1 egl-e4-C:direct egl-s2-B:free C01:free"), "population"
    ),
    "least time": Trial(
        "search",
        5,
        3,
        named("tokyo-west-3 time-direct-80-1"),
        "blend with the mean finish, sharing out one vehicle's trips",
    ),
    "driven loads": Trial(
        "search",
        1.5,
        3,
        towns(5, 120, 50, drivable=True, capacity=3, vehicles=3),
        "keeping loads before their clearing",
    ),
    "cities": Trial(
        "search", 10, 1, named("Hefei-10:direct Beijing-4:free Beijing-10:free"), "groups of trips"
    ),
    "tabu": Trial(
        "tabu",
        1,
        4,
        named(
            "one-direct-50-1 sites-direct-50-1 fleet-detour-50-1 time-direct-30-1 egl-e2-B:direct val10D:free"
        ),
        "shaking",
    ),
}
