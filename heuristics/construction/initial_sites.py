"""A first choice of the depot and the sites, before there are any routes."""

import numpy as np

from ...core.network import Bools, Floats
from ..search_data import Problem


def choose_sites(problem: Problem, chosen: Bools, rng: np.random.Generator, noise: float) -> int:
    """Choose the depot, and add sites while they pay or room is short. Each task pays a share of a trip."""
    rules, tasks, sites = problem.rules, problem.tasks, problem.sites
    loads = tasks["demand"] / rules.capacity + tasks["full_loads"]
    hauling: Floats = problem.haul * loads[:, None] * np.exp(noise * rng.normal(size=len(sites)))
    debris = loads.sum() * rules.capacity
    largest = np.sort(sites["limit"][sites["listed"]])[::-1]

    def best_addition(candidates: Bools, nearest: Floats) -> tuple[int, float]:
        # Each choice must leave the remaining places enough room to make up.
        later = largest[: rules.max_sites - chosen.sum() - 1].sum()
        roomy = candidates & (sites["limit"][chosen].sum() + sites["limit"] + later >= debris)
        if not roomy.any():
            roomy = candidates & (sites["limit"] == sites["limit"][candidates].max())
        totals = np.minimum(hauling, nearest[:, None]).sum(axis=0) + sites["cost"] * (rules.paid_sites == 0)
        site = int(np.where(roomy, totals, np.inf).argmin())
        return site, float(totals[site])

    chosen[:] = False
    depot, _ = best_addition(sites["may_be_depot"], np.full(len(tasks), np.inf))
    chosen[depot] = True
    while chosen.sum() < rules.max_sites and (candidates := sites["listed"] & ~chosen).any():
        nearest = hauling[:, chosen].min(axis=1)
        site, total = best_addition(candidates, nearest)
        if total >= nearest.sum() and sites["limit"][chosen].sum() >= debris + rules.capacity:
            break
        chosen[site] = True
    return depot
