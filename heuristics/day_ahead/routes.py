"""Routes that are never empty and never wait, and so start as early as their windows allow."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import CAR, VAN, DayAheadData, Records, leg, periods
from paratransit.instances.rounding import ALLOWANCE
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner, lean_kernel

Stops = NDArray[np.int32]

ROUTE = np.dtype(
    [(name, np.float64) for name in ("distance", "start", "minutes", "taxi", "opens", "closes")]
    + [(name, np.int32) for name in ("at", "size", "first", "last", "lowest_stop", "kind")]
    + [(name, np.bool_) for name in ("fits_car", "fits_van")],
    align=True,
)
"""`size` stops from `at`, in periods `first` to `last`. `lowest_stop` breaks ties."""


class Routes(NamedTuple):
    records: Records
    stops: Stops


class Buffers(NamedTuple):
    """A route on trial, and the time at which each of its stops is left."""

    trial: Stops
    departures: Floats


def new_routes(trips: int) -> Routes:
    return Routes(np.zeros(trips + 1, dtype=ROUTE), np.zeros(2 * trips + 2, dtype=np.int32))


def new_buffers(trips: int) -> Buffers:
    return Buffers(np.zeros(2 * trips + 2, dtype=np.int32), np.zeros(2 * trips + 2))


@inner
def drive(
    data: DayAheadData, stops: Stops, departures: Floats
) -> tuple[float, float, float, int, int]:
    """Distance, start, minutes, peak seats and wheelchairs. If infeasible, infinite distance."""
    distance, clock, start, deadline = 0.0, 0.0, 0.0, np.inf
    seats, chairs, most_seats, most_chairs = 0, 0, 0, 0
    for k in range(len(stops)):
        stop = data.stops[np.uint32(stops[k])]
        if k:
            length, minutes = leg(data.roads, data.stops[np.uint32(stops[k - 1])].place, stop.place)
            distance += length
            clock += minutes
        start, deadline = max(start, stop.earliest - clock), min(deadline, stop.latest - clock)
        if start > deadline + ALLOWANCE:
            return np.inf, 0.0, 0.0, 0, 0
        if stops[k] & 1:
            boarded = k - 1
            while stops[boarded] != stops[k] - 1:
                boarded -= 1
            if clock - departures[boarded] > stop.max_ride + ALLOWANCE:
                return np.inf, 0.0, 0.0, 0, 0
        seats, chairs = seats + stop.seats, chairs + stop.wheelchairs
        most_seats, most_chairs = max(most_seats, seats), max(most_chairs, chairs)
        clock += stop.service
        departures[k] = clock
    return distance, start, clock, most_seats, most_chairs


@inline
def holds(data: DayAheadData, kind: int, seats: int, chairs: int) -> bool:
    return seats <= data.capacity[kind, 0] and chairs <= data.capacity[kind, 1]


@inner
def evaluate_route(data: DayAheadData, route: Any, all_stops: Stops, departures: Floats) -> None:
    """Fill in a route whose `at` and `size` are set. An infeasible one fits no vehicle."""
    stops = all_stops[route.at : route.at + route.size]
    distance, route.start, route.minutes, seats, chairs = drive(data, stops, departures)
    route.fits_car = distance < np.inf and holds(data, CAR, seats, chairs)
    route.fits_van = distance < np.inf and holds(data, VAN, seats, chairs)
    route.distance = distance if distance < np.inf else 0.0
    route.first, route.last = periods(data, route.start, route.minutes)
    route.taxi, route.opens, route.closes, route.lowest_stop = 0.0, np.inf, 0.0, stops[0]
    for code in stops:
        stop = data.stops[code]
        route.taxi += stop.taxi
        route.opens, route.closes = min(route.opens, stop.opens), max(route.closes, stop.closes)
        route.lowest_stop = min(route.lowest_stop, code)


@lean_kernel
def evaluate_routes(data: DayAheadData, routes: Routes, count: int, buffers: Buffers) -> None:
    for k in range(count):
        evaluate_route(data, routes.records[k], routes.stops, buffers.departures)


@lean_kernel
def insert(
    data: DayAheadData, stops: Stops, size: int, pickup: int, kind: int, buffers: Buffers
) -> bool:
    """Insert a request in the first `size` stops, at least distance. Returns whether it fits."""
    shortest, best_i, best_j, dropoff = np.inf, -1, -1, pickup + 1
    for i in range(size):
        if i and not _may_follow(data, stops[i - 1], pickup):
            continue
        for j in range(max(i, 1), size + 1):
            if j == i + 1 and not _may_follow(data, pickup, stops[i]):
                break
            if not _may_follow(data, stops[j - 1] if j > i else pickup, dropoff):
                continue
            if j < size and not _may_follow(data, dropoff, stops[j]):
                continue
            _splice(stops, size, pickup, i, j, buffers.trial)
            distance, _, _, seats, chairs = drive(
                data, buffers.trial[: size + 2], buffers.departures
            )
            if distance < shortest - ALLOWANCE and holds(data, kind, seats, chairs):
                shortest, best_i, best_j = distance, i, j
    if best_i >= 0:
        _splice(stops, size, pickup, best_i, best_j, stops)
    return best_i >= 0


@inline
def _may_follow(data: DayAheadData, before: int, after: int) -> bool:
    one, other = data.stops[np.uint32(before)], data.stops[np.uint32(after)]
    minutes = one.service + leg(data.roads, one.place, other.place)[1]
    return one.opens + minutes <= other.closes + 4 * ALLOWANCE


@inline
def _splice(stops: Stops, size: int, pickup: int, i: int, j: int, into: Stops) -> None:
    """The pickup goes before stop i, and the drop-off before stop j. `into` may be `stops`."""
    for k in range(size - 1, -1, -1):
        into[k + (k >= i) + (k >= j)] = stops[k]
    into[i], into[j + 1] = pickup, pickup + 1


@inline
def copy_stops(source: Stops, at: int, size: int, target: Stops, to: int) -> None:
    for k in range(size):
        target[to + k] = source[at + k]
