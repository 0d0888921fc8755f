"""Labels, which are partial routes, and their extension by one stop.

Ride limits are kept exactly, by each rider's latest drop-off as a function of the present time
(Gschwind & Irnich 2015). The vehicle's own day is one more request, which boards at the depot. It
has the highest number, so it is the last rider of every label.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.label_store import LINKS
from paratransit.kernels.jit import inline

Ticks = NDArray[np.int16]

LAST_TICK = 30_000
INDEX_SHIFT = 6
SEATS = 6
"""The most riders that a label tracks. With one more, it forgets one, which only relaxes."""
MEMORY = 3
"""How many of the last riders to alight cannot board again, as in ng-routes."""

LABEL = np.dtype(
    [
        ("cost", "f8"),  # reduced
        ("floor", "f4"),  # about the least cost of this label and of the rest of its chain
        *LINKS,
        ("stop", "u2"),
        ("ready", "i2"),  # the earliest end of service
        ("count", "u2"),
        ("served", "u2", MEMORY),  # the last to alight who could board again, then the vehicle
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
    """Those of the pickups ascend."""
    latest: Ticks
    service: Ticks
    ride: Ticks
    load: NDArray[np.int64]
    """By space and request."""
    capacity: NDArray[np.int64]
    closed: NDArray[np.int64]
    """By tick >> INDEX_SHIFT: the pickups below this number have closed."""
    opened: NDArray[np.int64]
    """By tick >> INDEX_SHIFT: the pickups from this number on have not opened."""
    code: NDArray[np.int64]
    """By request: a random number. A set of riders hashes to the sum of theirs."""
    dual: NDArray[np.float64]
    """By stop: never negative at a pickup, and never positive at a drop-off."""
    cell_cost: NDArray[np.float64]
    """By cell of time, never rising. A route pays that of its `start_cell`, and earns that of its
    `end_cell`. One that keeps its `duration` never loses by this."""
    cell_ticks: int
    duration: int


@inline
def start_cell(net: Network, tick: int) -> int:
    """The cell of a route that leaves the depot then."""
    cell = (tick - net.earliest[-1]) // net.cell_ticks
    return min(max(cell, 0), len(net.cell_cost) - 1)


@inline
def cell_start(net: Network, cell: int) -> int:
    """The cell's first tick."""
    return net.earliest[-1] + cell * net.cell_ticks


@inline
def end_cell(net: Network, tick: int) -> int:
    """The first cell in which a route may start, if it is back at the depot then."""
    return start_cell(net, tick - net.duration)


@inline
def closing_cost(net: Network, stop: int, ready: int) -> float:
    """The reduced cost of driving to the depot."""
    return net.cost[stop, -1] - net.cell_cost[end_cell(net, ready + net.ticks[stop, -1])]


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
            _add_rider(new, stop, net.ride[stop], net.latest[dropoff(net, stop)], leaves_by)
        if dropoff(net, rider) == stop:
            gone = rider
        else:
            _add_rider(new, rider, old.left[k] - drive - service, old.due[k], leaves_by)
    if new.count > SEATS + 1:
        gone = _forget_rider(net, new)
    new.cost = old.cost + net.cost[old.stop, stop] - net.dual[stop]
    _remember(net, old, gone, new)
    return True


@inline
def _add_rider(label: Any, rider: int, left: int, due: int, leaves_by: int) -> None:
    k, due = label.count, min(due, leaves_by + left)
    label.rider[k], label.due[k], label.left[k] = rider, due, max(min(left, due - label.ready), -1)
    label.count += 1


@inline
def _forget_rider(net: Network, label: Any) -> int:
    """Stop tracking the rider whose drop-off is nearest to another's."""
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
