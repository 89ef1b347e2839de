"""A street-like network: an uneven, bent grid with some of its streets missing."""

import math
from collections import Counter
from itertools import accumulate
from random import Random

from networkx.utils import UnionFind

from ..drafts import Draft
from ..earth import Point

Link = tuple[int, int]

_BLOCK_METRES = 100
_ASPECT = 1.22  # of the paper's two areas
_SHARE_KEPT = 0.86  # of the grid's links, which leaves mostly three-way junctions


def town(roads: int, random: Random, width: float | None = None) -> Draft:
    """A connected, planar network of exactly that many roads. It is `width` wide, or else in metres."""
    size = next(n for n in range(roads // 2 + 1, roads + 2) if n > roads or _grid_suffices(n, roads))
    columns = _columns(size)
    points = _junctions(size, columns, random)
    scale = _BLOCK_METRES if width is None else width / max(x for x, _ in points)
    digits = 1 if width is None else 3
    points = [(round(x * scale, digits), round(y * scale, digits)) for x, y in points]
    return {
        "roads": [
            {
                "id": str(number),
                "from": str(a + 1),
                "to": str(b + 1),
                "length": round(math.dist(points[a], points[b]), digits),
            }
            for number, (a, b) in enumerate(_streets(size, columns, roads, random), 1)
        ],
        "nodes": [{"id": str(number), "x": x, "y": y} for number, (x, y) in enumerate(points, 1)],
    }


def _columns(size: int) -> int:
    return round(math.sqrt(size * _ASPECT))


def _grid_suffices(size: int, roads: int) -> bool:
    links = 2 * size - _columns(size) - math.ceil(size / _columns(size))
    return links * _SHARE_KEPT >= roads


def _junctions(size: int, columns: int, random: Random) -> list[Point]:
    xs, ys = (list(accumulate(random.uniform(0.7, 1.3) for _ in range(columns + 1))) for _ in "xy")
    phase = random.uniform(0, math.tau)
    points = []
    for node in range(size):
        x, y = xs[node % columns], ys[node // columns]
        bent = x + 0.6 * math.sin(y / 3 + phase), y + 0.6 * math.sin(x / 4 + 2 * phase)
        points.append((bent[0] + random.uniform(-0.16, 0.16), bent[1] + random.uniform(-0.16, 0.16)))
    left, bottom = (min(values) for values in zip(*points, strict=True))
    return [(x - left, y - bottom) for x, y in points]


def _streets(size: int, columns: int, roads: int, random: Random) -> list[Link]:
    """A random spanning tree of the grid, then links that open its dead ends, then any others."""
    links = [(node, node + 1) for node in range(size - 1) if (node + 1) % columns]
    links += [(node, node + columns) for node in range(size - columns)]
    links.sort(key=lambda _: random.random())
    joined = UnionFind()
    tree, spare = [], []
    for a, b in links:
        if joined[a] == joined[b]:
            spare.append((a, b))
        else:
            joined.union(a, b)
            tree.append((a, b))
    degree = Counter(node for link in tree for node in link)
    spare.sort(key=lambda link: min(degree[link[0]], degree[link[1]]) > 1)
    return sorted((tree + spare)[:roads])
