"""Labels of relaxed routes: their extension by a stop, and dominance between them.

A label knows who is aboard and for how long, so pairing, room, ride limits and the price of excess
ride are all kept. It remembers a few requests that it has served; any other may be served again.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.column_generation.label_store import LINKS
from paratransit.bounds.multidepot.arcs import SLACK
from paratransit.bounds.multidepot.network import Network, Successors
from paratransit.instances.arrays.legs import leg
from paratransit.kernels.jit import inline

SEATS = 8
"""A search that needs more riders aboard than this gives up."""
MEMORY = 4

LABEL = np.dtype(
    [
        ("cost", "f8"),  # less the duals
        ("time", "f8"),  # the end of service
        ("deadline", "f8"),
        ("code", "i8"),  # the sum of the riders' codes
        *LINKS,
        ("stop", "i2"),
        ("count", "i2"),
        ("remembered", "i2"),
        ("rider", "i2", SEATS),  # ascending
        ("served", "i2", MEMORY),
        ("ride", "f8", SEATS),
        ("closed", "f8"),  # the reduced cost on going home from here, or infinity
    ],
    align=True,
)


class Objective(NamedTuple):
    """What one search minimises, and over which arcs."""

    duals: Any
    """By request."""
    weight: float
    """On running cost."""
    successors: Successors


@inline
def extend(net: Network, objective: Objective, label: Any, to: int, new: Any) -> bool:
    """Fill `new` with the label and one more stop. False if that breaks a rule."""
    timing, arc = net.fleet.timing, net.arcs[label.stop, to]
    n, stop = timing.requests, timing.stops[to]
    if (label.count and not arc.loaded) or label.time + arc.minutes >= stop.closes + SLACK:
        return False
    request = to if to < n else to - n
    if not _carry(net, label, to, new) or (to < n and not _may_board(net, label, request)):
        return False
    arrival = label.time + leg(timing.legs, timing.stops[label.stop].place, stop.place, label.time)
    start = max(arrival, stop.opens)
    new.stop, new.time, new.deadline = to, start + stop.service, label.deadline
    if start > min(stop.closes, label.deadline) + SLACK:
        return False
    if not _can_alight(net, new):
        return False
    cost = arc.cost + timing.tariff.delay * max(start - stop.latest, 0.0)
    for k in range(label.count):
        rider = label.rider[k]
        if rider == request:
            excess = label.ride[k] + arc.minutes - net.riders[rider].direct
            cost += timing.tariff.excess_ride * max(excess, 0.0)
    new.cost = label.cost + objective.weight * cost - (objective.duals[to] if to < n else 0.0)
    new.code = label.code + (net.riders[request].code if to < n else -net.riders[request].code)
    _remember(net, label, new)
    return True


@inline
def _carry(net: Network, label: Any, to: int, new: Any) -> bool:
    """Move the riders on to the next stop. False if one of them could not then arrive in time."""
    n, arc = net.fleet.timing.requests, net.arcs[label.stop, to]
    count, boarding = 0, to < n
    for k in range(label.count):
        rider, ride = label.rider[k], label.ride[k] + arc.minutes
        stays = n + rider != to
        ride += net.fleet.timing.stops[to].service if stays else 0.0
        if ride + (net.reach[to, n + rider] if stays else 0.0) > net.riders[rider].limit + SLACK:
            return False
        if boarding and to < rider:
            count, boarding = _seat(new, count, to, 0.0), False
        if stays:
            count = _seat(new, count, rider, ride)
    new.count = _seat(new, count, to, 0.0) if boarding else count
    return True


@inline
def _can_alight(net: Network, label: Any) -> bool:
    """Whether some rider can alight first, and leave each of the others time enough."""
    n, stops, count = net.fleet.timing.requests, net.fleet.timing.stops, min(label.count, SEATS)
    for first in range(count):
        stop, possible = n + label.rider[first], True
        there = net.reach[label.stop, stop]
        for k in range(count):
            rider = label.rider[k]
            needed = (
                there if k == first else there + stops[stop].service + net.reach[stop, n + rider]
            )
            left = min(
                net.riders[rider].limit - label.ride[k], stops[n + rider].closes - label.time
            )
            possible &= needed < left + SLACK
        if possible:
            return True
    return count == 0


@inline
def _seat(label: Any, seat: int, rider: int, ride: float) -> int:
    if seat < SEATS:
        label.rider[seat], label.ride[seat] = rider, ride
    return seat + 1


@inline
def _may_board(net: Network, label: Any, request: int) -> bool:
    fits, load = not _has_served(label, request), net.fleet.load
    for k in range(label.count):
        fits &= label.rider[k] != request
    for space in range(load.shape[1]):
        aboard = load[request, space]
        for k in range(label.count):
            aboard += load[label.rider[k], space]
        fits &= aboard <= net.fleet.capacity[space]
    return fits


@inline
def _has_served(label: Any, request: int) -> bool:
    found = False
    for k in range(label.remembered):
        found |= label.served[k] == request
    return found


@inline
def _remember(net: Network, label: Any, new: Any) -> None:
    """The last served, of those whose pickup could still be reached."""
    timing = net.fleet.timing
    new.remembered = 0
    for k in range(-1, label.remembered):
        request = new.stop - timing.requests if k < 0 else label.served[k]
        if request < 0 or new.remembered == MEMORY:
            continue
        if new.time + net.reach[new.stop, request] <= timing.stops[request].closes + SLACK:
            new.served[new.remembered] = request
            new.remembered += 1


@inline
def dominates(other: Any, label: Any) -> bool:
    """Whether every extension of `label` is open to `other`, at no higher reduced cost."""
    if other.stop != label.stop or other.count != label.count:
        return False
    if other.cost > label.cost or other.time > label.time:
        return False
    for k in range(label.count):
        if other.rider[k] != label.rider[k] or other.ride[k] > label.ride[k]:
            return False
    for k in range(other.remembered):
        if not _has_served(label, other.served[k]):
            return False
    return other.deadline >= label.deadline
