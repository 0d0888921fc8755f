"""Where a request might go in a multi-depot route, and about what it would add.

An insertion is driven from the route's present timetable. A change of departure is allowed for by
how far the stops so far could all be moved, earlier or later. The estimates only rank candidates:
the engine prices the best of them exactly.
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


class Probe(NamedTuple):
    """A vehicle that has just served a stop."""

    place: int
    time: float
    service: float
    pull: float
    """How much earlier it could have been."""
    push: float
    """How much later."""
    added: float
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
    """`penalty` is the price of a minute's wait past the limit: infinite in a sound route."""
    visits, size = solution.visits[slot], solution.routes[slot].size
    pickup = timing.stops[request]
    for i in range(first_open(visits, size, pickup.opens + pickup.service), size + 1):
        visit = visits[i]
        if visit.earliest + visit.service > pickup.closes:
            break
        if not has_room(data, solution, slot, i, request):
            continue
        if i:
            pull, push = visit.time - visit.earliest, visit.elapsed - visit.time
            probe = Probe(visit.place, visit.time, visit.service, pull, push, opening, 0.0, 0.0)
        else:
            probe = _from_depot(timing, data, visits, size, request, opening)
        probe = _serve(timing, probe, pickup, visit.aboard, penalty)
        if probe.added < np.inf:
            _carry(timing, data, solution, slot, request, i, probe, penalty)


@inner
def _carry(
    timing: Timing,
    data: SearchData,
    solution: Solution,
    slot: int,
    request: int,
    i: int,
    probe: Probe,
    penalty: float,
) -> None:
    """With the rider aboard, try the drop-off after each stop from the pickup on."""
    visits, size, prices = solution.visits[slot], solution.routes[slot].size, timing.tariff
    pickup, dropoff = timing.stops[request], timing.stops[data.requests + request]
    direct = leg(timing.legs, pickup.place, dropoff.place, probe.time + probe.service)
    limit, ride = pickup.ride_constant + pickup.ride_factor * direct, 0.0
    blur = 1e-6 if timing.legs.kind == CONSTANT else 1.0
    for j in range(i, size + 1):
        visit = visits[j]
        off = _serve(timing, probe, dropoff, 1, penalty)
        whole = ride + off.leg
        if off.added < np.inf and whole <= limit + blur:
            rejoined = _rejoin(timing, visits, j, off, visit.aboard, penalty, blur)
            if rejoined.added < np.inf:
                added = rejoined.added + prices.excess_ride * max(whole - direct, 0.0)
                propose(
                    solution,
                    slot,
                    i,
                    j,
                    added + _onward(timing, visits, size, j, rejoined, penalty),
                )
        if j == size or not has_room(data, solution, slot, j + 1, request):
            return
        onward = _rejoin(timing, visits, j, probe, visit.aboard + 1, penalty, blur)
        ride += onward.leg + onward.service
        if onward.added == np.inf or ride > limit + blur:
            return
        probe = onward


@inline
def _from_depot(
    timing: Timing, data: SearchData, visits: Any, size: int, request: int, opening: float
) -> Probe:
    """Leave in time to serve the request just before the route as it stands, window allowing."""
    pickup, dropoff = timing.stops[request], timing.stops[data.requests + request]
    depot, time = visits[0], pickup.opens
    if size:
        trip = (
            data.minutes[pickup.place, dropoff.place] + data.minutes[dropoff.place, visits[1].place]
        )
        time = visits[1].time - trip - pickup.service - dropoff.service
        time = max(min(time, pickup.latest), pickup.opens)
    start = max(time - leg(timing.legs, depot.place, pickup.place, time), depot.earliest)
    return Probe(depot.place, start, 0.0, start - depot.earliest, np.inf, opening, 0.0, 0.0)


@inner
def _serve(timing: Timing, probe: Probe, stop: Any, aboard: int, penalty: float) -> Probe:
    prices, leave = timing.tariff, probe.time + probe.service
    minutes = leg(timing.legs, probe.place, stop.place, leave)
    arrival, pull, push = leave + minutes, probe.pull, probe.push
    added = probe.added + prices.travel * minutes
    early = stop.earliest - (0.0 if aboard else prices.max_wait) - arrival
    if 0.0 < early <= push + 1e-6:
        arrival, push, added = arrival + early, push - early, added + prices.delay * early
    elif early > 0.0:
        added += np.inf if aboard else penalty * early
    time = max(arrival, stop.earliest)
    pull = min(pull, time - stop.earliest)
    push = max(min(push - (time - arrival), stop.closes - time), 0.0)
    added += prices.wait * (time - arrival) + prices.delay * max(time - pull - stop.latest, 0.0)
    if time - pull > stop.closes + 1e-6:
        added = np.inf
    away = probe.away + minutes + stop.service
    return Probe(stop.place, time, stop.service, pull, push, added, minutes, away)


@inline
def _rejoin(
    timing: Timing, visits: Any, j: int, probe: Probe, aboard: int, penalty: float, blur: float
) -> Probe:
    """Go on to the stop after position j, in place of the leg that led there."""
    prices, visit, after = timing.tariff, visits[j], visits[j + 1]
    stop = timing.stops[after.stop]
    on = _serve(timing, probe, stop, aboard, penalty)
    detour = on.away - on.service - visit.leg
    wait = _wait(visit, after)
    added = on.added - prices.travel * visit.leg - _price_wait(timing, wait, penalty)
    added += prices.excess_ride * visit.aboard * detour
    added -= prices.delay * max(after.time - stop.latest, 0.0)
    if detour > visit.slack + blur or on.time - on.pull > after.latest + blur:
        added = np.inf
    return Probe(on.place, on.time, on.service, on.pull, on.push, added, on.leg, 0.0)


@inline
def _onward(timing: Timing, visits: Any, size: int, j: int, probe: Probe, penalty: float) -> float:
    """What it adds that the stops after position j + 1 are pushed back."""
    shift, pull, added = probe.time - visits[j + 1].time, probe.pull, 0.0
    for k in range(j + 2, min(size + 1, j + 2 + _LOOK_AHEAD)):
        if shift <= 0.0:
            break
        wait, late = (
            _wait(visits[k - 1], visits[k]),
            visits[k].time - timing.stops[visits[k].stop].latest,
        )
        added += _price_wait(timing, max(wait - shift, 0.0), penalty) - _price_wait(
            timing, wait, penalty
        )
        shift -= min(wait, shift)
        added += timing.tariff.delay * (max(late + max(shift - pull, 0.0), 0.0) - max(late, 0.0))
    return added


@inline
def _wait(visit: Any, after: Any) -> float:
    return after.time - visit.time - visit.service - visit.leg


@inline
def _price_wait(timing: Timing, wait: float, penalty: float) -> float:
    over = wait - timing.tariff.max_wait
    return timing.tariff.wait * wait + (penalty * over if over > 0.0 and penalty < np.inf else 0.0)
