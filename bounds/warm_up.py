"""Compiling or loading the bounds' kernels, by running each of them on a tiny instance."""

from functools import cache

import numpy as np

from ..core.network import Network
from ..instances.problem import Instance
from .column_generation.labelling import Labeller
from .column_generation.legs import Legs
from .column_generation.ng_memory import NgMemory
from .column_generation.prerequisites import Prerequisites
from .column_generation.pricing import Pricer
from .column_generation.rows import RouteRows
from .enumeration.enumerator import Enumerator
from .road_cuts.warm_up import warm_up_road_cuts
from .siting import Siting


@cache
def warm_up() -> None:
    roads = [{"from": "A", "to": "B", "length": 1, "debris": 1}, {"from": "B", "to": "C", "length": 1}]
    network = Network(Instance.model_validate({"depot": "A", "fleet": {"capacity": 1}, "roads": roads}))
    warm_up_road_cuts()
    siting, legs = Siting(network), Legs(network)
    rows, memory = RouteRows.of(siting, legs, siting.root()), NgMemory.nearest(legs)
    enumerator = Enumerator(
        rows,
        np.zeros(rows.block.height),
        Pricer(Labeller(network, lambda: False), memory),
        Prerequisites(network, blocking=True),
    )
    routes = enumerator.within(2.0).routes
    rows.entries(routes)
    memory.allows(routes)
