"""The greedy assignment of routes to cars, vans and taxis (4.2), by counts in each period."""

from typing import Any

import numpy as np

from paratransit.heuristics.day_ahead.clustering import Desk
from paratransit.heuristics.day_ahead.data import CAR, SLACK, TAXI, VAN, DayAheadData, Records
from paratransit.heuristics.day_ahead.sorting import fixed, rank
from paratransit.kernels.jit import inline, lean_kernel


@lean_kernel
def assign(data: DayAheadData, desk: Desk, routes: Records, factor: float, most: int) -> float:
    """Sets each route's `kind`, and returns the cost with taxis at `factor` times today's fare.

    At most `most` routes get an own vehicle. `desk.free` is used, and left as it was.
    """
    prices, cost = data.prices, 0.0
    for k in range(len(routes)):
        route, key = routes[k], desk.ranking.keys[k]
        own = (prices.car if route.fits_car else prices.van) * route.distance
        key.first, key.second, key.third = (
            -fixed(factor * route.taxi - own),
            route.first,
            route.lead,
        )
    rank(desk.ranking, len(routes))
    for k in desk.ranking.order[: len(routes)]:
        route = routes[k]
        taxi = factor * route.taxi
        car, van = prices.car * route.distance, prices.van * route.distance
        if most and route.fits_car and car <= taxi + SLACK and _take(desk, route, CAR):
            cost += car
        elif most and route.fits_van and van <= taxi + SLACK and _take(desk, route, VAN):
            cost += van
        else:
            route.kind = TAXI
            cost += taxi
        most -= route.kind != TAXI
    _release(desk, routes)
    return cost


@lean_kernel
def seat(desk: Desk, routes: Records, order: Any) -> int:
    """Gives vehicles out in this order, whatever they cost. Returns how many routes get none."""
    left_out = 0
    for k in order:
        route = routes[k]
        if not (route.fits_car and _take(desk, route, CAR)) and not (
            route.fits_van and _take(desk, route, VAN)
        ):
            route.kind = TAXI
            left_out += 1
    _release(desk, routes)
    return left_out


@inline
def _take(desk: Desk, route: Any, kind: int) -> bool:
    for period in range(route.first, route.last + 1):
        if desk.free[kind, np.uint32(period)] <= 0:
            return False
    for period in range(route.first, route.last + 1):
        desk.free[kind, np.uint32(period)] -= 1
    route.kind = kind
    return True


@inline
def _release(desk: Desk, routes: Records) -> None:
    for k in range(len(routes)):
        route = routes[k]
        if route.kind != TAXI:
            for period in range(route.first, route.last + 1):
                desk.free[route.kind, np.uint32(period)] += 1
