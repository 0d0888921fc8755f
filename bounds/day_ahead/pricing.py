"""The routes of least reduced cost in one scenario, for one kind of vehicle.

Every route that the checker allows is among those searched. So are some that start later than they
must, or that take a trip twice, which can only lower a bound.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.day_ahead.labels import MOST_ABOARD, MOST_PAST, Labels, file_label, has
from paratransit.bounds.day_ahead.pairs import LOOSE
from paratransit.heuristics.day_ahead.data import SLACK, DayAheadData, Roads, leg, periods
from paratransit.heuristics.day_ahead.routes import holds
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner, lean_kernel

DONE, PAUSED, FULL = range(3)


class Market(NamedTuple):
    """What one search is given, and what it finds."""

    kind: int
    rate: float
    worth: Floats
    """By trip."""
    rent: Floats
    """By period, the sum of the rents before it."""
    care: int
    waits: bool
    """Whether a route may wait, in time that counts towards no ride."""
    most_aboard: int
    ways: Roads
    """The least between places, by any detour."""
    together: NDArray[np.bool_]
    best: NDArray[np.int64]
    least: Floats
    """The label and reduced cost of the best route that ends at each drop-off, or opens at each
    pickup. Only negative costs count."""


@inline
def _can_drop(day: DayAheadData, ways: Roads, label: Any, j: int, k: int) -> bool:
    """Whether two of the riders can be dropped in some order, each in time."""
    a, b = day.stops[2 * label.riders[j] + 1], day.stops[2 * label.riders[k] + 1]
    place, due, other_due = label.place, label.ride_left[j], label.ride_left[k]
    to_a, to_b = leg(ways, place, a.place)[1], leg(ways, place, b.place)[1]
    if to_a > due + LOOSE or to_b > other_due + LOOSE:
        return False
    if to_a + a.service + leg(ways, a.place, b.place)[1] <= other_due + LOOSE:
        return True
    return to_b + b.service + leg(ways, b.place, a.place)[1] <= due + LOOSE


@lean_kernel
def search(day: DayAheadData, market: Market, labels: Labels, steps: int) -> int:
    """Extends labels in order of time. It begins anew if there are none."""
    state, trips = labels.state, len(market.worth)
    if not state[0] and not _begin(day, market, labels):
        return FULL
    for _ in range(steps):
        while not labels.agenda[state[1]]:
            state[1] += 1
            if state[1] == len(labels.agenda):
                return DONE
        number = labels.agenda[state[1]] + 0
        label = labels.all[number]
        labels.agenda[state[1]] = label.later
        if label.beaten:
            continue
        if state[0] + trips + MOST_ABOARD > len(labels.all):
            return FULL
        for trip in range(trips if label.aboard < market.most_aboard else 0):
            if market.together[np.uint32(label.riders[0]), trip] and _may_board(
                market, label, trip
            ):
                if label.aboard == MOST_ABOARD:
                    return FULL
                _extend(day, market, labels, number, 2 * trip)
        for k in range(label.aboard):
            _extend(day, market, labels, number, 2 * label.riders[k] + 1)
    return PAUSED


@inline
def _may_board(market: Market, label: Any, trip: int) -> bool:
    for k in range(1, label.aboard):
        if not market.together[np.uint32(label.riders[k]), trip]:
            return False
    return not has(label.past, label.dropped, trip)


@inline
def _begin(day: DayAheadData, market: Market, labels: Labels) -> bool:
    """A label for each trip and each period in which a route could start with it."""
    root = labels.all[0]
    labels.state[0], labels.state[1], root.latest = 1, 0, np.inf
    for trip in range(len(market.worth)):
        stop = day.stops[2 * trip]
        first, last = periods(day, stop.opens, 0.0)[0], periods(day, stop.closes + LOOSE, 0.0)[0]
        for period in range(first, last + 1):
            if labels.state[0] == len(labels.all):
                return False
            root.first, root.opener, root.cost = period, trip, -market.rent[period]
            root.soonest = period * day.period - SLACK
            _extend(day, market, labels, 0, 2 * trip)
    return True


@inner
def _extend(day: DayAheadData, market: Market, labels: Labels, number: int, code: int) -> None:
    old, stop = labels.all[number], day.stops[code]
    length, minutes = leg(day.roads, old.place, stop.place) if number else (0.0, 0.0)
    soonest, latest = max(old.soonest + minutes, stop.opens), min(old.latest + minutes, stop.closes)
    seats, chairs = old.seats + stop.seats, old.chairs + stop.wheelchairs
    if soonest > latest + LOOSE or not holds(day, market.kind, seats, chairs):
        return
    new = labels.all[labels.state[0]]
    new.soonest, new.latest = soonest + stop.service, latest + stop.service
    new.stop, new.place, new.seats, new.chairs = code, stop.place, seats, chairs
    if not _carry(day, old, new, minutes) or not _can_finish(day, new, market.ways):
        return
    new.parent, new.first, new.opener = number, old.first, old.opener
    new.distance = old.distance + length
    new.cost = old.cost + market.rate * length - (0.0 if code & 1 else market.worth[code >> 1])
    if new.aboard:
        if market.waits:
            new.latest = np.inf
        _recall(day, old, new, market.ways)
        file_label(labels, market.care)
        return
    reduced, kept = new.cost + market.rent[last_period(day, new) + 1], False
    for end in (code, 2 * new.opener):
        if reduced < market.least[end]:
            market.least[end], market.best[end], kept = reduced, labels.state[0], True
    labels.state[0] += kept


@inline
def last_period(day: DayAheadData, label: Any) -> int:
    return max(label.first, periods(day, 0.0, label.soonest - LOOSE)[1])


@inline
def _carry(day: DayAheadData, old: Any, new: Any, minutes: float) -> bool:
    """The riders after the new stop. False if one who leaves there has ridden too long."""
    stop, trip, count = day.stops[new.stop], new.stop >> 1, 0
    for k in range(old.aboard):
        if old.riders[k] != trip:
            at = count + (not new.stop & 1 and old.riders[k] > trip)
            new.riders[at] = old.riders[k]
            new.ride_left[at] = old.ride_left[k] - minutes - stop.service
            count += 1
        elif old.ride_left[k] < minutes - LOOSE:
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
def _can_finish(day: DayAheadData, label: Any, ways: Roads) -> bool:
    """Narrows its times to those at which each rider, and each two, might still be dropped."""
    for k in range(label.aboard):
        end = day.stops[2 * label.riders[k] + 1]
        way = leg(ways, label.place, end.place)[1]
        label.ride_left[k] = min(label.ride_left[k], end.closes - label.soonest)
        label.latest = min(label.latest, end.closes - way)
        label.soonest = max(label.soonest, end.opens - label.ride_left[k])
        if way > label.ride_left[k] + LOOSE or label.soonest > label.latest + LOOSE:
            return False
        for j in range(k):
            if not _can_drop(day, ways, label, j, k):
                return False
    return True


@inline
def _recall(day: DayAheadData, old: Any, new: Any, ways: Roads) -> None:
    """The latest trips dropped whose pickups can still be reached."""
    new.dropped = 0
    for k in range(-1 if new.stop & 1 else 0, old.dropped):
        trip = new.stop >> 1 if k < 0 else old.past[k]
        pickup = day.stops[2 * trip]
        until = pickup.closes + LOOSE - leg(ways, new.place, pickup.place)[1]
        if new.dropped < MOST_PAST and new.soonest <= until:
            new.past[new.dropped], new.past_until[new.dropped] = trip, until
            new.dropped += 1
