"""The surrogate search's kernels: ruin and recreate over routes of early requests."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import CAR, VAN, DayAheadData
from paratransit.heuristics.day_ahead.routes import (
    Buffers,
    Routes,
    copy_stops,
    evaluate_route,
    insert,
)
from paratransit.heuristics.day_ahead.solution import (
    MAX_STOPS,
    Solution,
    add_route,
    best_kind,
    end_iteration,
    occupy,
    remove_route,
    route_saving,
)
from paratransit.instances.rounding import ALLOWANCE
from paratransit.kernels.jit import inner, lean_kernel
from paratransit.kernels.rng import Rng, below, uniform

_MAX_REMOVED = 8
_BLINK = 0.1
"""The probability that an insertion is skipped."""


class Scratch(NamedTuple):
    """`routes` has two slots: the route being tried, and the best so far."""

    routes: Routes
    buffers: Buffers
    pending: NDArray[np.int64]
    by_time: NDArray[np.int64]
    rng: Rng


@lean_kernel
def ruin_and_recreate(
    data: DayAheadData, solution: Solution, scratch: Scratch, iterations: int, temperature: float
) -> None:
    for _ in range(iterations):
        least = solution.saving[0] + temperature * math.log(1.0 - uniform(scratch.rng))
        count = _ruin(data, solution, scratch)
        for left in range(count, 0, -1):
            k = below(scratch.rng, left)
            trip, scratch.pending[k] = scratch.pending[k], scratch.pending[left - 1]
            if solution.slot_of[trip] < 0:
                _recreate(data, solution, scratch, trip)
        end_iteration(data, solution, solution.saving[0] >= least)


@lean_kernel
def fill(
    data: DayAheadData, solution: Solution, scratch: Scratch, trips: NDArray[np.int64]
) -> None:
    """Insert these trips, which are in taxis, wherever an own vehicle is cheaper."""
    for trip in trips:
        _recreate(data, solution, scratch, trip)
    end_iteration(data, solution, True)


@inner
def _ruin(data: DayAheadData, solution: Solution, scratch: Scratch) -> int:
    """Remove requests that are near in time, some with their routes. Returns how many."""
    trips, count = len(scratch.by_time), 0
    centre, reach = below(scratch.rng, trips), max(trips // 4, 6)
    for _ in range(1 + below(scratch.rng, _MAX_REMOVED)):
        near = centre - reach + below(scratch.rng, 2 * reach + 1)
        trip = scratch.by_time[near % trips]
        slot, rest = solution.slot_of[trip], scratch.routes.records[0]
        scratch.pending[count] = trip
        count += 1
        if slot < 0:
            continue
        route, aboard, connected = solution.slots.records[slot], 0, uniform(scratch.rng) < 0.7
        rest.at, rest.size = 0, 0
        for stop in solution.slots.stops[route.at : route.at + route.size]:
            if stop >> 1 != trip:
                connected &= aboard > 0 or rest.size == 0
                aboard += -1 if stop & 1 else 1
                scratch.routes.stops[rest.size] = stop
                rest.size += 1
        remove_route(data, solution, slot)
        if connected and rest.size:
            evaluate_route(data, rest, scratch.routes.stops, scratch.buffers.departures)
            if best_kind(data, solution, rest) > -np.inf:
                add_route(data, solution, scratch.routes, 0)
                continue
        for stop in scratch.routes.stops[: rest.size]:
            scratch.pending[count] = stop >> 1
            count += stop & 1
    return count


@inner
def _recreate(data: DayAheadData, solution: Solution, scratch: Scratch, trip: int) -> None:
    """Put the trip in the route where it saves most, or in a new one, or in a taxi."""
    trial, stops = scratch.routes.records[0], scratch.routes.stops
    opens, closes = data.stops[2 * trip].opens, data.stops[2 * trip + 1].closes
    trial.at, trial.size, stops[0], stops[1] = 0, 2, 2 * trip, 2 * trip + 1
    evaluate_route(data, trial, stops, scratch.buffers.departures)
    most, best_slot = best_kind(data, solution, trial), -1
    _keep_trial(scratch)
    for slot in range(len(solution.slot_of) if data.clustering else 0):
        route = solution.slots.records[slot]
        if not 0 < route.size < MAX_STOPS or opens > route.closes or route.opens > closes:
            continue
        kind = VAN if route.fits_van else CAR
        copy_stops(solution.slots.stops, route.at, route.size, stops, 0)
        if uniform(scratch.rng) < _BLINK or not insert(
            data, stops, route.size + 0, 2 * trip, kind, scratch.buffers
        ):
            continue
        trial.size = route.size + 2
        evaluate_route(data, trial, stops, scratch.buffers.departures)
        occupy(solution, route, -1)
        gain = best_kind(data, solution, trial) - route_saving(
            data, solution, route, route.kind + 0
        )
        occupy(solution, route, 1)
        if gain > most:
            most, best_slot = gain, slot
            _keep_trial(scratch)
    if most > ALLOWANCE:
        if best_slot >= 0:
            remove_route(data, solution, best_slot)
        add_route(data, solution, scratch.routes, 1)


@inner
def _keep_trial(scratch: Scratch) -> None:
    records, stops = scratch.routes
    copy_stops(stops, 0, records[0].size, stops, MAX_STOPS)
    records[1] = records[0]
    records[1].at = MAX_STOPS
