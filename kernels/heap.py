"""A binary min-heap of integers by key, for kernels. The caller keeps its size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.kernels.jit import inline


class Heap(NamedTuple):
    """The least key and its item are at 0."""

    keys: NDArray[np.float64]
    items: NDArray[np.int64]


def new_heap(capacity: int) -> Heap:
    """Room for so many items. `push` does not check it."""
    return Heap(np.empty(capacity), np.empty(capacity, np.int64))


@inline
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    keys, items, at = heap.keys, heap.items, size
    while at and keys[(at - 1) >> 1] > key:
        parent = (at - 1) >> 1
        keys[at], items[at], at = keys[parent], items[parent], parent
    keys[at], items[at] = key, item
    return size + 1


@inline
def pop(heap: Heap, size: int) -> int:
    """Remove the item at 0, and return the new size."""
    keys, items, size, at = heap.keys, heap.items, size - 1, 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[at], items[at], at = keys[child], items[child], child
    keys[at], items[at] = keys[size], items[size]
    return size
