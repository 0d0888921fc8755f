"""Route evaluation for soft windows, ride limits and shifts: the cost of the best timetable.

Insertions are shortlisted by an estimate that takes constant time, and errs on the low side. It
takes rides to have no more waiting than windows force. As in the time warp of Nagata, Bräysy &
Dullaert (2010), a late vehicle is set back to the end of the window at the cost of the lateness, so
that one delay is paid for once.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.rules import (
    evaluate_route,
    has_room,
    implements,
    profile_route,
    propose,
    shortlist_route,
)
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import Solution
from paratransit.heuristics.soft.timing.cost_data import CostData, Workspace, new_workspace
from paratransit.heuristics.soft.timing.timetable import time_route
from paratransit.instances.arrays.legs import leg
from paratransit.kernels.jit import inline


class SoftRules(NamedTuple):
    costs: CostData
    work: Workspace
    requests: int

    def for_thread(self) -> "SoftRules":
        return self._replace(work=new_workspace(self.requests))


class Boarding(NamedTuple):
    """A pickup after one position of a route."""

    position: int
    there: float
    """From the start of service at that position."""
    soonest: float
    direct: float


@implements(evaluate_route, SoftRules)
def _evaluate(
    rules: SoftRules, data: SearchData, solution: Solution, slot: int, ceiling: float
) -> float:
    visits, events = solution.visits[slot], rules.work.events
    last = solution.routes[slot].size + 1
    for k in range(last + 1):
        visit, event = visits[np.uint32(k)], events[np.uint32(k)]
        event.stop, event.mate = visit.stop, visit.mate
    cost = time_route(rules.costs, rules.work, last, ceiling)
    for k in range(last + 1):
        visit, event = visits[np.uint32(k)], events[np.uint32(k)]
        visit.time, visit.elapsed = event.time, event.elapsed
    return cost


@implements(profile_route, SoftRules)
def _profile(rules: SoftRules, data: SearchData, solution: Solution, slot: int) -> None:
    visits, last = solution.visits[slot], solution.routes[slot].size + 1
    if last == 1:
        visits[0].elapsed = visits[1].elapsed = 0.0
    least, most = -np.inf, np.inf
    for k in range(last + 1):
        visit, mirror = visits[np.uint32(k)], visits[np.uint32(last - k)]
        stop = data.stops[visit.stop]
        visit.earliest = min(max(least + visit.elapsed, stop.earliest), stop.latest)
        least, visit.slack = visit.earliest - visit.elapsed, np.inf
        stop = data.stops[mirror.stop]
        mirror.latest = max(min(most + mirror.elapsed, stop.latest), stop.earliest)
        most = mirror.latest - mirror.elapsed
    for k in range(last):
        visit = visits[np.uint32(k)]
        visit.leg = visits[np.uint32(k + 1)].elapsed - visit.elapsed - visit.service
        if k > 0 and visit.mate > k:
            spare = data.stops[visit.stop].ride_limit - (visits[visit.mate].elapsed - visit.elapsed)
            for j in range(k, visit.mate):
                visits[np.uint32(j)].slack = min(visits[np.uint32(j)].slack, max(spare, 0.0))


@implements(shortlist_route, SoftRules)
def _shortlist(
    rules: SoftRules, data: SearchData, solution: Solution, slot: int, request: int, opening: float
) -> None:
    visits, state, weight = solution.visits[slot], solution.state[0], rules.costs.weights
    pickup, dropoff = data.stops[request], data.stops[data.requests + request]
    direct = pickup.service + _minutes(rules, pickup, dropoff, pickup.opens)
    least_weight = min(weight.excess_ride, weight.window_violation)
    for i in range(solution.routes[slot].size + 1):
        before, after = visits[np.uint32(i)], visits[np.uint32(i + 1)]
        late = before.earliest + before.service - pickup.closes
        if weight.window_violation * late >= max(state.ceiling, 0.0):
            break
        ahead = max(pickup.earliest, dropoff.earliest - direct) - after.latest
        too_early = least_weight * ahead >= max(state.ceiling, 0.0)
        if too_early or not has_room(data, solution, slot, i, request):
            continue
        there = before.service + _minutes(rules, before, pickup, max(before.earliest, pickup.opens))
        boarding = Boarding(i, there, max(before.earliest + there, pickup.earliest), direct)
        _shortlist_dropoffs(rules, data, solution, slot, request, boarding, opening)


@inline
def _shortlist_dropoffs(
    rules: SoftRules,
    data: SearchData,
    solution: Solution,
    slot: int,
    request: int,
    boarding: Boarding,
    opening: float,
) -> None:
    """Propose the drop-offs for a pickup. `time` is at the last stop, `ride` since the pickup."""
    visits, size, state = solution.visits[slot], solution.routes[slot].size, solution.state[0]
    pickup, dropoff = data.stops[request], data.stops[data.requests + request]
    weight, i = rules.costs.weights, boarding.position
    added = opening + weight.window_violation * max(boarding.soonest - pickup.latest, 0.0)
    time, ride, boards_by = min(boarding.soonest, pickup.latest), 0.0, pickup.latest
    place, service = pickup.place, pickup.service
    delay = boarding.there  # how much later the stop just passed is than position j was
    shared = 0.0  # how much of that delay has been charged to the others
    for j in range(i, size + 1):
        before, after = visits[np.uint32(j)], visits[np.uint32(j + 1)]
        step = after.elapsed - before.elapsed
        there = service + leg(rules.costs.legs, place, dropoff.place, max(time, pickup.opens))
        alights = max(time + there, dropoff.earliest)
        onward = dropoff.service + _minutes(rules, dropoff, after, alights)
        detour = delay + there + onward - step
        rejoins = min(alights, dropoff.latest) + onward
        lateness = max(alights - dropoff.latest, 0.0) + max(rejoins - after.latest, 0.0)
        lateness -= max(before.earliest + step - after.latest, 0.0)
        estimate = added + weight.window_violation * lateness
        estimate += weight.travel * (detour - pickup.service - dropoff.service)
        estimate += _delay_cost(rules, before, detour - shared)
        estimate += _ride_cost(rules, pickup, boarding, ride + there, alights - boards_by)
        if estimate < state.ceiling:
            latest = min(boards_by, min(dropoff.latest, after.latest - onward) - there - ride)
            start = latest - boarding.there - visits[np.uint32(i)].elapsed
            end = min(rejoins, after.latest) + visits[np.uint32(size + 1)].elapsed - after.elapsed
            estimate += _duration_cost(rules, data, visits, start, end, detour)
            propose(solution, slot, i, j, estimate)
        if j == size or not has_room(data, solution, slot, j + 1, request):
            break
        onward, stop = step, data.stops[after.stop]
        if j == i:
            onward = pickup.service + _minutes(rules, pickup, after, max(time, pickup.opens))
            delay = shared = boarding.there + onward - step
            added += _delay_cost(rules, before, delay)
        lateness = max(time + onward - stop.latest, 0.0)
        lateness -= max(before.earliest + step - stop.latest, 0.0)
        added += weight.window_violation * lateness
        time, ride = min(max(time + onward, stop.earliest), stop.latest), ride + onward
        boards_by = min(boards_by, after.latest - ride)
        place, service = after.place, after.service
        least = added + weight.travel * (delay - pickup.service)
        if least + _ride_cost(rules, pickup, boarding, ride, time - boards_by) >= state.ceiling:
            break


@inline
def _minutes(rules: SoftRules, origin: Any, destination: Any, leave: float) -> float:
    return leg(rules.costs.legs, origin.place, destination.place, leave)


@inline
def _delay_cost(rules: SoftRules, before: Any, detour: float) -> float:
    """What a detour on the leg from `before` costs those who are aboard."""
    weight = rules.costs.weights
    overrun = max(detour - before.slack, 0.0)
    return weight.excess_ride * before.aboard * detour + weight.ride_violation * overrun


@inline
def _ride_cost(
    rules: SoftRules, pickup: Any, boarding: Boarding, no_wait: float, forced: float
) -> float:
    """The new request's own ride: without waits, or as long as windows force it to be."""
    weight = rules.costs.weights
    cost = weight.excess_ride * (no_wait - boarding.direct)
    cost += weight.ride_violation * max(no_wait - pickup.ride_limit, 0.0)
    waits, overrun = max(forced - no_wait, 0.0), max(forced - max(no_wait, pickup.ride_limit), 0.0)
    waiting = weight.excess_ride * waits + weight.ride_violation * overrun
    return cost + min(waiting, weight.window_violation * waits)


@inline
def _duration_cost(
    rules: SoftRules, data: SearchData, visits: Any, start: float, end: float, detour: float
) -> float:
    """The added cost of duration, to leave by `start` and to return no sooner than `end`."""
    weight, first, last = rules.costs.weights, visits[0], visits[visits[0].mate]
    limit = data.stops[first.stop].ride_limit
    old = max(last.earliest - first.latest, last.elapsed)
    no_wait = max(old, last.elapsed + detour)
    forced = max(max(end, last.earliest) - min(start, first.latest), no_wait)
    cost = weight.duration * (no_wait - old)
    cost += weight.duration_violation * max(no_wait - max(old, limit), 0.0)
    waiting = weight.duration * (forced - no_wait)
    waiting += weight.duration_violation * max(forced - max(no_wait, limit), 0.0)
    return cost + min(waiting, weight.window_violation * (forced - no_wait))
