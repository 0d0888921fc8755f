import numpy as np
import pytest

from paratransit.bounds.column_generation import label_store
from paratransit.bounds.column_generation.label_store import LINKS, NO_LABEL, pop, push
from paratransit.kernels.jit import lean_kernel

pytestmark = pytest.mark.plain_python


@lean_kernel
def queue_all(store, times, order):
    """Each label that is taken out lets another in, as in a search."""
    for time in times[: len(times) // 2]:
        push(store, time, time)
    for k in range(len(order)):
        order[k] = pop(store)
        if store.state[0].size < len(times):
            time = times[store.state[0].size]
            push(store, time, time)


def taken(times, capacity):
    store = label_store.cleared(label_store.new_store(np.dtype(LINKS), capacity, 4), 0.0, 100.0)
    queue_all(store, times, order := np.zeros(len(times) + 1, int))
    return order, bool(store.state[0]["full"])


def test_every_label_comes_out_once_and_in_order_of_bucket():
    rng = np.random.default_rng(0)
    times = np.append(rng.uniform(0, 50, 500), rng.uniform(50, 100, 500))
    order, full = taken(times, 2000)
    assert not full and order[-1] == NO_LABEL and sorted(order[:-1]) == list(range(1000))
    assert np.diff(times[order[:-1]]).min() > -100 / label_store.BUCKETS


def test_no_label_is_lost_for_a_time_that_is_past_or_out_of_range():
    order, full = taken(np.array([60, 1e30, -5, 10, np.inf, 0]), 100)
    assert not full and sorted(order) == [NO_LABEL, *range(6)]


def test_a_store_without_room_says_so():
    assert taken(np.zeros(40), 10)[1]
