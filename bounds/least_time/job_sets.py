"""A set of jobs as one integer. Driven loads are counted in it, never named."""

from typing import NamedTuple

import numpy as np

from ...core.compiled import inline
from ...core.network import Ints

BITS = 62


class Coding(NamedTuple):
    """Each clearing has a bit among `clearings`. Above them, each task's driven loads have a counter.

    A job adds its `unit` within its `field`. The `guards` lie between the counters, and catch a borrow.
    """

    unit: Ints
    field: Ints
    clearings: int
    guards: int
    everything: int


def coding_of(counts: Ints) -> Coding | None:
    """None if the jobs need more bits than an integer has."""
    tasks = len(counts) // 2
    widths = np.array([int(count).bit_length() for count in counts])
    guarded = (widths > 0) & (np.arange(len(counts)) >= tasks)
    ends = np.cumsum(widths + guarded)
    if ends[-1] > BITS:
        return None
    unit = np.where(widths > 0, 1 << (ends - widths - guarded), 0)
    guards = int((unit << widths)[guarded].sum())
    return Coding(unit, (unit << widths) - unit, (1 << tasks) - 1, guards, int(unit @ counts))


@inline
def is_within(coding: Coding, part: int, whole: int) -> bool:
    guards = coding.guards
    return part & ~whole & coding.clearings == 0 and ((whole | guards) - part) & guards == guards


def count_sets(counts: Ints, most_jobs: int) -> float:
    """How many sets have at most so many jobs."""
    by_size = np.ones(1)
    for count in counts.tolist():
        by_size = np.convolve(by_size, np.ones(count + 1))
    return float(by_size[: most_jobs + 1].sum())
