"""A local search from a start that breaks a user's rules, since the tree is slow to find a first plan."""

import math
import random
from functools import cache
from typing import NamedTuple

import numpy as np

from ..core.incumbent import Check
from ..core.network import Floats
from ..plans.building.decoding import plan_from_order
from ..plans.building.road_network import RoadNetwork
from ..plans.checker import check
from ..plans.plan import Plan
from .algebra import RowBatch
from .relaxation import Relaxation
from .solutions import Answer, answer_of

_STEPS = 8  # For each pair of roads.
_WIDTH = 4  # Of the beam that turns an order into a plan.
_HEAT = 0.025  # At first, a step that loses this share of the value is often taken.


class _Recipe(NamedTuple):
    """An order of the roads, and the listed sites that are not to be used."""

    roads: list[str]
    shut: frozenset[str]


def repaired(whole: Relaxation, start: Plan, should_stop: Check) -> list[Answer]:
    """Ever cheaper answers that seem to keep the rules, from an annealing of the start's order and sites."""
    g, rng = whole.graph, random.Random(0)
    instance, rules = g.network.instance, _Rules(whole)
    sites = [site.node for site in instance.sites if site.node not in instance.depots]

    @cache
    def without(shut: frozenset[str]) -> RoadNetwork:
        # The others are free, or a narrow beam would shy away from opening them.
        kept = [site.model_copy(update={"fixed_cost": 0}) for site in instance.sites if site.node not in shut]
        return RoadNetwork(instance.replace(sites=kept))

    roads = [stop["clear"] for stop in start.to_dict()["stops"] if "clear" in stop]
    verdict = check(instance, start)
    recipe = _Recipe(roads, frozenset(sites) - set(verdict.received))
    breach, value, best = math.inf, math.inf, math.inf
    found: list[Answer] = []
    steps, unruled = _STEPS * len(roads) ** 2, verdict.value or 0.0
    for step in range(steps):
        if should_stop() or best <= unruled * (1 + 1e-9):
            break
        tried = _moved(recipe, sites, rng) if step else recipe
        limit = value * (1 + _HEAT * (1 - step / steps) * rng.expovariate(1))
        if (plan := plan_from_order(without(tried.shut), tried.roads, width=_WIDTH)) is not None:
            verdict = check(instance, plan)
            if verdict.value is not None and (breach or verdict.value <= limit):
                answer = answer_of(g, plan, verdict)
                if (score := (rules.breach(answer), verdict.value)) <= (breach, limit):
                    recipe, (breach, value) = tried, score
                    if not breach and value < best:
                        found, best = [*found, answer], value
    return found


def _moved(recipe: _Recipe, sites: list[str], rng: random.Random) -> _Recipe:
    """A site shut or opened, or a run of roads turned round, moved, or both."""
    if sites and rng.random() < 0.1:
        return recipe._replace(shut=recipe.shut ^ {rng.choice(sites)})
    roads, first = recipe.roads, rng.randrange(len(recipe.roads))
    last = first + rng.choice((1, 1, 2, 3, 4, rng.randint(2, len(roads))))
    run, rest = roads[first:last], roads[:first] + roads[last:]
    at, turn = rng.choice([(first, -1), *((rng.randint(0, len(rest)), turn) for turn in (1, 1, -1))])
    return recipe._replace(roads=rest[:at] + run[::turn] + rest[at:])


class _Rules:
    """The model's rows and bounds, as far as an answer tells. Other variables take whatever value suits."""

    def __init__(self, whole: Relaxation) -> None:
        self._whole, matrix = whole, whole.matrix
        self._known = ~np.isnan(self._values(Answer.empty(whole.graph)))
        rows = RowBatch.joined([whole.rows, RowBatch.of_bounds(matrix.lower, matrix.upper)])
        others = rows.matrix[:, np.flatnonzero(~self._known)]
        lower, upper = matrix.lower[~self._known], matrix.upper[~self._known]
        plus, minus = others * (others > 0), others * (others < 0)
        self._rows = RowBatch(
            rows.matrix[:, np.flatnonzero(self._known)],
            rows.lower - plus @ upper - minus @ lower,
            rows.upper - plus @ lower - minus @ upper,
        )

    def breach(self, answer: Answer) -> float:
        """0 if no row is broken. It falls as the order comes nearer to what the broken rows ask."""
        answer.y[:] = answer.e.any(axis=1) | answer.full_loads.any(axis=0) | (answer.depot > 0)
        broken = self._rows.violated(self._values(answer)[self._known])
        if not broken.any():
            return 0.0
        size, step = len(answer.before), answer.before.sum(axis=0)
        by, before = np.arange(size + 1) - step[:, None], step - step[:, None]
        graded = answer._replace(by=answer.by + by / (4 * size), before=answer.before + before / (4 * size))
        rows = self._rows.take(np.flatnonzero(broken))
        activity = rows.matrix @ self._values(graded)[self._known]
        shortfall = np.maximum(rows.lower - activity, activity - rows.upper).clip(0)
        return float(broken.sum() + (shortfall / (1 + shortfall)).sum())

    def _values(self, answer: Answer) -> Floats:
        return answer.values(self._whole.model, self._whole.matrix, but=("delay",))
