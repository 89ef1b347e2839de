"""Which blocked roads must be open for each leg. Sets of tasks are bit sets."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.network import Bools, Floats, Ints, Network
from .alternative_paths import Way, all_ways, shortest_ways

WORD = 63  # Bits in a word, so that none is a sign.
# The most terminals times roads for which the ways are found within a few seconds.
_MOST_WORK = {"direct": 2_000_000, "detour": 30_000, "free": 0}


class NeedTable(NamedTuple):
    """Leg `k = a * terminals + b` from `a` to `b` takes one of the ways from `first[k]` to `first[k + 1]`.

    A way needs the tasks in its `words`, and adds its `extra` length. Unless `hauls`, a haul needs nothing.
    """

    terminals: int
    first: Ints
    words: Ints
    extra: Floats
    hauls: bool


class Prerequisites:
    """The ways between each pair of terminals. Unless `blocking`, there is one, which needs nothing."""

    def __init__(self, network: Network, *, blocking: bool) -> None:
        self.network, self.blocking = network, blocking
        self.detours = blocking and network.access == "detour"
        find, terminals = all_ways if self.detours else shortest_ways, range(network.terminal_count)
        self.ways = [find(network, start) if blocking else [[Way(0)]] * len(terminals) for start in terminals]

    @staticmethod
    def affordable(network: Network) -> bool:
        return network.terminal_count * len(network.roads) <= _MOST_WORK[network.access]

    def allow(self, origin: int, places: list[int], cleared: int) -> bool:
        """Whether a trip has a way to each of its tasks when it starts with the tasks `cleared` open."""
        ends, here = self.network.ends.flat, origin
        for place in places:
            if all(way.need & ~cleared for way in self.ways[here][ends[place]]):
                return False
            here, cleared = int(ends[place ^ 1]), cleared | 1 << (place // 2)
        return True

    @cached_property
    def table(self) -> NeedTable:
        lists = [ways for row in self.ways for ways in row]
        ways = [way for each in lists for way in each]
        shifts = range(0, word_count(self.network.task_count) * self.blocking * WORD, WORD)
        words = np.array([[way.need >> shift & (2**WORD - 1) for shift in shifts] for way in ways], np.int64)
        first, extra = np.cumsum([0, *map(len, lists)]), np.array([way.extra for way in ways])
        return NeedTable(len(self.ways), first, words, extra, self.detours)


def word_count(tasks: int) -> int:
    return -(-tasks // WORD)


def unpacked(words: Ints, tasks: int) -> Bools:
    """Bit sets as rows of flags."""
    flags = np.zeros((len(words), tasks), np.bool_)
    for task in range(tasks if words.shape[1] else 0):
        flags[:, task] = words[:, task // WORD] >> (task % WORD) & 1
    return flags
