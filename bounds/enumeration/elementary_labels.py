"""The compiled loop that lists every route whose reduced cost is within a gap."""

import math
from typing import NamedTuple

from ...core.compiled import inline, inner, lean_kernel
from ...core.network import Floats, Ints
from ..column_generation.alternative_paths import MOST_WAYS
from ..column_generation.prerequisites import WORD, NeedTable

FINISHED = -1  # The place of a label that has unloaded.
BEATEN = -2
_STEP = 3000  # Labels extended in one call.
_SAME = 1e-10


class Steps(NamedTuple):
    """What a leg between two points adds to a route, and what entering a place adds.

    `tag` tells apart routes that the branching rows count differently. `end` is the unloading site's point.
    """

    length: Floats
    reduced: Floats
    tag: Ints
    node: Ints
    demand: Floats
    weight: Ints
    code: Ints
    needs: NeedTable
    end: int
    load_limit: float
    gap: float


class Completions(NamedTuple):
    """The ng-routes from each place to the end, cheapest first, and their least cost by weight allowed."""

    least: Floats
    first: Ints
    cost: Floats
    weight: Ints
    memory: Ints
    remembers: Ints


class Partials(NamedTuple):
    """Elementary partial routes in the order of their length, hashed by what makes two of them comparable.

    `done` and `needs` are bit sets: the tasks cleared, and those that earlier trips must have cleared.
    `counts` holds how many labels there are, and how many have been extended.
    """

    counts: Ints
    point: Ints
    parent: Ints
    length: Floats
    reduced: Floats
    load: Floats
    room: Ints
    tag: Ints
    code: Ints
    done: Ints
    needs: Ints
    chain: Ints
    buckets: Ints


@lean_kernel
def extend_some(steps: Steps, completions: Completions, partials: Partials) -> bool:
    """Extend the next labels. Returns false if they no longer fit."""
    counts, places = partials.counts, len(completions.least)
    for label in range(counts[1], min(counts[0], counts[1] + _STEP)):
        here = partials.point[label]
        counts[1] += 1
        if here < 0:
            continue
        if counts[0] + MOST_WAYS * (places + 1) + 1 > len(partials.point):
            return False
        so_far = partials.reduced[label]
        if here < places and so_far + steps.reduced[here, steps.end] <= steps.gap:
            _finish(steps, partials, label)
        for place in range(places):
            spare = steps.gap - so_far - steps.reduced[here, place]
            if completions.least[place, partials.room[label]] <= spare:
                _enter(steps, completions, partials, label, place, spare)
    return True


@inner
def _finish(steps: Steps, partials: Partials, label: int) -> None:
    """Haul a label's load to the site, once for each way there if hauls have needs."""
    needs, here = steps.needs, partials.point[label]
    leg = steps.node[here] * needs.terminals + steps.node[steps.end]
    for way in range(needs.first[leg], needs.first[leg + 1] if needs.hauls else needs.first[leg] + 1):
        new = _draft(steps, partials, label, steps.end)
        partials.point[new] = FINISHED
        if needs.hauls:
            _take(needs, way, partials, new)
        if partials.reduced[new] <= steps.gap:
            _keep(partials)


@inner
def _take(needs: NeedTable, way: int, partials: Partials, label: int) -> None:
    partials.length[label] += needs.extra[way]
    partials.reduced[label] += needs.extra[way]
    for word in range(partials.needs.shape[1]):
        partials.needs[label, word] |= needs.words[way, word] & ~partials.done[label, word]


