"""Soft windows, ride limits and shifts. A route costs what its cheapest timetable does.

Insertions are shortlisted by an estimate that takes constant time, and errs on the low side. It
takes rides to have no more waiting than windows force. It takes a late vehicle to be set back to
the end of the window, at the price of the lateness, so that one delay is paid for once.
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
from paratransit.heuristics.soft.timing.tariff import Sheet, Tariff, new_sheet
from paratransit.heuristics.soft.timing.timetable import time_route
from paratransit.instances.arrays.legs import leg
from paratransit.kernels.jit import inline


class SoftRules(NamedTuple):
    tariff: Tariff
    sheet: Sheet
    requests: int

    def for_thread(self) -> "SoftRules":
        return self._replace(sheet=new_sheet(self.requests))


class Boarding(NamedTuple):
    """A pickup after one position of a route."""

    position: int
    there: float
    """From the start of service at that position."""
    soonest: float
    direct: float


@implements(evaluate_route, SoftRules)
def _price(
    rules: SoftRules, data: SearchData, solution: Solution, slot: int, ceiling: float
) -> float:
    visits, moments, last = (
        solution.visits[slot],
        rules.sheet.moments,
        solution.routes[slot].size + 1,
    )
    for k in range(last + 1):
        visit, moment = visits[np.uint32(k)], moments[np.uint32(k)]
        moment.stop, moment.mate = visit.stop, visit.mate
    cost = time_route(rules.tariff, rules.sheet, last, ceiling)
    for k in range(last + 1):
        visit, moment = visits[np.uint32(k)], moments[np.uint32(k)]
        visit.time, visit.elapsed = moment.time, moment.elapsed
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
    visits, state, weight = solution.visits[slot], solution.state[0], rules.tariff.weights
    pickup, dropoff = data.stops[request], data.stops[data.requests + request]
    direct = pickup.service + _minutes(rules, pickup, dropoff, pickup.opens)
    stalling = min(weight.excess_ride, weight.window_violation)
    for i in range(solution.routes[slot].size + 1):
        before, after = visits[np.uint32(i)], visits[np.uint32(i + 1)]
        late = before.earliest + before.service - pickup.closes
        if weight.window_violation * late >= max(state.ceiling, 0.0):
            break
        ahead = max(pickup.earliest, dropoff.earliest - direct) - after.latest
        if stalling * ahead >= max(state.ceiling, 0.0) or not has_room(
            data, solution, slot, i, request
        ):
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
    """Walks on from the pickup. `time` is at the stop just passed, and `ride` from the pickup."""
    visits, size, state = solution.visits[slot], solution.routes[slot].size, solution.state[0]
    pickup, dropoff = data.stops[request], data.stops[data.requests + request]
    weight, i = rules.tariff.weights, boarding.position
    added = opening + weight.window_violation * max(boarding.soonest - pickup.latest, 0.0)
    time, ride, boards_by = min(boarding.soonest, pickup.latest), 0.0, pickup.latest
    place, service = pickup.place, pickup.service
    delay = boarding.there  # how much later the stop just passed is than position j was
    shared = 0.0  # how much of that delay has been charged to the others
    for j in range(i, size + 1):
        before, after = visits[np.uint32(j)], visits[np.uint32(j + 1)]
        step = after.elapsed - before.elapsed
        there = service + leg(rules.tariff.legs, place, dropoff.place, max(time, pickup.opens))
        alights = max(time + there, dropoff.earliest)
        onward = dropoff.service + _minutes(rules, dropoff, after, alights)
        detour = delay + there + onward - step
        rejoins = min(alights, dropoff.latest) + onward
        lateness = max(alights - dropoff.latest, 0.0) + max(rejoins - after.latest, 0.0)
        lateness -= max(before.earliest + step - after.latest, 0.0)
        estimate = added + weight.window_violation * lateness
        estimate += weight.travel * (detour - pickup.service - dropoff.service)
        estimate += _delaying(rules, before, detour - shared)
        estimate += _riding(rules, pickup, boarding, ride + there, alights - boards_by)
        if estimate < state.ceiling:
            latest = min(boards_by, min(dropoff.latest, after.latest - onward) - there - ride)
            start = latest - boarding.there - visits[np.uint32(i)].elapsed
            end = min(rejoins, after.latest) + visits[np.uint32(size + 1)].elapsed - after.elapsed
            propose(
                solution, slot, i, j, estimate + _working(rules, data, visits, start, end, detour)
            )
        if j == size or not has_room(data, solution, slot, j + 1, request):
            break
        onward, stop = step, data.stops[after.stop]
        if j == i:
            onward = pickup.service + _minutes(rules, pickup, after, max(time, pickup.opens))
            delay = shared = boarding.there + onward - step
            added += _delaying(rules, before, delay)
        lateness = max(time + onward - stop.latest, 0.0)
        added += weight.window_violation * (
            lateness - max(before.earliest + step - stop.latest, 0.0)
        )
        time, ride = min(max(time + onward, stop.earliest), stop.latest), ride + onward
        boards_by = min(boards_by, after.latest - ride)
        place, service = after.place, after.service
        least = added + weight.travel * (delay - pickup.service)
        if least + _riding(rules, pickup, boarding, ride, time - boards_by) >= state.ceiling:
            break


@inline
def _minutes(rules: SoftRules, origin: Any, destination: Any, leave: float) -> float:
    return leg(rules.tariff.legs, origin.place, destination.place, leave)


@inline
def _delaying(rules: SoftRules, before: Any, detour: float) -> float:
    """What a detour on the leg from `before` costs those who are aboard."""
    weight = rules.tariff.weights
    overrun = max(detour - before.slack, 0.0)
    return weight.excess_ride * before.aboard * detour + weight.ride_violation * overrun


@inline
def _riding(
    rules: SoftRules, pickup: Any, boarding: Boarding, hurried: float, forced: float
) -> float:
    """The new request's own ride: without waits, or as long as windows force it to be."""
    weight = rules.tariff.weights
    cost = weight.excess_ride * (hurried - boarding.direct)
    cost += weight.ride_violation * max(hurried - pickup.ride_limit, 0.0)
    waits, overrun = max(forced - hurried, 0.0), max(forced - max(hurried, pickup.ride_limit), 0.0)
    waiting = weight.excess_ride * waits + weight.ride_violation * overrun
    return cost + min(waiting, weight.window_violation * waits)


@inline
def _working(
    rules: SoftRules, data: SearchData, visits: Any, start: float, end: float, detour: float
) -> float:
    """What it adds to the day's length to leave by `start`, and to return no sooner than `end`."""
    weight, first, last = rules.tariff.weights, visits[0], visits[visits[0].mate]
    limit = data.stops[first.stop].ride_limit
    old = max(last.earliest - first.latest, last.elapsed)
    hurried = max(old, last.elapsed + detour)
    forced = max(max(end, last.earliest) - min(start, first.latest), hurried)
    cost = weight.duration * (hurried - old)
    cost += weight.duration_violation * max(hurried - max(old, limit), 0.0)
    waiting = weight.duration * (forced - hurried)
    waiting += weight.duration_violation * max(forced - max(hurried, limit), 0.0)
    return cost + min(waiting, weight.window_violation * (forced - hurried))
