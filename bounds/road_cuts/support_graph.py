"""A fractional solution as the search for capacity cuts sees it."""

from typing import NamedTuple

from ...core.network import Bools, Floats, Ints

VIOLATION = 1e-2  # A cut that is violated by less lifts the bound too little.
OPEN = 0.95  # No set is tried that holds a site which is open this far.


class SupportGraph(NamedTuple):
    """Edges with how often they are driven and their debris, in vehicle loads. Loops carry a node's debris.

    `opened` says how far a site is open at each node. A set that holds an open site needs only one trip.
    """

    ends: Ints
    drives: Floats
    loads: Floats
    opened: Floats

    @property
    def allowed(self) -> Bools:
        return self.opened < OPEN
