"""What the searches share: a start, working memory, random numbers, and the way to the board."""

import numpy as np

from clearway.heuristics.annealing import Walk
from clearway.heuristics.construction import construct
from clearway.heuristics.exchange import Exchange
from clearway.heuristics.problem import problem_of
from clearway.heuristics.routes import Routes, copy_routes, new_routes
from clearway.heuristics.scoring import is_record
from clearway.heuristics.scratch import new_scratch
from clearway.heuristics.stopping import Budget
from clearway.plans.board import Board


class Walker:
    """`best` holds the best legal routes of the whole search, and has an infinite value until there are some."""

    def __init__(self, board: Board, seed: int, method: str) -> None:
        self.problem = problem = problem_of(board.network)
        self.scratch = new_scratch(problem)
        self.rng = np.random.default_rng(seed % 2**64)
        self.exchange = Exchange(board, problem, method)
        self.walk = Walk(new_routes(problem), new_routes(problem), new_routes(problem))
        self.best = new_routes(problem)

    def start(self) -> Routes:
        """The plan that the board held when the search was called, or else the greedy one."""
        start = self.exchange.news(self.scratch, self.best.totals.value)
        if start is None:
            start = construct(self.problem, self.scratch, self.rng)
        self.keep(start)
        return start

    def news(self, budget: Budget) -> Routes | None:
        """A better plan that someone else has found. A repeatable run takes none."""
        routes = None if budget.repeatable else self.exchange.news(self.scratch, self.best.totals.value)
        if routes is not None:
            self.keep(routes)
        return routes

    def must_end(self, budget: Budget) -> bool:
        """Whether the budget is spent, but for the time that checking the last plan takes."""
        return budget.spent or budget.seconds_left < self.exchange.check_seconds

    def finish(self) -> None:
        self.exchange.offer(self.best, now=True)

    def next_seed(self) -> int:
        return int(self.rng.integers(2**31))

    def keep(self, routes: Routes) -> bool:
        """Note evaluated routes, and say whether they are the best so far."""
        record = bool(is_record.py_func(routes.totals, self.best.totals.value))
        if record:
            copy_routes(routes, self.best)
        self.exchange.offer(self.best)
        return record
