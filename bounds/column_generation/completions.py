"""Completion bounds: the ends of routes, labelled backwards, that a partial route can be joined to."""

import math
from typing import NamedTuple, Self

import numpy as np

from ...core.compiled import inline
from ...core.network import Floats, Ints
from ..routes.cut_states import CutStates, price

_BANDS = 16


class Completions(NamedTuple):
    """The ng-routes from each place to the end, for partial routes with up to `capacity` of room.

    They are listed by place, then by band of weight, and then cheapest first.
    """

    capacity: int
    first: Ints
    cost: Floats
    weight: Ints
    memory: Ints
    state: Ints

    @classmethod
    def of(
        cls, places: int, capacity: int, point: Ints, cost: Floats, weight: Ints, memory: Ints, state: Ints
    ) -> Self:
        band = point * _BANDS + weight * _BANDS // (capacity + 1)
        order = np.lexsort((cost, band))
        first = np.searchsorted(band[order], np.arange(places * _BANDS + 1))
        return cls(capacity, first, cost[order], weight[order], memory[order], state[order])


@inline
def cheapest_completion(
    ends: Completions,
    states: CutStates,
    place: int,
    room: int,
    done: int,
    state: Ints,
    enough: float,
    spare: float,
) -> float:
    """The cost of an end from a place: any that is cheap `enough`, or else the least, if that is in `spare`.

    It must fit, and remember none of the tasks `done`, which are bits of the place's memory. It pays for each
    cut whose flag both it and the partial route's `state` hold.
    """
    least = math.inf
    for band in range(place * _BANDS + room * _BANDS // (ends.capacity + 1), place * _BANDS - 1, -1):
        for at in range(ends.first[band], ends.first[band + 1]):
            cost = ends.cost[at]
            if cost > spare or cost >= least:
                break
            if ends.memory[at] & done == 0 and ends.weight[at] <= room:
                for word in range(ends.state.shape[1]):
                    cost += price(states, word, ends.state[at, word] & state[word])
                least = min(least, cost)
                if least <= enough:
                    return least
    return least
