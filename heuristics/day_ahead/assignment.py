"""The greedy assignment of routes to cars, vans and taxis (4.2), by counts in each period."""

from typing import Any

import numpy as np

from paratransit.heuristics.day_ahead.clustering import Workspace
from paratransit.heuristics.day_ahead.data import CAR, TAXI, VAN, DayAheadData, Records
from paratransit.heuristics.day_ahead.sorting import rounded, sort
from paratransit.instances.rounding import ALLOWANCE
from paratransit.kernels.jit import inline, lean_kernel


@lean_kernel
def assign(data: DayAheadData, work: Workspace, routes: Records, factor: float, most: int) -> float:
    """Set each route's `kind`. Returns the cost, with taxis at `factor` times the day-ahead fare.

    At most `most` routes get an own vehicle. `work.free` is used, and left as it was.
    """
    prices, cost = data.prices, 0.0
    for k in range(len(routes)):
        route, key = routes[k], work.sorter.keys[k]
        own = (prices.car if route.fits_car else prices.van) * route.distance
        key.first = -rounded(factor * route.taxi - own)
        key.second, key.third = route.first, route.lowest_stop
    sort(work.sorter, len(routes))
    for k in work.sorter.order[: len(routes)]:
        route = routes[k]
        taxi = factor * route.taxi
        car, van = prices.car * route.distance, prices.van * route.distance
        if most and route.fits_car and car <= taxi + ALLOWANCE and _take(work, route, CAR):
            cost += car
        elif most and route.fits_van and van <= taxi + ALLOWANCE and _take(work, route, VAN):
            cost += van
        else:
            route.kind = TAXI
            cost += taxi
        most -= route.kind != TAXI
    _release(work, routes)
    return cost


@lean_kernel
def assign_in_order(work: Workspace, routes: Records, order: Any) -> int:
    """Give out vehicles in this order, whatever they cost. Returns how many routes get none."""
    left_out = 0
    for k in order:
        route = routes[k]
        in_car = route.fits_car and _take(work, route, CAR)
        if not in_car and not (route.fits_van and _take(work, route, VAN)):
            route.kind = TAXI
            left_out += 1
    _release(work, routes)
    return left_out


@inline
def _take(work: Workspace, route: Any, kind: int) -> bool:
    """Reserve a vehicle of this kind for the route's periods, if one is free in all of them."""
    for period in range(route.first, route.last + 1):
        if work.free[kind, np.uint32(period)] <= 0:
            return False
    for period in range(route.first, route.last + 1):
        work.free[kind, np.uint32(period)] -= 1
    route.kind = kind
    return True


@inline
def _release(work: Workspace, routes: Records) -> None:
    for k in range(len(routes)):
        route = routes[k]
        if route.kind != TAXI:
            for period in range(route.first, route.last + 1):
                work.free[route.kind, np.uint32(period)] += 1
