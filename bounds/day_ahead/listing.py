"""Every route that one scenario's requests can form, found depth first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.day import CAR, SLACK, VAN, Day, Records, leg, periods
from paratransit.heuristics.day_ahead.routes import Stops, holds
from paratransit.instances.jit import inline, lean_kernel

FRAME = np.dtype(
    [(name, np.float64) for name in ("distance", "clock", "start", "deadline")]
    + [(name, np.int32) for name in ("stop", "tried", "aboard", "seats", "chairs")]
    + [(name, np.bool_) for name in ("fits_car", "fits_van")],
    align=True,
)
"""A route so far. `clock` is the end of service, from a start between `start` and `deadline`."""

LISTED = np.dtype(
    [("distance", np.float64)]
    + [(name, np.int32) for name in ("end", "first", "last")]
    + [(name, np.bool_) for name in ("fits_car", "fits_van")],
    align=True,
)
"""Its trips end at `end` in `members`, where those of the next begin."""

DONE, PAUSED, FULL = range(3)


class Listing(NamedTuple):
    """A search that can be paused. Frame 0 is no stop: it tries each first pickup."""

    frames: Records
    boarded: NDArray[np.int32]
    """By trip: its pickup's frame while aboard, -1 once dropped, and else 0."""
    followers: Stops
    """By stop, the pickups that may come next, and then -1."""
    routes: Records
    members: NDArray[np.int32]
    state: NDArray[np.int64]
    """The depth, and the number of routes."""
    metric: bool
    """Whether no detour is quicker than the direct trip."""
    instant: bool
    """Whether stops at one place take no time and belong to different trips."""


@lean_kernel
def find_followers(day: Day, followers: Stops) -> None:
    for before in range(len(day.stops)):
        one, count = day.stops[before], 0
        for after in range(0, len(day.stops) if day.clustering else 0, 2):
            other = day.stops[after]
            minutes = one.service + leg(day.roads, one.place, other.place)[1]
            in_time = one.opens + minutes <= other.closes + 4 * SLACK
            if in_time and one.closes + minutes >= other.opens - 4 * SLACK:
                followers[before, count] = after
                count += 1
        followers[before, count] = -1


@lean_kernel
def list_routes(day: Day, listing: Listing, steps: int) -> int:
    frames, depth = listing.frames, listing.state[0]
    for _ in range(steps):
        stop = _next_stop(listing, depth)
        if stop < 0 and not depth:
            return DONE
        if stop < 0:
            _undo(listing, depth)
            depth -= 1
        elif not _is_reordering(day, listing, depth, stop) and _extend(day, listing, depth, stop):
            depth += 1
            listing.boarded[stop >> 1] = -1 if stop & 1 else depth
            if not frames[depth].aboard and not _note(day, listing, depth):
                return FULL
    listing.state[0] = depth
    return PAUSED


@inline
def _next_stop(listing: Listing, depth: int) -> int:
    """The drop-offs of those aboard, then the pickups that may follow, then -1."""
    frame = listing.frames[depth]
    while not depth or frame.aboard:
        frame.tried += 1
        if not depth:
            return 2 * frame.tried - 2 if frame.tried <= len(listing.boarded) else -1
        if frame.tried <= depth:
            stop = listing.frames[frame.tried].stop
            if listing.boarded[stop >> 1] > 0:
                return stop + 1
        else:
            stop = listing.followers[frame.stop, frame.tried - depth - 1]
            if stop < 0 or not listing.boarded[stop >> 1]:
                return stop
    return -1


@inline
def _undo(listing: Listing, depth: int) -> None:
    stop, pickup = listing.frames[depth].stop, 0
    if stop & 1:
        pickup = depth - 1
        while listing.frames[pickup].stop != stop - 1:
            pickup -= 1
    listing.boarded[stop >> 1] = pickup


@inline
def _is_reordering(day: Day, listing: Listing, depth: int, stop: int) -> bool:
    """At one place, one order serves: by number, and drop-offs first while anyone stays aboard."""
    last = listing.frames[depth]
    if not (depth and listing.instant) or day.stops[last.stop].place != day.stops[stop].place:
        return False
    if last.stop & 1 == stop & 1:
        return stop < last.stop
    return stop & 1 == 1 and last.aboard > 2


@inline
def _extend(day: Day, listing: Listing, depth: int, code: int) -> bool:
    """Fills the next frame, and says whether everyone aboard might still be dropped in time."""
    last, frame, stop = listing.frames[depth], listing.frames[depth + 1], day.stops[code]
    length, minutes = 0.0, 0.0
    if depth:
        length, minutes = leg(day.roads, day.stops[last.stop].place, stop.place)
    arrival = last.clock + minutes
    frame.start = max(last.start, stop.earliest - arrival)
    frame.deadline = min(last.deadline, stop.latest - arrival)
    frame.seats, frame.chairs = last.seats + stop.seats, last.chairs + stop.wheelchairs
    frame.fits_car = last.fits_car and holds(day, CAR, frame.seats, frame.chairs)
    frame.fits_van = last.fits_van and holds(day, VAN, frame.seats, frame.chairs)
    if frame.start > frame.deadline + SLACK or not (frame.fits_car or frame.fits_van):
        return False
    frame.stop, frame.tried, frame.aboard = code, 0, last.aboard + (-1 if code & 1 else 1)
    frame.distance, frame.clock = last.distance + length, arrival + stop.service
    for k in range(1, depth + 2):
        pickup = listing.frames[k]
        if pickup.stop & 1 or (k <= depth and listing.boarded[pickup.stop >> 1] < 0):
            continue
        dropoff, soonest = day.stops[pickup.stop + 1], arrival
        if pickup.stop + 1 != code:
            soonest = frame.clock + listing.metric * leg(day.roads, stop.place, dropoff.place)[1]
        if soonest - pickup.clock > dropoff.max_ride + 2 * SLACK:
            return False
        frame.deadline = min(frame.deadline, dropoff.latest - soonest)
        frame.start = max(frame.start, dropoff.earliest - pickup.clock - dropoff.max_ride)
    return frame.start <= frame.deadline + 2 * SLACK


@inline
def _note(day: Day, listing: Listing, depth: int) -> bool:
    count, frame = listing.state[1], listing.frames[depth]
    end = listing.routes[count - 1].end if count else 0
    if count == len(listing.routes) or end + depth > len(listing.members):
        return False
    for k in range(1, depth + 1):
        if listing.frames[k].stop & 1:
            listing.members[end] = listing.frames[k].stop >> 1
            end += 1
    route = listing.routes[count]
    route.end, route.distance = end, frame.distance
    route.first, route.last = periods(day, frame.start, frame.clock)
    route.fits_car, route.fits_van = frame.fits_car, frame.fits_van
    listing.state[1] += 1
    return True
