"""Route evaluation for hard windows, ride limits and shifts, at constant speeds.

A route costs its length. Subtract from each time the driving and service that precede it. What is
left is the cumulative waiting, which never falls along a route. A window bounds it, and a ride
limit bounds its rise between a pickup and the drop-off. So one forward pass for the windows, and
one backward pass that postpones pickups, give the earliest timetable exactly: postponing a pickup
delays only stops before its drop-off, which the backward pass has yet to reach. The limit on
duration is treated as the driver's ride limit.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.rules import (
    added_length,
    evaluate_route,
    first_open,
    has_room,
    implements,
    profile_route,
    propose,
    shortlist_route,
)
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import Solution
from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.kernels.jit import inline


class DarpRules(NamedTuple):
    rounding: float = FLOAT_ERROR
    """Minutes by which a time may pass its limit."""


@implements(evaluate_route, DarpRules)
def _evaluate(
    rules: DarpRules, data: SearchData, solution: Solution, slot: int, ceiling: float
) -> float:
    """Leaves the least waiting in `earliest`, and the most that the window allows in `latest`."""
    visits, last = solution.visits[slot], solution.routes[slot].size + 1
    length = _forward_pass(data, visits, last)
    fits = True
    for k in range(last, -1, -1):
        visit = visits[np.uint32(k)]
        fits &= visit.earliest <= visit.latest + rules.rounding
        if visit.mate < k:
            spare = _ride_slack(data, visits[visit.mate], visit)
            fits &= spare >= -rules.rounding
            least, j = visit.earliest - max(spare, 0.0), visit.mate
            while visits[j].earliest < least:
                visits[j].earliest = least
                j = np.uint32(j + 1)
    return length if fits else np.inf


@implements(profile_route, DarpRules)
def _profile(rules: DarpRules, data: SearchData, solution: Solution, slot: int) -> None:
    """The latest timetable mirrors the earliest. Both are turned from waiting into times."""
    visits, last = solution.visits[slot], solution.routes[slot].size + 1
    if last == 1:
        _forward_pass(data, visits, last)
    most = np.inf
    for k in range(last, -1, -1):
        visit = visits[np.uint32(k)]
        most = min(most, visit.latest)
        visit.latest, visit.slack = most, np.inf
    for k in range(last + 1):
        visit = visits[np.uint32(k)]
        if visit.mate > k and data.stops[visit.stop].ride_limit < np.inf:
            spare = max(_ride_slack(data, visit, visits[visit.mate]), 0.0)
            for j in range(k, visit.mate):
                aboard, after = visits[np.uint32(j)], visits[np.uint32(j + 1)]
                aboard.slack = min(aboard.slack, spare + rules.rounding)
                after.latest = min(after.latest, visit.latest + spare)
        visit.earliest += visit.elapsed
        visit.latest += visit.elapsed + rules.rounding


@implements(shortlist_route, DarpRules)
def _shortlist(
    rules: DarpRules, data: SearchData, solution: Solution, slot: int, request: int, opening: float
) -> None:
    """Filters that a feasible insertion always passes, as long as no detour is a shortcut."""
    visits, size, state = solution.visits[slot], solution.routes[slot].size, solution.state[0]
    pickup, dropoff = data.stops[request], data.stops[data.requests + request]
    least_dropoff = _least_added(rules, data, visits, size, dropoff)
    if opening + least_dropoff >= state.ceiling:
        return
    direct = data.length[pickup.place, dropoff.place]
    for i in range(first_open(visits, size, pickup.opens + pickup.service), size + 1):
        before, after = visits[np.uint32(i)], visits[np.uint32(i + 1)]
        if before.earliest + before.service > pickup.closes + rules.rounding:
            break
        added = opening + added_length(data, before, pickup, after)
        through = opening + data.length_to[pickup.place, before.place] - before.leg
        through += direct + data.length[dropoff.place, after.place]
        if min(through, added + least_dropoff) >= state.ceiling:
            continue
        there = data.minutes[before.place, pickup.place]
        boards = max(pickup.opens, before.earliest + before.service + there)
        late = boards > pickup.closes + rules.rounding
        if late or not has_room(data, solution, slot, i, request):
            continue
        fits = _direct_fits(rules, data, before, pickup, dropoff, after, boards)
        if (through < state.ceiling) & fits:
            propose(solution, slot, i, i, through)
        fits = _detour_fits(data, before, pickup, after, boards)
        if (added + least_dropoff < state.ceiling) & fits:
            _shortlist_dropoffs(rules, data, solution, slot, request, i, boards, added)


@inline
def _least_added(rules: DarpRules, data: SearchData, visits: Any, size: int, stop: Any) -> float:
    """The least length that a stop adds, on the legs that are driven near its window."""
    least = np.inf
    for k in range(first_open(visits, size, stop.opens + stop.service), size + 1):
        before = visits[np.uint32(k)]
        if before.earliest + before.service > stop.closes + rules.rounding:
            break
        least = min(least, added_length(data, before, stop, visits[np.uint32(k + 1)]))
    return least


@inline
def _shortlist_dropoffs(
    rules: DarpRules,
    data: SearchData,
    solution: Solution,
    slot: int,
    request: int,
    i: int,
    boards: float,
    added: float,
) -> None:
    """Propose the later drop-offs for a pickup after position i, served at `boards`."""
    visits, state = solution.visits[slot], solution.state[0]
    pickup, dropoff = data.stops[request], data.stops[data.requests + request]
    first = visits[np.uint32(i + 1)]
    onward = data.minutes[pickup.place, first.place]
    time = max(first.earliest, boards + pickup.service + onward)
    last_leaves = min(pickup.closes + pickup.service, first.latest - onward)
    closes = min(dropoff.closes, last_leaves + pickup.ride_limit) + rules.rounding
    farthest = first.elapsed - onward + pickup.ride_limit + rules.rounding
    for j in range(i + 1, solution.routes[slot].size + 1):
        before, after = visits[np.uint32(j)], visits[np.uint32(j + 1)]
        if time + before.service > closes or before.elapsed + before.service > farthest:
            break
        if time > before.latest or not has_room(data, solution, slot, j, request):
            break
        estimate = added + added_length(data, before, dropoff, after)
        if estimate < state.ceiling:
            there = before.service + data.minutes[before.place, dropoff.place]
            alights = max(dropoff.opens, time + there)
            in_time = alights <= closes and before.elapsed + there <= farthest
            if in_time and _detour_fits(data, before, dropoff, after, alights):
                propose(solution, slot, i, j, estimate)
        time = max(after.earliest, time + after.elapsed - before.elapsed)


@inline
def _forward_pass(data: SearchData, visits: Any, last: int) -> float:
    """Set `elapsed`, `leg` and the bounds on cumulative waiting. Returns the route's length."""
    elapsed, length, waited = 0.0, 0.0, -np.inf
    for k in range(last + 1):
        visit, following = visits[np.uint32(k)], visits[np.uint32(min(k + 1, last))]
        stop = data.stops[visit.stop]
        waited = max(waited, stop.opens - elapsed)
        visit.elapsed, visit.earliest, visit.latest = elapsed, waited, stop.closes - elapsed
        drives = last > 1 and k < last
        visit.leg = data.length[visit.place, following.place] if drives else 0.0
        elapsed += visit.service + (data.minutes[visit.place, following.place] if drives else 0.0)
        length += visit.leg
    return length


