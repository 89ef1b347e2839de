"""Seeded random instances, small enough for exhaustive search, that go out of their way to be awkward."""

import random
from string import ascii_uppercase

import numpy as np
from hypothesis import strategies
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from clearway import Instance

# Each option, with the values that a seed chooses from.
OPTIONS = {
    "access": ("direct", "direct", "detour", "detour", "free"),
    "objective": ("cost", "cost", "time"),
    "tasks": (1, 2, 3, 3, 4, 4, 4, 5, 5, 5),  # roads with debris
    "vehicles": (1, 1, 2, 2, 3),
    "depots": (1, 1, 1, 2, 3),  # candidates, in the main piece of the network
    "sites": (0, 0, 1, 2, 3, 3),  # listed, in the main piece
    "max_sites": (None, None, None, 1, 2, 2),
    "site_capacities": (False, False, True),
    "full_loads": (False, False, True),
    "vehicle_cost": (False, False, True),
    "fractional": (False, False, True),
    "ties": (False, True),  # only short lengths, so that many paths tie
    "odd_roads": (False, False, True),  # loops, parallel roads, zero lengths and debris on the verge
    "cut_off": (False,) * 7 + (True,),  # a second piece, with a site or a depot candidate
    "stranded": (False,) * 39 + (True,),  # debris in a second piece, which no plan can reach
}
# The rules for plans that trucks can drive. Each is off, unless it is fixed or the instance is `drivable`.
DRIVABLE_RULES = {
    "one_way": (False, True, True),
    "closed": (False, False, True),
    "unloading": (False, True),
    "driven": (False, True),
}
_MOST_JOBS = 6  # Roads with debris and driven loads together, though one load is always allowed.


def random_instance(seed, drivable=False, **fixed):
    """The instance of a seed. Keywords fix any of `OPTIONS`, as in `random_instance(7, access="free")`.

    With `drivable` the seed also chooses among `DRIVABLE_RULES`, which keywords can fix too.
    It may be infeasible, unless `site_capacities` and `stranded` are fixed to False, and so is `one_way`
    under detour access: a loaded truck can be shut in.
    """
    if unknown := fixed.keys() - OPTIONS.keys() - DRIVABLE_RULES.keys():
        raise TypeError(f"unknown options: {sorted(unknown)}")
    rng = random.Random(seed)
    options = {name: rng.choice(values) for name, values in OPTIONS.items()} | fixed
    if options["objective"] == "time" and options["vehicles"] > 2 and options["site_capacities"]:
        options["tasks"] = fixed.get("tasks", min(options["tasks"], 4))  # Five can take many seconds.
    # A generator of their own, so that a seed's instance without these rules does not depend on them.
    rules_rng = random.Random(f"rules-{seed}")
    rules = {name: rules_rng.choice(values) and drivable for name, values in DRIVABLE_RULES.items()} | fixed
    if rules["driven"]:
        options["tasks"] = fixed.get("tasks", min(options["tasks"], 3 if options["vehicles"] > 2 else 4))
    draw = _Draw(rng, options, fixed)
    data = draw.instance(f"random-{seed}")
    for name in DRIVABLE_RULES:
        if rules[name]:
            getattr(draw, f"add_{name}")(data)
    return Instance.from_dict(data)


def instances(**fixed):
    """A Hypothesis strategy. An option is fixed to a value, or drawn from a strategy."""
    drawn = {
        name: value if isinstance(value, strategies.SearchStrategy) else strategies.just(value)
        for name, value in fixed.items()
    }
    return strategies.builds(random_instance, strategies.integers(0, 10**6), **drawn)


generators = strategies.integers(0, 10**6).map(np.random.default_rng)


def subsets(size):
    """Every set but the empty one, as rows of flags."""
    return np.arange(1, 2**size)[:, None] >> np.arange(size) & 1 > 0


def rescaled(instance, value=1.0, tonnes=1.0):
    """The same instance in other units. Its optimum is `value` times as large."""

    def scale(record, **factors):
        return record | {key: record[key] * factor for key, factor in factors.items() if key in record}

    data = instance.to_dict()
    data["fleet"] = scale(data["fleet"], capacity=tonnes, fixed_cost=value)
    data["sites"] = [
        scale(site, capacity=tonnes, fixed_cost=value, unload_cost=value, unload_time=value)
        for site in data.get("sites", [])
    ]
    data["roads"] = [
        scale(road, debris=tonnes, length=value, clear_cost=value, clear_time=value) for road in data["roads"]
    ]
    return Instance.from_dict(data)


