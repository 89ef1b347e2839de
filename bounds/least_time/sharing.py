"""Sharing the jobs out: can each vehicle take one of its workloads, so that all is done exactly once?"""

from typing import NamedTuple

import numpy as np

from ...core.compiled import inline, inner, lean_kernel, trailing_zeros
from ...core.highs import Program
from ...core.incumbent import Check
from ...core.network import Bools, Floats, Ints
from .job_sets import BITS, Coding, is_within

FEW_WORKLOADS = 300  # So few that they are quicker to search than to price.
_ROWS_A_ROUND = 40
_MOST_STEPS = 30_000_000  # Of one search: some tens of milliseconds.
_STEPS_AFTER_SUCCESS = 100  # For each candidate.


class Candidates(NamedTuple):
    """What is left of the workloads that vehicles may still do, in order of their `loss`.

    The first vehicle that has not set out owns those of all such vehicles. `entry` is the set in the table.
    """

    owner: Ints
    entry: Ints
    code: Ints
    loss: Floats


class Sharing(NamedTuple):
    """The search's stack. Each level has a list in `lists` from `begin`, and branches on the job in `field`.

    `spare` counts the vehicles of each owner that have no workload yet, and `may_idle` lets them do without.
    """

    spare: Ints
    may_idle: Bools
    begin: Ints
    cursor: Ints
    field: Ints
    left: Ints
    slack: Floats
    demand: Ints
    lists: Ints
    useful: Bools


def new_candidates(count: int) -> Candidates:
    owner, entry, code = np.empty((3, count), np.int64)
    return Candidates(owner, entry, code, np.empty(count))


def new_sharing(vehicles: int, candidates: int) -> Sharing:
    spare, begin, cursor, field, left = np.zeros((5, vehicles + 2), np.int64)
    may_idle, slack, demand = np.zeros(vehicles, np.bool_), np.zeros(vehicles + 2), np.zeros(BITS, np.int64)
    lists, useful = np.empty(3 * candidates + 10_000, np.int64), np.empty(candidates, np.bool_)
    return Sharing(spare, may_idle, begin, cursor, field, left, slack, demand, lists, useful)


