"""Dominance: when a settled label makes a new one, or some of its extensions, needless.

A dominator carries none but the label's riders, and none of them with less time. It can then drive
the rest of any real route in the label's place, leaving out the drop-offs that it does not need.
It also leaves out the requests that it remembers and the label does not, and loses their duals.
The two need not be at the same stop.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.labels import LAST_TICK, MEMORY, Network
from paratransit.bounds.darp.columns.subsets import Subsets, most_gain, most_loss, no_subsets
from paratransit.kernels.jit import inline, spliced

SLOT = np.dtype([("newest", "i4"), ("floor", "f4"), ("size", "i2"), ("room", "i2")])
DOMINATOR = np.dtype([("saving", "f8"), ("stop", "u4"), ("lead", "i4")])
LIMIT = np.dtype([("left", "i4"), ("due", "i4")])
MAX_COMPARED = 32
"""How many of the newest labels with one set of riders are tried."""
DOMINATED = -1
NEVER = 8 * LAST_TICK


class Settled(NamedTuple):
    """The labels that have been extended, and working space for comparing a new one with them."""

    labels: Any
    """A ring of a power of two. Labels are numbered as they come, and overwrite the oldest."""
    slots: Any
    """By hash of the riders: a chain of labels. Sets that collide share a chain."""
    dominators: Any
    """Those of the present label: how much cheaper each is, where, and by how many ticks ahead."""
    limits: Any
    """By request: the present label's limits, or NEVER if it is not aboard."""
    barred: NDArray[np.bool_]
    """By request: whether the present label cannot pick it up."""
    chains: NDArray[np.int32]
    subsets: Subsets = no_subsets()


@inline
def place_of(settled: Settled, number: int) -> Any:
    return np.uint32(number & (len(settled.labels) - 1))


@inline
def label_at(settled: Settled, number: int) -> Any:
    return settled.labels[place_of(settled, number)]


@inline
def slot_of(settled: Settled, code: int) -> Any:
    return settled.slots[np.uint64(code & (len(settled.slots) - 1))]


@spliced
def find_dominators(
    net: Network, settled: Settled, label: Any, code: int, oldest: int, exact: bool
) -> int:
    """List the labels from number `oldest` on that may dominate some extensions of this one.

    Returns their number, or DOMINATED. Unless `exact`, ride limits and memories are not compared.
    """
    for k in range(label.count):
        limit = settled.limits[label.rider[k]]
        limit.left, limit.due = (label.left[k], label.due[k]) if exact else (-LAST_TICK, -LAST_TICK)
    _bar(settled, label, True)
    found = 0
    for missing in range(3 if exact else 2):
        for k in range(_list_chains(net, settled, label, code, oldest, missing)):
            found = _search_chain(net, settled, label, settled.chains[k], oldest, exact, found)
            if found == DOMINATED:
                break
        if found == DOMINATED:
            break
    for k in range(label.count):
        settled.limits[label.rider[k]].due = NEVER
    _bar(settled, label, False)
    return found


@inline
def _bar(settled: Settled, label: Any, barred: bool) -> None:
    for k in range(MEMORY):
        settled.barred[label.served[k]] = barred
    for k in range(label.count):
        settled.barred[label.rider[k]] = barred


@inline
def _list_chains(
    net: Network, settled: Settled, label: Any, code: int, oldest: int, missing: int
) -> int:
    """Those that lack 0, 1 or 2 of the riders and hold something cheap enough.

    Nothing here branches on a slot, so that the waits for memory overlap.
    """
    cost, count = np.float32(label.cost), 0
    for first in range(label.count - 1 if missing else 1):
        rest = code - net.code[label.rider[first]] if missing else code
        for second in range(first if missing == 2 else 1):
            slot = slot_of(settled, rest - net.code[label.rider[second]] if missing == 2 else rest)
            settled.chains[np.uint32(count)] = slot.newest
            count += (slot.floor <= cost) & (slot.newest >= oldest)
    return count


@inline
def _search_chain(
    net: Network, settled: Settled, label: Any, number: int, oldest: int, exact: bool, found: int
) -> int:
    cost, here = np.float32(label.cost), label.stop
    for _ in range(MAX_COMPARED):
        other, place = label_at(settled, number), place_of(settled, number)
        if number < oldest or other.floor > cost:
            break
        number, stop, saving = other.next, other.stop, label.cost - other.cost
        if saving < 0:
            continue
        lead, late = label.ready - other.ready, False
        for k in range(other.count):
            limit = settled.limits[other.rider[k]]
            lead, late = min(lead, other.left[k] - limit.left), late | (other.due[k] < limit.due)
        lead -= stop != here  # for the rounding of its drive
        if late or lead < -net.ticks[here, stop]:
            continue
        for k in range(MEMORY if exact else 0):
            past = other.served[k]
            lost = (not settled.barred[past]) & (label.ready <= net.latest[past])
            saving -= lost * most_gain(net, settled.subsets, past)
        saving -= most_loss(settled.subsets, place, label.ready)
        if saving >= net.cost[stop, here] and lead >= net.ticks[stop, here]:
            return DOMINATED
        if saving > -net.cost[here, stop] and found < len(settled.dominators):
            entry = settled.dominators[found]
            entry.saving, entry.stop, entry.lead = saving, stop, lead
            found += 1
    return found


@spliced
def undominated_stops(
    net: Network, dominators: Any, found: int, here: int, stops: Any, count: int
) -> int:
    """Keep the `stops` that no dominator reaches as cheaply and as soon. Returns their number."""
    costs, drives = net.cost[here], net.ticks[here]
    for r in range(found):
        other, kept = dominators[r], 0
        its_costs, its_drives = net.cost[other.stop], net.ticks[other.stop]
        for k in range(count):
            stop = stops[k]
            stops[np.uint32(kept)] = stop
            dearer = its_costs[stop] - costs[stop] > other.saving
            kept += dearer | (its_drives[stop] - drives[stop] > other.lead)
        count = kept
        if not count:
            break
    return count
