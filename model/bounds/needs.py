"""Under direct access: which blocked roads must be open for a leg to be legal. Sets of tasks are bit sets."""

from collections import defaultdict
from functools import cached_property, reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from clearway.instances.network import Bools, Ints, Network
from clearway.model.bounds.legs import TIE

WORD = 63  # Bits in a word, so that none is a sign.
_MOST_CHOICES = 12
_MOST_WORK = 2_000_000


class NeedTable(NamedTuple):
    """Leg `k = a * terminals + b` from `a` to `b` needs any one of `words[first[k]:first[k + 1]]`."""

    terminals: int
    first: Ints
    words: Ints


class Needs:
    """For each pair of terminals, the minimal sets of blocked roads on its shortest paths.

    It errs only towards leniency: too many tied paths are replaced by what they have in common. Unless
    `blocking`, no leg needs anything.
    """

    def __init__(self, network: Network, *, blocking: bool) -> None:
        self.network, self.blocking = network, blocking
        terminals = network.terminal_count
        self.choices = [self._from(start) if blocking else [[0]] * terminals for start in range(terminals)]

    @staticmethod
    def affordable(network: Network) -> bool:
        return network.terminal_count * len(network.roads) <= _MOST_WORK

    def allow(self, origin: int, places: list[int], cleared: int) -> bool:
        """Whether a trip is legal when it starts with the tasks `cleared` open."""
        ends, here = self.network.ends.flat, origin
        for place in places:
            if all(need & ~cleared for need in self.choices[here][ends[place]]):
                return False
            here, cleared = int(ends[place ^ 1]), cleared | 1 << (place // 2)
        return True

    @cached_property
    def table(self) -> NeedTable:
        lists = [choices for row in self.choices for choices in row]
        width = word_count(self.network.task_count) * self.blocking
        words = [
            [need >> (WORD * word) & (2**WORD - 1) for word in range(width)]
            for each in lists
            for need in each
        ]
        first = np.cumsum([0, *map(len, lists)])
        return NeedTable(len(self.choices), first, np.array(words, dtype=np.int64))

    def _from(self, start: int) -> list[list[int]]:
        network, distance = self.network, self.network.distance[start]
        slack = TIE * distance[: network.terminal_count].max()
        tails, heads = network.ends.ravel(), network.ends[:, ::-1].ravel()
        onward = defaultdict(list)
        for arc in np.flatnonzero(
            distance[tails] + network.length.repeat(2) <= distance[heads] + slack
        ).tolist():
            onward[int(tails[arc])].append((int(heads[arc]), int(network.blocked[arc // 2]) << (arc // 2)))
        choices: dict[int, list[int]] = {start: [0]}
        pending = {start}
        while pending:
            pending.remove(node := min(pending, key=distance.item))
            for head, road in onward[node]:
                merged = _minimal([*choices.get(head, []), *(need | road for need in choices[node])])
                if merged != choices.get(head):
                    choices[head] = merged
                    pending.add(head)
        return [choices[terminal] for terminal in range(network.terminal_count)]


def _minimal(needs: list[int]) -> list[int]:
    kept: list[int] = []
    for need in sorted(needs):  # A subset is never the larger number.
        if all(other & ~need for other in kept):
            kept.append(need)
    return kept if len(kept) <= _MOST_CHOICES else [reduce(and_, kept)]


def word_count(tasks: int) -> int:
    return -(-tasks // WORD)


def unpacked(words: Ints, tasks: int) -> Bools:
    """Bit sets as rows of flags."""
    flags = np.zeros((len(words), tasks), np.bool_)
    for task in range(tasks if words.shape[1] else 0):
        flags[:, task] = words[:, task // WORD] >> (task % WORD) & 1
    return flags
