"""Positions for nodes that have no coordinates, such that drawn distances follow the roads' lengths.

Pivot MDS (Brandes and Pich) gives a start, and stress majorization (Gansner, Koren and North) refines it.
Only the distances to a few pivots and to near nodes take part, so that large networks stay quick.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import orthogonal_procrustes
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import splu

from ..instances.problem import Road, ends_of

Points = NDArray[np.float64]
Indices = NDArray[np.intp]

# Added to each length, as a share of the median: it parts the ends of a short road, and opens flat triangles.
_PADDING = 0.25
# In medians. A longer road would shrink all others to a dot.
_LONGEST = 50
_PIVOT_PAIRS = 80_000
_FEWEST_PIVOTS = 20
_NEAR_NODES = 10
_ITERATIONS = 120
# A network of up to this many roads is laid out from several starts, for the fewest crossings.
_SMALL = 60
_STARTS = 12


class Springs(NamedTuple):
    """Pairs of nodes, how far apart each should be drawn, and how many pairs of the network it stands for."""

    first: Indices
    second: Indices
    length: Points
    share: Points


def lay_out(roads: Sequence[Road], known: dict[str, Points]) -> dict[str, Points]:
    """A position for each end of a road. The `known` positions stay as they are."""
    nodes = ends_of(roads)
    pinned = np.array([node in known for node in nodes])
    if pinned.all():
        return {node: known[node] for node in nodes}
    if len(nodes) == 1:
        return {nodes[0]: np.zeros(2)}
    graph = _graph(roads, {node: at for at, node in enumerate(nodes)})
    pivots, distances = _pivots(graph)
    springs = _springs(graph, pivots, distances)
    points = _Stress(springs, np.arange(len(nodes)) == 0).untangle(_pivot_mds(distances), graph)
    if pinned.any():
        points, scale = _align(points, pinned, np.array([known[node] for node in nodes if node in known]))
        points = _Stress(springs._replace(length=springs.length * scale), pinned).relax(points)
    else:
        points = _landscape(points)
    return dict(zip(nodes, points, strict=True))


def _graph(roads: Sequence[Road], index: dict[str, int]) -> sparse.csr_array:
    """The padded lengths between neighbours. Pieces that are cut off are tied to the largest one's rim."""
    typical = float(np.median([road.length for road in roads if road.length > 0] or [1.0]))
    graph = sparse.dok_array((len(index), len(index)))
    for road in sorted(roads, key=lambda road: -road.length):
        first, second = sorted((index[road.source], index[road.target]))
        if first != second:
            graph[first, second] = (min(road.length, _LONGEST * typical) + _PADDING * typical) / (
                1 + _PADDING
            )
    _, piece = connected_components(graph, directed=False)
    firsts = np.unique(piece, return_index=True)[1]
    main = firsts[np.bincount(piece).argmax()]
    rim = np.nan_to_num(dijkstra(graph.tocsr(), directed=False, indices=main), posinf=-1).argmax()
    for first in firsts[firsts != main]:
        graph[rim, first] = 2 * typical
    return graph.tocsr()


