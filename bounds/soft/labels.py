"""Labels of the soft problem's pricing, and dominance between them.

A label is dominated by another at the same stop, at the times when the other costs no more, has
nobody else aboard and is barred from no more requests. The other can then follow any continuation,
at the same times, and skip the drop-offs of those that it lacks. It is credited their remaining
rides.
"""

import numpy as np

from paratransit.bounds.column_generation.label_store import (
    LINKS,
    NO_LABEL,
    LabelStore,
    chain_of,
    link,
    push,
    unlink,
)
from paratransit.bounds.soft.cost_function import COST_FUNCTION, trim_dominated
from paratransit.bounds.soft.relaxed import Relaxed
from paratransit.kernels.jit import inline, inner

MAX_ABOARD = 10

LABEL = np.dtype(
    [
        *LINKS,
        ("stop", "i4"),
        ("riders", "i4"),
        ("served", "u4"),  # which of the stop's neighbours it remembers serving, as bits
        ("barred", "u4"),  # those, and the neighbours that it is too late for
        ("aboard", "i8"),  # request + 1, in `Relaxed.bits` bits each, in order
        *COST_FUNCTION,
        ("closed", "f8"),  # the reduced cost on going home from here
    ],
    align=True,
)


@inline
def rider(relaxed: Relaxed, aboard: int, k: int) -> int:
    """The k-th request of those aboard."""
    return ((aboard >> (relaxed.bits * k)) & ((1 << relaxed.bits) - 1)) - 1


@inline
def toggled(relaxed: Relaxed, aboard: int, riders: int, request: int) -> int:
    """With the request taken out if it is aboard, and else put in."""
    k = 0
    while k < riders and rider(relaxed, aboard, k) < request:
        k += 1
    bits, leaves = relaxed.bits, rider(relaxed, aboard, k) == request
    lower, upper = aboard & ((1 << (bits * k)) - 1), aboard >> (bits * k)
    upper = upper >> bits if leaves else (upper << bits) | (request + 1)
    return (upper << (bits * k)) | lower


@inner
def dominated(relaxed: Relaxed, store: LabelStore, index: int) -> bool:
    """Trim the label to the times at which it is not dominated. Returns whether none are left."""
    label, n = store.labels[index], relaxed.requests
    for subset in range(1 << label.riders):
        aboard, kept, credit, possible = 0, 0, 0.0, True
        for k in range(label.riders):
            request = rider(relaxed, label.aboard, k)
            if subset >> k & 1:
                aboard, kept = aboard | ((request + 1) << (relaxed.bits * kept)), kept + 1
            else:
                credit += (
                    relaxed.stops.service[label.stop] + relaxed.minutes[label.stop, n + request]
                )
                possible &= request != label.stop
        if possible and _dominated_by(store, index, aboard, relaxed.weights.excess_ride * credit):
            return True
    return False


@inline
def _dominated_by(store: LabelStore, index: int, aboard: int, credit: float) -> bool:
    """Tries the labels with these riders. Those whose times have all passed leave the chain."""
    label = store.labels[index]
    chain = chain_of(store, aboard * 2053 + label.stop)
    previous, number = NO_LABEL, store.heads[chain]
    while number != NO_LABEL:
        other = store.labels[number]
        if other.latest < store.state[0].rank:
            unlink(store, chain, previous, other)
        else:
            previous = number
            alike = other.stop == label.stop and other.aboard == aboard and number != index
            if alike and not other.served & ~label.barred and trim_dominated(label, other, credit):
                return True
        number = other.next
    return False


@inline
def keep(store: LabelStore) -> None:
    """Keep the candidate label, and queue it."""
    number = store.state[0].size
    label = store.labels[number]
    link(store, chain_of(store, label.aboard * 2053 + label.stop), number)
    push(store, label.soonest, label.soonest)
