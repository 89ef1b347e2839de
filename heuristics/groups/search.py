"""The `search` method on a large instance, for which one long anneal beats a population of short ones."""

import math
from collections.abc import Iterator
from functools import partial

from ..construction.nearest_road import construct
from ..cooling import Cooling, is_found
from ..dispatch import deal_out, for_one_vehicle
from ..iteration_clock import IterationClock
from ..routes import Routes
from ..search_data import fleet_size, is_timed_fleet
from ..search_state import SearchState
from ..team import Team
from .annealing import GroupAnnealer, SharedAnneal

Steps = Iterator[None]

_HOT, _HOT_IF_ORDERED, _FLEET_HOT, _COLD = 2.0, 1.0, 0.3, 0.03  # in typical lengths
_SWEEPS_FOR_FULL_HEAT = 200  # A sweep is one iteration for each task.
_FIRST_SWEEPS = 10  # These give a fair plan early.
_FLEET_SHARE = 0.35  # Under the time objective, what is kept for moves that know the vehicles' clocks.
_MOST_SAVED = 0.3  # of the driving that is left after the first sweeps


def search_by_groups(searcher: SearchState, clock: IterationClock, team: Team, start: Routes) -> Steps:
    """Each run is one anneal, since a plan that is left while it is hot is a poor one."""
    cooling, tasks = Cooling(searcher, clock), len(searcher.problem.tasks)
    clock.counts_on_later_runs = False
    while not is_found(searcher.best):
        yield from cooling.anneal(start, 20 * tasks, 0.1)
        start = searcher.walk.current
    if is_timed_fleet(searcher.problem):
        yield from _search_for_fleet(searcher, clock, team)
    annealer = GroupAnnealer(searcher, clock, team)
    for planned in _epochs(searcher, clock):
        yield from annealer.work_on(team.join(partial(_begin, searcher, clock, team.size, planned, 1.0)))
        yield


def _search_for_fleet(searcher: SearchState, clock: IterationClock, team: Team) -> Steps:
    """Shorten one vehicle's trips, deal them out, and anneal the whole plan with the vehicles' clocks."""
    alone, cooling = searcher.for_problem(for_one_vehicle(searcher.problem)), Cooling(searcher, clock)
    alone.evaluated(construct(alone.problem, alone.scratch, alone.rng))
    annealer, pays = GroupAnnealer(alone, clock, team), is_found(alone.best)
    for epoch, planned in enumerate(_epochs(searcher, clock)):
        if pays:
            begin = partial(_begin, alone, clock, team.size, planned, 1 - _FLEET_SHARE)
            yield from annealer.work_on(team.join(begin))
            dealt = yield from deal_out(searcher, alone, alone.best)
            driving = alone.best.vehicles["work"][0] - alone.problem.tasks["service"].sum()
            hope = _MOST_SAVED * driving / fleet_size(searcher.problem)
            pays = dealt is not None and dealt.totals.value - hope < searcher.best.totals.value
            planned *= _FLEET_SHARE
        yield from cooling.anneal(searcher.best, planned if epoch else 20, _FLEET_HOT)


def _epochs(searcher: SearchState, clock: IterationClock) -> Iterator[float]:
    """This thread's iterations in each epoch. The end of the run's time ends an epoch too."""
    yield min(_FIRST_SWEEPS * len(searcher.problem.tasks), clock.limit)
    while True:
        searcher.news(clock.budget)
        yield clock.left_in_run if clock.budget.repeatable else max(clock.limit, 2 * clock.spent)


def _begin(
    searcher: SearchState, clock: IterationClock, threads: int, planned: float, share: float
) -> SharedAnneal:
    """An anneal of the best routes, for a share of the time and of each thread's `planned` iterations."""
    unit, tasks, budget = searcher.problem.rules.typical_length, len(searcher.problem.tasks), clock.budget
    sweeps = min(planned, clock.left_in_run) * threads / tasks
    hot = _HOT_IF_ORDERED if searcher.problem.rules.ordered else _HOT
    hot = max(hot * min(1, sweeps / _SWEEPS_FOR_FULL_HEAT), _COLD)
    seconds = math.inf if budget.repeatable else budget.seconds_left - searcher.exchange.check_seconds
    return SharedAnneal(
        searcher.best.copy(), tasks, hot * unit, _COLD * unit, share * planned * threads, share * seconds
    )
