"""Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger) on three tasks and on five."""

import numpy as np

from ...core.compiled import inline, lean_kernel
from ...core.network import Bools, Floats, Ints
from ..routes.cuts import LEAST_VIOLATION, SUBSET_ROW, Cuts, as_stops
from ..routes.master import USED, Primal
from ..routes.routes import Routes
from ..routes.rows import RouteRows

_CANDIDATES = 20_000
_SEEDS = 150  # Triples that are grown to five tasks.
_CUTS_PER_TASK = 3


def subset_row_cuts(rows: RouteRows, primal: Primal, most: int, *, limited: bool) -> Cuts:
    """If `limited`, each cut remembers only as much as the routes in use need to violate it."""
    legs, tasks = rows.legs, rows.legs.network.task_count
    partial = np.flatnonzero(primal.shares < 1 - 10 * USED)
    routes, shares = primal.routes.take(partial), primal.shares[partial]
    serves = routes.visits(tasks) > 0
    found, violation = np.zeros((_CANDIDATES, 5), np.int64), np.zeros(_CANDIDATES)
    count = _triples(serves, shares, np.einsum("ir,jr->ij", serves * shares, serves), found, violation)
    apart = legs.length[: 2 * tasks : 2, : 2 * tasks : 2]
    chosen = _spread_out(found[:count, :3], violation[:count], apart, most)
    if len(chosen) < most:
        seeds = np.argsort(-violation[:count], kind="stable")[:_SEEDS]
        fives, excess = found[seeds], np.zeros(len(seeds))
        _grow_to_five(serves, shares, fives, excess, np.zeros(routes.size, np.int64))
        chosen += _spread_out(fives, excess, apart, (most - len(chosen)) // 2)
    members = np.zeros((len(chosen), tasks), np.bool_)
    for row, subset in zip(members, chosen, strict=True):
        row[subset] = True
    if not limited:
        return Cuts.subset_rows(legs, members)
    memory = np.zeros_like(members)
    _remember_pairs(routes, members, memory)
    # A subset that is violated again needs its old memory too, or the LP would go back and forth.
    old = rows.cuts.take(np.flatnonzero(rows.cuts.kind == SUBSET_ROW))
    old_members, old_memory = (as_stops(legs, part)[:, :tasks] for part in (old.points, old.memory))
    memories = {key.tobytes(): row for key, row in zip(old_members, old_memory, strict=True)}
    for key, row in zip(members, memory, strict=True):
        row |= memories.get(key.tobytes(), False)
    return Cuts.subset_rows(legs, members, memory)


def _spread_out(subsets: Ints, violation: Floats, apart: Floats, most: int) -> list[list[int]]:
    """The most violated subsets, but few for each task. Close tasks go first, as they need less memory."""
    subsets, violation = subsets[violation > LEAST_VIOLATION], violation[violation > LEAST_VIOLATION]
    span = apart[subsets, np.roll(subsets, 1, axis=1)].sum(axis=1)
    order = np.argsort(0.15 * span * len(span) / (span.sum() + 1e-9) - violation, kind="stable")
    uses, chosen = [0] * len(apart), list[list[int]]()
    for subset in np.sort(subsets[order], axis=1).tolist():
        if len(chosen) >= most:
            break
        if all(uses[task] < _CUTS_PER_TASK for task in subset) and subset not in chosen:
            chosen.append(subset)
            for task in subset:
                uses[task] += 1
    return chosen


@lean_kernel
def _triples(serves: Bools, shares: Floats, together: Floats, found: Ints, violation: Floats) -> int:
    """Triples that are violated or nearly so. Once the list is full, a better one takes a random place."""
    count = 0
    for one in range(len(serves)):
        for two in range(one + 1, len(serves)):
            for three in range(two + 1, len(serves) if together[one, two] > 0 else 0):
                total = together[one, two] + together[one, three] + together[two, three]
                if total <= 1 or together[one, three] == 0 or together[two, three] == 0:
                    continue
                for route in range(len(shares)):
                    total -= (
                        2 * shares[route] * (serves[one, route] & serves[two, route] & serves[three, route])
                    )
                at = count if count < len(found) else count * 7919 % len(found)
                if total > 0.9 and (count < len(found) or total - 1 > violation[at]):
                    found[at, 0], found[at, 1], found[at, 2], violation[at] = one, two, three, total - 1
                count += total > 0.9
    return min(count, len(found))


@lean_kernel
def _grow_to_five(serves: Bools, shares: Floats, subsets: Ints, violation: Floats, counts: Ints) -> None:
    """Add the two tasks that make the most pairs, then swap tasks while that makes more."""
    for at in range(len(subsets) if len(serves) >= 5 else 0):
        subset = subsets[at]
        subset[3] = subset[4] = -1
        for route in range(len(shares)):
            counts[route] = serves[subset[0], route] + serves[subset[1], route] + serves[subset[2], route]
        for turn in range(3, 13):
            old = subset[turn % 5]
            subset[turn % 5] = -1
            for route in range(len(shares) if old >= 0 else 0):
                counts[route] -= serves[old, route]
            subset[turn % 5] = new = _best_partner(serves, shares, subset, counts)
            for route in range(len(shares)):
                counts[route] += serves[new, route]
        violation[at] = -2.0
        for route in range(len(shares)):
            violation[at] += shares[route] * (counts[route] // 2)


@inline
def _best_partner(serves: Bools, shares: Floats, subset: Ints, counts: Ints) -> int:
    best, most = -1, -1.0
    for task in range(len(serves)):
        gain = 0.0
        for route in range(len(shares)):
            gain += shares[route] * (counts[route] & serves[task, route])
        for other in subset:
            gain = -1.0 if other == task else gain
        if gain > most:
            best, most = task, gain
    return best


@lean_kernel
def _remember_pairs(routes: Routes, members: Bools, memory: Bools) -> None:
    """Mark the tasks that each route clears between the two of a pair."""
    for cut in range(len(members)):
        for route in range(len(routes.origin)):
            waiting = -1
            for at in range(routes.first[route], routes.first[route + 1]):
                if members[cut, routes.places[at] >> 1]:
                    for between in range(waiting, at if waiting >= 0 else waiting):
                        memory[cut, routes.places[between] >> 1] = True
                    waiting = at if waiting < 0 else -1
