"""The cost of completing a route from an empty vehicle, over a pool of fragments.

A fragment is a part of a route from an empty vehicle to an empty vehicle. Three times say all that
its neighbours need to know (Rist & Forbes 2021), so one backward pass joins the fragments in every
possible way. The pool is incomplete, so these costs guide pricing and prove nothing.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.labels import LAST_TICK, Network, cell_start
from paratransit.kernels.jit import inline, inner, lean_kernel

LONGEST_FRAGMENT = 48
FRAGMENT = np.dtype(
    [
        ("length", "f8"),
        ("cost", "f8"),  # reduced, by the latest duals
        ("key", "i8"),
        ("latest", "i4"),  # the latest start of its first service
        ("ready", "i4"),  # the earliest end of its last
        ("duration", "i4"),  # from the one to the other, without waiting
        ("idle", "i4"),  # passes since it was last on a best completion
        ("size", "u2"),
        ("last", "u2"),
        ("stops", "u2", LONGEST_FRAGMENT),
    ]
)
SLOTS = 32
"""The parts into which each stop's window is cut, from its end backwards."""
SLOT = np.dtype([("cost", "f8"), ("latest", "i4"), ("fragment", "i4"), ("next", "i4")])
"""A completion and the latest time at which it is open. At a pickup, it has its first fragment.
`next` is stop × SLOTS + slot of the following fragment's pickup, or -1 for the depot."""
NODE = np.dtype([("opens", "i4"), ("closes", "i4"), ("shift", "i4"), ("done", "i4")])
"""Times are of arriving at a pickup, and of leaving a drop-off."""
_STEP = 64
LOOKAHEAD = 5
"""A fragment cannot come before so many others if it shares a request with one of them."""


class Completion(NamedTuple):
    nodes: Any
    slots: Any
    """By stop and slot. After the pass, the best of this slot and of those for later times."""
    least: NDArray[np.float64]
    """By stop. During the pass, only of the completions that are open at all remaining times."""


class Fragments(NamedTuple):
    """A pool, in order of first stops."""

    records: Any
    starting: NDArray[np.int64]
    """Those from stop s are `records[starting[s] : starting[s + 1]]`."""
    by_last: NDArray[np.int64]
    ending: NDArray[np.int64]
    """Those to stop s are `by_last[ending[s] : ending[s + 1]]`."""
    link_cost: NDArray[np.float32]
    """By request and request: to the first's pickup from the second's drop-off."""
    link_ticks: NDArray[np.int16]


def new_completion(stops: int) -> Completion:
    """One that knows no completion."""
    slots = np.zeros((stops, SLOTS), SLOT)
    slots["cost"] = np.inf
    return Completion(np.zeros(stops, NODE), slots, np.full(stops, np.inf))


@inline
def completion_cost(completion: Completion, stop: int, time: int) -> float:
    node = completion.nodes[stop]
    if time > node.closes:
        return np.inf
    k = min((node.closes - time) >> node.shift, SLOTS - 1)
    if completion.slots[stop, k].latest >= time:
        return completion.slots[stop, k].cost
    return completion.slots[stop, k - 1].cost if k else np.inf


@inline
def next_place(completion: Completion, stop: int, time: int) -> int:
    """The `next` of the slot that gives a finite `completion_cost`."""
    node = completion.nodes[stop]
    k = min((node.closes - time) >> node.shift, SLOTS - 1)
    return completion.slots[stop, k - (completion.slots[stop, k].latest < time)].next


@lean_kernel
def complete_backwards(
    net: Network, pool: Fragments, completion: Completion, marked: NDArray[np.bool_]
) -> None:
    """Fill the completion, and the fragments' reduced costs. `marked` is all false, by stop."""
    m = len(net.ride)
    for f in range(len(pool.records)):
        fragment = pool.records[f]
        fragment.cost, fragment.idle = fragment.length, fragment.idle + 1
        for k in range(fragment.size):
            fragment.cost -= net.dual[fragment.stops[k]]
    for stop in range(2 * m):
        _reset(net, completion, stop)
    for stop in range(m, 2 * m - 1):
        _go_home(net, completion, stop)
    for now in range(LAST_TICK, -2 * _STEP, -_STEP):
        for stop in range(2 * m - 1):
            node = completion.nodes[stop]
            while node.done < SLOTS and max(node.closes - (node.done + 1 << node.shift), 0) >= now:
                _settle_slot(pool, completion, stop, marked)