def lopsided(instance, seed):
    """The instance with one or two amounts of 1e7 to 1e15, which is how people write "never"."""
    rng, data = random.Random(seed), instance.to_dict()
    roads, sites = data["roads"], data.setdefault("sites", [])
    for kind in rng.sample(("far site", "dear site", "bypass", "length", "vehicle"), rng.randint(1, 2)):
        huge, node = 10.0 ** rng.randint(7, 15), rng.choice(roads)["from"]
        if kind in ("far site", "dear site"):
            roads.append({"id": kind, "from": node, "to": kind, "length": huge if kind == "far site" else 1})
            sites.append({"node": kind, "fixed_cost": huge * (kind == "dear site")})
        elif kind == "bypass":
            roads.append({"id": kind, "from": node, "to": rng.choice(roads)["to"], "length": huge})
        elif kind == "length":
            rng.choice(roads)["length"] = huge
        else:
            data["fleet"]["fixed_cost"] = huge
    return Instance.from_dict(data)


class _Draw:
    def __init__(self, rng, options, fixed):
        self.rng, self.options, self.fixed = rng, options, fixed
        self.tonne = rng.choice((0.1, 0.7, 1.3)) if options["fractional"] else 1
        self.capacity = rng.randint(4, 12)  # in units of `tonne`, so that loads often fill it exactly
        least = max(2, options["depots"], options["sites"], options["tasks"] // 2 + 1)
        self.nodes = list(ascii_uppercase[: rng.randint(least, max(least, options["tasks"] + 2))])

    def instance(self, name):
        rng, options = self.rng, self.options
        roads = self.roads()
        depots = rng.sample(self.nodes, options["depots"])
        sites = self.sites(depots, [road["debris"] for road in roads if "debris" in road])
        if options["cut_off"] or options["stranded"]:
            roads.append({"from": "x", "to": "y", "length": 1, "debris": self.tonne * options["stranded"]})
            sites += [{"node": "x"}] * (options["sites"] > 0)
            depots += ["y"] * (options["depots"] > 1)
        return {
            "format": "clearway-instance/1",
            "name": name,
            "access": options["access"],
            "objective": options["objective"],
            "depot": depots if len(depots) > 1 else depots[0],
            "fleet": {
                "capacity": self.capacity * self.tonne,
                "vehicles": options["vehicles"],
                "fixed_cost": self.amount(1, 8) if options["vehicle_cost"] else 0,
                "speed": rng.choice((1, 1, 2, 0.7 if options["fractional"] else 4)),
            },
            "sites": sites,
            "max_sites": options["max_sites"],
            "roads": [{"id": f"r{at}", **road} for at, road in enumerate(roads, 1)],
        }

    def amount(self, low, high):
        if not self.options["fractional"]:
            return self.rng.randint(low, high)
        if self.options["ties"]:
            return self.rng.randint(low, high) * 0.1  # Sums of these tie only within round-off.
        return round(self.rng.uniform(low, high), self.rng.choice((1, 2, 9)))

    def roads(self):
        """A tree, which is often a path, with a few more roads: access matters most on sparse networks."""
        rng, nodes, tasks, odd = self.rng, self.nodes, self.options["tasks"], self.options["odd_roads"]
        back = rng.choice((1, 2, len(nodes)))
        pairs = [[rng.choice(nodes[max(at - back, 0) : at]), nodes[at]] for at in range(1, len(nodes))]
        for _ in range(max(tasks - len(pairs), 0) + rng.choice((0, 1, 1, 2, 3))):
            pairs.append(rng.choices(nodes, k=2) if odd else rng.sample(nodes, 2))
        rng.shuffle(pairs)
        roads = []
        for pair in pairs:
            rng.shuffle(pair)
            length = 0 if odd and rng.random() < 0.2 else self.amount(1, 3 if self.options["ties"] else 20)
            roads.append({"from": pair[0], "to": pair[1], "length": length})
        heaviest = rng.choice((self.capacity // 2, self.capacity, self.capacity))
        for road in rng.sample(roads, tasks):
            road["debris"] = self.debris(heaviest)
            if odd and rng.random() < 0.25:
                road["blocked"] = False
        if rng.random() < 0.5:
            for road in roads:  # On a road without debris, these must be ignored.
                road |= {"clear_cost": self.amount(0, 3), "clear_time": self.amount(0, rng.choice((3, 15)))}
        return roads

    def debris(self, heaviest):
        rng = self.rng
        rest = self.capacity if rng.random() < 0.1 else rng.randint(1, heaviest)
        loads = rng.choice((0, 1, 1, 2)) if self.options["full_loads"] else 0
        return (rest + loads * self.capacity) * self.tonne

    def sites(self, depots, debris):
        rng = self.rng
        nodes = rng.sample(self.nodes, self.options["sites"])
        if nodes and depots[0] not in nodes and rng.random() < 0.6:
            nodes[0] = depots[0]
        dearest = rng.choice((0, 3, 12))
        sites = [{"node": node, "fixed_cost": self.amount(0, dearest)} for node in nodes]
        if self.options["site_capacities"]:
            for site in sites:
                exact_fit = sum(tonnes for tonnes in debris if rng.random() < 0.6)
                share = round(sum(debris) / self.tonne * rng.uniform(0.3, 0.9)) * self.tonne
                site["capacity"] = rng.choice((exact_fit, exact_fit, share, share, None))
                if site["node"] in depots and len(sites) > 1 and rng.random() < 0.3:
                    site["capacity"] = 0
        return sites

    def add_road(self, data, ends, **fields):
        road = {"id": f"r{len(data['roads']) + 1}", "from": ends[0], "to": ends[1]}
        data["roads"].append(road | {"length": self.amount(1, 3 if self.options["ties"] else 20)} | fields)

    def add_one_way(self, data):
        """Some more roads, and then many directions, though none that cuts the main piece apart."""
        rng, roads = self.rng, data["roads"]
        for _ in range(rng.randint(1, 3)):
            self.add_road(data, rng.sample(self.nodes, 2))
        share = rng.choice((0.3, 0.6, 1))
        for road in rng.sample(roads, len(roads)):
            road["one_way"] = rng.random() < share
            if not self.is_strongly_connected(roads):
                road["one_way"] = False
        if self.options["cut_off"] or self.options["stranded"]:
            self.add_road(data, rng.sample([rng.choice(self.nodes), "x"], 2), one_way=True)

    def is_strongly_connected(self, roads):
        main = [road for road in roads if road["from"] in self.nodes]
        arcs = [(road["from"], road["to"]) for road in main]
        arcs += [(road["to"], road["from"]) for road in main if not road.get("one_way")]
        cells = [[self.nodes.index(arc[side]) for arc in arcs] for side in range(2)]
        graph = coo_array(([1] * len(arcs), cells), shape=(len(self.nodes),) * 2)
        return connected_components(graph, connection="strong")[0] == 1

    def add_closed(self, data):
        """Short cuts that must not be taken, and perhaps a site that lies only on a closed road."""
        for _ in range(self.rng.randint(1, 2)):
            self.add_road(data, self.rng.sample(self.nodes, 2), closed=True, length=self.amount(0, 1))
        if data["sites"] and self.rng.random() < 0.3:
            self.add_road(data, [self.rng.choice(self.nodes), "z"], closed=True)
            data["sites"].append({"node": "z"})

    def add_unloading(self, data):
        if not data["sites"] and "sites" not in self.fixed:
            data["sites"].append({"node": data["depot"][0]})
        for site in data["sites"]:
            most = self.rng.choice((0, 3, 3, 20))
            site |= {"unload_cost": self.amount(0, most), "unload_time": self.amount(0, most)}

    def add_driven(self, data):
        """Deal the full loads out anew, since exhaustive search can take only a few as stops."""
        rng, capacity = self.rng, self.capacity * self.tonne
        data["full_loads"] = "driven"
        tasks = [road for road in data["roads"] if road.get("debris") and road["from"] in self.nodes]
        before = sum(road["debris"] for road in tasks)
        for road in tasks:
            road["debris"] = ((round(road["debris"] / self.tonne) - 1) % self.capacity + 1) * self.tonne
        most = _MOST_JOBS - (self.options["vehicles"] > 2) - len(tasks)
        for road in rng.choices(tasks, k=rng.randint(1, min(max(most, 1), 3))) if tasks else ():
            road["debris"] += capacity
        added = sum(road["debris"] for road in tasks) - before
        for site in data["sites"]:
            if site.get("capacity") and added > 0 and rng.random() < 0.6:
                site["capacity"] += added
