"""A binary heap of nodes, in a table that its user provides."""

from ...core.compiled import inline
from ..search_data import Table


@inline
def push(heap: Table, hole: int, key: float, node: int) -> None:
    """Add a node to a heap whose first free place is `hole`."""
    while hole > 0 and heap[(hole - 1) // 2].key > key:
        heap[hole] = heap[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[hole].key, heap[hole].node = key, node


@inline
def refill(heap: Table, size: int) -> None:
    """Refill the top of the heap with the entry just past its end."""
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and heap[child + 1].key < heap[child].key:
            child += 1
        if heap[child].key >= heap[size].key:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = heap[size]
