"""The route of least reduced cost, by settling labels in order of time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.bucket_queue import BucketQueue, add_entry, take_bucket
from paratransit.bounds.darp.columns.dominance import (
    BEATEN,
    Settled,
    find_rivals,
    slot_of,
    strike_out,
)
from paratransit.bounds.darp.columns.labels import LAST_TICK, Network, dropoff, extend
from paratransit.bounds.darp.columns.successors import Successors, list_successors
from paratransit.kernels.jit import inline, lean_kernel, spliced

OFFER = np.dtype([("rank", "f4"), ("parent", "i4"), ("stop", "u4")])
STATE = np.dtype(
    [
        ("width", "i8"),  # the labels settled in a period. With 0, all, and the search is exact
        ("shift", "i8"),  # a period has 2 ** shift ticks
        ("period", "i8"),
        ("queued", "i8"),
        ("taken", "i8"),
        ("quota", "i8"),
        ("used", "i8"),  # places for labels. Place 0 holds the label under test
        ("work", "i8"),  # offers taken
        ("full", "i8"),
    ]
)
LONGEST_RUN = 16
"""Labels with the same riders lie side by side in runs, which double up to this length."""
_TOUR, _PRIZES = 0.75, 0.27


class Search(NamedTuple):
    state: Any
    agenda: BucketQueue
    settled: Settled
    successors: Successors
    best: NDArray[np.float64]
    """By last stop: the least reduced cost of a route."""
    before: NDArray[np.int32]
    """By last stop: that route's label at the stop before."""
    burden: NDArray[np.float64]
    """By request: its share of the offers, each being split among its riders."""


@lean_kernel
def advance(net: Network, search: Search, offers: int) -> bool:
    """Go on for so many offers. True when the search has ended, or has run out of room."""
    state, agenda = search.state[0], search.agenda
    for _ in range(offers):
        if state.taken == state.queued or (state.width and state.quota <= 0):
            while state.period < len(agenda.size) and not agenda.size[state.period]:
                state.period, state.quota = state.period + 1, state.width
            if state.period == len(agenda.size):
                return True
            state.queued, state.taken = take_bucket(agenda, state.period), 0
            state.quota = max(state.quota, 1)
        state.taken += 1
        state.work += 1
        _settle(net, search, agenda.current[state.taken - 1])
        if state.full:
            return True
    return False


@spliced
def _settle(net: Network, search: Search, offer: Any) -> None:
    state, settled, here = search.state[0], search.settled, offer.stop
    label = settled.labels[0]
    if offer.parent >= 0 and not extend(net, settled.labels[offer.parent], here, label):
        return
    label.parent, code = offer.parent, 0
    for k in range(label.count):
        code += net.code[label.rider[k]]
        search.burden[label.rider[k]] += 1 / max(label.count - 1, 1)
    found = find_rivals(net, settled, label, code, not state.width)
    if found == BEATEN:
        return
    total = label.cost + net.cost[here, -1]
    if label.count == 1 and label.left[0] >= net.ticks[here, -1] and total < search.best[here]:
        search.best[here], search.before[here] = total, offer.parent
    stops = search.successors.stops
    count = list_successors(net, label, search.successors)
    count = strike_out(net, settled.rivals, found, here, stops, count)
    number = _keep(state, settled, code) if count else 0
    state.quota -= number > 0
    for k in range(count if number else 0):
        _offer(net, state, search.agenda, label, number, stops[k])


@inline
def _keep(state: Any, settled: Settled, code: int) -> int:
    """Store the label under test, and return its place, or 0 if there is none."""
    slot, label = slot_of(settled, code), settled.labels[0]
    number = slot.newest + 1
    if not slot.room:
        slot.room = slot.size = min(max(2 * slot.size, 1), LONGEST_RUN)
        number = state.used
        state.used += slot.size
        if state.used > len(settled.labels):
            state.full = 1
            return 0
    label.older, label.floor = slot.newest, min(slot.floor, label.cost)
    slot.newest, slot.floor, slot.room = number, label.floor, slot.room - 1
    settled.labels[number] = label
    return number


@spliced
def _offer(
    net: Network, state: Any, agenda: BucketQueue, label: Any, number: int, stop: int
) -> None:
    ready = max(label.ready + net.ticks[label.stop, stop], net.earliest[stop]) + net.service[stop]
    place = add_entry(agenda, min(ready, LAST_TICK) >> state.shift)
    if place < 0:
        state.full = 1
        return
    rank = label.cost + net.cost[label.stop, stop] - net.prize[stop]
    new = agenda.entries[place]
    new.rank = rank + _debt(net, label, stop) if state.width else rank
    new.parent, new.stop = number, stop


@inline
def _debt(net: Network, label: Any, stop: int) -> float:
    """A guess at what the riders' drop-offs will cost after one more stop.

    It is part of a tree through them, and part of the prizes that the riders brought.
    """
    boards = stop < len(net.ride)
    tour, prizes = 0.0, net.prize[stop]
    own = net.cost[stop, dropoff(net, stop)] if boards else 0.0
    for k in range(label.count - 1):
        to = dropoff(net, label.rider[k])
        if to == stop:
            continue
        nearest = net.cost[stop, to]
        for other in range(k):
            nearest = min(nearest, net.cost[dropoff(net, label.rider[other]), to])
        tour += nearest
        prizes += net.prize[label.rider[k]]
        if boards:
            own = min(own, net.cost[to, dropoff(net, stop)])
    return _TOUR * (tour + own) + _PRIZES * prizes
