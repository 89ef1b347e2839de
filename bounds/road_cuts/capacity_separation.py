"""Node sets that hold more debris than the drives across their borders can carry."""

import numpy as np

from ...core.network import Bools
from .capacity_walks import GROW, SHRINK, WANDER, Walks, walked_sets
from .support_graph import VIOLATION, SupportGraph
from .tight_sets import tight_sets

__all__ = ["VIOLATION", "SupportGraph", "capacity_sets", "distinct"]

_NODES = 100  # That walks start from, and that tight sets are sought around.
_FROM_EVERYTHING = 8  # Walks.
_WANDERING_STEPS, _STEPS_FROM_A_SET = 40, 100
_FEW_NODES = 50  # On so few, the walks find the tight sets by themselves.


def capacity_sets(support: SupportGraph, seeds: Bools, rng: np.random.Generator) -> Bools:
    """Walk from single nodes, from everything, from tight sets and from `seeds`."""
    size = len(support.allowed)
    nodes = rng.permutation(np.flatnonzero(support.allowed))
    tight = distinct(tight_sets(support, nodes[-_NODES:])) if size > _FEW_NODES else seeds[:0]
    starts, singles = np.vstack([support.allowed, seeds & support.allowed, tight]), nodes[:_NODES]
    sets = np.arange(1, len(starts))
    seed = np.r_[np.zeros(_FROM_EVERYTHING, np.int64), ~singles, sets, sets, sets]
    way = np.repeat([SHRINK, GROW, WANDER, GROW, SHRINK], [_FROM_EVERYTHING, len(singles), *[len(sets)] * 3])
    order = rng.permutation(len(way))  # The work may run out.
    seed, way = seed[order], way[order]
    steps = np.where(way == WANDER, _WANDERING_STEPS, np.where(seed > 0, _STEPS_FROM_A_SET, size))
    walks = Walks(seed, way, steps, rng.uniform(0, 2, len(way)), rng.choice([1e-3, 0.2], len(way)))
    return distinct(walked_sets(support, starts, walks, rng))


def distinct(sets: Bools) -> Bools:
    first = {row.tobytes(): index for index, row in enumerate(np.packbits(sets, axis=1))}
    return sets[list(first.values())]
