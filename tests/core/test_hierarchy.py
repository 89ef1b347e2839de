import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from clearway.core import hierarchy


def random_graph(rng, size, arcs):
    """Directed, with loops, zero lengths and nodes that are cut off."""
    tails, heads = np.divmod(np.unique(rng.integers(size * size, size=arcs)), size)
    lengths = rng.integers(3, size=len(tails)) * rng.random(len(tails))
    return csr_array((lengths, (tails.astype(np.int32), heads.astype(np.int32))), shape=(size, size))


@pytest.mark.parametrize("seed", range(40))
def test_the_distances_are_dijkstras(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 120))
    graph = random_graph(rng, size, int(rng.integers(4 * size)) * (seed > 0))
    sources = rng.integers(size, size=rng.integers(1, 100))
    np.testing.assert_allclose(hierarchy.distances(graph, sources), dijkstra(graph, indices=sources), 1e-14)


def test_a_tangle_is_left_to_dijkstra():
    assert hierarchy.distances(random_graph(np.random.default_rng(0), 600, 9000), np.arange(3)) is None
