"""Which depots, sites and roads are connected to an instance's debris."""

from collections import defaultdict

from .problem import Instance


class Reach:
    """The piece of the network around the depot candidate that reaches the most roads with debris.

    `stranded` lists the roads with debris outside that piece. If there are any, no depot will do.
    """

    def __init__(self, instance: Instance) -> None:
        piece = _pieces(instance)
        tasks = [road for road in instance.roads if road.debris > 0]
        task_count: dict[str, int] = defaultdict(int)
        for road in tasks:
            task_count[piece[road.source]] += 1
        chosen = max((piece[depot] for depot in instance.depots), key=task_count.__getitem__)
        self.stranded = tuple(road for road in tasks if piece[road.source] != chosen)
        self.depots = tuple(depot for depot in instance.depots if piece[depot] == chosen)
        self.sites = tuple(site for site in instance.sites if piece[site.node] == chosen)
        self.roads = tuple(road for road in instance.roads if piece[road.source] == chosen)


def _pieces(instance: Instance) -> dict[str, str]:
    """For each node, one node that stands for its connected piece."""
    neighbours = defaultdict(list)
    for road in instance.roads:
        neighbours[road.source].append(road.target)
        neighbours[road.target].append(road.source)
    piece: dict[str, str] = {}
    for root in neighbours:
        pending = [root]
        while pending:
            node = pending.pop()
            if node not in piece:
                piece[node] = root
                pending += neighbours[node]
    return piece
