"""Compiling or loading the separators' kernels, by running each of them on a tiny instance."""

from functools import cache

import numpy as np

from ...core.network import Network
from ...instances.problem import Instance
from .capacity_separation import SupportGraph, capacity_sets
from .cut_tree import light_cuts
from .links import Links
from .tight_sets import tight_sets


@cache
def warm_up_road_cuts() -> None:
    roads = [{"from": "A", "to": "B", "length": 1, "debris": 1}, {"from": "B", "to": "C", "length": 1}]
    network = Network(Instance.model_validate({"depot": "A", "fleet": {"capacity": 1}, "roads": roads}))
    ends, ones = Links(network).ends, np.ones(1)
    light_cuts(2, ends, ones, 2)
    seeds = np.ones((1, 2), np.bool_)
    support = SupportGraph(ends, ones, ones, np.zeros(2))
    capacity_sets(support, seeds, np.random.default_rng(0))
    tight_sets(support, np.arange(2))