def losses(coding: Coding, codes: Ints, vehicles: int, should_stop: Check) -> tuple[Floats, float]:
    """A loss for each workload, and the *slack* that the losses of any sharing add up to.

    Jobs get the prizes that solve the LP of covering them with the fewest workloads. A workload's loss is
    what it lacks of the greatest prize. That holds for any prizes, however inexact the LP.
    """
    prizes = np.zeros(len(codes))
    if len(codes) < FEW_WORKLOADS:
        return prizes, 0.0
    unit, field = (each[coding.field > 0] for each in (coding.unit, coding.field))
    counts = (coding.everything & field) // unit
    by_bit = (1 << np.arange(BITS)[:, None] & field) // unit
    program = Program(presolve="off")
    program.add_columns(-counts, 0, vehicles + 1)
    while True:
        by_job = program.solve_lp().values
        _add_up(codes, by_bit @ by_job, prizes)
        over = np.flatnonzero(prizes > 1 + 1e-4)
        slack = vehicles * float(prizes.max()) - float(counts @ by_job)
        if len(over) == 0 or slack < -1e-6 or should_stop():
            return prizes.max() - prizes, slack + 1e-9
        best = over[np.argpartition(-prizes[over], min(_ROWS_A_ROUND, len(over) - 1))[:_ROWS_A_ROUND]]
        rows = np.union1d(best, over[:: len(over) // _ROWS_A_ROUND + 1])
        program.add_rows((codes[rows, None] & field) // unit, upper=1)


@lean_kernel
def _add_up(codes: Ints, by_bit: Floats, totals: Floats) -> None:
    for at in range(len(codes)):
        bits, total = codes[at], 0.0
        while bits:
            total += by_bit[trailing_zeros(bits)]
            bits &= bits - 1
        totals[at] = total


@inner
def share_out(coding: Coding, candidates: Candidates, count: int, sharing: Sharing) -> bool:
    """Mark as `useful` the candidates that are part of some sharing, and say whether there is one.

    The caller sets `spare`, and the first `left` and `slack`. A search that runs too long marks them all.
    """
    vehicles = 0
    for owner in range(len(sharing.may_idle)):
        vehicles, sharing.may_idle[owner] = vehicles + sharing.spare[owner], False
    for at in range(count):
        sharing.lists[at], sharing.useful[at] = at, candidates.code[at] == 0
        sharing.may_idle[candidates.owner[at]] |= candidates.code[at] == 0
    if sharing.left[0] == 0:
        return _others_may_idle(sharing)
    sharing.begin[0], sharing.begin[1] = 0, count
    _choose_job(coding, candidates, sharing, 0)
    level, steps, found = 0, _MOST_STEPS, False
    while level >= 0:
        if steps < 0 or 2 * sharing.begin[level + 1] - sharing.begin[level] > len(sharing.lists):
            for at in range(count):
                sharing.useful[at] = True
            return True
        at = _next_choice(candidates, sharing, level)
        if at < 0:
            level -= 1
            if level >= 0:
                sharing.spare[candidates.owner[sharing.lists[sharing.cursor[level]]]] += 1
            continue
        sharing.spare[candidates.owner[at]] -= 1
        sharing.left[level + 1] = sharing.left[level] - candidates.code[at]
        sharing.slack[level + 1] = sharing.slack[level] - candidates.loss[at]
        if sharing.left[level + 1] and level + 1 < vehicles:
            steps -= _narrow(coding, candidates, sharing, level, level + 2 == vehicles)
            level += 1
            _choose_job(coding, candidates, sharing, level)
            continue
        if sharing.left[level + 1] == 0 and _others_may_idle(sharing):
            steps, found = min(steps, _STEPS_AFTER_SUCCESS * count), True
            for above in range(level + 1):
                sharing.useful[sharing.lists[sharing.cursor[above]]] = True
        sharing.spare[candidates.owner[at]] += 1
    return found


@inline
def _others_may_idle(sharing: Sharing) -> bool:
    busy = 0
    for owner in range(len(sharing.may_idle)):
        busy += 0 if sharing.may_idle[owner] else sharing.spare[owner]
    return busy == 0


@inline
def _next_choice(candidates: Candidates, sharing: Sharing, level: int) -> int:
    for cursor in range(sharing.cursor[level] + 1, sharing.begin[level + 1]):
        if candidates.code[sharing.lists[cursor]] & sharing.field[level]:
            sharing.cursor[level] = cursor
            return int(sharing.lists[cursor])
    return -1


@inline
def _narrow(coding: Coding, candidates: Candidates, sharing: Sharing, level: int, is_last: bool) -> int:
    """List the candidates that fit beside this level's choice. Returns the steps that it took."""
    left, slack = sharing.left[level + 1], sharing.slack[level + 1]
    cursor, end = sharing.begin[level], sharing.begin[level + 1]
    while cursor < sharing.begin[level + 1] and candidates.loss[sharing.lists[cursor]] <= slack:
        at = sharing.lists[cursor]
        fits = candidates.code[at] == left if is_last else is_within(coding, candidates.code[at], left)
        if fits and sharing.spare[candidates.owner[at]]:
            sharing.lists[end], end = at, end + 1
        cursor += 1
    sharing.begin[level + 2] = end
    return int(cursor - sharing.begin[level] + 10 * (end - sharing.begin[level + 1] + 2))


@inner
def _choose_job(coding: Coding, candidates: Candidates, sharing: Sharing, level: int) -> None:
    """Branch on the job that the fewest candidates hold. Driven loads come last."""
    left, demand = sharing.left[level], sharing.demand
    sharing.cursor[level], fewest = sharing.begin[level] - 1, len(sharing.lists)
    for bit in range(len(demand)):
        demand[bit] = 0
    for cursor in range(sharing.begin[level], sharing.begin[level + 1]):
        bits = candidates.code[sharing.lists[cursor]] & coding.clearings
        while bits:
            demand[trailing_zeros(bits)] += 1
            bits &= bits - 1
    for job in range(len(coding.field)):
        if left & coding.field[job]:
            holders = demand[job] if coding.field[job] & coding.clearings else len(sharing.lists) - 1
            if holders < fewest:
                sharing.field[level], fewest = coding.field[job], holders
