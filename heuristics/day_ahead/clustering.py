"""The clustering heuristic (4.1), for requests and for routes that stand in for requests.

A route stands in with its first and last place and its duration. It joins another as a whole, its
requests being inserted one by one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import CAR, SLACK, VAN, DayAheadData
from paratransit.heuristics.day_ahead.routes import (
    Fitting,
    Routes,
    Stops,
    copy_stops,
    insert,
    measure,
    new_fitting,
    new_routes,
)
from paratransit.heuristics.day_ahead.sorting import Ranking, fixed, new_ranking, rank
from paratransit.kernels.jit import inline, inner, lean_kernel

_ALONE, _NOTHING_SHARED = -2.0, -1.0


class Desk(NamedTuple):
    """One thread's room. Clustering turns `units` into `routes`."""

    units: Routes
    routes: Routes
    fitting: Fitting
    ranking: Ranking
    joined: Stops
    taken: NDArray[np.bool_]
    tally: NDArray[np.int32]
    """By place. It is zero between uses."""
    free: NDArray[np.int32]


def new_desk(data: DayAheadData) -> Desk:
    trips = int(data.edges[0] + np.diff(data.edges).max(initial=0))
    return Desk(
        new_routes(trips),
        new_routes(trips),
        new_fitting(trips),
        new_ranking(trips),
        np.zeros(2 * trips + 2, dtype=np.int32),
        np.zeros(trips, dtype=bool),
        np.zeros(len(data.special), dtype=np.int32),
        data.available.copy(),
    )


@lean_kernel
def cluster(data: DayAheadData, desk: Desk, count: int) -> int:
    """From `count` units, and returns how many routes they make."""
    units, keys, order = desk.units.records, desk.ranking.keys, desk.ranking.order
    if not data.clustering:
        for unit in range(count):
            _open_route(desk, unit, unit)
        return count
    _form_subgroups(data, desk, count)
    rank(desk.ranking, count)
    made, begin = 0, 0
    while begin < count:
        group, end = keys[order[begin]].first, begin + 1
        while end < count and group != _ALONE and keys[order[end]].first == group:
            end += 1
        for kind in (VAN, CAR):
            for seed in order[begin:end]:
                if not desk.taken[seed] and units[seed].fits_car == (kind == CAR):
                    _open_route(desk, seed, made)
                    for other in order[begin:end]:
                        if not desk.taken[other]:
                            desk.taken[other] = _join(data, desk, made, units[other], kind)
                    made += 1
        begin = end
    return made


@inner
def _form_subgroups(data: DayAheadData, desk: Desk, count: int) -> None:
    """By a special origin, a special destination, any origin, any destination; then the rest."""
    units, keys, tally = desk.units.records, desk.ranking.keys, desk.tally
    for k in range(count):
        unit, key = units[k], keys[k]
        key.first = _NOTHING_SHARED if unit.fits_car or unit.fits_van else _ALONE
        key.second, key.third, key.fourth = -fixed(unit.minutes), fixed(unit.start), unit.lead
        desk.taken[k] = False
    for turn in range(4):
        for k in range(count):
            tally[_end(data, desk, k, turn)] += keys[k].first == _NOTHING_SHARED
        for k in range(count):
            place = _end(data, desk, k, turn)
            shared = tally[place] > 1 and (turn >= 2 or data.special[place])
            if shared and keys[k].first == _NOTHING_SHARED:
                keys[k].first = 4 * place + turn
        for k in range(count):
            tally[_end(data, desk, k, turn)] = 0


@inline
def _end(data: DayAheadData, desk: Desk, unit: int, turn: int) -> Any:
    route = desk.units.records[np.uint32(unit)]
    stop = desk.units.stops[np.uint32(route.at + (route.size - 1) * (turn & 1))]
    return np.uint32(data.stops[np.uint32(stop)].place)


@inline
def _open_route(desk: Desk, unit: int, number: int) -> None:
    routes, seed = desk.routes.records, desk.units.records[unit]
    at = routes[number - 1].at + routes[number - 1].size if number else 0
    routes[number] = seed
    routes[number].at = at
    copy_stops(desk.units.stops, seed.at, seed.size, desk.routes.stops, at)
    desk.taken[unit] = True


@inline
def _join(data: DayAheadData, desk: Desk, number: int, other: Any, kind: int) -> bool:
    """The route is the last so far, and so has room to grow."""
    route = desk.routes.records[number]
    if other.opens > route.closes + SLACK or route.opens > other.closes + SLACK:
        return False
    size = route.size + 0  # as wide as other integers, so that `insert` is compiled once
    copy_stops(desk.routes.stops, route.at, size, desk.joined, 0)
    for stop in desk.units.stops[other.at : other.at + other.size]:
        if not stop & 1:
            if not insert(data, desk.joined, size, stop + 0, kind, desk.fitting):
                return False
            size += 2
    copy_stops(desk.joined, 0, size, desk.routes.stops, route.at)
    route.size = size
    measure(data, route, desk.routes.stops, desk.fitting.left)
    return True
