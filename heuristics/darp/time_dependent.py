"""Route evaluation for hard windows, ride limits and shifts, with time-dependent travel.

A route costs its length. Each stop is served as early as it can be. A ride that is too long
postpones its pickup: first by its excess, which is enough when there is waiting to use up, and then
by the secant method, slot by slot, towards a time of day at which it fits. A route is accepted only
with a valid timetable. The plan's own times are chosen afterwards.

Here a visit's `time` holds the minutes of its onward leg in the earliest timetable.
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
from paratransit.heuristics.lns.search_data import EXHAUSTIVE_REQUESTS, SearchData, pack_search_data
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.solution import Solution
from paratransit.instances.arrays.legs import Legs, latest_departure, leg
from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.instances.arrays.stops import ride_terms
from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.kernels.jit import inline, lean_kernel

STEPS = 14
"""The most times that a pickup is postponed at one go, and that a route's rides are gone over."""
STRIDES = 9
"""The last of those steps double in length, so that they cross a wide window."""

LIMIT = np.dtype([("constant", "f8"), ("factor", "f8"), ("least", "f8")], align=True)


class TimeDependentRules(NamedTuple):
    legs: Legs
    limits: Any
    """By pickup or depot: the ride limit's terms, and its least value within the window."""


def set_up(problem: ProblemData) -> Setup:
    travel, n = problem.travel, len(problem.requests)
    data = pack_search_data(problem, travel.distance_table, exhaustive=n <= EXHAUSTIVE_REQUESTS)
    limits = np.zeros(len(data.stops), LIMIT)
    limits["constant"] = limits["least"] = data.stops["ride_limit"]
    limits["constant"][:n], limits["factor"][:n] = ride_terms(problem)
    rules = TimeDependentRules(problem.legs, limits)
    tighten_time_dependent(rules, data.stops, n)
    return Setup(problem, rules, data, try_pairs=not travel.metric)


@lean_kernel
def tighten_time_dependent(rules: TimeDependentRules, stops: Any, n: int) -> None:
    """Put the largest ride limit of each pickup's window in place of the largest of the day."""
    legs = rules.legs
    for request in range(n):
        pickup, dropoff, limit = stops[request], stops[n + request], rules.limits[request]
        if limit.factor:
            last = min(pickup.closes + pickup.service, legs.last_slot * legs.interval)
            leave, least, most = pickup.opens + pickup.service, np.inf, 0.0
            while True:
                ride = limit.constant + limit.factor * leg(legs, pickup.place, dropoff.place, leave)
                least, most = min(least, ride), max(most, ride)
                if leave >= last:
                    break
                leave = min(_next_slot(legs, leave), last)
            limit.least, pickup.ride_limit, dropoff.ride_limit = least, most, most
            pickup.opens = max(pickup.opens, dropoff.opens - most - pickup.service)
            dropoff.closes = min(dropoff.closes, pickup.closes + pickup.service + most)


@implements(evaluate_route, TimeDependentRules)
def _evaluate(
    rules: TimeDependentRules, data: SearchData, solution: Solution, slot: int, ceiling: float
) -> float:
    visits, last = solution.visits[slot], solution.routes[slot].size + 1
    length = 0.0
    for k in range(last + 1):
        visit, following = visits[np.uint32(k)], visits[np.uint32(min(k + 1, last))]
        visit.earliest, visit.latest = data.stops[visit.stop].opens, data.stops[visit.stop].closes
        visit.leg = data.length[visit.place, following.place] if k < last else 0.0
        length += visit.leg
    if not _propagate(rules, visits, 0, last, True):
        return np.inf
    # A request on its own, or one of a few, is tried at every time of day.
    steps = STEPS + (2 * rules.legs.last_slot if last == 3 or data.exhaustive else 0)
    for _ in range(steps):
        settled = True
        for k in range(last - 1, -1, -1):
            if visits[np.uint32(k)].mate > k:
                excess = _excess(rules, visits, k)
                if excess > FLOAT_ERROR:
                    settled = False
                    if not _postpone(rules, visits, k, last, excess, steps):
                        return np.inf
        if settled:
            return length
    return np.inf


@inline
def _propagate(rules: TimeDependentRules, visits: Any, first: int, last: int, afresh: bool) -> bool:
    """Pass a delay along the route. Whether every window is still kept."""
    for k in range(first, last):
        visit, following = visits[np.uint32(k)], visits[np.uint32(k + 1)]
        if visit.earliest > visit.latest + FLOAT_ERROR:
            return False
        leave = visit.earliest + visit.service
        visit.time = leg(rules.legs, visit.place, following.place, leave)
        if leave + visit.time <= following.earliest and not afresh:
            return True
        following.earliest = max(following.earliest, leave + visit.time)
    return visits[last].earliest <= visits[last].latest + FLOAT_ERROR


@inline
def _excess(rules: TimeDependentRules, visits: Any, k: int) -> float:
    """By how much the ride from position k is too long, if it is."""
    pickup = visits[np.uint32(k)]
    dropoff, limit = visits[pickup.mate], rules.limits[pickup.stop]
    leave = pickup.earliest + pickup.service
    ride = dropoff.earliest - leave
    if ride <= limit.least or not limit.factor:
        return ride - limit.least
    direct = leg(rules.legs, pickup.place, dropoff.place, leave)
    return ride - limit.constant - limit.factor * direct


