"""The space-time nearest-neighbour heuristic of Baugh et al. (1998), as section 4 extends it.

A route starts with the most urgent pickup. Each next stop is the one, of the four nearest in space
and time, from which the three nearest moves that follow cost least. While a route grows, its time
is a range: the starts of service at its last stop that keep all windows so far. The windows
are the stops' `opens` and `closes`, so a pickup closes in time for its drop-off (Figure 6).
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64

from paratransit.heuristics.lns.search_data import SearchData
from paratransit.instances.arrays.legs import Legs, leg
from paratransit.kernels.jit import inline, inner

CANDIDATES = 4
LOOK_AHEAD = 3


class Separation(NamedTuple):
    """What a minute outside a window counts for, beside a minute of travel."""

    in_nearness: float
    in_cost: float


class PartialTour(NamedTuple):
    """A route that is being built for one cluster."""

    separation: Separation
    next_stop: Any
    """By member of the cluster: its pickup, then its drop-off, then a number past all stops."""
    room: Any
    """The places free, by space."""
    candidates: Any
    looked: Any
    """The members moved while looking ahead."""
    halt: Any
    """Another thread sets its one entry when time is up. No route is finished after that."""


class RouteEnd(NamedTuple):
    """The last stop of a partial route, and the range of its start of service."""

    stop: int
    soonest: float
    latest: float
    elapsed: float
    """Driving and service since the depot."""


def new_partial_tour(data: SearchData, separation: Separation) -> PartialTour:
    sizes = data.requests, data.load.shape[1], CANDIDATES, LOOK_AHEAD + 1, 1
    return PartialTour(separation, *(np.zeros(size, np.int64) for size in sizes))


@inner
def order_stops(data: SearchData, legs: Legs, tour: PartialTour, members: int, events: Any) -> None:
    """Writes the members' stops after the depot in `events`, and their `not_before` times.

    Each member fits the `room` alone. The vehicle leaves late enough to wait as little as its
    range allows, and then serves each stop as soon as it can.
    """
    chosen = 0
    for member in range(members):
        if data.stops[tour.next_stop[member]].closes < data.stops[tour.next_stop[chosen]].closes:
            chosen = member
    depot = int64(events[0].stop)
    end, leaves = RouteEnd(depot, data.stops[depot].earliest, np.inf, 0.0), np.inf
    for position in range(1, 2 * members + 1):
        if tour.halt[0]:
            return
        least = np.inf
        for k in range(_shortlist(data, legs, tour, members, end) if position > 1 else 0):
            cost = _look_ahead(data, legs, tour, members, end, tour.candidates[k])
            if cost < least - 1e-9:  # a tie goes to the nearer, whatever the rounding
                chosen, least = tour.candidates[k], cost
        end = _move(data, legs, tour, end, _serve(data, tour, chosen))[0]
        events[position].stop = end.stop
        events[position].not_before = min(data.stops[end.stop].opens, data.stops[end.stop].closes)
        leaves = min(leaves, end.latest - end.elapsed)
    events[0].not_before = max(min(leaves, end.soonest - end.elapsed), data.stops[depot].earliest)


@inline
def _shortlist(data: SearchData, legs: Legs, tour: PartialTour, members: int, end: RouteEnd) -> int:
    """Each candidate is set aside as if it were done, so that the next nearest is found."""
    count = 0
    for _ in range(CANDIDATES):
        member = _nearest(data, legs, tour, members, end)
        if member < 0:
            break
        tour.candidates[count] = member
        tour.next_stop[member] += 2 * data.requests
        count += 1
    for k in range(count):
        tour.next_stop[tour.candidates[k]] -= 2 * data.requests
    return count


@inline
def _look_ahead(
    data: SearchData, legs: Legs, tour: PartialTour, members: int, end: RouteEnd, member: int
) -> float:
    """The cost of the nearest moves that would follow this member's stop."""
    total, moves = 0.0, 0
    while member >= 0:
        end, cost = _move(data, legs, tour, end, _serve(data, tour, member))
        tour.looked[moves] = member
        total, moves = total + (cost if moves else 0.0), moves + 1
        member = _nearest(data, legs, tour, members, end) if moves <= LOOK_AHEAD else -1
    for k in range(moves):
        tour.next_stop[tour.looked[k]] -= data.requests
        for space in range(len(tour.room)):
            tour.room[space] += data.load[tour.next_stop[tour.looked[k]], space]
    return total


@inner
def _nearest(data: SearchData, legs: Legs, tour: PartialTour, members: int, end: RouteEnd) -> int:
    """Lateness counts as negative, so an overdue stop is near. −1 if no stop can come next."""
    nearest, least = -1, np.inf
    for member in range(members):
        stop = tour.next_stop[member]
        if stop < 2 * data.requests:
            minutes, violation = _reach(data, legs, end, stop)
            separation = minutes + tour.separation.in_nearness * violation
            if separation < least and _fits(data, tour, stop):
                nearest, least = member, separation
    return nearest


@inline
def _reach(data: SearchData, legs: Legs, end: RouteEnd, stop: int) -> tuple[float, float]:
    """The travel, and how early the latest arrival is, or else minus how late the soonest is."""
    origin, target = data.stops[np.uint32(end.stop)], data.stops[np.uint32(stop)]
    minutes = leg(legs, origin.place, target.place, end.soonest + origin.service)
    early = min(target.opens, target.closes) - (end.latest + origin.service + minutes)
    late = end.soonest + origin.service + minutes - target.closes
    return minutes, max(early, 0.0) - max(late, 0.0)


@inline
def _move(
    data: SearchData, legs: Legs, tour: PartialTour, end: RouteEnd, stop: int
) -> tuple[RouteEnd, float]:
    minutes, violation = _reach(data, legs, end, stop)
    target, taken = data.stops[stop], data.stops[end.stop].service + minutes
    soonest = max(end.soonest + taken, min(target.opens, target.closes))
    latest = max(min(end.latest + taken, target.closes), soonest)
    cost = minutes + tour.separation.in_cost * abs(violation)
    return RouteEnd(stop, soonest, latest, end.elapsed + taken), cost


@inline
def _fits(data: SearchData, tour: PartialTour, stop: int) -> bool:
    fits = True
    for space in range(len(tour.room)):
        fits &= data.load[stop, space] <= tour.room[space]
    return fits


@inline
def _serve(data: SearchData, tour: PartialTour, member: int) -> int:
    stop = tour.next_stop[member]
    tour.next_stop[member] += data.requests
    for space in range(len(tour.room)):
        tour.room[space] -= data.load[stop, space]
    return stop
