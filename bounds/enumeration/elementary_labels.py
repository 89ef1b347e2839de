"""The compiled loop that enumerates every elementary route whose reduced cost is within a gap."""

from typing import NamedTuple

from ...core.compiled import inline, inner, lean_kernel
from ...core.network import Bools, Floats, Ints
from ..column_generation.completions import Completions, cheapest_completion
from ..routes.cut_states import CutStates, advanced, breached, price
from ..routes.ways import MOST_WAYS, WORD, Ways

# The fields of a label. `TAG` tells apart routes that leave different sites, or that a branch counts
# differently. `CODE` is a hash of the tasks cleared. Three bit sets follow, from `DONE`.
POINT, PARENT, OPTION, ROOM, TAG, CODE, NEXT, DONE = range(8)
DOMINATED = -1  # As a point.
_STEP = 3000  # Labels extended in one call.
_SAME = 1e-10


class ElementaryGraph(NamedTuple):
    """What a leg between two points adds to a route, by tail and head, and what a task adds.

    The bit sets of a label are the tasks that it has cleared, from `needs` on those that other trips must
    clear for it, and from `state` on the state of the cuts.
    """

    cost: Floats
    reduced: Floats
    tag: Ints
    prize: Floats
    demand: Floats
    weight: Ints
    code: Ints
    ways: Ways
    states: CutStates
    ends_at: Bools
    site_limit: Floats
    load_limit: float
    gap: float
    one_vehicle: bool
    needs: int
    state: int


class Ends(NamedTuple):
    """The `completions`, their `least` cost by weight allowed and place, and what each task `remembers`."""

    completions: Completions
    least: Floats
    remembers: Ints


class PartialRoutes(NamedTuple):
    """Elementary routes in the order of their number of stops, hashed by what makes two of them comparable.

    `counts` holds how many labels there are, and how many have been extended. The first stand at the origins.
    """

    counts: Ints
    cost: Floats
    reduced: Floats
    load: Floats
    row: Ints
    buckets: Ints


@lean_kernel
def extend_some(graph: ElementaryGraph, ends: Ends, partials: PartialRoutes) -> bool:
    """Extend the next labels. Returns false if they no longer fit."""
    counts, places, sites = partials.counts, 2 * len(graph.prize), len(graph.ends_at)
    for label in range(counts[1], min(counts[0], counts[1] + _STEP)):
        here, room, load = partials.row[label, POINT], partials.row[label, ROOM], partials.load[label]
        counts[1] += 1
        if here == DOMINATED or (here >= places and label >= sites):
            continue
        if counts[0] + MOST_WAYS * (places + sites) >= len(partials.cost):
            return False
        spare = graph.gap - partials.reduced[label]
        for site in range(sites if here < places else 0):
            if graph.ends_at[site] and load <= graph.site_limit[site]:
                _drive(graph, partials, label, places + site, spare - graph.reduced[here, places + site])
        for place in range(places):
            left = spare - graph.reduced[here, place]
            if ends.least[room, place] <= left and _may_clear(graph, partials, label, place >> 1):
                left -= _least_to_finish(graph, ends, partials, label, place, left)
                _drive(graph, partials, label, place, left)
    return True


