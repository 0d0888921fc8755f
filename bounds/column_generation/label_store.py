"""The labels of one pricing search: their memory, their chains for dominance, and their queue.

A label is a partial route. Each problem defines its record, which includes `LINKS`. A search
writes a candidate at `labels[state.size]`, and keeps it by `push` or by raising `state.size`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.bucket_queue import (
    BucketQueue,
    add_entry,
    emptied,
    new_queue,
    take_bucket,
)
from paratransit.kernels.jit import inline

NO_LABEL = -1
BUCKETS = 2048

LINKS = [("parent", "i4"), ("next", "i4")]
"""The label that this one extends, and the next label in its chain."""
_ENTRY = np.dtype([("rank", "f4"), ("label", "i4")])
_STATE = np.dtype(
    [
        ("size", "i8"),  # the labels in use
        ("full", "i8"),  # whether a label was lost for want of room, so that the search is inexact
        ("work", "i8"),  # for the search to count in
        ("bucket", "i8"),
        ("listed", "i8"),  # the entries of the queue's `current`
        ("taken", "i8"),
        ("first", "f8"),  # the minute at which bucket 0 begins
        ("rate", "f8"),  # buckets a minute
        ("rank", "f8"),  # that of the label that was taken last
    ]
)


class LabelStore(NamedTuple):
    state: Any
    """One record."""
    labels: Any
    heads: NDArray[np.int32]
    """By chain: its newest label. Labels that may dominate each other share a chain."""
    queue: BucketQueue


def new_store(label: np.dtype, capacity: int, chains: int) -> LabelStore:
    """A store to be `cleared` before each search. The system gives it memory only as it fills."""
    queue = new_queue(_ENTRY, capacity, capacity)
    return LabelStore(np.zeros(1, _STATE), np.zeros(capacity, label), np.empty(chains, "i4"), queue)


def cleared(store: LabelStore, first: float = 0.0, last: float = 1.0) -> LabelStore:
    """An empty store in the same memory, whose queue orders the minutes `first` to `last`."""
    store.heads[:] = NO_LABEL
    store.state[0] = 0, 0, 0, 0, 0, 0, first, BUCKETS / max(last - first, 1.0), first
    return store._replace(queue=emptied(store.queue, BUCKETS))


def path(labels: Any, last: int, field: str | None = None) -> list[int]:
    """From this label back to the first of its route: one field of each, or else their numbers."""
    parents, numbers = labels["parent"], []
    while last != NO_LABEL:
        numbers.append(int(last))
        last = parents.item(last)
    return numbers if field is None else labels[field][numbers].tolist()


@inline
def chain_of(store: LabelStore, key: int) -> Any:
    """The chain for a key, by multiplicative hashing. The chains must number a power of two."""
    mixed = np.uint64(key) * np.uint64(0x2545F4914F6CDD1D) >> np.uint64(36)
    return mixed & np.uint64(len(store.heads) - 1)


@inline
def link(store: LabelStore, chain: int, number: int) -> None:
    """Put a label at the head of a chain."""
    store.labels[number].next, store.heads[chain] = store.heads[chain], number


@inline
def unlink(store: LabelStore, chain: int, previous: int, label: Any) -> None:
    """Take a label out of its chain, in which it follows `previous`."""
    if previous == NO_LABEL:
        store.heads[chain] = label.next
    else:
        store.labels[previous].next = label.next


@inline
def push(store: LabelStore, time: float, rank: float) -> None:
    """Keep the candidate and queue it, or else set `state.full`.

    `rank` orders a bucket. Ranking by cost lets a label go before those that it dominates.
    """
    state, queue = store.state[0], store.queue
    bucket = int(min(max((time - state.first) * state.rate, state.bucket), BUCKETS - 1))
    place = add_entry(queue, bucket) if state.size + 1 < len(store.labels) else -1
    if place < 0:
        state.full = True
    else:
        queue.entries[place].rank, queue.entries[place].label = min(rank, 1e30), state.size
        state.size += 1


@inline
def pop(store: LabelStore) -> int:
    """The next label to extend, or NO_LABEL. Within a bucket the order of rank is approximate."""
    state, queue = store.state[0], store.queue
    if state.taken == state.listed:
        while not queue.size[state.bucket]:
            if state.bucket == BUCKETS - 1:
                return NO_LABEL
            state.bucket += 1
        state.listed, state.taken = take_bucket(queue, state.bucket), 0
    entry = queue.current[state.taken]
    state.taken, state.rank = state.taken + 1, entry.rank
    return entry.label