@inner
def _enter(
    steps: Steps, completions: Completions, partials: Partials, label: int, place: int, spare: float
) -> None:
    """Extend a label into a place, once for each way there."""
    task, needs = place >> 1, steps.needs
    word, bit = task // WORD, 1 << (task % WORD)
    blocking = partials.needs.shape[1] > 0
    if partials.done[label, word] & bit or (blocking and partials.needs[label, word] & bit):
        return
    if partials.load[label] + steps.demand[task] > steps.load_limit:
        return
    spare -= _least_to_finish(completions, partials, label, place, spare)
    leg = steps.node[partials.point[label]] * needs.terminals + steps.node[place]
    for way in range(needs.first[leg], needs.first[leg + 1]):
        if needs.extra[way] > spare or (blocking and needs.words[way, word] & bit):
            continue
        new = _draft(steps, partials, label, place)
        _take(needs, way, partials, new)
        partials.point[new] = place ^ 1
        partials.load[new] += steps.demand[task]
        partials.room[new] -= steps.weight[task]
        partials.code[new] ^= steps.code[task]
        partials.done[new, word] |= bit
        _keep(partials)


@inline
def _least_to_finish(
    completions: Completions, partials: Partials, label: int, place: int, spare: float
) -> float:
    """The cheapest ng-route from the place that fits and remembers no task done, if within `spare`."""
    clash = 0
    for bit in range(completions.remembers.shape[1]):
        task = completions.remembers[place >> 1, bit]
        if task < 0:
            break
        clash |= (partials.done[label, task // WORD] >> (task % WORD) & 1) << bit
    for at in range(completions.first[place], completions.first[place + 1]):
        if completions.cost[at] > spare:
            break
        if completions.weight[at] <= partials.room[label] and completions.memory[at] & clash == 0:
            return float(completions.cost[at])
    return math.inf


@inner
def _draft(steps: Steps, partials: Partials, label: int, point: int) -> int:
    """Write a label's successor in the first free slot, where it stays only if it is kept."""
    new, here = partials.counts[0], partials.point[label]
    _copy(partials, label, new)
    partials.parent[new] = label
    partials.length[new] += steps.length[here, point]
    partials.reduced[new] += steps.reduced[here, point]
    partials.tag[new] += steps.tag[here, point]
    return int(new)


@inner
def _keep(partials: Partials) -> None:
    """Keep the draft unless a comparable label is no longer and needs no more. It replaces those it beats."""
    new, slot = partials.counts[0], -1
    key = (partials.code[new] ^ partials.tag[new]) + partials.point[new] * 0x9E3779B97F4A7C1
    bucket = (key ^ key >> 31) & (len(partials.buckets) - 1)
    other = partials.buckets[bucket]
    while other >= 0:
        if _comparable(partials, other, new):
            if _beats(partials, other, new):
                return
            if _beats(partials, new, other):
                partials.point[other], slot = BEATEN, other
        other = partials.chain[other]
    if slot >= 0:
        _copy(partials, new, slot)
    else:
        partials.chain[new], partials.buckets[bucket] = partials.buckets[bucket], new
        partials.counts[0] += 1


@inline
def _comparable(partials: Partials, one: int, other: int) -> bool:
    same = partials.point[one] == partials.point[other] and partials.tag[one] == partials.tag[other]
    for word in range(partials.done.shape[1]):
        same = same and partials.done[one, word] == partials.done[other, word]
    return bool(same)


@inline
def _beats(partials: Partials, one: int, other: int) -> bool:
    beats = partials.length[one] <= partials.length[other] + _SAME
    for word in range(partials.needs.shape[1]):
        beats = beats and partials.needs[one, word] & ~partials.needs[other, word] == 0
    return bool(beats)


@inner
def _copy(partials: Partials, source: int, target: int) -> None:
    partials.point[target], partials.parent[target] = partials.point[source], partials.parent[source]
    partials.length[target], partials.reduced[target] = partials.length[source], partials.reduced[source]
    partials.load[target], partials.room[target] = partials.load[source], partials.room[source]
    partials.tag[target], partials.code[target] = partials.tag[source], partials.code[source]
    for word in range(partials.done.shape[1]):
        partials.done[target, word] = partials.done[source, word]
    for word in range(partials.needs.shape[1]):
        partials.needs[target, word] = partials.needs[source, word]
