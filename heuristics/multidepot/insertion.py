"""Estimates the cost of inserting a request at each position of a multi-depot route.

An insertion is simulated from the route's present timetable. A change of departure is allowed for
by how far the stops so far could all be moved, earlier or later. The estimates only rank
candidates: the engine evaluates the best of them exactly.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.rules import first_open, has_room, propose
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import Solution
from paratransit.heuristics.multidepot.timing import Timing
from paratransit.instances.arrays.legs import CONSTANT, leg
from paratransit.kernels.jit import inline, inner

_LOOK_AHEAD = 8
"""Stops after the drop-off whose waits and delays enter an estimate."""


class Label(NamedTuple):
    """The state of a simulated vehicle that has just reached a stop. Times are in minutes."""

    place: int
    time: float
    service: float
    earlier: float
    """How much earlier or later another departure could have brought it here."""
    later: float
    added: float
    """The cost of the insertion so far."""
    leg: float
    """The minutes driven to this stop."""
    away: float
    """Minutes of driving and service since the last stop of the route as it stands."""


@inline
def shortlist(
    timing: Timing,
    data: SearchData,
    solution: Solution,
    slot: int,
    request: int,
    opening: float,
    penalty: float,
) -> None:
    """`penalty` is the cost of a minute's wait past the limit: infinite in a feasible route."""
    visits, size = solution.visits[slot], solution.routes[slot].size
    pickup = timing.stops[request]
    for i in range(first_open(visits, size, pickup.opens + pickup.service), size + 1):
        visit = visits[i]
        if visit.earliest + visit.service > pickup.closes:
            break
        if not has_room(data, solution, slot, i, request):
            continue
        if i:
            earlier, later = visit.time - visit.earliest, visit.elapsed - visit.time
            label = Label(visit.place, visit.time, visit.service, earlier, later, opening, 0.0, 0.0)
        else:
            label = _from_depot(timing, data, visits, size, request, opening)
        label = _visit(timing, label, pickup, visit.aboard, penalty)
        if label.added < np.inf:
            _try_dropoffs(timing, data, solution, slot, request, i, label, penalty)


@inner
def _try_dropoffs(
    timing: Timing,
    data: SearchData,
    solution: Solution,
    slot: int,
    request: int,
    i: int,
    label: Label,
    penalty: float,
) -> None:
    """With the rider aboard, try the drop-off after each stop from the pickup on."""
    visits, size, prices = solution.visits[slot], solution.routes[slot].size, timing.tariff
    pickup, dropoff = timing.stops[request], timing.stops[data.requests + request]
    direct = leg(timing.legs, pickup.place, dropoff.place, label.time + label.service)
    limit, ride = pickup.ride_constant + pickup.ride_factor * direct, 0.0
    tolerance = 1e-6 if timing.legs.kind == CONSTANT else 1.0
    for j in range(i, size + 1):
        visit = visits[j]
        off = _visit(timing, label, dropoff, 1, penalty)
        whole = ride + off.leg
        if off.added < np.inf and whole <= limit + tolerance:
            rejoined = _rejoin(timing, visits, j, off, visit.aboard, penalty, tolerance)
            if rejoined.added < np.inf:
                added = rejoined.added + prices.excess_ride * max(whole - direct, 0.0)
                added += _later_stops_cost(timing, visits, size, j, rejoined, penalty)
                propose(solution, slot, i, j, added)
        if j == size or not has_room(data, solution, slot, j + 1, request):
            return
        onward = _rejoin(timing, visits, j, label, visit.aboard + 1, penalty, tolerance)
        ride += onward.leg + onward.service
        if onward.added == np.inf or ride > limit + tolerance:
            return
        label = onward


