"""Which depots, sites and roads are connected to an instance's debris. That takes a path each way."""

from collections import defaultdict
from collections.abc import Container, Iterable

from .problem import Instance, Road

Arcs = dict[str, list[str]]


class Reach:
    """The piece of the network around the depot candidate that reaches the most roads with debris.

    A vehicle can drive from each of its `nodes` to each other one. `roads` has no closed ones.
    `stranded` lists the roads with debris outside that piece. If there are any, no depot will do.
    """

    def __init__(self, instance: Instance) -> None:
        roads = [road for road in instance.roads if not road.closed]
        self._ahead, self._behind = _arcs(roads)
        piece = self._pieces(instance.depots)
        tasks = [road for road in roads if road.debris > 0]
        task_count: dict[str | None, int] = defaultdict(int)
        for road in tasks:
            task_count[piece.get(road.source)] += piece.get(road.source) == piece.get(road.target)
        chosen = max((piece[depot] for depot in instance.depots), key=task_count.__getitem__)
        self.nodes = nodes = {node for node, depot in piece.items() if depot == chosen}
        self.stranded = tuple(road for road in tasks if road.source not in nodes or road.target not in nodes)
        self.depots = tuple(depot for depot in instance.depots if depot in nodes)
        self.sites = tuple(site for site in instance.sites if site.node in nodes)
        self.roads = tuple(road for road in roads if road.source in nodes and road.target in nodes)

    def stranded_by_cause(self) -> tuple[list[Road], list[Road], list[Road]]:
        """The stranded roads that no road leads to, and those that cannot be entered, and cannot be left."""
        depot = self.depots[0]
        joined = _reached(depot, [self._ahead, self._behind])
        entered, left = _reached(depot, [self._ahead]), _reached(depot, [self._behind])
        near = [road for road in self.stranded if road.source in joined]
        return (
            [road for road in self.stranded if road.source not in joined],
            [road for road in near if road.source not in entered],
            [road for road in near if road.target not in left],
        )

    def _pieces(self, depots: Iterable[str]) -> dict[str, str]:
        """For each node that is connected to a depot candidate, the first such candidate."""
        piece: dict[str, str] = {}
        for depot in depots:
            if depot not in piece:
                both_ways = _reached(depot, [self._ahead], piece) & _reached(depot, [self._behind], piece)
                piece |= dict.fromkeys(both_ways, depot)
        return piece


def _arcs(roads: Iterable[Road]) -> tuple[Arcs, Arcs]:
    """For each node, the nodes that one road leads to, and those that one leads from."""
    ahead: Arcs = defaultdict(list)
    behind: Arcs = defaultdict(list)
    for road in roads:
        ahead[road.source].append(road.target)
        behind[road.target].append(road.source)
        if not road.one_way:
            ahead[road.target].append(road.source)
            behind[road.source].append(road.target)
    return ahead, behind


def _reached(root: str, directions: list[Arcs], avoided: Container[str] = ()) -> set[str]:
    found, pending = {root}, [root]
    while pending:
        here = pending.pop()
        for arcs in directions:
            for node in arcs.get(here, ()):
                if node not in found and node not in avoided:
                    found.add(node)
                    pending.append(node)
    return found
