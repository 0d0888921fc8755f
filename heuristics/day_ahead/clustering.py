"""The clustering heuristic (4.1). Its units are requests, or first-stage routes.

A route counts as a request with its first and last place and its duration. It joins another as a
whole, its requests being inserted one by one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import CAR, VAN, DayAheadData
from paratransit.heuristics.day_ahead.routes import (
    Buffers,
    Routes,
    Stops,
    copy_stops,
    evaluate_route,
    insert,
    new_buffers,
    new_routes,
)
from paratransit.heuristics.day_ahead.sorting import Sorter, new_sorter, rounded, sort
from paratransit.instances.rounding import ALLOWANCE
from paratransit.kernels.jit import inline, inner, lean_kernel

_ALONE, _NOTHING_SHARED = -2.0, -1.0


class Workspace(NamedTuple):
    """One thread's arrays. Clustering turns `units` into `routes`."""

    units: Routes
    routes: Routes
    buffers: Buffers
    sorter: Sorter
    joined: Stops
    taken: NDArray[np.bool_]
    place_counts: NDArray[np.int32]
    """By place. It is zero between uses."""
    free: NDArray[np.int32]
    """The vehicles available, by kind and period."""


def new_workspace(data: DayAheadData) -> Workspace:
    trips = int(data.edges[0] + np.diff(data.edges).max(initial=0))
    return Workspace(
        new_routes(trips),
        new_routes(trips),
        new_buffers(trips),
        new_sorter(trips),
        np.zeros(2 * trips + 2, dtype=np.int32),
        np.zeros(trips, dtype=bool),
        np.zeros(len(data.special), dtype=np.int32),
        data.available.copy(),
    )


@lean_kernel
def cluster(data: DayAheadData, work: Workspace, count: int) -> int:
    """Cluster the first `count` units. Returns the number of routes."""
    units, keys, order = work.units.records, work.sorter.keys, work.sorter.order
    if not data.clustering:
        for unit in range(count):
            _open_route(work, unit, unit)
        return count
    _form_subgroups(data, work, count)
    sort(work.sorter, count)
    made, begin = 0, 0
    while begin < count:
        group, end = keys[order[begin]].first, begin + 1
        while end < count and group != _ALONE and keys[order[end]].first == group:
            end += 1
        for kind in (VAN, CAR):
            for seed in order[begin:end]:
                if not work.taken[seed] and units[seed].fits_car == (kind == CAR):
                    _open_route(work, seed, made)
                    for other in order[begin:end]:
                        if not work.taken[other]:
                            work.taken[other] = _join(data, work, made, units[other], kind)
                    made += 1
        begin = end
    return made


@inner
def _form_subgroups(data: DayAheadData, work: Workspace, count: int) -> None:
    """Key units by a shared place: special origin, special destination, origin, destination."""
    units, keys, place_counts = work.units.records, work.sorter.keys, work.place_counts
    for k in range(count):
        unit, key = units[k], keys[k]
        key.first = _NOTHING_SHARED if unit.fits_car or unit.fits_van else _ALONE
        key.second, key.third, key.fourth = (
            -rounded(unit.minutes),
            rounded(unit.start),
            unit.lowest_stop,
        )
        work.taken[k] = False
    for turn in range(4):
        for k in range(count):
            place_counts[_end(data, work, k, turn)] += keys[k].first == _NOTHING_SHARED
        for k in range(count):
            place = _end(data, work, k, turn)
            shared = place_counts[place] > 1 and (turn >= 2 or data.special[place])
            if shared and keys[k].first == _NOTHING_SHARED:
                keys[k].first = 4 * place + turn
        for k in range(count):
            place_counts[_end(data, work, k, turn)] = 0


@inline
def _end(data: DayAheadData, work: Workspace, unit: int, turn: int) -> Any:
    """The unit's first place on an even turn, and its last on an odd one."""
    route = work.units.records[np.uint32(unit)]
    stop = work.units.stops[np.uint32(route.at + (route.size - 1) * (turn & 1))]
    return np.uint32(data.stops[np.uint32(stop)].place)


@inline
def _open_route(work: Workspace, unit: int, number: int) -> None:
    routes, seed = work.routes.records, work.units.records[unit]
    at = routes[number - 1].at + routes[number - 1].size if number else 0
    routes[number] = seed
    routes[number].at = at
    copy_stops(work.units.stops, seed.at, seed.size, work.routes.stops, at)
    work.taken[unit] = True


@inline
def _join(data: DayAheadData, work: Workspace, number: int, other: Any, kind: int) -> bool:
    """Insert all of `other` or none. The route is the last so far, and so has room to grow."""
    route = work.routes.records[number]
    if other.opens > route.closes + ALLOWANCE or route.opens > other.closes + ALLOWANCE:
        return False
    size = route.size + 0  # as wide as other integers, so that `insert` is compiled once
    copy_stops(work.routes.stops, route.at, size, work.joined, 0)
    for stop in work.units.stops[other.at : other.at + other.size]:
        if not stop & 1:
            if not insert(data, work.joined, size, stop + 0, kind, work.buffers):
                return False
            size += 2
    copy_stops(work.joined, 0, size, work.routes.stops, route.at)
    route.size = size
    evaluate_route(data, route, work.routes.stops, work.buffers.departures)
    return True
