"""The relaxed route of least reduced cost, by settling beginnings of routes in order of time.

A label knows who is aboard and for how long, so pairing, room, ride limits and the price of excess
ride are all kept. It remembers a few requests that it has served; any other may be served again.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.multidepot.arcs import SLACK
from paratransit.bounds.multidepot.network import Network, Onward
from paratransit.instances.jit import inline, inner, lean_kernel
from paratransit.instances.legs import leg

SEATS = 8
"""A search that needs more riders aboard than this gives up."""
MEMORY = 4
MOST_LABELS = 1_500_000
BUCKETS = 1 << 18

LABEL = np.dtype(
    [
        ("cost", "f8"),  # less the prizes
        ("time", "f8"),  # the end of service
        ("deadline", "f8"),
        ("code", "i8"),  # the sum of the riders' codes
        ("older", "i4"),  # the label settled before it in the same bucket
        ("parent", "i4"),
        ("stop", "i2"),
        ("count", "i2"),
        ("remembered", "i2"),
        ("rider", "i2", SEATS),  # ascending
        ("served", "i2", MEMORY),
        ("ride", "f8", SEATS),
    ],
    align=True,
)
WAITING = np.dtype([("time", "f8"), ("label", "i8")])
STATE = np.dtype([("labels", "i8"), ("waiting", "i8"), ("work", "i8"), ("full", "i8")])


class Search(NamedTuple):
    state: Any
    labels: Any
    heap: Any
    newest: Any
    """By bucket of stop and riders: the last label settled, or −1."""
    ending: Any
    """By label: the reduced cost of going home from it, or infinity."""


class Prices(NamedTuple):
    prize: Any
    weight: float
    """On running cost."""
    onward: Onward


def new_search() -> Search:
    return Search(
        np.zeros(1, STATE),
        np.zeros(MOST_LABELS, LABEL),
        np.zeros(MOST_LABELS, WAITING),
        np.zeros(BUCKETS, np.int32),
        np.zeros(MOST_LABELS),
    )


@lean_kernel
def begin(net: Network, prices: Prices, search: Search) -> None:
    state, timing = search.state[0], net.fleet.timing
    state.labels = state.waiting = state.work = state.full = 0
    for bucket in range(BUCKETS):
        search.newest[bucket] = -1
    for request in range(timing.requests):
        terminal, stop = net.fleet.terminals[request], timing.stops[request]
        if terminal.out == np.inf:
            continue
        label, start = search.labels[state.labels], max(terminal.reached, stop.opens)
        cost = timing.tariff.travel * terminal.out + timing.tariff.delay * max(
            start - stop.latest, 0
        )
        label.cost = prices.weight * cost - prices.prize[request]
        label.time, label.deadline = start + stop.service, terminal.deadline
        label.stop, label.parent, label.code = request, -1, net.riders[request].code
        label.count, label.remembered, label.rider[0], label.ride[0] = 1, 0, request, 0.0
        _push(search)


@lean_kernel
def advance(net: Network, prices: Prices, search: Search, work: int) -> bool:
    """Go on for about `work` steps. True when the search has ended, or has run out of room."""
    state, timing = search.state[0], net.fleet.timing
    until = state.work + work
    while state.waiting and not state.full and state.work < until:
        number = _pop(search)
        label = search.labels[number]
        if _beaten(search, label):
            continue
        label.older, search.newest[_bucket(label)] = search.newest[_bucket(label)], number
        if not label.count:
            home = net.fleet.terminals[label.stop - timing.requests].home
            if home < np.inf and label.time + home <= label.deadline + SLACK:
                search.ending[number] = label.cost + prices.weight * timing.tariff.travel * home
        pickups = prices.onward.count[label.stop]
        for k in range(-label.count, pickups):
            new = search.labels[state.labels]
            new.parent = number
            to = (
                timing.requests + label.rider[~k] if k < 0 else prices.onward.pickups[label.stop, k]
            )
            if _extend(net, prices, label, to, new):
                state.full = new.count > SEATS or state.labels + 2 > MOST_LABELS
                if state.full:
                    break
                if not _beaten(search, new):
                    _push(search)
        state.work += pickups
    return not state.waiting or state.full != 0


@inline
def _extend(net: Network, prices: Prices, label: Any, to: int, new: Any) -> bool:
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
    new.cost = label.cost + prices.weight * cost - (prices.prize[to] if to < n else 0.0)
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
def _bucket(label: Any) -> int:
    return (label.code + label.stop * 7919) & (BUCKETS - 1)


@inner
def _beaten(search: Search, label: Any) -> bool:
    """Settled labels are no later than this one."""
    number = search.newest[_bucket(label)]
    while number >= 0:
        rival = search.labels[number]
        search.state[0].work += 1
        alike = rival.stop == label.stop and rival.count == label.count
        if alike and rival.cost <= label.cost and _no_worse(rival, label):
            return True
        number = rival.older
    return False


@inline
def _no_worse(rival: Any, label: Any) -> bool:
    for k in range(label.count):
        if rival.rider[k] != label.rider[k] or rival.ride[k] > label.ride[k]:
            return False
    for k in range(rival.remembered):
        if not _has_served(label, rival.served[k]):
            return False
    return rival.deadline >= label.deadline


@inline
def _push(search: Search) -> None:
    """Keep the label that was written last."""
    state, heap = search.state[0], search.heap
    at, time = state.waiting, search.labels[state.labels].time
    while at and heap[(at - 1) >> 1].time > time:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at].time, heap[at].label = time, state.labels
    search.ending[state.labels] = np.inf
    state.labels += 1
    state.waiting += 1


@inline
def _pop(search: Search) -> int:
    state, heap = search.state[0], search.heap
    first, at = heap[0].label, 0
    state.waiting -= 1
    while 2 * at + 1 < state.waiting:
        child = 2 * at + 1
        child += child + 1 < state.waiting and heap[child + 1].time < heap[child].time
        if heap[child].time >= heap[state.waiting].time:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[state.waiting]
    return first
