"""When a settled label makes a new one, or some of its next stops, needless.

A rival carries none but the label's riders, and none of them with less time. It can then drive
the rest of any real route in the label's place, leaving out the drop-offs that it does not need.
It also leaves out the requests that it remembers and the label does not, and loses their prizes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.labels import LAST_TICK, MEMORY, Network
from paratransit.kernels.jit import inline, spliced

SLOT = np.dtype([("newest", "i4"), ("floor", "f4"), ("size", "i2"), ("room", "i2")])
RIVAL = np.dtype([("saving", "f8"), ("stop", "u4"), ("lead", "i4")])
NEED = np.dtype([("left", "i4"), ("due", "i4")])
LOOKS = 32
"""How many of the newest labels with one set of riders are tried."""
BEATEN = -1
NEVER = 8 * LAST_TICK


class Settled(NamedTuple):
    labels: Any
    slots: Any
    """By hash of the riders: a chain of labels. Sets that collide share a chain."""
    rivals: Any
    """Those of the present label: how much cheaper each is, where, and by how many ticks ahead."""
    needs: Any
    """By request: the present label's limits, or NEVER if it is not aboard."""
    barred: NDArray[np.bool_]
    """By request: whether the present label cannot pick it up."""
    chains: NDArray[np.int32]


@inline
def slot_of(settled: Settled, code: int) -> Any:
    return settled.slots[np.uint64(code & (len(settled.slots) - 1))]


@spliced
def find_rivals(net: Network, settled: Settled, label: Any, code: int, exact: bool) -> int:
    """Their number, or BEATEN. Unless `exact`, time limits and memories are not compared."""
    for k in range(label.count):
        need = settled.needs[label.rider[k]]
        need.left, need.due = (label.left[k], label.due[k]) if exact else (-LAST_TICK, -LAST_TICK)
    _bar(settled, label, True)
    found = 0
    for missing in range(3 if exact else 2):
        for k in range(_list_chains(net, settled, label, code, missing) if found != BEATEN else 0):
            found = _search_chain(net, settled, label, settled.chains[k], exact, found)
            if found == BEATEN:
                break
    for k in range(label.count):
        settled.needs[label.rider[k]].due = NEVER
    _bar(settled, label, False)
    return found


@inline
def _bar(settled: Settled, label: Any, barred: bool) -> None:
    for k in range(MEMORY):
        settled.barred[label.served[k]] = barred
    for k in range(label.count):
        settled.barred[label.rider[k]] = barred


@inline
def _list_chains(net: Network, settled: Settled, label: Any, code: int, missing: int) -> int:
    """Those that lack 0, 1 or 2 of the riders and hold something cheap enough.

    Nothing here branches on a slot, so that the waits for memory overlap.
    """
    cost, count = np.float32(label.cost), 0
    for first in range(label.count - 1 if missing else 1):
        rest = code - net.code[label.rider[first]] if missing else code
        for second in range(first if missing == 2 else 1):
            slot = slot_of(settled, rest - net.code[label.rider[second]] if missing == 2 else rest)
            settled.chains[np.uint32(count)] = slot.newest
            count += slot.floor <= cost
    return count


@inline
def _search_chain(
    net: Network, settled: Settled, label: Any, number: int, exact: bool, found: int
) -> int:
    cost, here = np.float32(label.cost), label.stop
    for _ in range(LOOKS):
        rival = settled.labels[np.uint32(max(number, 0))]
        if number < 0 or rival.floor > cost:
            break
        number, stop, saving = rival.older, rival.stop, label.cost - rival.cost
        if saving < 0:
            continue
        lead, late = label.ready - rival.ready, False
        for k in range(rival.count):
            need = settled.needs[rival.rider[k]]
            lead, late = min(lead, rival.left[k] - need.left), late | (rival.due[k] < need.due)
        lead -= stop != here  # for the rounding of its drive
        if late or lead < -net.ticks[here, stop]:
            continue
        for k in range(MEMORY if exact else 0):
            past = rival.served[k]
            lost = (not settled.barred[past]) & (label.ready <= net.latest[past])
            saving -= lost * net.prize[past]
        if saving >= net.cost[stop, here] and lead >= net.ticks[stop, here]:
            return BEATEN
        if saving > -net.cost[here, stop] and found < len(settled.rivals):
            entry = settled.rivals[found]
            entry.saving, entry.stop, entry.lead = saving, stop, lead
            found += 1
    return found


@spliced
def strike_out(net: Network, rivals: Any, found: int, here: int, stops: Any, count: int) -> int:
    """Keep the `stops` that no rival reaches as cheaply and as soon. Returns their number."""
    costs, drives = net.cost[here], net.ticks[here]
    for r in range(found):
        rival, kept = rivals[r], 0
        its_costs, its_drives = net.cost[rival.stop], net.ticks[rival.stop]
        for k in range(count):
            stop = stops[k]
            stops[np.uint32(kept)] = stop
            dearer = its_costs[stop] - costs[stop] > rival.saving
            kept += dearer | (its_drives[stop] - drives[stop] > rival.lead)
        count = kept
        if not count:
            break
    return count
