"""The labelling algorithm: the route of least reduced cost, settling labels in order of time.

An extension waits in a bucket queue as a parent and a stop, and becomes a label when its time
comes. Labels live in a ring, so those that the clock has passed are overwritten. Only the labels
of an empty vehicle are kept to the end, each with the fragment that led to it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.bucket_queue import BucketQueue, add_entry, take_bucket
from paratransit.bounds.column_generation.label_store import NO_LABEL
from paratransit.bounds.darp.columns.completion import Completion, completion_cost
from paratransit.bounds.darp.columns.dominance import (
    DOMINATED,
    Settled,
    find_dominators,
    label_at,
    place_of,
    slot_of,
    undominated_stops,
)
from paratransit.bounds.darp.columns.labels import (
    LAST_TICK,
    MEMORY,
    Network,
    closing_cost,
    dropoff,
    extend,
)
from paratransit.bounds.darp.columns.subsets import count_visit, keep_bits
from paratransit.bounds.darp.columns.successors import Successors, list_successors
from paratransit.kernels.jit import inline, lean_kernel, spliced

EXTENSION = np.dtype([("rank", "f4"), ("parent", "i4"), ("stop", "u4")])
"""`parent` is a label's number in the ring, or else ~k for the k-th empty label."""
FRAGMENT_END = np.dtype(
    [
        ("total", "f8"),  # the reduced cost of the route that goes on to the depot, or infinity
        ("through", "f4"),  # that of the best known route that begins so, before any repair
        ("first", "i4"),  # its fragment is trail[first : first + size], from the last stop back
        ("size", "i4"),  # 0 at the depot, and -1 if the fragment's labels were overwritten
        ("before", "i4"),  # the empty label at which the fragment began
    ]
)
STATE = np.dtype(
    [
        ("width", "i8"),  # the labels settled at a stop in a period. With 0, all: it is exact
        ("breadth", "i8"),  # and at all stops together
        ("strict", "i8"),  # whether a beam's dominance compares all that an exact search's does
        ("shift", "i8"),  # a period has 2 ** shift ticks
        ("level", "f8"),  # the least reduced cost that repair leaves to a route, or -infinity
        ("tree", "f8"),  # this and the next are the weights of `_dropoff_estimate`
        ("duals", "f8"),
        ("period", "i8"),
        ("queued", "i8"),
        ("taken", "i8"),
        ("used", "i8"),  # the next number in the ring
        ("oldest", "i8"),  # the first number that is still compared
        ("reach", "i8"),  # the most of the ring that an extension has needed
        ("empties", "i8"),
        ("trail", "i8"),
        ("work", "i8"),  # extensions taken
        ("full", "i8"),  # whether something was lost for want of room
    ]
)
LONGEST_RUN = 16
"""Labels with the same riders lie side by side in runs, which double up to this length."""
_LAST_NUMBER = 2**31 - 2 * LONGEST_RUN


class Empties(NamedTuple):
    """The labels of an empty vehicle. The first are at the depot, one for each cell of time."""

    labels: Any
    ends: Any
    trail: NDArray[np.uint16]


class Search(NamedTuple):
    state: Any
    queue: BucketQueue
    settled: Settled
    empties: Empties
    candidate: Any
    """One label, which is under test."""
    successors: Successors
    completion: Completion
    waiting: NDArray[np.float64]
    """By stop: the least cost at which an empty vehicle is there before the pickup opens."""
    kept: NDArray[np.int32]
    """By stop: the labels settled in this period. The last is their sum."""
    effort: NDArray[np.float64]
    """By request: its share of the extensions, each being split among its riders."""


@lean_kernel
def advance(net: Network, search: Search, extensions: int) -> bool:
    """Go on for so many extensions. True when the search has ended, or has run out of room."""
    state, queue = search.state[0], search.queue
    for _ in range(extensions):
        if state.taken == state.queued:
            while not queue.size[state.period]:
                state.period += 1
                if state.period == len(queue.size):
                    return True
                for stop in range(len(search.kept)):
                    search.kept[stop] = 0
            state.queued, state.taken = take_bucket(queue, state.period), 0
        state.taken += 1
        state.work += 1
        _settle(net, search, queue.current[state.taken - 1])
        if state.full:
            return True
    return False


@spliced
def _settle(net: Network, search: Search, extension: Any) -> None:
    state, settled, here = search.state[0], search.settled, extension.stop
    label, parent = search.candidate[0], extension.parent
    old = search.empties.labels[~parent] if parent < 0 else label_at(settled, parent)
    crowded = search.kept[here] >= state.width or search.kept[-1] >= state.breadth
    if state.width and crowded and (here < len(net.ride) or old.count > 2):
        return
    if parent >= 0:
        state.reach = max(state.reach, state.used - parent)
        state.full |= state.reach > len(settled.labels)
    if here == len(net.ride) - 1:
        search.candidate[0] = old
    elif state.full or not extend(net, old, here, label):
        return
    place = parent if parent < 0 else np.int32(place_of(settled, parent))
    if not count_visit(settled.subsets, place, label):  # type: ignore[arg-type]
        return
    label.parent, code = parent, 0
    for k in range(label.count):
        code += net.code[label.rider[k]]
        search.effort[label.rider[k]] += 1 / max(label.count - 1, 1)
    exact = state.strict != 0 or not state.width
    found = find_dominators(net, settled, label, code, state.oldest, exact)
    if found == DOMINATED:
        return
    stops = search.successors.stops
    count = list_successors(net, settled.subsets, label, search.successors)
    empty = NO_LABEL
    if label.count == 1:
        empty = _keep_empty(net, search, label)
        count = _drop_overtaken(net, search.waiting, label, stops, count)
    count = undominated_stops(net, settled.dominators, found, here, stops, count)
    if state.full or not count:
        return
    number = _keep(state, settled, label, code)
    search.kept[here] += label.count > 1
    search.kept[-1] += label.count > 1
    for k in range(count):
        enqueue(net, search, label, ~empty if label.count == 1 else number, stops[k])


