"""Prizes that every plan collects, so that one of its vehicles collects at least an equal share.

The `amounts` of the prizes are one vector: for each job, then a toll for each site, then for each cut.
"""

import numpy as np

from ...core.network import Bools, Floats, Network
from ..road_cuts.inequalities import RoadCuts, crossings_needed
from ..road_cuts.links import Links
from ..timing.layouts import PricedLoads, is_limited
from ..timing.timed_network import TimedNetwork, job_counts
from .labelling import Endings, Prizes


class Demands:
    """What every plan of a layout must do: each job so often, each cut's crossings, and no site overfilled.

    Priced full loads add at least `haulage` to the time. Where sites are short of room they may add more,
    and the routes must then end that much sooner. So a route can also be paid for `idling` at home.
    """

    def __init__(self, network: Network, timed: TimedNetwork, links: Links, cuts: RoadCuts) -> None:
        self.cuts, self.vehicles, self._capacity = cuts, timed.vehicles, timed.capacity
        self.sets: Bools = cuts.sets[:, : network.terminal_count].toarray() > 0
        needed = crossings_needed(network, links, cuts)
        spared = needed.by_site[:, timed.sites].sum(axis=1) + needed.by_depot[:, timed.depot]
        self.is_limited = is_limited(network)[timed.sites]
        room = np.where(self.is_limited, network.site_limit[timed.sites], 0.0)
        self.needs = np.r_[job_counts(network), -room, needed.least - spared]
        self.jobs = slice(0, 2 * network.task_count)
        self.sites = slice(self.jobs.stop, self.jobs.stop + len(room))
        self.borders = slice(self.sites.stop, None)
        heavy = np.flatnonzero(network.full_loads)
        self._loads = network.full_loads[heavy] / timed.vehicles
        self._load_time = network.full_load_cost[heavy][:, timed.sites] * timed.vehicles / network.vehicles
        self.haulage = PricedLoads(network, timed.sites).quickest(network.site_limit).time

    def share(self, amounts: Floats, idling: float) -> float:
        """It holds for any amounts, so long as no toll and no cut's prize is negative."""
        hauls = float(self._loads @ self._haul_prices(amounts, idling).min(axis=1))
        round_off = 1e-11 * (float(np.abs(self.needs) @ np.abs(amounts)) + hauls)
        return float(self.needs @ amounts) / self.vehicles + hauls - idling * self.haulage - round_off

    def smoothed_hauls(self, amounts: Floats, idling: float, softness: float) -> tuple[float, Floats]:
        """The priced loads' part of the share with its corners rounded, and its slope by toll."""
        prices = self._haul_prices(amounts, idling)
        least = prices.min(axis=1)
        weights = np.exp((least[:, None] - prices) / softness)
        total = weights.sum(axis=1)
        slope = self._loads / total @ weights * self._capacity
        return self._loads @ (least - softness * np.log(total)), slope

    def _haul_prices(self, amounts: Floats, idling: float) -> Floats:
        return idling * self._load_time + amounts[self.sites] * self._capacity

    def prizes(self, amounts: Floats) -> Prizes:
        paid = np.flatnonzero(amounts[self.borders])
        inside = self.sets[paid].astype(np.float64)
        leaving = (inside.T * amounts[self.borders][paid]) @ (1 - inside)
        return Prizes(amounts[self.jobs], leaving + leaving.T, amounts[self.sites])

    def soonest_share(self, amounts: Floats, idling: float, endings: Endings) -> float:
        """When the first route has its share. `idling` is at most 1, and a vehicle may also stay at home."""
        share = self.share(amounts, idling)
        clock, prize, loss = (np.append(each, 0.0) for each in (endings.clock, endings.prize, endings.loss))
        lacking = share - (1 - idling) * prize
        paid_time = lacking / idling if idling else np.where(lacking > 0, np.inf, 0.0)
        return float(np.maximum(clock, np.maximum(paid_time, share) + loss).min())
