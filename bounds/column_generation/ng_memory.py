"""The memory of ng-routes (Baldacci, Mingozzi and Roberti), which rules out short cycles cheaply."""

from typing import NamedTuple, Self

import numpy as np

from ...core.compiled import inline, lean_kernel, trailing_zeros
from ...core.network import Bools, Ints
from ..routes.legs import Legs
from ..routes.routes import Routes

_FIRST_MEMORY, _MEMORY = 5, 20  # How many tasks one task remembers: at first, and at most.


class NgMemory(NamedTuple):
    """A route cannot return to a task while every task since has remembered it.

    `tasks[t, bit]` lists what `t` remembers, itself first, and `bit[t, u]` is the place of `u` there, or -1.
    `first_bits` are those that were in use before the memory grew.
    """

    tasks: Ints
    bit: Ints
    first_bits: int

    @classmethod
    def nearest(cls, legs: Legs) -> Self:
        count = legs.network.task_count
        apart = legs.length[: 2 * count, : 2 * count].reshape(count, 2, count, 2).sum(axis=(1, 3))
        np.fill_diagonal(apart, -1)
        near = np.argsort(apart + apart.T, axis=1, kind="stable")[:, :_FIRST_MEMORY]
        memory = cls(np.full((count, _MEMORY), -1), np.full((count, count), -1), 2**_FIRST_MEMORY - 1)
        memory.tasks[:, : near.shape[1]] = near
        np.put_along_axis(memory.bit, near, np.arange(near.shape[1]), axis=1)
        return memory

    def copy(self) -> "NgMemory":
        return self._replace(tasks=self.tasks.copy(), bit=self.bit.copy())

    def forbid_cycles(self, tasks: list[int]) -> bool:
        """Remember enough to rule out a route's cycles, where there is room. Says whether it changed."""
        changed, last = False, dict[int, int]()
        for at, task in enumerate(tasks):
            forgetful = {other for other in tasks[last.get(task, at) : at] if self.bit[other, task] < 0}
            if all(self.tasks[other, -1] < 0 for other in forgetful):
                for other in forgetful:
                    bit = self.bit[other].max() + 1
                    self.tasks[other, bit], self.bit[other, task], changed = task, bit, True
            last[task] = at
        return changed

    def allows(self, routes: Routes) -> Bools:
        """Which routes keep to this memory."""
        allowed = np.empty(routes.size, np.bool_)
        _keep_to(self, routes.first, routes.places, allowed)
        return allowed


@inline
def remembered(memory: NgMemory, task: int, mask: int, following: int) -> int:
    """What a route remembers at `following` after `mask` at `task`, or -1 if it may not go there."""
    kept = 1
    while mask:
        other, mask = memory.tasks[task, trailing_zeros(mask)], mask & (mask - 1)
        if other == following:
            return -1
        if memory.bit[following, other] >= 0:
            kept |= 1 << memory.bit[following, other]
    return kept


@lean_kernel
def _keep_to(memory: NgMemory, first: Ints, places: Ints, allowed: Bools) -> None:
    for route in range(len(allowed)):
        mask = 1
        for at in range(first[route] + 1, first[route + 1]):
            if mask > 0:
                mask = remembered(memory, places[at - 1] >> 1, mask, places[at] >> 1)
        allowed[route] = mask > 0
