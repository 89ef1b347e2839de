"""Subset rows and walls as a few words of state that a route carries along, paying as it goes.

Each cut has a field of bits, whose highest is its *flag*. A set bit always makes the future dearer, and by no
more than one payment for the whole field, which is what lets one partial route dominate another.

A subset row's flag says that the next of its tasks makes a pair, and pays.

A wall is rewarded for every stop inside it, and takes back all but the one that the route has earned. Its
flag says that any further stop pays: the route has stopped inside, or can no longer be the first to. With one
vehicle, a route that has earned the reward also holds a bit for each road of the wall that is still blocked,
and pays if it crosses one.

On a route that is followed backwards, a wall's flag says that the route holds the reward so far. It pays at
an earlier stop inside, or on a leg that crosses the wall. That is exact for a fleet, and too lenient for one
vehicle, so it serves only as a bound.
"""

from typing import NamedTuple, Self

import numpy as np

from ...core.compiled import inline, inner, lean_kernel, trailing_zeros
from ...core.network import Floats, Ints
from .cuts import WALL, Cuts, as_stops
from .legs import Legs
from .routes import Routes
from .ways import SAME, WORD, Ways

LARGEST_WALL = WORD - 1


class CutStates(NamedTuple):
    """The first three are masks by word: of all flags, of the walls' flags, and of the bits below them.

    By stop and word: the flags of the cuts that it belongs to, and the bits that are `kept` on entering it.
    By word and flag: the `cut`, its `penalty`, and the bits that are `held` after a first stop in it.
    By way and word: the bits of the roads that it `crosses`. `backwards` is a mask of all bits or none.
    """

    flags: Ints
    walls: Ints
    roads: Ints
    member_of: Ints
    kept: Ints
    cut: Ints
    penalty: Floats
    held: Ints
    crosses: Ints
    backwards: int

    @classmethod
    def of(cls, legs: Legs, cuts: Cuts, penalties: Floats, ways: Ways, *, one_vehicle: bool) -> Self:
        members, is_wall = as_stops(legs, cuts.points), cuts.kind == WALL
        blocking = members[:, : len(ways.tracked)] & ways.tracked & is_wall[:, None]
        widths = blocking.sum(axis=1) if one_vehicle else blocking.any(axis=1).astype(np.int64)
        word, lowest = _laid_out(widths + 1)
        at, flag = (word, lowest + widths), 1 << (lowest + widths)
        in_word = word[:, None] == np.arange(word.max(initial=-1) + 1)
        flags, roads = in_word * flag[:, None], in_word * (flag - (1 << lowest))[:, None]
        road_bits = (
            blocking << (lowest[:, None] + (blocking.cumsum(axis=1) - 1).clip(0) * one_vehicle)
        ).T @ in_word
        kept = (as_stops(legs, cuts.memory).T @ flags) | roads.sum(axis=0)
        kept[: len(road_bits)] &= ~road_bits
        shape = in_word.shape[1], WORD
        cut, penalty, held = np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape, np.int64)
        cut[at], penalty[at], held[at] = np.arange(cuts.size), penalties, roads.sum(axis=1) * one_vehicle
        crosses = np.zeros((len(ways.needs), shape[0]), np.int64)
        if road_bits.any():
            _cross(ways.needs, road_bits, crosses)
        masks = flags.sum(axis=0), flags[is_wall].sum(axis=0), roads.sum(axis=0)
        return cls(*masks, members.T @ flags, kept, cut, penalty, held, crosses, 0)

    def reversed(self) -> Self:
        """With the same bits, for routes that are followed from their end."""
        return self._replace(held=np.zeros_like(self.held), backwards=-1)

    def payments(self, routes: Routes, ways: Ways, cut_count: int) -> Ints:
        """How often each route pays for each cut."""
        counts = np.zeros((routes.size, cut_count), np.int64)
        _walk(self, ways, routes, counts, np.zeros(routes.size))
        return counts

    def penalties(self, routes: Routes, ways: Ways) -> Floats:
        """What each route pays in all."""
        totals = np.zeros(routes.size)
        _walk(self, ways, routes, np.zeros((0, 0), np.int64), totals)
        return totals


