"""Cuts over a complete list of routes. Pricing never sees them, so they may depend on whole routes."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...core.network import Bools, Floats
from ..column_generation.walls import ROUTE_VIOLATION
from ..linear_model import rows_of
from ..siting import Siting
from .enumerator import Enumeration

_MOST_TRIPLES, _TRIPLES_A_TASK = 60, 4


class ListedCut(NamedTuple):
    """Rows over the block's columns and over the listed routes."""

    on_block: Any
    on_routes: Any
    floor: Any = -math.inf
    ceiling: Any = math.inf


def triple_cuts(visits: Any, shares: Floats) -> ListedCut:
    """Of three tasks, at most one route clears two or more (Jepsen, Petersen, Spoorendonk and Pisinger)."""
    used = np.flatnonzero((shares > 1e-6) & (shares < 1 - 1e-6))
    serves, weights = visits[:, used].toarray(), shares[used]
    pairs = np.einsum("ir,jr,r->ij", serves, serves, weights)
    found = []
    for first in range(len(pairs)):
        its, later = np.flatnonzero(serves[first]), slice(first + 1, None)
        all_three = np.einsum("ir,jr,r->ij", serves[later, its], serves[later, its], weights[its])
        total = np.triu(
            pairs[first, later, None] + pairs[first, later] + pairs[later, later] - 2 * all_three, 1
        )
        for cell in np.argsort(-total, axis=None)[:20].tolist():
            if total.flat[cell] > 1 + ROUTE_VIOLATION:
                found.append((-total.flat[cell], first, *(first + 1 + at for at in divmod(cell, len(total)))))
    uses, chosen = np.zeros(len(pairs)), list[list[int]]()
    for _, *triple in sorted(found):
        if len(chosen) < _MOST_TRIPLES and uses[triple].max() < _TRIPLES_A_TASK:
            uses[triple] += 1
            chosen.append(triple)
    members = np.zeros((len(chosen), len(pairs)))
    np.put_along_axis(members, np.array(chosen, dtype=np.int64).reshape(-1, 3), 1, axis=1)
    return ListedCut(sparse.csr_array((len(chosen), 1)), sparse.csr_array(members) @ visits >= 2, ceiling=1)


def first_trip_cuts(siting: Siting, listing: Enumeration, visits: Any, sets: Bools, near: Bools) -> ListedCut:
    """For each set of tasks, some trip is the first to clear one of them or to leave the sites `near`.

    Unless the depot is elsewhere, it starts at one of those sites, with the whole set still blocked.
    """
    routes, members = listing.routes, sparse.csr_array(sets, dtype=np.float64)
    breaks_in = ((members @ visits).toarray() > 0) | ~near[routes.site]
    barred = np.array([listing.needs[:, tasks].any(axis=1) for tasks in sets], np.bool_).reshape(
        breaks_in.shape
    )
    elsewhere = rows_of(len(sets), (np.arange(len(sets))[:, None], siting.depot, ~near))
    return ListedCut(elsewhere, sparse.csr_array(breaks_in & near[routes.origin] & ~barred), floor=1)
