"""A first stage that can be changed and changed back, priced with rents in place of scenarios.

A rent is what one more busy vehicle in a period is expected to cost tomorrow's late requests.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import CAR, TAXI, VAN, DayAheadData
from paratransit.heuristics.day_ahead.routes import ROUTE, Routes, copy_stops
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner

MOST_STOPS = 32


class Draft(NamedTuple):
    """A route lies in the slot of its lowest trip. An empty slot has size 0."""

    slots: Routes
    before: Routes
    """What the `changed` slots held."""
    changed: NDArray[np.bool_]
    slot_of: NDArray[np.int64]
    """By trip. -1 is a taxi."""
    idle: NDArray[np.int32]
    """By kind and period."""
    rents: Floats
    """By period and idle vehicles: of any vehicle, and of a van besides."""
    saving: Floats
    """One number: against sending every request by taxi."""


def new_slots(trips: int) -> Routes:
    records = np.zeros(trips, dtype=ROUTE)
    return Routes(records, np.zeros(trips * MOST_STOPS, dtype=np.int32))


def new_draft(data: DayAheadData, rents: Floats) -> Draft:
    trips = int(data.edges[0])
    changed, nowhere = np.zeros(trips, dtype=bool), np.full(trips, -1)
    slots, before = new_slots(trips), new_slots(trips)
    return Draft(slots, before, changed, nowhere, data.available.copy(), rents, np.zeros(1))


@inner
def worth(data: DayAheadData, draft: Draft, route: Any, kind: int) -> float:
    """What a route that is not in the draft would save in this kind of vehicle."""
    if not (route.fits_car if kind == CAR else route.fits_van):
        return -np.inf
    saving = route.taxi - (data.prices.car if kind == CAR else data.prices.van) * route.distance
    most = draft.rents.shape[2] - 1
    for period in range(route.first, route.last + 1):
        cars, vans = draft.idle[CAR, period], draft.idle[VAN, period]
        if draft.idle[kind, period] <= 0:
            return -np.inf
        saving -= draft.rents[0, period, min(cars + vans, most)]
        if kind == VAN:
            saving -= draft.rents[1, period, min(vans, most)]
    return saving


@inline
def best_kind(data: DayAheadData, draft: Draft, route: Any) -> float:
    """Sets the route's kind, and returns its worth."""
    car, van = worth(data, draft, route, CAR), worth(data, draft, route, VAN)
    route.kind = TAXI if max(car, van) == -np.inf else CAR if car >= van else VAN
    return max(car, van)


@inline
def occupy(draft: Draft, route: Any, vehicles: int) -> None:
    for period in range(route.first, route.last + 1):
        draft.idle[route.kind, period] -= vehicles


@inner
def lift(data: DayAheadData, draft: Draft, slot: int) -> None:
    """Its requests go to taxis. Its stops stay where they are until the slot is filled."""
    _remember(draft, slot)
    route = draft.slots.records[slot]
    occupy(draft, route, -1)
    draft.saving[0] -= worth(data, draft, route, route.kind + 0)
    for stop in draft.slots.stops[route.at : route.at + route.size]:
        draft.slot_of[stop >> 1] = -1
    route.size = 0


@inner
def place(data: DayAheadData, draft: Draft, routes: Routes, number: int) -> None:
    """Adds a copy of a route, which has a kind for which there is room."""
    route = routes.records[number]
    slot = route.lead >> 1
    _remember(draft, slot)
    draft.saving[0] += worth(data, draft, route, route.kind + 0)
    occupy(draft, route, 1)
    _copy(routes, number, draft.slots, slot)
    for stop in routes.stops[route.at : route.at + route.size]:
        draft.slot_of[stop >> 1] = slot


@inner
def settle(data: DayAheadData, draft: Draft, keep: bool) -> None:
    """Keeps the changes since it was last called, or takes them back."""
    for slot in range(0 if keep else len(draft.changed)):
        if draft.changed[slot] and draft.slots.records[slot].size:
            lift(data, draft, slot)
    for slot in range(len(draft.changed)):
        if draft.changed[slot] and not keep and draft.before.records[slot].size:
            place(data, draft, draft.before, slot)
        draft.changed[slot] = False


@inline
def _remember(draft: Draft, slot: int) -> None:
    if not draft.changed[slot]:
        draft.changed[slot] = True
        _copy(draft.slots, slot, draft.before, slot)


@inline
def _copy(source: Routes, number: int, target: Routes, slot: int) -> None:
    route, stops = source.records[number], source.stops
    copy_stops(stops, route.at, route.size, target.stops, slot * MOST_STOPS)
    target.records[slot] = route
    target.records[slot].at = slot * MOST_STOPS
