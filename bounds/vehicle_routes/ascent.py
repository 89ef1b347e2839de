"""Better prizes: a proximal step on a smoothed maximum over the routes that are known.

A linear program would do, but its solutions jump between corners, and it needs many times the pricing.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from ...core.network import Floats
from .prizes import Demands

_ITERATIONS = 50


class Step(NamedTuple):
    """The new `amounts`, and the `mix` of routes that holds them back: how many vehicles drive each."""

    amounts: Floats
    mix: Floats


class Pull(NamedTuple):
    """An amount moves about a `radius` for a gain of `softness`, which also rounds the maximum off."""

    centre: Floats
    radius: Floats
    softness: float


def ascend(demands: Demands, earns: Floats, bonus: Floats, idling: float, pull: Pull) -> Step:
    """Raise the share above what the best route collects, which is its `bonus` and the prizes it `earns`."""
    centre, radius, softness = pull
    live = np.flatnonzero(radius)
    excess = (earns - demands.needs / demands.vehicles) / softness
    at_centre, slopes = excess @ centre + bonus / softness, excess[:, live] * radius[live]
    has_tolls = radius[demands.sites].any()

    def amounts_at(step: Floats) -> Floats:
        amounts = centre.copy()
        amounts[live] += step * radius[live]
        return amounts

    def softmax(step: Floats) -> tuple[float, Floats]:
        collected = slopes @ step + at_centre
        weights = np.exp(collected - collected.max())
        return collected.max() + math.log(weights.sum()), weights / weights.sum()

    def objective(step: Floats) -> tuple[float, Floats]:
        value, weights = softmax(step)
        value, gradient = value + float(step @ step) / 2, weights @ slopes + step
        if has_tolls:
            by_amount = np.zeros(len(centre))
            hauls, by_amount[demands.sites] = demands.smoothed_hauls(amounts_at(step), idling, softness)
            return value - hauls / softness, gradient - (by_amount * radius)[live] / softness
        return value, gradient

    floor = np.where(live >= demands.jobs.stop, -centre[live] / radius[live], -np.inf)
    options = {"maxiter": _ITERATIONS, "ftol": 1e-6}
    step = minimize(objective, np.zeros(len(live)), jac=True, bounds=Bounds(floor, np.inf), options=options).x
    amounts = amounts_at(step)
    amounts[demands.jobs.stop :] = np.maximum(amounts[demands.jobs.stop :], 0)
    return Step(amounts, softmax(step)[1] * demands.vehicles)
