"""Offers of a next stop, which wait by period until their time comes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.kernels.jit import inline, inner

BLOCK = 64
BINS = 512
FREE, FRESH = 0, 1


class Agenda(NamedTuple):
    """Each period has a chain of blocks of offers, of which only the first is part empty."""

    offers: Any
    next_block: NDArray[np.int32]
    spare: NDArray[np.int32]
    """The first FREE block of a chain of them, or -1, and the first FRESH one never used."""
    head: NDArray[np.int32]
    size: NDArray[np.int32]
    queue: Any
    """The offers of the present period."""
    bins: NDArray[np.int32]


def reserve(offer: np.dtype, offers: int) -> Agenda:
    """Room for so many offers, which need a `rank`. The system gives memory only as it fills."""
    blocks = offers // BLOCK + 1024
    nothing = np.zeros(0, np.int32)
    return Agenda(
        offers=np.empty(blocks * BLOCK, offer),
        next_block=np.empty(blocks, np.int32),
        spare=nothing,
        head=nothing,
        size=nothing,
        queue=np.empty(offers // 4, offer),
        bins=np.empty(BINS + 1, np.int32),
    )


def cleared(agenda: Agenda, periods: int) -> Agenda:
    return agenda._replace(
        spare=np.array([-1, 0], np.int32),
        head=np.full(periods, -1, np.int32),
        size=np.zeros(periods, np.int32),
    )


@inline
def book(agenda: Agenda, period: int) -> int:
    """The place in `offers` for one more in the period, or -1 if there is no room."""
    at, spare = agenda.size[period] % BLOCK, agenda.spare
    if agenda.size[period] == len(agenda.queue):
        return -1
    if not at:
        block = spare[FREE]
        if block >= 0:
            spare[FREE] = agenda.next_block[block]
        elif spare[FRESH] < len(agenda.next_block):
            block = spare[FRESH]
            spare[FRESH] += 1
        else:
            return -1
        agenda.next_block[block], agenda.head[period] = agenda.head[period], block
    agenda.size[period] += 1
    return agenda.head[period] * BLOCK + at


@inner
def take(agenda: Agenda, period: int) -> int:
    """Move a period's offers to the queue, roughly by rank, and return their number."""
    count, bins = agenda.size[period], agenda.bins
    used_bins = min(count, BINS)
    low, high, scale = np.inf, -np.inf, 0.0
    for b in range(used_bins + 1):
        bins[b] = 0
    for sweep in range(3):  # find the range, count by bin, place
        block, used = agenda.head[period], (count - 1) % BLOCK + 1
        while block >= 0:
            for k in range(block * BLOCK, block * BLOCK + used):
                rank = np.float64(agenda.offers[k].rank)
                if sweep == 0:
                    low, high = min(low, rank), max(high, rank)
                    continue
                b = int((rank - low) * scale)
                if sweep == 1:
                    bins[b + 1] += 1
                else:
                    agenda.queue[bins[b]] = agenda.offers[k]
                    bins[b] += 1
            following = agenda.next_block[block]
            if sweep == 2:
                agenda.next_block[block], agenda.spare[FREE] = agenda.spare[FREE], block
            block, used = following, BLOCK
        scale = (used_bins - 1) / (high - low + 1e-9)
        for b in range(used_bins if sweep == 1 else 0):
            bins[b + 1] += bins[b]
    agenda.head[period], agenda.size[period] = -1, 0
    return count
