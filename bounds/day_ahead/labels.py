"""Labels of the day-ahead problem's pricing, and dominance between them."""

from typing import Any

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
from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.kernels.jit import inline, inner
from paratransit.kernels.rng import scramble

MAX_ABOARD, MAX_PAST = 12, 6
ROUGH, FINER, EXACT = range(3)
"""Kinds of dominance. The first two go by cost alone: among those at one stop with as many
riders, and among those at one place with the same riders."""

LABEL = np.dtype(
    [(name, "f8") for name in ("cost", "distance", "soonest", "latest")]
    + LINKS
    + [(name, "i4") for name in ("stop", "place", "first_trip", "first", "aboard", "dropped")]
    + [(name, "i4") for name in ("seats", "chairs", "dominated")]
    + [("ride_left", "f8", MAX_ABOARD), ("past_until", "f8", MAX_PAST)]
    + [("riders", "i2", MAX_ABOARD), ("past", "i2", MAX_PAST)],
    align=True,
)
"""The vehicle leaves `stop` between `soonest` and `latest`, having begun in the period `first`.

`cost` leaves out the periods' charges up to the route's end. `riders` ascend, each with its
`ride_left`. `past` has trips that were dropped and could be picked up again, by leaving no later
than `past_until`.
"""


@inner
def keep_unless_dominated(store: LabelStore, dominance: int) -> None:
    """Keep and queue the candidate label, and mark those that it dominates."""
    label, rough = store.labels[store.state[0].size], dominance == ROUGH
    key = np.uint64(label.stop * MAX_ABOARD + label.aboard if rough else label.place)
    for k in range(0 if rough else label.aboard):
        key = scramble(key) + np.uint64(label.riders[k])
    chain = chain_of(store, key)  # type: ignore[arg-type]
    number, previous = store.heads[chain], NO_LABEL
    while number != NO_LABEL:
        other = store.labels[np.uint32(number)]
        if _alike(other, label, dominance):
            if _dominates(other, label, dominance == EXACT):
                return
            other.dominated = _dominates(label, other, dominance == EXACT)
        if other.dominated:
            unlink(store, chain, previous, other)
        else:
            previous = number
        number = other.next
    label.dominated = False
    link(store, chain, store.state[0].size)
    push(store, label.soonest, label.cost)


@inline
def _alike(one: Any, other: Any, dominance: int) -> bool:
    if one.place != other.place or one.aboard != other.aboard:
        return False
    if dominance == ROUGH:
        return one.stop == other.stop
    for k in range(one.aboard):  # noqa: SIM110 (numba has no generators)
        if one.riders[k] != other.riders[k]:
            return False
    return True


@inline
def _dominates(one: Any, other: Any, exact: bool) -> bool:
    if one.cost > other.cost + 1e-10 or not exact:
        return one.cost <= other.cost + 1e-10
    if one.soonest > other.soonest + FLOAT_ERROR or one.latest < other.latest - FLOAT_ERROR:
        return False
    for k in range(one.aboard):
        if one.ride_left[k] < other.ride_left[k] - FLOAT_ERROR:
            return False
    for k in range(one.dropped):
        if other.soonest <= one.past_until[k] and not has(other.past, other.dropped, one.past[k]):
            return False
    return True


@inline
def has(trips: Any, count: int, trip: int) -> bool:
    for k in range(count):  # noqa: SIM110
        if trips[k] == trip:
            return True
    return False
