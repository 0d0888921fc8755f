"""The surrogate search's working solution: first-stage routes, with undo.

In place of scenarios, a route pays a shadow price for each period in which it occupies a vehicle:
what the late requests are expected to lose by that.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import CAR, TAXI, VAN, DayAheadData
from paratransit.heuristics.day_ahead.routes import ROUTE, Routes, copy_stops
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner

MAX_STOPS = 32


class Solution(NamedTuple):
    """A route lies in the slot of its lowest trip. An empty slot has size 0."""

    slots: Routes
    before: Routes
    """What the `changed` slots held."""
    changed: NDArray[np.bool_]
    slot_of: NDArray[np.int64]
    """By trip. -1 is a taxi."""
    idle: NDArray[np.int32]
    """By kind and period."""
    shadow_prices: Floats
    """By period and idle vehicles: [0] for any vehicle, and [1] on top of that for a van."""
    saving: Floats
    """One entry: what the routes save, compared with sending every request by taxi."""


def new_slots(trips: int) -> Routes:
    records = np.zeros(trips, dtype=ROUTE)
    return Routes(records, np.zeros(trips * MAX_STOPS, dtype=np.int32))


def new_solution(data: DayAheadData, shadow_prices: Floats) -> Solution:
    trips = int(data.edges[0])
    changed, nowhere = np.zeros(trips, dtype=bool), np.full(trips, -1)
    slots, before = new_slots(trips), new_slots(trips)
    return Solution(
        slots, before, changed, nowhere, data.available.copy(), shadow_prices, np.zeros(1)
    )


@inner
def route_saving(data: DayAheadData, solution: Solution, route: Any, kind: int) -> float:
    """What a route that is not in the solution would save in this kind of vehicle."""
    if not (route.fits_car if kind == CAR else route.fits_van):
        return -np.inf
    saving = route.taxi - (data.prices.car if kind == CAR else data.prices.van) * route.distance
    most = solution.shadow_prices.shape[2] - 1
    for period in range(route.first, route.last + 1):
        cars, vans = solution.idle[CAR, period], solution.idle[VAN, period]
        if solution.idle[kind, period] <= 0:
            return -np.inf
        saving -= solution.shadow_prices[0, period, min(cars + vans, most)]
        if kind == VAN:
            saving -= solution.shadow_prices[1, period, min(vans, most)]
    return saving


@inline
def best_kind(data: DayAheadData, solution: Solution, route: Any) -> float:
    """Set the route's kind to the one that saves most, and return that saving."""
    car, van = route_saving(data, solution, route, CAR), route_saving(data, solution, route, VAN)
    route.kind = TAXI if max(car, van) == -np.inf else CAR if car >= van else VAN
    return max(car, van)


@inline
def occupy(solution: Solution, route: Any, vehicles: int) -> None:
    for period in range(route.first, route.last + 1):
        solution.idle[route.kind, period] -= vehicles


@inner
def remove_route(data: DayAheadData, solution: Solution, slot: int) -> None:
    """Its requests go to taxis. Its stops stay where they are until the slot is filled."""
    _remember(solution, slot)
    route = solution.slots.records[slot]
    occupy(solution, route, -1)
    solution.saving[0] -= route_saving(data, solution, route, route.kind + 0)
    for stop in solution.slots.stops[route.at : route.at + route.size]:
        solution.slot_of[stop >> 1] = -1
    route.size = 0


@inner
def add_route(data: DayAheadData, solution: Solution, routes: Routes, number: int) -> None:
    """Adds a copy of a route, which has a kind for which there is room."""
    route = routes.records[number]
    slot = route.lowest_stop >> 1
    _remember(solution, slot)
    solution.saving[0] += route_saving(data, solution, route, route.kind + 0)
    occupy(solution, route, 1)
    _copy(routes, number, solution.slots, slot)
    for stop in routes.stops[route.at : route.at + route.size]:
        solution.slot_of[stop >> 1] = slot


@inner
def end_iteration(data: DayAheadData, solution: Solution, keep: bool) -> None:
    """Keep the changes since the last call, or undo them."""
    for slot in range(0 if keep else len(solution.changed)):
        if solution.changed[slot] and solution.slots.records[slot].size:
            remove_route(data, solution, slot)
    for slot in range(len(solution.changed)):
        if solution.changed[slot] and not keep and solution.before.records[slot].size:
            add_route(data, solution, solution.before, slot)
        solution.changed[slot] = False


@inline
def _remember(solution: Solution, slot: int) -> None:
    if not solution.changed[slot]:
        solution.changed[slot] = True
        _copy(solution.slots, slot, solution.before, slot)


@inline
def _copy(source: Routes, number: int, target: Routes, slot: int) -> None:
    route, stops = source.records[number], source.stops
    copy_stops(stops, route.at, route.size, target.stops, slot * MAX_STOPS)
    target.records[slot] = route
    target.records[slot].at = slot * MAX_STOPS