def _laid_out(widths: Ints) -> tuple[Ints, Ints]:
    """The word and the lowest bit of each field. No field lies in two words."""
    starts, free = [], 0
    for width in widths.tolist():
        free += -free % WORD if free % WORD + width > WORD else 0
        starts.append(free)
        free += width
    return np.divmod(np.array(starts, np.int64), WORD)


@lean_kernel
def _cross(needs: Ints, road_bits: Ints, crosses: Ints) -> None:
    for way in range(len(needs)):
        for part in range(needs.shape[1]):
            bits = needs[way, part]
            while bits:
                task, bits = part * WORD + trailing_zeros(bits), bits & (bits - 1)
                for word in range(crosses.shape[1]):
                    crosses[way, word] |= road_bits[task, word]


@inline
def breached(states: CutStates, word: int, state: int, way: int) -> int:
    """The flags of the walls whose reward a way would lose. Adding `roads` carries any bit into its flag."""
    crossed, roads = states.crosses[way, word], states.roads[word]
    at_stake = ~state ^ states.backwards
    return int((((state & crossed) + roads) | ((crossed + roads) & at_stake)) & states.walls[word])


@inline
def advanced(states: CutStates, word: int, state: int, breaches: int, stop: int) -> tuple[int, int, int]:
    """One word of state after a leg and a stop, with the flags that pay for the leg and for the stop."""
    on_leg, kept, member_of = breaches & state, states.kept[stop, word], states.member_of[stop, word]
    state = (state | breaches) & ~(_held(states, word, on_leg) | on_leg & states.backwards) & kept
    at_stop, first = state & member_of, member_of & ~state
    state ^= at_stop & ~states.walls[word]
    return state | first | (_held(states, word, first & states.walls[word]) & kept), on_leg, at_stop


@inline
def price(states: CutStates, word: int, flags: int) -> float:
    total = 0.0
    while flags:
        total, flags = total + states.penalty[word, trailing_zeros(flags)], flags & (flags - 1)
    return total


@inline
def lead_after(states: CutStates, word: int, state: int, other: int, lead: float) -> float:
    """A route's lead, less the most that it may yet pay beyond one in the `other` state. Or any deficit."""
    worse, roads = state & ~other, states.roads[word]
    flags = (((worse & roads) + roads) | worse) & states.flags[word]
    while flags and lead >= 0:
        lead, flags = lead - states.penalty[word, trailing_zeros(flags)], flags & (flags - 1)
    return lead


@inline
def _held(states: CutStates, word: int, flags: int) -> int:
    bits = 0
    while flags:
        bits, flags = bits | states.held[word, trailing_zeros(flags)], flags & (flags - 1)
    return bits


@lean_kernel
def _walk(states: CutStates, ways: Ways, routes: Routes, counts: Ints, totals: Floats) -> None:
    """Add up each route's penalties, and count its payments if there is room for that."""
    tasks = len(ways.tracked)
    for route in range(len(routes.origin)):
        for word in range(len(states.flags)):
            state = states.member_of[tasks + routes.origin[route], word]
            tail, last = 2 * tasks + routes.origin[route], routes.first[route + 1]
            for at in range(routes.first[route], last + 1):
                head = routes.places[at] if at < last else 2 * tasks + routes.site[route]
                breaches, leg = states.walls[word], head * ways.points + tail
                for option in range(ways.first[leg], ways.first[leg + 1] if breaches else 0):
                    if ways.extra[option] <= routes.detour[at + route] + SAME:
                        breaches &= breached(states, word, state, ways.way[option])
                stop = head >> 1 if at < last else head - tasks
                state, on_leg, at_stop = advanced(states, word, state, breaches, stop)
                if len(counts):
                    _count(states, word, on_leg, counts, route)
                    _count(states, word, at_stop, counts, route)
                totals[route] += price(states, word, on_leg) + price(states, word, at_stop)
                tail = head ^ 1


@inner
def _count(states: CutStates, word: int, flags: int, counts: Ints, route: int) -> None:
    while flags:
        counts[route, states.cut[word, trailing_zeros(flags)]] += 1
        flags &= flags - 1