def _pivots(graph: sparse.csr_array) -> tuple[Indices, Points]:
    """Nodes that lie far apart, and a row of distances for each."""
    size = graph.shape[0]
    pivots, rows, nearest = [], [], np.full(size, np.inf)
    for _ in range(min(size, max(_PIVOT_PAIRS // size, _FEWEST_PIVOTS))):
        pivots.append(nearest.argmax())
        rows.append(dijkstra(graph, directed=False, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows)


def _pivot_mds(distances: Points) -> Points:
    squares = (distances / distances.max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    points: Points = np.linalg.svd(centred.T, full_matrices=False)[0][:, :2]
    # Nodes with equal distances to all pivots land on one spot, where no spring could part them.
    points = points + np.random.default_rng(0).normal(scale=1e-3 * np.ptp(points), size=points.shape)
    return points * float(distances.max() / np.ptp(points))


def _springs(graph: sparse.csr_array, pivots: Indices, distances: Points) -> Springs:
    size, roads = graph.shape[0], graph.tocoo()
    row, node = np.nonzero(distances)
    parts = [
        Springs(roads.row, roads.col, roads.data, np.full(roads.nnz, 4.0)),
        Springs(pivots[row], node, distances[row, node], np.full(len(row), np.sqrt(size / len(pivots)))),
    ]
    if len(pivots) < size:
        parts += (_near_springs(graph, block) for block in np.array_split(np.arange(size), size // 250 + 1))
    return Springs(*map(np.concatenate, zip(*parts, strict=True)))


def _near_springs(graph: sparse.csr_array, nodes: Indices) -> Springs:
    distances = dijkstra(graph, directed=False, indices=nodes, limit=6 * np.median(graph.data))
    second = np.argpartition(distances, _NEAR_NODES)[:, : _NEAR_NODES + 1]
    length = np.take_along_axis(distances, second, axis=1)
    row, rank = np.nonzero(np.isfinite(length) & (length > 0))
    return Springs(nodes[row], second[row, rank], length[row, rank], np.ones(len(row)))


class _Stress:
    """Minimises the springs' squared relative errors. Each step solves the same sparse linear system."""

    def __init__(self, springs: Springs, pinned: NDArray[np.bool_]) -> None:
        identity = sparse.eye_array(len(pinned), format="csr")
        self.length, self.pinned = springs.length, pinned
        self.spans = identity[springs.first] - identity[springs.second]
        self.weight = springs.share * (np.median(springs.length) / springs.length) ** 2
        self.pull = (self.spans.T @ sparse.diags_array(self.weight)).tocsr()[~pinned]
        self.laplacian = (self.pull @ self.spans).tocsc()
        self.solver = splu(self.laplacian[:, ~pinned], permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)

    def relax(self, start: Points) -> Points:
        points, held = start.copy(), self.laplacian[:, self.pinned] @ start[self.pinned]
        for _ in range(_ITERATIONS):
            spans = self.spans @ points
            stretch = self.length / np.maximum(np.hypot(*spans.T), 1e-9 * self.length)
            points[~self.pinned] = self.solver.solve(self.pull @ (spans * stretch[:, None]) - held)
        return points

    def untangle(self, start: Points, graph: sparse.csr_array) -> Points:
        if graph.nnz > _SMALL:
            return self.relax(start)
        others = np.random.default_rng(0).normal(scale=np.ptp(start), size=(_STARTS, *start.shape))
        layouts = map(self.relax, [start, *others])
        return min(layouts, key=lambda points: self.stress(points) * (1 + _crossings(points, graph)))

    def stress(self, points: Points) -> float:
        return float(self.weight @ (np.hypot(*(self.spans @ points).T) - self.length) ** 2)


def _crossings(points: Points, graph: sparse.csr_array) -> int:
    first, second = (points[ends] @ [1, 1j] for ends in graph.nonzero())
    sides = [
        np.sign(((end - first[:, None]) * np.conj(second - first)[:, None]).imag) for end in (first, second)
    ]
    touching = (first == second[:, None]) | (second == second[:, None])
    straddles = (sides[0] * sides[1] < 0) & ~touching
    return int((straddles & straddles.T).sum()) // 2


def _align(points: Points, pinned: NDArray[np.bool_], targets: Points) -> tuple[Points, float]:
    """The layout turned, scaled and moved onto the known positions, and its scale."""
    centre, target_centre = points[pinned].mean(axis=0), targets.mean(axis=0)
    turn, overlap = orthogonal_procrustes(points[pinned] - centre, targets - target_centre)
    if np.ptp(targets, axis=0).any() and overlap > 0:
        scale = float(np.linalg.norm(targets - target_centre) / np.linalg.norm(points[pinned] - centre))
    else:
        turn, scale = np.eye(2), 1.0
    aligned = (points - centre) @ turn * scale + target_centre
    aligned[pinned] = targets
    return aligned, scale


def _landscape(points: Points) -> Points:
    """The layout with its long axis level, and its first node on the left."""
    centred = points - points.mean(axis=0)
    level: Points = centred @ np.linalg.svd(centred, full_matrices=False)[2].T
    return level * np.where(level[0] > 0, -1.0, 1.0)
