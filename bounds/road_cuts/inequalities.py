"""Odd, connectivity and capacity cuts on the road network (Belenguer and Benavent), with sites."""

from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ...core.network import Floats, Ints, Network
from ..linear_model import widened
from ..siting import Siting
from .links import Links

ODD, CONNECTIVITY, CAPACITY = 0, 1, 2


class RoadCuts(NamedTuple):
    """Node sets as sparse rows, each with its family."""

    sets: Any
    family: Ints

    @classmethod
    def of(cls, sets: Any, family: int) -> Self:
        return cls(sparse.csr_array(sets, dtype=np.float64), np.full(sets.shape[0], family))

    @classmethod
    def joined(cls, parts: "list[RoadCuts]") -> Self:
        sets = sparse.vstack([part.sets for part in parts], format="csr")
        return cls(sets, np.concatenate([part.family for part in parts]))

    def take(self, rows: Ints) -> "RoadCuts":
        return RoadCuts(self.sets[rows], self.family[rows])


def trips_for(network: Network, debris: Floats) -> Floats:
    """The fewest trips that can carry some debris, with the load tolerance and a margin for round-off."""
    return np.where(debris > 0, np.maximum(np.ceil(debris / network.load_limit - 1e-11), 1), 0.0)


class NeededCrossings(NamedTuple):
    """For each cut: drives across its border + `by_site` @ opened + `by_depot` @ depot >= `least`."""

    least: Floats
    by_site: Floats
    by_depot: Floats


def crossings_needed(network: Network, links: Links, cuts: RoadCuts) -> NeededCrossings:
    """How often drives must cross each border, in both directions together.

    The routes are closed walks through the depot. So a border is crossed an even number of times; at least
    twice if debris is inside and the depot is not; and twice for each load that must leave. The clearing
    of tasks makes some of these crossings, and the drives must make the rest. A driven full load counts as
    one drive, from the site where it sets out to the site where it ends.
    """
    cleared = links.tasks_crossing(cuts.sets).sum(axis=1)
    trips = trips_for(network, links.tasks_touching(cuts.sets) @ network.demand)
    with_depot = cleared % 2
    with_site = np.maximum(2 * np.minimum(trips, cuts.family != ODD) - cleared, with_depot)
    alone = np.maximum(2 * trips * (cuts.family == CAPACITY) - cleared, with_site)

    holds = cuts.sets[:, : network.site_count].toarray()
    spared = np.minimum((alone - with_site)[:, None], 2 * np.ceil(network.site_limit / network.load_limit))
    return NeededCrossings(alone, holds * spared, holds * (with_site - with_depot)[:, None])


def road_rows(siting: Siting, links: Links, cuts: RoadCuts) -> tuple[Any, Floats]:
    """Each cut's row over the siting and link columns, and its least value."""
    needed = crossings_needed(siting.network, links, cuts)
    choices = widened(np.hstack([needed.by_site, needed.by_depot]), siting.block.width)
    return sparse.hstack([choices, links.crossing(cuts.sets)], format="csr"), needed.least
