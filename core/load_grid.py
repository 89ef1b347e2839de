"""Loads and limits as a MILP may be given them.

HiGHS can call a feasible MILP infeasible where a capacity is met or missed within its tolerance. So loads are
rounded down to a grid, and each site's limit lies half-way between two of its points. That is a relaxation:
whoever uses it must test a solution against the exact amounts.
"""

from typing import NamedTuple, Self

import numpy as np

from .network import Floats, Network
from .objective_step import common_divisor


class LoadGrid(NamedTuple):
    """The grid's `step`, which divides a vehicle's capacity, each task's `load` and each site's `room`."""

    step: float
    load: Floats
    room: Floats

    @classmethod
    def of(cls, network: Network, most_steps: int = 2**13) -> Self:
        """The coarsest grid that rounds nothing, or else one of `most_steps` to a vehicle's capacity."""
        step = max(common_divisor(np.r_[network.demand, network.capacity]), network.capacity / most_steps)
        load, room = (np.floor(each / step * (1 + 1e-12)) for each in (network.demand, network.site_limit))
        return cls(step, load * step, (room + 0.5) * step)
