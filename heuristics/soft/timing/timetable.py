"""When to leave and where to wait: the cheapest timetable of one route, and its cost.

Take from each time the driving and service that come before it. What is left is the waiting so
far, which never falls along the route. Each wait has a price, and each window charges for waiting
too little or too much. The least cost up to a stop is convex in the waiting so far, and is kept as
a sorted list of its knees, so one pass forward and one pass back give the optimum. Only if that
breaks a limit on a ride or on the day, which ties two distant times, is `limits` called on.

This is exact at constant speeds. Where they vary, it is repeated with each trip frozen at its last
time of day. The cost returned is always the true cost of the times returned.
"""

import numpy as np

from paratransit.heuristics.soft.timing.limits import weigh_limits
from paratransit.heuristics.soft.timing.tariff import Sheet, Tariff, overrun_price
from paratransit.instances.arrays.legs import CONSTANT, leg
from paratransit.kernels.jit import inline, inner

_ROUNDS = 3
_ROUNDING = 1e-9


@inner
def time_route(tariff: Tariff, sheet: Sheet, last: int, ceiling: float) -> float:
    """Times moments 0 to `last`. Once the cost must reach `ceiling`, it may give up with inf."""
    moments, varies = sheet.moments, tariff.legs.kind != CONSTANT
    for k in range(last + 1):
        moments[np.uint32(k)].aim = tariff.stops[moments[np.uint32(k)].stop].earliest
    for round in range(_ROUNDS + 1):
        _drive(tariff, sheet, last)
        if round == _ROUNDS:
            break
        _wait_cheaply(tariff, sheet, last)
        cost, overlooked = _bill(tariff, sheet, last)
        if overlooked > _ROUNDING:
            if cost - overlooked >= ceiling and not varies:
                return np.inf
            weigh_limits(tariff, sheet, last)
        elif not varies:
            return cost
        if not varies:
            break
        _take_aim(sheet, last)
    return _bill(tariff, sheet, last)[0]


@inner
def follow_aims(tariff: Tariff, sheet: Sheet, last: int) -> float:
    """The cost of starting each service on arrival, or at the moment's `aim` if that is later."""
    _drive(tariff, sheet, last)
    return _bill(tariff, sheet, last)[0]


@inline
def _drive(tariff: Tariff, sheet: Sheet, last: int) -> None:
    """Follows the aims, and measures each leg and ride at the time at which it is then made."""
    moments, start = sheet.moments, sheet.moments[0]
    start.leg, start.elapsed, start.waited, start.time = 0.0, 0.0, start.aim, start.aim
    for k in range(1, last + 1):
        before, moment = moments[np.uint32(k - 1)], moments[np.uint32(k)]
        origin, stop = tariff.stops[before.stop], tariff.stops[moment.stop]
        moment.leg = leg(tariff.legs, origin.place, stop.place, before.time + origin.service)
        moment.elapsed = before.elapsed + origin.service + moment.leg
        moment.waited = max(before.waited, moment.aim - moment.elapsed)
        moment.time = moment.waited + moment.elapsed
        if moment.mate < k:
            boards = moments[moment.mate]
            pickup = tariff.stops[boards.stop]
            direct = leg(tariff.legs, pickup.place, stop.place, boards.time + pickup.service)
            limit = stop.ride_constant + stop.ride_factor * direct
            moment.direct = pickup.service + direct
            moment.spare = limit - (moment.elapsed - boards.elapsed)


@inline
def _wait_cheaply(tariff: Tariff, sheet: Sheet, last: int) -> None:
    """The best waits, were there no limits but those that driving and service alone overrun."""
    moments, knees, outside = sheet.moments, sheet.knees, tariff.weights.window_violation
    knees[0].at, knees[0].rise = 0.0, np.inf
    top, slope, price = 0, 0.0, tariff.weights.duration
    for k in range(last + 1):
        moment = moments[np.uint32(k)]
        stop = tariff.stops[moment.stop]
        top = _add_knee(sheet, top, stop.earliest - moment.elapsed, outside)
        if stop.latest < np.inf:
            top = _add_knee(sheet, top, stop.latest - moment.elapsed, outside)
            slope += outside
        ends = max(moment.mate, k)
        overrun = overrun_price(tariff, ends, last) if moments[np.uint32(ends)].spare <= 0 else 0.0
        price += stop.comfort + (overrun if moment.mate > k else -overrun)
        dearest = max(price, 0.0) if k < last else 0.0
        moments[np.uint32(k + 1)].price = dearest
        # Past the point where the cost rises faster than a wait would, it is better to wait next.
        moment.waited = np.inf
        while slope >= dearest:
            knee = knees[np.uint32(top)]
            moment.waited = knee.at
            if slope - knee.rise < dearest:
                knee.rise, slope = knee.rise - (slope - dearest), dearest
                break
            top, slope = top - 1, slope - knee.rise
    for k in range(last - 1, -1, -1):
        moment = moments[np.uint32(k)]
        moment.waited = min(moment.waited, moments[np.uint32(k + 1)].waited)


@inline
def _add_knee(sheet: Sheet, top: int, at: float, rise: float) -> int:
    if at <= 0.0:
        return top
    knees, k = sheet.knees, top
    while knees[np.uint32(k)].at > at:
        knees[np.uint32(k + 1)] = knees[np.uint32(k)]
        k -= 1
    knees[np.uint32(k + 1)].at, knees[np.uint32(k + 1)].rise = at, rise
    return top + 1


@inline
def _bill(tariff: Tariff, sheet: Sheet, last: int) -> tuple[float, float]:
    """Sets the times. Returns their cost, and the part of it that `_wait_cheaply` overlooks."""
    moments, weight = sheet.moments, tariff.weights
    travel = excess = wait = outside = overruns = overlooked = riders = waited = 0.0
    for k in range(last + 1):
        moment = moments[np.uint32(k)]
        stop = tariff.stops[moment.stop]
        moment.time = moment.waited + moment.elapsed
        travel += moment.leg
        wait += riders * (moment.waited - waited)
        riders, waited = riders + stop.riders, moment.waited
        outside += max(stop.earliest - moment.time, moment.time - stop.latest, 0.0)
        if moment.mate < k:
            boards = moments[moment.mate]
            excess += moment.time - boards.time - moment.direct if k < last else 0.0
            overrun = max(waited - boards.waited - moment.spare, 0.0) * overrun_price(
                tariff, k, last
            )
            overruns += overrun
            overlooked += overrun if moment.spare > 0 else 0.0
    cost = weight.travel * travel + weight.excess_ride * excess + weight.wait * wait
    cost += weight.duration * (moments[last].time - moments[0].time)
    return cost + weight.window_violation * outside + overruns, overlooked


@inline
def _take_aim(sheet: Sheet, last: int) -> None:
    waited = -np.inf
    for k in range(last + 1):
        moment = sheet.moments[np.uint32(k)]
        moment.aim = moment.waited + moment.elapsed if moment.waited > waited + _ROUNDING else 0.0
        waited = moment.waited
