"""Routes to and from the board."""

import time

import numpy as np

from clearway.heuristics.problem import FREE, Problem
from clearway.heuristics.routes import Routes, new_routes, recount
from clearway.heuristics.scoring import evaluate
from clearway.heuristics.scratch import Scratch
from clearway.plans.board import PROOF_GAP, Board
from clearway.plans.numbered import NumberedPlan, from_plan, to_plan

# The share of the time that may go into checking plans in mid-run.
_CHECKING_SHARE = 0.03


def numbered(problem: Problem, routes: Routes) -> NumberedPlan:
    """Evaluated routes as a plan."""
    tasks, sources = int(problem.rules.tasks), problem.tasks["source"].tolist()
    following, enter, rank = (routes.stops[field].tolist() for field in ("next", "enter", "rank"))
    homes = [home for home in range(tasks, problem.rules.first_unload) if following[home] != home]
    ranked = []
    for vehicle, home in enumerate(homes):
        stop = following[home]
        while stop != home:
            place = 2 * stop + (enter[stop] != sources[stop]) if stop < tasks else ~enter[stop]
            ranked.append((rank[stop], vehicle, place))
            stop = following[stop]
    if problem.rules.access != FREE:
        ranked.sort()
    full_loads = {
        (task, site): int(routes.hauled[task, site]) for task, site in np.argwhere(routes.hauled).tolist()
    }
    return NumberedPlan(int(routes.totals.depot), [stop[1:] for stop in ranked], full_loads)


def routes_of(problem: Problem, scratch: Scratch, plan: NumberedPlan) -> Routes:
    """A plan as evaluated routes. Vehicles that the problem has no use for hand their trips to the last."""
    routes, rules = new_routes(problem), problem.rules
    stops, totals = routes.stops, routes.totals
    rings = [[home] for home in range(rules.tasks, rules.first_unload)]
    for vehicle, place in sorted(plan.stops, key=lambda stop: stop[0]):
        if place < 0:
            stop, ends = rules.first_unload + totals.trips, (~place, ~place)
            totals.trips += 1
        else:
            stop, task = place // 2, problem.tasks[place // 2]
            ends = (task.target, task.source) if place % 2 else (task.source, task.target)
        stops["enter"][stop], stops["leave"][stop] = ends
        rings[min(vehicle, len(rings) - 1)].append(stop)
    for ring in rings:
        stops["next"][ring], stops["previous"][ring] = np.roll(ring, -1), np.roll(ring, 1)
    routes.trips["in_use"][: totals.trips] = True
    totals.depot = plan.depot
    for cell, count in plan.full_loads.items():
        routes.hauled[cell] = count
    recount(problem, routes)
    rearranging, scratch.state.rearranging = scratch.state.rearranging, 0.0
    evaluate(problem, routes, scratch)
    scratch.state.rearranging = rearranging
    return routes


class Exchange:
    """One search's dealings with the board. The checker is slow, so offers are spaced out."""

    def __init__(self, board: Board, problem: Problem, method: str) -> None:
        self.check_seconds = 0.0
        self._board, self._problem, self._method = board, problem, method
        self._next_offer = 0.0
        self._seen = np.inf

    def offer(self, routes: Routes, *, now: bool = False) -> None:
        """Offer legal routes if they beat the board, and it is time or they would end the run."""
        board, started = self._board, time.monotonic()
        value = routes.totals.value
        if value >= board.upper * (1 - 1e-11):
            return
        if now or started >= self._next_offer or value <= board.lower * (1 + PROOF_GAP):
            if board.offer(to_plan(board.network, numbered(self._problem, routes)), self._method):
                self._seen = min(self._seen, value)
            self.check_seconds = time.monotonic() - started
            self._next_offer = started + self.check_seconds / _CHECKING_SHARE

    def news(self, scratch: Scratch, known: float) -> Routes | None:
        """The board's plan, if it is better than the value `known` and has not been taken before."""
        with self._board.lock:
            plan, upper = self._board.plan, self._board.upper
        if plan is None or upper >= min(known, self._seen) * (1 - 1e-9):
            return None
        self._seen = upper
        return routes_of(self._problem, scratch, from_plan(self._board.network, plan))
