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


class Walk(NamedTuple):
    """A route that is being built for one cluster."""

    separation: Separation
    next_stop: Any
    """By member of the cluster: its pickup, then its drop-off, then a number past all stops."""
    room: Any
    """The places free, by space."""
    candidates: Any
    looked: Any
    """The members moved while looking ahead."""


class Spot(NamedTuple):
    stop: int
    soonest: float
    latest: float
    elapsed: float
    """Driving and service since the depot."""


def new_walk(data: SearchData, separation: Separation) -> Walk:
    sizes = data.requests, data.load.shape[1], CANDIDATES, LOOK_AHEAD + 1
    return Walk(separation, *(np.zeros(size, np.int64) for size in sizes))


@inner
def order_stops(data: SearchData, legs: Legs, walk: Walk, members: int, moments: Any) -> None:
    """Writes the members' stops after the depot in `moments`, and the times to aim at.

    Each member fits the `room` alone. The vehicle leaves late enough to wait as little as its
    range allows, and then serves each stop as soon as it can.
    """
    chosen = 0
    for member in range(members):
        if data.stops[walk.next_stop[member]].closes < data.stops[walk.next_stop[chosen]].closes:
            chosen = member
    depot = int64(moments[0].stop)
    spot, leaves = Spot(depot, data.stops[depot].earliest, np.inf, 0.0), np.inf
    for position in range(1, 2 * members + 1):
        least = np.inf
        for k in range(_shortlist(data, legs, walk, members, spot) if position > 1 else 0):
            cost = _look_ahead(data, legs, walk, members, spot, walk.candidates[k])
            if cost < least - 1e-9:  # a tie goes to the nearer, whatever the rounding
                chosen, least = walk.candidates[k], cost
        spot = _move(data, legs, walk, spot, _serve(data, walk, chosen))[0]
        moments[position].stop = spot.stop
        moments[position].aim = min(data.stops[spot.stop].opens, data.stops[spot.stop].closes)
        leaves = min(leaves, spot.latest - spot.elapsed)
    moments[0].aim = max(min(leaves, spot.soonest - spot.elapsed), data.stops[depot].earliest)


@inline
def _shortlist(data: SearchData, legs: Legs, walk: Walk, members: int, spot: Spot) -> int:
    """Each candidate is set aside as if it were done, so that the next nearest is found."""
    count = 0
    for _ in range(CANDIDATES):
        member = _nearest(data, legs, walk, members, spot)
        if member < 0:
            break
        walk.candidates[count] = member
        walk.next_stop[member] += 2 * data.requests
        count += 1
    for k in range(count):
        walk.next_stop[walk.candidates[k]] -= 2 * data.requests
    return count


@inline
def _look_ahead(
    data: SearchData, legs: Legs, walk: Walk, members: int, spot: Spot, member: int
) -> float:
    """The cost of the nearest moves that would follow this member's stop."""
    total, moves = 0.0, 0
    while member >= 0:
        spot, cost = _move(data, legs, walk, spot, _serve(data, walk, member))
        walk.looked[moves] = member
        total, moves = total + (cost if moves else 0.0), moves + 1
        member = _nearest(data, legs, walk, members, spot) if moves <= LOOK_AHEAD else -1
    for k in range(moves):
        walk.next_stop[walk.looked[k]] -= data.requests
        for space in range(len(walk.room)):
            walk.room[space] += data.load[walk.next_stop[walk.looked[k]], space]
    return total


@inner
def _nearest(data: SearchData, legs: Legs, walk: Walk, members: int, spot: Spot) -> int:
    """Lateness counts as negative, so an overdue stop is near. −1 if no stop can come next."""
    nearest, least = -1, np.inf
    for member in range(members):
        stop = walk.next_stop[member]
        if stop < 2 * data.requests:
            minutes, violation = _reach(data, legs, spot, stop)
            separation = minutes + walk.separation.in_nearness * violation
            if separation < least and _fits(data, walk, stop):
                nearest, least = member, separation
    return nearest


@inline
def _reach(data: SearchData, legs: Legs, spot: Spot, stop: int) -> tuple[float, float]:
    """The travel, and how early the latest arrival is, or else minus how late the soonest is."""
    origin, target = data.stops[np.uint32(spot.stop)], data.stops[np.uint32(stop)]
    minutes = leg(legs, origin.place, target.place, spot.soonest + origin.service)
    early = min(target.opens, target.closes) - (spot.latest + origin.service + minutes)
    late = spot.soonest + origin.service + minutes - target.closes
    return minutes, max(early, 0.0) - max(late, 0.0)


@inline
def _move(data: SearchData, legs: Legs, walk: Walk, spot: Spot, stop: int) -> tuple[Spot, float]:
    minutes, violation = _reach(data, legs, spot, stop)
    target, taken = data.stops[stop], data.stops[spot.stop].service + minutes
    soonest = max(spot.soonest + taken, min(target.opens, target.closes))
    latest = max(min(spot.latest + taken, target.closes), soonest)
    cost = minutes + walk.separation.in_cost * abs(violation)
    return Spot(stop, soonest, latest, spot.elapsed + taken), cost


@inline
def _fits(data: SearchData, walk: Walk, stop: int) -> bool:
    fits = True
    for space in range(len(walk.room)):
        fits &= data.load[stop, space] <= walk.room[space]
    return fits


@inline
def _serve(data: SearchData, walk: Walk, member: int) -> int:
    stop = walk.next_stop[member]
    walk.next_stop[member] += data.requests
    for space in range(len(walk.room)):
        walk.room[space] -= data.load[stop, space]
    return stop
