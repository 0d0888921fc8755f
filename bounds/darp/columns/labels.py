"""Labels: the beginnings of routes, and how they grow by a stop.

The vehicle's own day is one more request, which boards at the depot and has the longest shift as
its ride limit. It has the highest number, so it is the last rider of every label.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.kernels.jit import inline

Ticks = NDArray[np.int16]

LAST_TICK = 30_000
SEATS = 6
"""The most riders that a label follows. With one more, it lets one go, which only relaxes."""
MEMORY = 3

LABEL = np.dtype(
    [
        ("cost", "f8"),
        ("floor", "f4"),  # about the least cost of this label and of those behind it by `older`
        ("older", "i4"),
        ("parent", "i4"),
        ("stop", "u2"),
        ("ready", "i2"),  # the earliest end of service
        ("count", "u2"),
        ("served", "u2", MEMORY),  # the last to leave who could board again, then the vehicle
        ("rider", "u2", SEATS + 2),  # ascending
        ("left", "i2", SEATS + 2),  # the longest time from leaving here to the rider's drop-off
        ("due", "i2", SEATS + 2),  # the latest drop-off
    ]
)


class Network(NamedTuple):
    """With m requests, the vehicle included, r boards at stop r and alights at m + r.

    Times are whole ticks, rounded so as to allow more. Before rounding, both tables keep the
    triangle inequality: leaving a request out of a route never breaks it or makes it longer.
    """

    cost: NDArray[np.float64]
    ticks: Ticks
    onward: Ticks
    """By rider and stop: from the start of service at the stop to the rider's drop-off."""
    earliest: Ticks
    latest: Ticks
    service: Ticks
    ride: Ticks
    load: NDArray[np.int64]
    """By space and request."""
    capacity: NDArray[np.int64]
    prize: NDArray[np.float64]
    """By stop: never negative, and zero at drop-offs."""
    code: NDArray[np.int64]
    """By request: a random number. A set of riders hashes to the sum of theirs."""


@inline
def dropoff(net: Network, rider: int) -> Any:
    """Unsigned, as numba then spares the test for an index from the end."""
    return np.uint32(len(net.ride) + rider)


@inline
def extend(net: Network, old: Any, stop: int, new: Any) -> bool:
    """Fill `new` with `old` and one more stop. False if some rider could no longer arrive."""
    drive, service = net.ticks[old.stop, stop], net.service[stop]
    ready = max(old.ready + drive, net.earliest[stop]) + service
    leaves_by = net.latest[stop] + service
    for k in range(old.count):
        to = dropoff(net, old.rider[k])
        leaves_by = min(leaves_by, old.due[k] + (service if to == stop else -net.ticks[stop, to]))
    if ready > leaves_by:
        return False
    new.stop, new.ready, new.count = stop, ready, 0
    boarding, gone = stop < len(net.ride), -1
    for k in range(old.count):
        rider = old.rider[k]
        if boarding and stop < rider:
            boarding = False
            _seat(new, stop, net.ride[stop], net.latest[dropoff(net, stop)], leaves_by)
        if dropoff(net, rider) == stop:
            gone = rider
        else:
            _seat(new, rider, old.left[k] - drive - service, old.due[k], leaves_by)
    if new.count > SEATS + 1:
        gone = _let_go(net, new)
    new.cost = old.cost + net.cost[old.stop, stop] - net.prize[stop]
    _remember(net, old, gone, new)
    return True


@inline
def _seat(label: Any, rider: int, left: int, due: int, leaves_by: int) -> None:
    k, due = label.count, min(due, leaves_by + left)
    label.rider[k], label.due[k], label.left[k] = rider, due, max(min(left, due - label.ready), -1)
    label.count += 1


@inline
def _let_go(net: Network, label: Any) -> int:
    """Stop following the rider whose drop-off is nearest to another's."""
    least, seat = np.inf, 0
    for k in range(SEATS + 1):
        for other in range(SEATS + 1):
            apart = net.cost[dropoff(net, label.rider[other]), dropoff(net, label.rider[k])]
            if other != k and apart < least:
                least, seat = apart, k
    gone = label.rider[seat]
    label.count -= 1
    for k in range(seat, SEATS + 1):
        label.rider[k], label.left[k] = label.rider[k + 1], label.left[k + 1]
        label.due[k] = label.due[k + 1]
    return gone


@inline
def _remember(net: Network, old: Any, gone: int, new: Any) -> None:
    count = 0
    for k in range(-1, MEMORY):
        past = gone if k < 0 else old.served[k]
        if past >= 0 and count < MEMORY and new.ready <= net.latest[past]:
            new.served[count] = past
            count += 1
    for k in range(count, MEMORY):
        new.served[k] = len(net.ride) - 1
