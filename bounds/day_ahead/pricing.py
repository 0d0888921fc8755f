"""The routes of least reduced cost in one scenario, for one kind of vehicle.

Every route that the checker allows is among those searched. So are some that start later than they
must, or that take a trip twice, which can only lower a bound.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.label_store import NO_LABEL, LabelStore, pop
from paratransit.bounds.day_ahead.labels import MAX_ABOARD, MAX_PAST, has, keep_unless_dominated
from paratransit.bounds.day_ahead.pairs import LENIENCY
from paratransit.heuristics.day_ahead.data import DayAheadData, Roads, leg, periods
from paratransit.heuristics.day_ahead.routes import holds
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner, lean_kernel


class Pricing(NamedTuple):
    """What one search is given, and what it finds."""

    kind: int
    rate: float
    duals: Floats
    """By trip."""
    charge_before: Floats
    """By period, the sum of the charges for a vehicle in the periods before it."""
    dominance: int
    waits: bool
    """Whether a route may wait, in time that counts towards no ride."""
    most_aboard: int
    shortest: Roads
    """The least between places, by any detour."""
    together: NDArray[np.bool_]
    best: NDArray[np.int64]
    least: Floats
    """The label and reduced cost of the best route that ends at each drop-off, or opens at each
    pickup. Only negative costs count."""


@inline
def _can_drop(data: DayAheadData, shortest: Roads, label: Any, j: int, k: int) -> bool:
    """Whether two of the riders can be dropped in some order, each in time."""
    a, b = data.stops[2 * label.riders[j] + 1], data.stops[2 * label.riders[k] + 1]
    place, due, other_due = label.place, label.ride_left[j], label.ride_left[k]
    to_a, to_b = leg(shortest, place, a.place)[1], leg(shortest, place, b.place)[1]
    if to_a > due + LENIENCY or to_b > other_due + LENIENCY:
        return False
    if to_a + a.service + leg(shortest, a.place, b.place)[1] <= other_due + LENIENCY:
        return True
    return to_b + b.service + leg(shortest, b.place, a.place)[1] <= due + LENIENCY


@lean_kernel
def search(data: DayAheadData, pricing: Pricing, store: LabelStore, steps: int) -> bool:
    """Extend so many labels, in order of time. True once all are done or the store is full."""
    state, trips = store.state[0], len(pricing.duals)
    if not state.size:
        _begin(data, pricing, store)
    for _ in range(steps):
        number = pop(store)
        state.full |= state.size + trips + MAX_ABOARD > len(store.labels)
        if number == NO_LABEL or state.full:
            return True
        label = store.labels[number]
        if label.dominated:
            continue
        for trip in range(trips if label.aboard < pricing.most_aboard else 0):
            shares = pricing.together[np.uint32(label.riders[0]), trip]
            if shares and _may_board(pricing, label, trip):
                if label.aboard == MAX_ABOARD:
                    state.full = True
                    return True
                _extend(data, pricing, store, number, 2 * trip)
        for k in range(label.aboard):
            _extend(data, pricing, store, number, 2 * label.riders[k] + 1)
    return False


@inline
def _may_board(pricing: Pricing, label: Any, trip: int) -> bool:
    for k in range(1, label.aboard):
        if not pricing.together[np.uint32(label.riders[k]), trip]:
            return False
    return not has(label.past, label.dropped, trip)


@inline
def _begin(data: DayAheadData, pricing: Pricing, store: LabelStore) -> None:
    """A label for each trip and period in which a route could start. Label 0 is the empty route."""
    root = store.labels[0]
    store.state[0].size, root.latest = 1, np.inf
    for trip in range(len(pricing.duals)):
        stop = data.stops[2 * trip]
        first = periods(data, stop.opens, 0.0)[0]
        last = periods(data, stop.closes + LENIENCY, 0.0)[0]
        for period in range(first, last + 1):
            root.first, root.first_trip, root.cost = period, trip, -pricing.charge_before[period]
            root.soonest = period * data.period - PROOF_ALLOWANCE
            _extend(data, pricing, store, 0, 2 * trip)


@inner
def _extend(
    data: DayAheadData, pricing: Pricing, store: LabelStore, number: int, code: int
) -> None:
    old, stop = store.labels[number], data.stops[code]
    length, minutes = leg(data.roads, old.place, stop.place) if number else (0.0, 0.0)
    soonest, latest = max(old.soonest + minutes, stop.opens), min(old.latest + minutes, stop.closes)
    seats, chairs = old.seats + stop.seats, old.chairs + stop.wheelchairs
    if soonest > latest + LENIENCY or not holds(data, pricing.kind, seats, chairs):
        return
    new = store.labels[store.state[0].size]
    new.soonest, new.latest = soonest + stop.service, latest + stop.service
    new.stop, new.place, new.seats, new.chairs = code, stop.place, seats, chairs
    if not _carry(data, old, new, minutes) or not _can_finish(data, new, pricing.shortest):
        return
    new.parent = number if number else NO_LABEL
    new.first, new.first_trip = old.first, old.first_trip
    new.distance = old.distance + length
    new.cost = old.cost + pricing.rate * length - (0.0 if code & 1 else pricing.duals[code >> 1])
    if new.aboard:
        if pricing.waits:
            new.latest = np.inf
        _remember(data, old, new, pricing.shortest)
        keep_unless_dominated(store, pricing.dominance)
        return
    reduced, kept = new.cost + pricing.charge_before[last_period(data, new) + 1], False
    for end in (code, 2 * new.first_trip):
        if reduced < pricing.least[end]:
            pricing.least[end], pricing.best[end], kept = reduced, store.state[0].size, True
    store.state[0].size += kept


@inline
def last_period(data: DayAheadData, label: Any) -> int:
    return max(label.first, periods(data, 0.0, label.soonest - LENIENCY)[1])


@inline
def _carry(data: DayAheadData, old: Any, new: Any, minutes: float) -> bool:
    """The riders after the new stop. False if one who leaves there has ridden too long."""
    stop, trip, count = data.stops[new.stop], new.stop >> 1, 0
    for k in range(old.aboard):
        if old.riders[k] != trip:
            at = count + (not new.stop & 1 and old.riders[k] > trip)
            new.riders[at] = old.riders[k]
            new.ride_left[at] = old.ride_left[k] - minutes - stop.service
            count += 1
        elif old.ride_left[k] < minutes - LENIENCY:
            return False
    if not new.stop & 1:
        at = 0
        while at < count and old.riders[at] < trip:
            at += 1
        new.riders[at], new.ride_left[at] = trip, stop.max_ride
        count += 1
    new.aboard = count
    return True


@inline
def _can_finish(data: DayAheadData, label: Any, shortest: Roads) -> bool:
    """Narrows its times to those at which each rider, and each two, might still be dropped."""
    for k in range(label.aboard):
        end = data.stops[2 * label.riders[k] + 1]
        way = leg(shortest, label.place, end.place)[1]
        label.ride_left[k] = min(label.ride_left[k], end.closes - label.soonest)
        label.latest = min(label.latest, end.closes - way)
        label.soonest = max(label.soonest, end.opens - label.ride_left[k])
        if way > label.ride_left[k] + LENIENCY or label.soonest > label.latest + LENIENCY:
            return False
        for j in range(k):
            if not _can_drop(data, shortest, label, j, k):
                return False
    return True


@inline
def _remember(data: DayAheadData, old: Any, new: Any, shortest: Roads) -> None:
    """The latest trips dropped whose pickups can still be reached."""
    new.dropped = 0
    for k in range(-1 if new.stop & 1 else 0, old.dropped):
        trip = new.stop >> 1 if k < 0 else old.past[k]
        pickup = data.stops[2 * trip]
        until = pickup.closes + LENIENCY - leg(shortest, new.place, pickup.place)[1]
        if new.dropped < MAX_PAST and new.soonest <= until:
            new.past[new.dropped], new.past_until[new.dropped] = trip, until
            new.dropped += 1
