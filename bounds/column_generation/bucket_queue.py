"""A bucket queue: entries wait by period of time, and a whole period is taken out at once."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.kernels.jit import inline, inner

BLOCK = 64
BINS = 512
FREE, FRESH = 0, 1


class BucketQueue(NamedTuple):
    """Each bucket is a chain of blocks of entries, of which only the first is part empty."""

    entries: Any
    next_block: NDArray[np.int32]
    spare: NDArray[np.int32]
    """The first FREE block of a chain of them, or -1, and the first FRESH one never used."""
    head: NDArray[np.int32]
    size: NDArray[np.int32]
    current: Any
    """The entries of the bucket that was taken last. No bucket can hold more."""
    bins: NDArray[np.int32]


def new_queue(entry: np.dtype, capacity: int, bucket_capacity: int) -> BucketQueue:
    """A queue to be `emptied` before use. The system gives it memory only as it fills.

    Args:
        entry: the record of an entry, which needs a finite number called `rank`.
        capacity: how many entries can wait at once, in up to 4,096 buckets.
        bucket_capacity: how many can wait in one bucket.
    """
    blocks, nothing = capacity // BLOCK + 4096, np.zeros(0, np.int32)
    return BucketQueue(
        entries=np.empty(blocks * BLOCK, entry),
        next_block=np.empty(blocks, np.int32),
        spare=nothing,
        head=nothing,
        size=nothing,
        current=np.empty(bucket_capacity, entry),
        bins=np.empty(BINS + 1, np.int32),
    )


def emptied(queue: BucketQueue, buckets: int) -> BucketQueue:
    """An empty queue of so many buckets, in the memory of this one."""
    return queue._replace(
        spare=np.array([-1, 0], np.int32),
        head=np.full(buckets, -1, np.int32),
        size=np.zeros(buckets, np.int32),
    )


@inline
def add_entry(queue: BucketQueue, bucket: int) -> int:
    """The place in `entries` of one more in the bucket, to be filled in. -1 if there is no room."""
    at, spare = queue.size[bucket] % BLOCK, queue.spare
    if queue.size[bucket] == len(queue.current):
        return -1
    if not at:
        block = spare[FREE]
        if block >= 0:
            spare[FREE] = queue.next_block[block]
        elif spare[FRESH] < len(queue.next_block):
            block = spare[FRESH]
            spare[FRESH] += 1
        else:
            return -1
        queue.next_block[block], queue.head[bucket] = queue.head[bucket], block
    queue.size[bucket] += 1
    return queue.head[bucket] * BLOCK + at


@inner
def take_bucket(queue: BucketQueue, bucket: int) -> int:
    """Move a bucket's entries to `current`, roughly sorted by rank, and return their number."""
    count, bins = queue.size[bucket], queue.bins
    used_bins = min(count, BINS)
    low, high, scale = np.inf, -np.inf, 0.0
    for b in range(used_bins + 1):
        bins[b] = 0
    for sweep in range(3):  # find the range, count by bin, place
        block, used = queue.head[bucket], (count - 1) % BLOCK + 1
        while block >= 0:
            for k in range(block * BLOCK, block * BLOCK + used):
                rank = np.float64(queue.entries[k].rank)
                if sweep == 0:
                    low, high = min(low, rank), max(high, rank)
                    continue
                b = int((rank - low) * scale)
                if sweep == 1:
                    bins[b + 1] += 1
                else:
                    queue.current[bins[b]] = queue.entries[k]
                    bins[b] += 1
            following = queue.next_block[block]
            if sweep == 2:
                queue.next_block[block], queue.spare[FREE] = queue.spare[FREE], block
            block, used = following, BLOCK
        scale = (used_bins - 1) / (high - low + 1e-9)
        for b in range(used_bins if sweep == 1 else 0):
            bins[b + 1] += bins[b]
    queue.head[bucket], queue.size[bucket] = -1, 0
    return count
