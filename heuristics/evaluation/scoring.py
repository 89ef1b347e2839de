"""What routes are worth, and the penalties that let a search pass through illegal ones."""

import math

from ...core.compiled import inline, inner
from ..routes import Routes, copy_routes, recount
from ..scratch import Scratch, chance
from ..search_data import Problem, Record
from .replay import replay
from .trip_order import order_trips

# Any excess counts as at least this share of a typical demand, or a tiny one would hardly be felt.
_LEAST_EXCESS = 0.02


@inline
def excess(rules: Record, load: float, limit: float) -> float:
    return float(max(load - limit, 0.0) + (load > limit) * _LEAST_EXCESS * rules.typical_demand)


@inline
def added_excess(rules: Record, load: float, added: float, limit: float) -> float:
    return excess(rules, load + added, limit) - excess(rules, load, limit)


@inline
def score(totals: Record, state: Record) -> float:
    penalties = totals.overload * state.overload_price + totals.overflow * state.overflow_price
    return float(totals.guide + penalties + totals.blocked * state.blocked_price)


@inline
def is_record(totals: Record, best: float) -> bool:
    """Whether routes are legal, with a value below `best`."""
    return bool(totals.overload + totals.overflow + totals.blocked == 0 and totals.value < best * (1 - 1e-11))


def is_legal_below(routes: Routes, value: float) -> bool:
    """The same for Python, which cannot call a part of a kernel."""
    return bool(is_record.py_func(routes.totals, value))  # type: ignore[attr-defined]


@inner
def keep_if_record(problem: Problem, routes: Routes, best: Routes) -> bool:
    if is_record(routes.totals, best.totals.value) and problem.rules.capped:
        # After many full loads have come and gone, round-off could hide a small site's overflow.
        recount(problem, routes)
        _weigh(problem, routes)
    record = is_record(routes.totals, best.totals.value)
    if record:
        copy_routes(routes, best)
    return record


@inner
def price_intact(problem: Problem, routes: Routes) -> None:
    """Price the routes as if no road were blocked. Access can only add to that."""
    _weigh(problem, routes)
    routes.totals.blocked = 0
    for vehicle in range(len(routes.vehicles)):
        routes.vehicles[vehicle].delay = 0.0
    _price(problem, routes)


@inline
def _weigh(problem: Problem, routes: Routes) -> None:
    rules, totals = problem.rules, routes.totals
    totals.overload, totals.overflow = 0.0, 0.0
    for trip in range(totals.trips):
        totals.overload += excess(rules, routes.trips[trip].load, rules.load_limit)
    for site in range(len(routes.usage) * rules.capped):
        if routes.usage[site].uses > (site == totals.depot):
            totals.overflow += excess(rules, routes.usage[site].load, problem.sites[site].limit)


@inner
def _price(problem: Problem, routes: Routes) -> None:
    rules, totals, fleet = problem.rules, routes.totals, len(routes.vehicles)
    total, latest = 0.0, 0.0
    for vehicle in range(fleet):
        finish = routes.vehicles[vehicle].work + routes.vehicles[vehicle].delay
        total, latest = total + finish, max(latest, finish)
    if rules.timed:
        totals.value = latest + totals.hauling / fleet
        totals.guide = rules.mean_share * total + (1 - rules.mean_share) * fleet * latest + totals.hauling
    else:
        fixed = _vehicles_out(problem, routes) * rules.vehicle_cost + _site_costs(problem, routes)
        totals.value = totals.guide = total + totals.hauling + rules.clear_cost + fixed


@inline
def _vehicles_out(problem: Problem, routes: Routes) -> int:
    count = 0
    for home in range(problem.rules.tasks, problem.rules.first_unload):
        count += routes.stops[home].next != home
    return count


@inline
def _site_costs(problem: Problem, routes: Routes) -> float:
    """The open sites, and the cheapest others that the site study pays for."""
    sites, usage, total = problem.sites, routes.usage, 0.0
    idle = problem.rules.paid_sites - routes.totals.open_sites
    for site in range(len(sites)):
        if usage[site].uses > 0:
            total += sites[site].cost
        elif idle > 0 and sites[site].listed:
            cheaper = 0
            for other in range(len(sites)):
                if usage[other].uses == 0 and sites[other].listed:
                    cheaper += (sites[other].cost, other) < (sites[site].cost, site)
            total += sites[site].cost * (cheaper < idle)
    return total


@inner
def add_access(problem: Problem, routes: Routes, scratch: Scratch, wanted: float, best: float) -> None:
    """Add blocked legs, detours and waiting to the intact price. Trips may change order on the way.

    Routes that can neither score `wanted` nor be legal below the value `best` may get an infinite price.
    """
    rules, totals = problem.rules, routes.totals
    if not rules.ordered:
        return
    allowance = wanted - score(totals, scratch.state)
    if is_record(totals, best):
        allowance = max(allowance, best - totals.value)
    if allowance >= 0 and _vehicles_out(problem, routes) > 1:
        arranged = chance(scratch.state.rearranging)
        if not arranged or order_trips(problem, routes, scratch, math.inf) > 0 or rules.timed:
            replay(problem, routes, scratch)
    elif allowance < 0 or order_trips(problem, routes, scratch, allowance) > allowance:
        totals.value = totals.guide = math.inf
        return
    _price(problem, routes)


@inner
def adapt_prices(rules: Record, totals: Record, state: Record, pace: float) -> None:
    """Raise the penalty of each rule that the routes break, and lower the others."""
    per_tonne = rules.typical_length / rules.typical_demand
    # Slight overloads are a bridge between good plans, so their penalty is slow to rise unless they pile up.
    rise = pace * min(max(0.3, totals.overload / rules.typical_demand), 5)
    state.overload_price = _adapted(state.overload_price, rise if totals.overload else -pace, per_tonne)
    state.overflow_price = _adapted(state.overflow_price, 0.3 * pace if totals.overflow else -pace, per_tonne)
    state.blocked_price = _adapted(
        state.blocked_price, pace if totals.blocked else -pace, rules.typical_length
    )


@inline
def _adapted(price: float, change: float, typical: float) -> float:
    return min(max(price * (1 + change), 0.05 * typical), 1e12 * typical)