@inline
def _reset(net: Network, completion: Completion, stop: int) -> None:
    node, service = completion.nodes[stop], net.service[stop] * (stop >= len(net.ride))
    node.opens, node.closes = net.earliest[stop] + service, net.latest[stop] + service
    node.shift = node.done = 0
    while (node.closes - node.opens) >> node.shift >= SLOTS:
        node.shift += 1
    completion.least[stop] = np.inf
    for k in range(SLOTS):
        slot = completion.slots[stop, k]
        slot.cost, slot.latest = np.inf, LAST_TICK


@inline
def _go_home(net: Network, completion: Completion, stop: int) -> None:
    node, drive, last = completion.nodes[stop], net.ticks[stop, -1], len(net.cell_cost) - 1
    for cell in range(last + 1):
        back = cell_start(net, cell + 1) + net.duration - 1 if cell < last else LAST_TICK
        latest = min(back, net.latest[-1]) - drive
        _offer(completion, stop, net.cost[stop, -1] - net.cell_cost[cell], latest, -1, -1)
        if latest >= node.closes:
            return


@inline
def _offer(
    completion: Completion, stop: int, cost: float, latest: int, fragment: int, next: int
) -> None:
    node = completion.nodes[stop]
    k = max(max(node.closes - latest, 0) >> node.shift, node.done)
    if latest >= node.opens and k < SLOTS and cost < completion.slots[stop, k].cost:
        slot = completion.slots[stop, k]
        slot.cost, slot.latest, slot.fragment = cost, min(latest, node.closes), fragment
        slot.next = next
        if latest >= node.closes:
            completion.least[stop] = min(completion.least[stop], cost)


@inner
def _settle_slot(pool: Fragments, completion: Completion, stop: int, marked: Any) -> None:
    """Extend the slot's completion backwards, unless one for a later time is as cheap."""
    node, m = completion.nodes[stop], len(completion.nodes) // 2
    k = node.done
    node.done += 1
    slot = completion.slots[stop, k]
    if k and completion.slots[stop, k - 1].cost <= slot.cost:
        completion.slots[stop, k] = completion.slots[stop, k - 1]
        return
    if slot.cost == np.inf:
        return
    completion.least[stop] = min(completion.least[stop], slot.cost)
    onward = stop * SLOTS + k if stop < m else slot.next
    _mark(pool, completion, onward, marked, True)
    if stop < m:
        pool.records[slot.fragment].idle = 0
        costs, drives, least = pool.link_cost[stop], pool.link_ticks[stop], completion.least[m:]
        for r in range(m - 1):
            if completion.nodes[r].opens > slot.latest:
                break
            if slot.cost + costs[r] < least[r] and not marked[r]:
                latest = slot.latest - drives[r]
                _offer(completion, m + r, slot.cost + costs[r], latest, -1, onward)
    for place in range(pool.ending[stop], pool.ending[stop + 1]):
        fragment = pool.records[pool.by_last[place]]
        cost, first = slot.cost + fragment.cost, fragment.stops[0]
        if fragment.ready <= slot.latest and cost < completion.least[first]:
            repeats = False
            for j in range(fragment.size):
                repeats |= marked[fragment.stops[j]]
            if not repeats:
                latest = min(fragment.latest, slot.latest - fragment.duration)
                _offer(completion, first, cost, latest, pool.by_last[place], onward)
    _mark(pool, completion, onward, marked, False)


@inline
def _mark(pool: Fragments, completion: Completion, place: int, marked: Any, value: bool) -> None:
    for _ in range(LOOKAHEAD):
        if place < 0:
            return
        slot = completion.slots[place // SLOTS, place % SLOTS]
        fragment, place = pool.records[slot.fragment], slot.next
        for k in range(fragment.size):
            marked[fragment.stops[k]] = value