@inline
def _may_clear(graph: ElementaryGraph, partials: PartialRoutes, label: int, task: int) -> bool:
    taken = partials.row[label, DONE + task // WORD]
    if graph.state > graph.needs:
        taken |= partials.row[label, graph.needs + task // WORD]
    return not taken >> (task % WORD) & 1 and partials.load[label] + graph.demand[task] <= graph.load_limit


@inline
def _least_to_finish(
    graph: ElementaryGraph, ends: Ends, partials: PartialRoutes, label: int, place: int, spare: float
) -> float:
    """The cheapest completion within `spare`. Any will do that leaves enough for every option of the leg."""
    ways, row, done = graph.ways, partials.row[label], 0
    enough = spare - ways.extra[ways.first[place * ways.points + row[POINT] + 1] - 1]
    for bit in range(ends.remembers.shape[1]):
        task = ends.remembers[place >> 1, bit]
        if task < 0:
            break
        done |= (row[DONE + task // WORD] >> (task % WORD) & 1) << bit
    state = row[graph.state :]
    return cheapest_completion(ends.completions, graph.states, place, row[ROOM], done, state, enough, spare)


@inner
def _drive(graph: ElementaryGraph, partials: PartialRoutes, label: int, head: int, spare: float) -> None:
    """Extend a label to a point, once for each option of the leg that adds no more than `spare`."""
    ways, row, tail, tasks = graph.ways, partials.row, partials.row[label, POINT], len(graph.prize)
    leg, stop = head * ways.points + tail, head >> 1 if head < 2 * tasks else head - tasks
    for option in range(ways.first[leg], ways.first[leg + 1]):
        if ways.extra[option] > spare:
            break
        new, way = partials.counts[0], ways.way[option]
        _copy(partials, label, new)
        row[new, POINT], row[new, PARENT], row[new, OPTION] = head, label, option
        row[new, TAG] += graph.tag[tail, head]
        partials.cost[new] += graph.cost[tail, head] + ways.extra[option]
        partials.reduced[new] += graph.reduced[tail, head] + ways.extra[option]
        for word in range(graph.state - graph.needs):
            row[new, graph.needs + word] |= ways.needs[way, word] & ~row[new, DONE + word]
        for word in range(len(graph.states.flags)):
            state = row[new, graph.state + word]
            breaches = breached(graph.states, word, state, way)
            row[new, graph.state + word], on_leg, at_stop = advanced(
                graph.states, word, state, breaches, stop
            )
            partials.reduced[new] += price(graph.states, word, on_leg) + price(graph.states, word, at_stop)
        if stop < tasks:
            _clear(graph, partials, new, stop)
        if stop < tasks or partials.reduced[new] <= graph.gap:
            _keep(graph, partials)


@inline
def _clear(graph: ElementaryGraph, partials: PartialRoutes, label: int, task: int) -> None:
    partials.reduced[label] += graph.prize[task]
    partials.load[label] += graph.demand[task]
    partials.row[label, POINT] ^= 1
    partials.row[label, ROOM] -= graph.weight[task]
    partials.row[label, CODE] ^= graph.code[task]
    partials.row[label, DONE + task // WORD] |= 1 << (task % WORD)


@inline
def _keep(graph: ElementaryGraph, partials: PartialRoutes) -> None:
    """Keep the newest label unless it is dominated. It replaces those that it dominates."""
    row, new, slot = partials.row, partials.counts[0], -1
    key = (row[new, CODE] ^ row[new, TAG]) + row[new, POINT] * 0x9E3779B97F4A7C1
    bucket = (key ^ key >> 31) & (len(partials.buckets) - 1)
    other = partials.buckets[bucket]
    while other >= 0:
        if _comparable(graph, row, other, new):
            if _dominates(graph, partials, other, new):
                return
            if _dominates(graph, partials, new, other):
                row[other, POINT], slot = DOMINATED, other
        other = row[other, NEXT]
    if slot >= 0:
        row[new, NEXT] = row[slot, NEXT]
        _copy(partials, new, slot)
    else:
        row[new, NEXT], partials.buckets[bucket] = partials.buckets[bucket], new
        partials.counts[0] += 1


@inline
def _comparable(graph: ElementaryGraph, row: Ints, one: int, other: int) -> bool:
    same = row[one, POINT] == row[other, POINT] and row[one, TAG] == row[other, TAG]
    for field in range(DONE, graph.needs):
        same = same and row[one, field] == row[other, field]
    return bool(same)


@inner
def _dominates(graph: ElementaryGraph, partials: PartialRoutes, one: int, other: int) -> bool:
    """No dearer, and needing no more. In a fleet others wait for each road, so that holds road by road."""
    row, sites = partials.row, len(graph.ends_at)
    if partials.cost[one] > partials.cost[other] + _SAME or not _needs_no_more(graph, row, one, other):
        return False
    earlier = row[one, PARENT]
    while earlier >= sites and not graph.one_vehicle and graph.state > graph.needs:
        match = row[other, PARENT]
        while row[match, POINT] >> 1 != row[earlier, POINT] >> 1:
            match = row[match, PARENT]
        if not _needs_no_more(graph, row, earlier, match):
            return False
        earlier = row[earlier, PARENT]
    return True


@inline
def _needs_no_more(graph: ElementaryGraph, row: Ints, one: int, other: int) -> bool:
    more = 0
    for field in range(graph.needs, graph.state):
        more |= row[one, field] & ~row[other, field]
    return more == 0


@inline
def _copy(partials: PartialRoutes, source: int, target: int) -> None:
    partials.cost[target], partials.reduced[target] = partials.cost[source], partials.reduced[source]
    partials.load[target] = partials.load[source]
    for field in range(partials.row.shape[1]):
        partials.row[target, field] = partials.row[source, field]