@inline
def _ride_slack(data: SearchData, pickup: Any, dropoff: Any) -> float:
    """The minutes of waiting that the ride can take within its limit."""
    return data.stops[pickup.stop].ride_limit - (dropoff.elapsed - pickup.elapsed - pickup.service)


@inline
def _detour_fits(data: SearchData, before: Any, stop: Any, after: Any, start: float) -> bool:
    """Whether serving `stop` at `start` between two visits keeps the later one in time."""
    onward = stop.service + data.minutes[stop.place, after.place]
    there = before.service + data.minutes[before.place, stop.place]
    detour = there + onward - (after.elapsed - before.elapsed)
    return (start + onward <= after.latest) & (detour <= before.slack)


@inline
def _direct_fits(
    rules: DarpRules,
    data: SearchData,
    before: Any,
    pickup: Any,
    dropoff: Any,
    after: Any,
    boards: float,
) -> bool:
    """Whether the pickup and its drop-off fit one after the other between two visits."""
    direct = data.minutes[pickup.place, dropoff.place]
    alights = max(dropoff.opens, boards + pickup.service + direct)
    onward = dropoff.service + data.minutes[dropoff.place, after.place]
    there = before.service + data.minutes[before.place, pickup.place]
    detour = there + pickup.service + direct + onward - (after.elapsed - before.elapsed)
    return (
        (alights <= dropoff.closes + rules.rounding)
        & (direct <= pickup.ride_limit + rules.rounding)
        & (alights + onward <= after.latest)
        & (detour <= before.slack)
    )