@inline
def _from_depot(
    timing: Timing, data: SearchData, visits: Any, size: int, request: int, opening: float
) -> Label:
    """Leave in time to serve the request just before the route as it stands, window allowing."""
    pickup, dropoff = timing.stops[request], timing.stops[data.requests + request]
    depot, time = visits[0], pickup.opens
    if size:
        trip = data.minutes[pickup.place, dropoff.place]
        trip += data.minutes[dropoff.place, visits[1].place]
        time = visits[1].time - trip - pickup.service - dropoff.service
        time = max(min(time, pickup.latest), pickup.opens)
    start = max(time - leg(timing.legs, depot.place, pickup.place, time), depot.earliest)
    return Label(depot.place, start, 0.0, start - depot.earliest, np.inf, opening, 0.0, 0.0)


@inner
def _visit(timing: Timing, label: Label, stop: Any, aboard: int, penalty: float) -> Label:
    """Extend the label to the stop. Its cost becomes infinite if a rule breaks."""
    prices, leave = timing.tariff, label.time + label.service
    minutes = leg(timing.legs, label.place, stop.place, leave)
    arrival, earlier, later = leave + minutes, label.earlier, label.later
    added = label.added + prices.travel * minutes
    early = stop.earliest - (0.0 if aboard else prices.max_wait) - arrival
    if 0.0 < early <= later + 1e-6:
        arrival, later, added = arrival + early, later - early, added + prices.delay * early
    elif early > 0.0:
        added += np.inf if aboard else penalty * early
    time = max(arrival, stop.earliest)
    earlier = min(earlier, time - stop.earliest)
    later = max(min(later - (time - arrival), stop.closes - time), 0.0)
    added += prices.wait * (time - arrival) + prices.delay * max(time - earlier - stop.latest, 0.0)
    if time - earlier > stop.closes + 1e-6:
        added = np.inf
    away = label.away + minutes + stop.service
    return Label(stop.place, time, stop.service, earlier, later, added, minutes, away)


@inline
def _rejoin(
    timing: Timing, visits: Any, j: int, label: Label, aboard: int, penalty: float, tolerance: float
) -> Label:
    """Go on to the stop after position j, in place of the leg that led there."""
    prices, visit, after = timing.tariff, visits[j], visits[j + 1]
    stop = timing.stops[after.stop]
    on = _visit(timing, label, stop, aboard, penalty)
    detour = on.away - on.service - visit.leg
    wait = _wait(visit, after)
    added = on.added - prices.travel * visit.leg - _wait_cost(timing, wait, penalty)
    added += prices.excess_ride * visit.aboard * detour
    added -= prices.delay * max(after.time - stop.latest, 0.0)
    if detour > visit.slack + tolerance or on.time - on.earlier > after.latest + tolerance:
        added = np.inf
    return Label(on.place, on.time, on.service, on.earlier, on.later, added, on.leg, 0.0)


@inline
def _later_stops_cost(
    timing: Timing, visits: Any, size: int, j: int, label: Label, penalty: float
) -> float:
    """The change in waiting and delay costs at the stops after position j + 1."""
    shift, earlier, added = label.time - visits[j + 1].time, label.earlier, 0.0
    for k in range(j + 2, min(size + 1, j + 2 + _LOOK_AHEAD)):
        if shift <= 0.0:
            break
        wait = _wait(visits[k - 1], visits[k])
        late = visits[k].time - timing.stops[visits[k].stop].latest
        shortened = _wait_cost(timing, max(wait - shift, 0.0), penalty)
        added += shortened - _wait_cost(timing, wait, penalty)
        shift -= min(wait, shift)
        added += timing.tariff.delay * (max(late + max(shift - earlier, 0.0), 0.0) - max(late, 0.0))
    return added


@inline
def _wait(visit: Any, after: Any) -> float:
    return after.time - visit.time - visit.service - visit.leg


@inline
def _wait_cost(timing: Timing, wait: float, penalty: float) -> float:
    over = wait - timing.tariff.max_wait
    return timing.tariff.wait * wait + (penalty * over if over > 0.0 and penalty < np.inf else 0.0)
