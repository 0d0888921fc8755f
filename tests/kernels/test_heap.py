import heapq

import numpy as np
import pytest

from paratransit.kernels.heap import new_heap, pop, push

pytestmark = pytest.mark.plain_python


def test_the_heap_agrees_with_heapq():
    rng, heap, size, twin = np.random.default_rng(0), new_heap(400), 0, []
    for item in range(400):
        size = push(heap, size, key := rng.random(), item)
        heapq.heappush(twin, (key, item))
        while twin and rng.random() < 0.4:
            assert (heap.keys[0], heap.items[0]) == heapq.heappop(twin)
            size = pop(heap, size)
    assert size == len(twin)