@inline
def _keep(state: Any, settled: Settled, label: Any, code: int) -> int:
    """Store the label in the ring, and return its number."""
    slot = slot_of(settled, code)
    if slot.newest < state.oldest:
        slot.floor, slot.room, slot.size = np.inf, 0, 0
    number = slot.newest + 1
    if not slot.room:
        slot.room = slot.size = min(max(2 * slot.size, 1), LONGEST_RUN)
        number = state.used
        state.used += slot.size
        state.oldest = max(state.oldest, state.used - len(settled.labels) // 2)
        state.full |= state.used > _LAST_NUMBER
    label.next, label.floor = slot.newest, min(slot.floor, label.cost)
    slot.newest, slot.floor, slot.room = number, label.floor, slot.room - 1
    settled.labels[place_of(settled, number)] = label
    keep_bits(settled.subsets, place_of(settled, number))
    return number


@spliced
def _keep_empty(net: Network, search: Search, label: Any) -> int:
    """Store the label of an empty vehicle with its fragment, and return its number.

    If the best known route through it costs less than `level`, the duals are repaired: from now on
    this drop-off costs the difference more. The bound loses that once, and not for every vehicle.
    Labels that paid less earlier only make the search more lenient.
    """
    state, empties, here = search.state[0], search.empties, label.stop
    number = ~label.parent
    if here != len(net.ride) - 1:
        number = min(state.empties, len(empties.ends) - 1)
        state.full |= number < state.empties
        state.empties = number + 1
        _record_fragment(state, search.settled, empties, label, empties.ends[number])
    end, home = empties.ends[number], np.inf
    if label.left[0] >= net.ticks[here, -1]:
        home = closing_cost(net, here, label.ready)
    through = label.cost + min(home, completion_cost(search.completion, here, label.ready))
    if through < state.level and here >= len(net.ride):
        net.dual[here] -= state.level - through
        label.cost += state.level - through
    end.total, end.through = label.cost + home, through
    empties.labels[number] = label
    keep_bits(search.settled.subsets, ~number)
    return number


@inline
def _record_fragment(state: Any, settled: Settled, empties: Empties, label: Any, end: Any) -> None:
    end.first, end.size, end.before = state.trail, -1, NO_LABEL
    stop, parent = label.stop, label.parent
    for place in range(state.trail, len(empties.trail)):
        empties.trail[place] = stop
        if parent < 0:
            end.size, end.before, state.trail = place + 1 - state.trail, ~parent, place + 1
            return
        if parent < state.used - len(settled.labels):
            return
        stop, parent = label_at(settled, parent).stop, label_at(settled, parent).parent


@inline
def _drop_overtaken(net: Network, waiting: Any, label: Any, stops: Any, count: int) -> int:
    """Keep the pickups at which no cheaper empty vehicle waits. Returns their number."""
    costs, kept = net.cost[label.stop], 0
    for k in range(count):
        stop = stops[k]
        stops[np.uint32(kept)] = stop
        kept += label.cost + costs[stop] < waiting[stop]
    return kept


@spliced
def enqueue(net: Network, search: Search, label: Any, parent: int, stop: int) -> None:
    """Queue the extension to a stop of the label whose number is `parent`."""
    state, queue = search.state[0], search.queue
    arrival = label.ready + net.ticks[label.stop, stop]
    cost = label.cost + net.cost[label.stop, stop]
    waits = label.count == 1 and arrival <= net.earliest[stop]
    if waits and not len(search.settled.subsets.own) and _unhindered(net, label, stop):
        search.waiting[stop] = cost
    ready = max(arrival, net.earliest[stop]) + net.service[stop]
    place = add_entry(queue, max(min(ready, LAST_TICK) >> state.shift, state.period))
    if place < 0:
        state.full = 1
        return
    new, rank = queue.entries[place], cost - net.dual[stop]
    new.rank = rank + _dropoff_estimate(net, label, stop, state) if state.width else rank
    new.parent, new.stop = parent, stop


@inline
def _unhindered(net: Network, label: Any, pickup: int) -> bool:
    """Whether, once at the pickup, an empty vehicle's past no longer limits it."""
    free = net.ride[-1] == LAST_TICK
    for k in range(MEMORY):
        past = label.served[k]
        free &= past == len(net.ride) - 1 or net.latest[past] < net.earliest[pickup]
    return free


@inline
def _dropoff_estimate(net: Network, label: Any, stop: int, state: Any) -> float:
    """A guess at what the riders' drop-offs will cost after one more stop, to rank a beam by.

    It is part of a tree through them, and part of the duals that the riders brought.
    """
    boards = stop < len(net.ride)
    tree, duals = 0.0, net.dual[stop] if boards else 0.0
    own = net.cost[stop, dropoff(net, stop)] if boards else 0.0
    for k in range(label.count - 1):
        to = dropoff(net, label.rider[k])
        if to == stop:
            continue
        nearest = net.cost[stop, to]
        for other in range(k):
            nearest = min(nearest, net.cost[dropoff(net, label.rider[other]), to])
        tree += nearest
        duals += net.dual[label.rider[k]]
        if boards:
            own = min(own, net.cost[to, dropoff(net, stop)])
    return state.tree * (tree + own) + state.duals * duals
