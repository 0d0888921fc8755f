"""The relaxed route of least reduced cost, by settling beginnings of routes in order of time."""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.multidepot.arcs import SLACK
from paratransit.bounds.multidepot.labels import LABEL, SEATS, Prices, extend, no_worse
from paratransit.bounds.multidepot.network import Network
from paratransit.kernels.jit import inline, inner, lean_kernel

MOST_LABELS = 1_500_000
BUCKETS = 1 << 18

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
            if extend(net, prices, label, to, new):
                state.full = new.count > SEATS or state.labels + 2 > MOST_LABELS
                if state.full:
                    break
                if not _beaten(search, new):
                    _push(search)
        state.work += pickups
    return not state.waiting or state.full != 0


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
        if alike and rival.cost <= label.cost and no_worse(rival, label):
            return True
        number = rival.older
    return False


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
