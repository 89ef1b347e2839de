"""What the searches share: a start, working memory, random numbers, and the way to the incumbent."""

import math

import numpy as np

from ..core.incumbent import Incumbent
from ..core.network import Ints
from .annealing import Walk, evaluate
from .construction.nearest_road import construct
from .evaluation.scoring import is_legal_below
from .incumbent_exchange import IncumbentExchange
from .routes import Routes, copy_routes, new_routes
from .scratch import new_scratch
from .search_data import Problem, fleet_size, problem_of
from .stopping import Budget


class SearchState:
    """`best` holds the best legal routes of the whole search. Its value is infinite until there are some."""

    def __init__(self, incumbent: Incumbent, seed: int, method: str, variant: Problem | None = None) -> None:
        self.problem = problem = variant or problem_of(incumbent.network)
        self._incumbent, self._is_variant = incumbent, variant is not None
        self.scratch = new_scratch(problem)
        self.rng = np.random.default_rng(seed % 2**64)
        self.exchange = IncumbentExchange(incumbent, problem, method)
        self.walk = Walk(new_routes(problem), new_routes(problem), new_routes(problem))
        self.best = new_routes(problem)
        # The tabu iterations that fit between two looks at the clock. No clock sets it, so that runs repeat.
        self.stretch = 20_000 // (len(problem.tasks) * math.isqrt(fleet_size(problem)))

    def for_problem(self, variant: Problem) -> "SearchState":
        """A search of a variant of the problem, whose routes are not offered to the incumbent."""
        return SearchState(self._incumbent, self.next_seed(), "variant", variant)

    def start(self, budget: Budget) -> Routes:
        """The incumbent's plan, or else the greedy one."""
        start = self.exchange.start(budget.repeatable)
        return self.evaluated(construct(self.problem, self.scratch, self.rng) if start is None else start)

    def news(self, budget: Budget) -> Routes | None:
        """A better plan that someone else has found. A repeatable run takes none."""
        routes = None if budget.repeatable else self.exchange.news(self.best.totals.value)
        return None if routes is None else self.evaluated(routes)

    def evaluated(self, routes: Routes) -> Routes:
        """Evaluate new routes in place, in the order that they have, and keep them if they are the best."""
        evaluate(self.problem, routes, self.walk.trial, self.scratch, self.next_seed())
        self.keep(routes)
        return routes

    def focus(self, tasks: Ints | None = None) -> int:
        """Start every ruin near one of these tasks, or anywhere if there are none. Returns their number."""
        if tasks is None or len(tasks) == 0:
            tasks = np.arange(len(self.problem.tasks))
        self.scratch.focus[: len(tasks)], self.scratch.state.focused = tasks, len(tasks)
        return len(tasks)

    def must_end(self, budget: Budget) -> bool:
        """Whether the budget is spent, but for the time that checking the last plan takes."""
        return budget.spent or budget.incumbent.remaining < self.exchange.check_seconds

    def finish(self) -> None:
        self.exchange.offer(self.best, now=True)

    def next_seed(self) -> int:
        return int(self.rng.integers(2**31))

    def keep(self, routes: Routes) -> bool:
        """Note evaluated routes, and say whether they are the best so far."""
        record = is_legal_below(routes, self.best.totals.value)
        if record:
            copy_routes(routes, self.best)
        if not self._is_variant:
            self.exchange.offer(self.best)
        return record
