"""The partial routes of one pricing: where they are kept, and which of them can be dropped.

A label gives way to another at the same stop, at the times when the other is no dearer, has nobody
else aboard and is barred from nothing more. The other can then follow any continuation, at the
same times, and skip the drop-offs of those that it lacks. It is credited their remaining rides.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.soft.curve import CURVE, give_way
from paratransit.bounds.soft.relaxed import Relaxed
from paratransit.kernels.jit import inline, inner

MOST_ABOARD = 10

LABEL = np.dtype(
    [
        ("rival", "i4"),  # the next label at the same stop with the same riders, or −1
        ("parent", "i4"),
        ("stop", "i4"),
        ("riders", "i4"),
        ("served", "u4"),  # which of the stop's neighbours it remembers serving, as bits
        ("barred", "u4"),  # those, and the neighbours that it is too late for
        ("aboard", "i8"),  # request + 1, in `Relaxed.bits` bits each, in order
        *CURVE,
        ("closed", "f8"),  # the reduced cost on going home from here
    ],
    align=True,
)
STATE = np.dtype([("aboard", "i8"), ("stop", "i4"), ("first", "i4"), ("round", "i4")], align=True)
QUEUED = np.dtype([("time", "f8"), ("label", "i8")], align=True)
COUNTS = np.dtype(
    [("labels", "i8"), ("queued", "i8"), ("round", "i8"), ("complete", "i8"), ("now", "f8")]
)


class Labels(NamedTuple):
    counts: Any
    labels: Any
    """Label 0 is the one being extended, and label 1 is scratch."""
    states: Any
    """An open hash table of stops with their riders. Entries of earlier rounds count as free."""
    queue: Any
    """A heap of the labels to extend, soonest first."""


def new_labels(bits: int) -> Labels:
    size = 1 << bits
    return Labels(
        np.zeros(1, COUNTS),
        np.zeros(size, LABEL),
        np.zeros(2 * size, STATE),
        np.zeros(size, QUEUED),
    )


@inline
def rider(relaxed: Relaxed, aboard: int, k: int) -> int:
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
def outdone(relaxed: Relaxed, store: Labels, index: int) -> bool:
    """Trims the label to the times at which no other is as good. Whether that leaves none."""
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
        if possible and _outdone_in(store, index, aboard, relaxed.weights.excess_ride * credit):
            return True
    return False


@inline
def _outdone_in(store: Labels, index: int, aboard: int, credit: float) -> bool:
    """Labels whose times have all passed are taken off the list on the way."""
    label = store.labels[index]
    state = _state(store, label.stop, aboard)
    before, other = -1, state.first if state.round == store.counts[0].round else -1
    while other >= 0:
        rival = store.labels[other]
        if rival.latest >= store.counts[0].now:
            before = other
            if (
                other != index
                and not rival.served & ~label.barred
                and give_way(label, rival, credit)
            ):
                return True
        elif before < 0:
            state.first = rival.rival
        else:
            store.labels[before].rival = rival.rival
        other = rival.rival
    return False


@inline
def _state(store: Labels, stop: int, aboard: int) -> Any:
    """The entry for these, or else the free one where it belongs."""
    slot = ((aboard * 2053 + stop) * 0x2545F4914F6CDD1D) >> 36
    while True:
        state = store.states[slot & (len(store.states) - 1)]
        if state.round != store.counts[0].round or (state.aboard == aboard and state.stop == stop):
            return state
        slot += 1


@inline
def admit(store: Labels) -> None:
    """Keep the label that was written after the last, and queue it."""
    counts = store.counts[0]
    label = store.labels[counts.labels]
    state = _state(store, label.stop, label.aboard)
    label.rival = state.first if state.round == counts.round else -1
    state.first, state.round = counts.labels, counts.round
    state.aboard, state.stop = label.aboard, label.stop
    k = counts.queued
    while k > 0 and store.queue[(k - 1) // 2].time > label.soonest:
        store.queue[k] = store.queue[(k - 1) // 2]
        k = (k - 1) // 2
    store.queue[k].time, store.queue[k].label = label.soonest, counts.labels
    counts.labels, counts.queued = counts.labels + 1, counts.queued + 1


@inline
def soonest_queued(store: Labels) -> int:
    counts, queue = store.counts[0], store.queue
    first, counts.now = queue[0].label, queue[0].time
    counts.queued -= 1
    k, child = 0, 1
    while child < counts.queued:
        child += child + 1 < counts.queued and queue[child + 1].time < queue[child].time
        if queue[child].time >= queue[counts.queued].time:
            break
        queue[k] = queue[child]
        k, child = child, 2 * child + 1
    queue[k] = queue[counts.queued]
    return first
