"""The sites that a plan from one depot may use: their room, their price, and where priced full loads go."""

import math
from collections.abc import Iterable, Mapping

from ...instances.errors import InputError, shown
from ...instances.problem import TOLERANCE, Road, Site
from .road_network import RoadNetwork

# The tonnes at each open site.
Received = Mapping[str, float]


class Disposal:
    """Amounts are in the objective's terms: costs under `cost`, and times under `time`."""

    def __init__(self, network: RoadNetwork, depot: str, allowed: Iterable[str] | None) -> None:
        self.network, self.instance = network, network.instance
        self.timed = self.instance.objective == "time"
        every = {depot: Site(node=depot)} | {site.node: site for site in self.instance.sites}
        chosen = every.keys() if allowed is None else {depot, *allowed}
        if unknown := chosen - every.keys():
            raise InputError(f"{self.instance.name}: there is no site at {shown(min(unknown, key=str))}")
        self.sites = {
            node: site
            for node, site in every.items()
            if node in chosen and self._round_trip(depot, node) < math.inf
        }

    def has_room(self, received: Received, site: str, tonnes: float) -> bool:
        return self._may_use(received, site) and received.get(site, 0.0) + tonnes <= self._limit(site)

    def opening_cost(self, received: Received, site: str) -> float:
        return 0.0 if self.timed or site in received else self.sites[site].fixed_cost

    def full_load_price(self, road: Road, site: str) -> float:
        distance = min(self._round_trip(site, end) for end in (road.source, road.target))
        fleet, own = self.instance.fleet, self.sites[site]
        if self.timed:
            return (distance / fleet.speed + own.unload_time) / fleet.vehicles
        return distance + own.unload_cost

    def place_full_loads(
        self, received: Received, road: Road, count: int, first: str | None
    ) -> dict[str, int] | None:
        """How many loads go to each site: `first` and then the cheapest, or else those with the most room."""
        prices = {
            site: price + self.opening_cost(received, site) / count
            for site in self.sites
            if (price := self.full_load_price(road, site)) < math.inf
        }
        cheapest = sorted(prices, key=lambda site: (site != first, prices[site]))
        if (placed := self._fill(received, cheapest, count)) is not None:
            return placed
        return self._fill(
            received, sorted(prices, key=lambda site: (site not in received, -self._limit(site))), count
        )

    def _fill(self, received: Received, sites: list[str], count: int) -> dict[str, int] | None:
        placed: dict[str, int] = {}
        for site in sites:
            room = (self._limit(site) - received.get(site, 0.0)) / self.instance.fleet.capacity
            if room >= 1 and self._may_use({**received, **placed}, site):
                placed[site] = int(min(count, room))
                if not (count := count - placed[site]):
                    return placed
        return None

    def _may_use(self, received: Received, site: str) -> bool:
        return site in received or len(received) < (self.instance.max_sites or math.inf)

    def _limit(self, site: str) -> float:
        capacity = self.sites[site].capacity
        return math.inf if capacity is None else capacity * (1 + TOLERANCE)

    def _round_trip(self, site: str, node: str) -> float:
        return self.network.distance(site, node) + self.network.distance(node, site)
