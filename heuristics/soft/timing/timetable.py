"""The cheapest timetable of one route under soft windows and limits, and its cost.

Subtract from each time the driving and service that precede it. What is left is the cumulative
waiting, which never falls along the route. Each wait has a cost, and each window charges for too
little or too much of it. The least cost up to a stop is convex and piecewise linear in the
cumulative waiting, and is kept as a sorted list of breakpoints, so one forward and one backward
pass give the optimum. Only if that breaks a limit on a ride or on the duration, which ties two
distant times, is `min_cost_flow` called.

This is exact at constant speeds. Where they vary, it is repeated with each trip frozen at its last
time of day. The cost returned is always the true cost of the times returned.
"""

import numpy as np

from paratransit.heuristics.soft.timing.cost_data import CostData, Workspace, violation_weight
from paratransit.heuristics.soft.timing.min_cost_flow import optimise_with_limits
from paratransit.instances.arrays.legs import CONSTANT, leg
from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.kernels.jit import inline, inner

_ROUNDS = 3


@inner
def time_route(costs: CostData, work: Workspace, last: int, ceiling: float) -> float:
    """Time events 0 to `last`, and return the cost: perhaps infinity, if it reaches `ceiling`."""
    events, varies = work.events, costs.legs.kind != CONSTANT
    for k in range(last + 1):
        events[np.uint32(k)].not_before = costs.stops[events[np.uint32(k)].stop].earliest
    for round in range(_ROUNDS + 1):
        _drive(costs, work, last)
        if round == _ROUNDS:
            break
        _optimise_waits(costs, work, last)
        cost, overlooked = _total_cost(costs, work, last)
        if overlooked > FLOAT_ERROR:
            if cost - overlooked >= ceiling and not varies:
                return np.inf
            optimise_with_limits(costs, work, last)
        elif not varies:
            return cost
        if not varies:
            break
        _fix_waits(work, last)
    return _total_cost(costs, work, last)[0]


@inner
def evaluate_schedule(costs: CostData, work: Workspace, last: int) -> float:
    """The cost of starting each service on arrival, or at its `not_before` if that is later."""
    _drive(costs, work, last)
    return _total_cost(costs, work, last)[0]


@inline
def _drive(costs: CostData, work: Workspace, last: int) -> None:
    """Time the route by `not_before`, measuring each leg and ride at the time when it is made."""
    events, start = work.events, work.events[0]
    start.leg = start.elapsed = 0.0
    start.waited = start.time = start.not_before
    for k in range(1, last + 1):
        before, event = events[np.uint32(k - 1)], events[np.uint32(k)]
        origin, stop = costs.stops[before.stop], costs.stops[event.stop]
        event.leg = leg(costs.legs, origin.place, stop.place, before.time + origin.service)
        event.elapsed = before.elapsed + origin.service + event.leg
        event.waited = max(before.waited, event.not_before - event.elapsed)
        event.time = event.waited + event.elapsed
        if event.mate < k:
            boards = events[event.mate]
            pickup = costs.stops[boards.stop]
            direct = leg(costs.legs, pickup.place, stop.place, boards.time + pickup.service)
            limit = stop.ride_constant + stop.ride_factor * direct
            event.direct = pickup.service + direct
            event.spare = limit - (event.elapsed - boards.elapsed)


@inline
def _optimise_waits(costs: CostData, work: Workspace, last: int) -> None:
    """The best waits, were there no limits but those that driving and service alone overrun."""
    events, breakpoints, outside = work.events, work.breakpoints, costs.weights.window_violation
    breakpoints[0].at, breakpoints[0].rise = 0.0, np.inf
    top, slope, wait_cost = 0, 0.0, costs.weights.duration
    for k in range(last + 1):
        event = events[np.uint32(k)]
        stop = costs.stops[event.stop]
        top = _add_breakpoint(work, top, stop.earliest - event.elapsed, outside)
        if stop.latest < np.inf:
            top = _add_breakpoint(work, top, stop.latest - event.elapsed, outside)
            slope += outside
        ends = max(event.mate, k)
        overrun = violation_weight(costs, ends, last) if events[np.uint32(ends)].spare <= 0 else 0.0
        wait_cost += stop.wait_cost + (overrun if event.mate > k else -overrun)
        next_wait_cost = max(wait_cost, 0.0) if k < last else 0.0
        events[np.uint32(k + 1)].wait_cost = next_wait_cost
        # Past the point where the cost rises faster than a wait would, it is better to wait next.
        event.waited = np.inf
        while slope >= next_wait_cost:
            point = breakpoints[np.uint32(top)]
            event.waited = point.at
            if slope - point.rise < next_wait_cost:
                point.rise, slope = point.rise - (slope - next_wait_cost), next_wait_cost
                break
            top, slope = top - 1, slope - point.rise
    for k in range(last - 1, -1, -1):
        event = events[np.uint32(k)]
        event.waited = min(event.waited, events[np.uint32(k + 1)].waited)


@inline
def _add_breakpoint(work: Workspace, top: int, at: float, rise: float) -> int:
    if at <= 0.0:
        return top
    breakpoints, k = work.breakpoints, top
    while breakpoints[np.uint32(k)].at > at:
        breakpoints[np.uint32(k + 1)] = breakpoints[np.uint32(k)]
        k -= 1
    breakpoints[np.uint32(k + 1)].at, breakpoints[np.uint32(k + 1)].rise = at, rise
    return top + 1


@inline
def _total_cost(costs: CostData, work: Workspace, last: int) -> tuple[float, float]:
    """Set the times. Returns their cost, and the part of it that `_optimise_waits` ignores."""
    events, weight = work.events, costs.weights
    travel = excess = wait = outside = overruns = overlooked = riders = waited = 0.0
    for k in range(last + 1):
        event = events[np.uint32(k)]
        stop = costs.stops[event.stop]
        event.time = event.waited + event.elapsed
        travel += event.leg
        wait += riders * (event.waited - waited)
        riders, waited = riders + stop.riders, event.waited
        outside += max(stop.earliest - event.time, event.time - stop.latest, 0.0)
        if event.mate < k:
            boards = events[event.mate]
            excess += event.time - boards.time - event.direct if k < last else 0.0
            overrun = max(waited - boards.waited - event.spare, 0.0)
            overrun *= violation_weight(costs, k, last)
            overruns += overrun
            overlooked += overrun if event.spare > 0 else 0.0
    cost = weight.travel * travel + weight.excess_ride * excess + weight.wait * wait
    cost += weight.duration * (events[last].time - events[0].time)
    return cost + weight.window_violation * outside + overruns, overlooked


@inline
def _fix_waits(work: Workspace, last: int) -> None:
    """Turn the present waits into `not_before` times, for the next round."""
    waited = -np.inf
    for k in range(last + 1):
        event = work.events[np.uint32(k)]
        waits = event.waited > waited + FLOAT_ERROR
        event.not_before = event.waited + event.elapsed if waits else 0.0
        waited = event.waited
