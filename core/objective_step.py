"""The amount of which every plan's value is a whole multiple, so that a bound may be rounded up."""

import math
from fractions import Fraction

import numpy as np

from .network import Floats, Network

_FINEST = 10_000  # Beyond this many parts of the smallest amount, rounding gains nothing.


def objective_step(network: Network) -> float:
    """The common divisor of all lengths, costs and times, in the network's unit, or 0 if they have none."""
    shared = network.vehicles if network.timed and network.full_loads.any() else 1
    fixed = [network.clear_cost, network.vehicle_cost]
    # A priced load's round trip drives each road twice, unless some are one-way.
    hauls = np.r_[(1 + network.symmetric) * network.length, network.unloading] / shared
    work = np.r_[network.clear_time, network.load_time, network.unloading]
    return common_divisor(np.r_[network.length, hauls, work, network.site_cost, fixed])


def common_divisor(amounts: Floats) -> float:
    """The largest number that divides all amounts but for round-off, or 0 if it would be uselessly small."""
    amounts = np.unique(amounts[amounts > 0])
    if len(amounts) == 0:
        return 0.0
    parts = 1
    for ratio in (amounts / amounts[0]).tolist():
        fraction = Fraction(ratio).limit_denominator(_FINEST)
        parts = math.lcm(parts, fraction.denominator)
        if parts > _FINEST or abs(float(fraction) - ratio) > 1e-13 * ratio:
            return 0.0
    return float(amounts[0]) / parts
