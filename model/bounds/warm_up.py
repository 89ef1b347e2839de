"""Compiling or loading the bounds' kernels, by running each of them on a tiny instance."""

from functools import cache

import numpy as np

from clearway.instances.network import Network
from clearway.instances.problem import Instance
from clearway.model.bounds.lists.listing import Lister
from clearway.model.bounds.roads.crowded_sets import Traffic, crowded_sets
from clearway.model.bounds.roads.cut_tree import light_cuts
from clearway.model.bounds.roads.links import Links
from clearway.model.bounds.routes.labelling import Labeller
from clearway.model.bounds.routes.legs import Legs
from clearway.model.bounds.routes.memory import Memory
from clearway.model.bounds.routes.needs import Needs
from clearway.model.bounds.routes.pricing import Pricer
from clearway.model.bounds.routes.rows import RouteRows
from clearway.model.bounds.siting import Siting


@cache
def warm_up() -> None:
    roads = [{"from": "A", "to": "B", "length": 1, "debris": 1}, {"from": "B", "to": "C", "length": 1}]
    network = Network(Instance.model_validate({"depot": "A", "fleet": {"capacity": 1}, "roads": roads}))
    ends, ones = Links(network).ends, np.ones(1)
    light_cuts(2, ends, ones, 2)
    crowded_sets(Traffic(ends, ones, ones, np.zeros(2)), np.ones((1, 2), np.bool_), np.random.default_rng(0))
    siting, legs = Siting(network), Legs(network)
    rows, memory = RouteRows.of(siting, legs, siting.root()), Memory.nearest(legs)
    lister = Lister(
        rows,
        np.zeros(rows.block.height),
        Pricer(Labeller(network, lambda: False), memory),
        Needs(network, blocking=True),
    )
    routes = lister.within(2.0).routes
    rows.entries(routes)
    memory.allows(routes)
