"""The stops that can follow a label, so that its riders still arrive in time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.labels import (
    INDEX_SHIFT,
    LAST_TICK,
    MEMORY,
    SEATS,
    Network,
    dropoff,
)
from paratransit.bounds.darp.columns.subsets import Subsets, most_gain
from paratransit.kernels.jit import inline, spliced

LIMITS = np.dtype(
    [("left", "i4", (1 << SEATS, 8)), ("due", "i4", (1 << SEATS, 8)), ("leg", "i4", (8, 8))]
)
"""By set of seats, and a seat outside it: how late that rider can alight for those in the set to
follow in time. `leg` is by seat and seat: from the second's drop-off to the first's."""


class Successors(NamedTuple):
    stops: NDArray[np.uint32]
    """The result."""
    fits: NDArray[np.bool_]
    words: NDArray[np.int64]
    """The memory of `fits`, eight requests at a time."""
    limits: Any


@spliced
def list_successors(net: Network, subsets: Subsets, label: Any, out: Successors) -> int:
    """Returns their number. The depot is not listed, nor a pickup that gains nothing."""
    fits, limits = out.fits, out.limits[0]
    seats = max(label.count - 1, 1)  # an empty vehicle has only itself to bring home
    _order_dropoffs(net, label, seats, limits)
    last_due = 0
    for seat in range(seats):
        last_due = max(last_due, label.due[seat])
    first, last = net.closed[label.ready >> INDEX_SHIFT], net.opened[last_due >> INDEX_SHIFT]
    words = range(first // 8, last // 8 + 1)
    for word in words:
        out.words[np.uint32(word)] = 0
    count = 0
    for seat in range(seats):
        rider, others = label.rider[seat], (1 << seats) - 1 - (1 << seat)
        left = min(limits.left[others, seat], label.left[seat])
        due = min(limits.due[others, seat], label.due[seat])
        to = dropoff(net, rider)
        drive = net.ticks[label.stop, to]
        if drive <= left and max(label.ready + drive, net.earliest[to]) <= due:
            _mark_detours(net, label, rider, left, due, first, fits[first:last])
            out.stops[count] = to
            count += label.count > 1
    for k in range(label.count):
        fits[label.rider[k]] = False
    for k in range(MEMORY):
        fits[label.served[k]] = False
    for space in range(len(net.capacity)):
        room, loads = net.capacity[space], net.load[space, first:last]
        for k in range(label.count):
            room -= net.load[space, label.rider[k]]
        near = fits[first:last]
        for k in range(len(near)):
            near[k] &= loads[k] <= room
    for word in words:
        for bit in range(8 if out.words[np.uint32(word)] else 0):
            pickup = np.uint32(8 * word + bit)
            out.stops[np.uint32(count)] = pickup
            count += fits[pickup] and most_gain(net, subsets, pickup) > 0  # type: ignore[arg-type]
    return count


@inline
def _mark_detours(
    net: Network, label: Any, rider: int, left: Any, due: Any, first: int, fits: Any
) -> None:
    """The pickups that fit in before the rider's drop-off. `fits` begins at pickup `first`."""
    drives, onward = net.ticks[label.stop, first:], net.onward[rider, first:]
    earliest, latest = net.earliest[first:], net.latest[first:]
    ready, left, due = np.int32(label.ready), np.int32(left), np.int32(due)
    for stop in range(len(fits)):
        start = np.int32(max(np.int32(ready + drives[stop]), np.int32(earliest[stop])))
        fits[stop] |= (
            (np.int32(drives[stop] + onward[stop]) <= left)
            & (np.int32(start + onward[stop]) <= due)
            & (start <= latest[stop])
        )


@inline
def _order_dropoffs(net: Network, label: Any, seats: int, limits: Any) -> None:
    """A dynamic program over sets of seats. Loops of 8 become single vector instructions."""
    for first in range(seats):
        limits.left[0, first] = limits.due[0, first] = LAST_TICK
        for seat in range(seats):
            limits.leg[first, seat] = net.onward[
                label.rider[first], dropoff(net, label.rider[seat])
            ]
    for group in range(1, (1 << seats) - 1):
        own = np.uint32(group)
        for seat in range(8):
            limits.left[own, seat] = limits.due[own, seat] = -1
        for first in range(seats):
            if not group >> first & 1:
                continue
            rest = np.uint32(group ^ (1 << first))
            left = np.int32(min(limits.left[rest, first], label.left[first]))
            due = np.int32(min(limits.due[rest, first], label.due[first]))
            if left < 0 or due < net.earliest[dropoff(net, label.rider[first])]:
                continue
            for seat in range(8):
                leg = limits.leg[first, seat]
                limits.left[own, seat] = max(limits.left[own, seat], np.int32(left - leg))
                limits.due[own, seat] = max(limits.due[own, seat], np.int32(due - leg))