@inline
def _postpone(
    rules: TimeDependentRules, visits: Any, k: int, last: int, excess: float, steps: int
) -> bool:
    """Delay the pickup at position k until its ride fits. Whether that succeeds."""
    pickup, step = visits[np.uint32(k)], excess
    for left in range(steps, 0, -1):
        step = min(step, pickup.latest - pickup.earliest)
        pickup.earliest += step
        if step <= 0 or not _propagate(rules, visits, k, last, False):
            return False
        before, excess = excess, _excess(rules, visits, k)
        if excess <= FLOAT_ERROR:
            return True
        secant = step * excess / (before - excess) if excess < before else np.inf
        leave = pickup.earliest + pickup.service
        stride = 2 * step if left <= STRIDES else _next_slot(rules.legs, leave) - leave
        step = min(secant, max(excess, stride))
    return False


@inline
def _next_slot(legs: Legs, time: float) -> float:
    return (np.floor(time * legs.slots_a_minute + 1e-6) + 1) * legs.interval


@implements(profile_route, TimeDependentRules)
def _profile(rules: TimeDependentRules, data: SearchData, solution: Solution, slot: int) -> None:
    """`elapsed` takes each leg at its quicker end: in the earliest timetable, or the latest."""
    visits, last = solution.visits[slot], solution.routes[slot].size + 1
    if last == 1:
        depot = data.stops[visits[0].stop]
        for k in range(2):
            visits[k].earliest, visits[k].latest = depot.opens, depot.closes
            visits[k].leg = visits[k].time = visits[k].elapsed = 0.0
            visits[k].slack = np.inf
        return
    visits[last].elapsed = 0.0
    for k in range(last - 1, -1, -1):
        visit, following = visits[np.uint32(k)], visits[np.uint32(k + 1)]
        leave = latest_departure(rules.legs, visit.place, following.place, following.latest)
        visit.latest = max(visit.earliest, min(visit.latest, leave - visit.service))
        drive = min(visit.time, following.latest - leave) if leave < np.inf else visit.time
        visit.elapsed, visit.slack = following.elapsed - drive - visit.service, np.inf
    for k in range(last):
        visit = visits[np.uint32(k)]
        most = data.stops[visit.stop].ride_limit + visit.service
        if visit.mate > k and most < np.inf:
            spare = max(most - (visits[visit.mate].elapsed - visit.elapsed), 0.0)
            for j in range(k, visit.mate):
                aboard, after = visits[np.uint32(j)], visits[np.uint32(j + 1)]
                aboard.slack = min(aboard.slack, spare + FLOAT_ERROR)
                due = visit.latest + spare + after.elapsed - visit.elapsed
                after.latest = max(after.earliest, min(after.latest, due))


@implements(shortlist_route, TimeDependentRules)
def _shortlist(
    rules: TimeDependentRules,
    data: SearchData,
    solution: Solution,
    slot: int,
    request: int,
    opening: float,
) -> None:
    """Windows are filtered at the true speeds. Rides are judged by the speeds of the moment."""
    visits, size, state = solution.visits[slot], solution.routes[slot].size, solution.state[0]
    pickup = data.stops[request]
    for i in range(first_open(visits, size, pickup.opens + pickup.service - FLOAT_ERROR), size + 1):
        before, after = visits[np.uint32(i)], visits[np.uint32(i + 1)]
        leave = before.earliest + before.service
        if leave > pickup.closes + FLOAT_ERROR:
            break
        if leave + data.minutes[before.place, pickup.place] > pickup.closes + FLOAT_ERROR:
            continue
        added = opening + added_length(data, before, pickup, after)
        if added < state.ceiling and has_room(data, solution, slot, i, request):
            there = leg(rules.legs, before.place, pickup.place, leave)
            if leave + there <= pickup.closes + FLOAT_ERROR:
                _shortlist_dropoffs(rules, data, solution, slot, request, i, there, added)


@inline
def _shortlist_dropoffs(
    rules: TimeDependentRules,
    data: SearchData,
    solution: Solution,
    slot: int,
    request: int,
    i: int,
    there: float,
    added: float,
) -> None:
    """Propose the drop-offs for a pickup after position i, which takes `there` minutes to reach."""
    visits, size, legs = solution.visits[slot], solution.routes[slot].size, rules.legs
    pickup, dropoff, start = data.stops[request], data.stops[data.requests + request], visits[i]
    leave = max(pickup.opens, start.earliest + start.service + there) + pickup.service
    place, ridden, detour = pickup.place, 0.0, there + pickup.service - start.time
    for j in range(i, size + 1):
        before, after = visits[np.uint32(j)], visits[np.uint32(j + 1)]
        estimate = added + data.length[place, dropoff.place] - data.length[place, after.place]
        estimate += data.length[dropoff.place, after.place]
        if estimate < solution.state[0].ceiling:
            final = leg(legs, place, dropoff.place, leave)
            alights = max(dropoff.opens, leave + final)
            short = j == i or ridden + final <= pickup.ride_limit + FLOAT_ERROR
            if short and alights <= dropoff.closes + FLOAT_ERROR:
                free = alights + dropoff.service
                onward = dropoff.service + leg(legs, dropoff.place, after.place, free)
                in_time = alights + onward <= after.latest + FLOAT_ERROR
                if in_time and detour + final + onward <= before.slack:
                    propose(solution, slot, i, j, estimate)
        if j == size or not has_room(data, solution, slot, j + 1, request):
            return
        drive = leg(legs, place, after.place, leave)
        if leave + drive > after.latest + FLOAT_ERROR or detour + drive > before.slack:
            return
        place, leave = after.place, max(after.earliest, leave + drive) + after.service
        ridden, detour = ridden + drive + after.service, -after.time
        if leave > dropoff.closes + FLOAT_ERROR or ridden > pickup.ride_limit + FLOAT_ERROR:
            return
