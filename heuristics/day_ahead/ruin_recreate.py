"""Better routes of early requests than the paper's clustering makes: ruin, recreate and anneal."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import CAR, SLACK, VAN, DayAheadData
from paratransit.heuristics.day_ahead.routes import Fitting, Routes, copy_stops, insert, measure
from paratransit.heuristics.day_ahead.solution import (
    MOST_STOPS,
    Draft,
    best_kind,
    lift,
    occupy,
    place,
    settle,
    worth,
)
from paratransit.kernels.jit import inner, lean_kernel
from paratransit.kernels.rng import Rng, below, uniform

_MOST_REMOVED = 8
_BLINK = 0.1
"""The chance that an insertion is overlooked."""


class Bench(NamedTuple):
    """Room for the work. `routes` has two slots: the route being tried, and the best so far."""

    routes: Routes
    fitting: Fitting
    waiting: NDArray[np.int64]
    by_time: NDArray[np.int64]
    rng: Rng


@lean_kernel
def regroup(data: DayAheadData, draft: Draft, bench: Bench, rounds: int, heat: float) -> None:
    for _ in range(rounds):
        least = draft.saving[0] + heat * math.log(1.0 - uniform(bench.rng))
        count = _ruin(data, draft, bench)
        for left in range(count, 0, -1):
            k = below(bench.rng, left)
            trip, bench.waiting[k] = bench.waiting[k], bench.waiting[left - 1]
            if draft.slot_of[trip] < 0:
                _recreate(data, draft, bench, trip)
        settle(data, draft, draft.saving[0] >= least)


@lean_kernel
def fill(data: DayAheadData, draft: Draft, bench: Bench, trips: NDArray[np.int64]) -> None:
    """Tries to take these trips, which are in taxis, into own vehicles."""
    for trip in trips:
        _recreate(data, draft, bench, trip)
    settle(data, draft, True)


@inner
def _ruin(data: DayAheadData, draft: Draft, bench: Bench) -> int:
    """Takes out requests that are near in time, some with their whole routes."""
    trips, count = len(bench.by_time), 0
    centre, reach = below(bench.rng, trips), max(trips // 4, 6)
    for _ in range(1 + below(bench.rng, _MOST_REMOVED)):
        near = centre - reach + below(bench.rng, 2 * reach + 1)
        trip = bench.by_time[near % trips]
        slot, rest = draft.slot_of[trip], bench.routes.records[0]
        bench.waiting[count] = trip
        count += 1
        if slot < 0:
            continue
        route, aboard, whole = draft.slots.records[slot], 0, uniform(bench.rng) < 0.7
        rest.at, rest.size = 0, 0
        for stop in draft.slots.stops[route.at : route.at + route.size]:
            if stop >> 1 != trip:
                whole &= aboard > 0 or rest.size == 0
                aboard += -1 if stop & 1 else 1
                bench.routes.stops[rest.size] = stop
                rest.size += 1
        lift(data, draft, slot)
        if whole and rest.size:
            measure(data, rest, bench.routes.stops, bench.fitting.left)
            if best_kind(data, draft, rest) > -np.inf:
                place(data, draft, bench.routes, 0)
                continue
        for stop in bench.routes.stops[: rest.size]:
            bench.waiting[count] = stop >> 1
            count += stop & 1
    return count


@inner
def _recreate(data: DayAheadData, draft: Draft, bench: Bench, trip: int) -> None:
    """In the route where it saves most, or in a new one, or by taxi."""
    trial, stops = bench.routes.records[0], bench.routes.stops
    opens, closes = data.stops[2 * trip].opens, data.stops[2 * trip + 1].closes
    trial.at, trial.size, stops[0], stops[1] = 0, 2, 2 * trip, 2 * trip + 1
    measure(data, trial, stops, bench.fitting.left)
    most, host = best_kind(data, draft, trial), -1
    _keep_trial(bench)
    for slot in range(len(draft.slot_of) if data.clustering else 0):
        route = draft.slots.records[slot]
        if not 0 < route.size < MOST_STOPS or opens > route.closes or route.opens > closes:
            continue
        kind = VAN if route.fits_van else CAR
        copy_stops(draft.slots.stops, route.at, route.size, stops, 0)
        if uniform(bench.rng) < _BLINK or not insert(
            data, stops, route.size + 0, 2 * trip, kind, bench.fitting
        ):
            continue
        trial.size = route.size + 2
        measure(data, trial, stops, bench.fitting.left)
        occupy(draft, route, -1)
        gain = best_kind(data, draft, trial) - worth(data, draft, route, route.kind + 0)
        occupy(draft, route, 1)
        if gain > most:
            most, host = gain, slot
            _keep_trial(bench)
    if most > SLACK:
        if host >= 0:
            lift(data, draft, host)
        place(data, draft, bench.routes, 1)


@inner
def _keep_trial(bench: Bench) -> None:
    records, stops = bench.routes
    copy_stops(stops, 0, records[0].size, stops, MOST_STOPS)
    records[1] = records[0]
    records[1].at = MOST_STOPS
