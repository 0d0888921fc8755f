"""Cheapest insertion of a party. Lower bounds filter positions before the exact timing."""

from typing import Any

import numpy as np

from paratransit.heuristics.two_run.data import TwoRunData, boarding
from paratransit.heuristics.two_run.solution import Solution, insert_stop
from paratransit.heuristics.two_run.timing import (
    add_sites,
    order_facilities,
    reaches_b,
    soonest_start,
    time_facilities,
    time_pickups,
)
from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.kernels.jit import inline, inner
from paratransit.kernels.rng import uniform


@inline
def has_room(data: TwoRunData, solution: Solution, slot: int, party: Any) -> bool:
    route, other, van = solution.routes[slot], solution.routes[slot ^ 1], data.vans[slot >> 1]
    seats = max(route.seats + party.seats, other.seats)
    places = max(route.wheelchairs + party.wheelchairs, other.wheelchairs)
    first = (seats <= van.seats) & (places <= van.wheelchairs)
    second = (seats <= van.alt_seats) & (places <= van.alt_wheelchairs)
    return (first | second) & ((van.lift > 0) | (party.assisted == 0))


@inline
def try_insertions(
    data: TwoRunData, solution: Solution, slot: int, number: int, extra: float
) -> None:
    """Record in the state any position in this route that beats its `best`.

    `extra` is added to each position's cost. The route must have room for the party.
    """
    route, stops, party = solution.routes[slot], solution.stops[slot], data.parties[number]
    state, size, first, last = solution.state[0], route.size, 0, route.size
    if party.previous_vehicle != slot >> 1:
        extra += state.move_price * party.previous_riders
    joining = np.nan
    if party.last_mate - party.first_mate > 1:
        position, joining = _with_housemates(data, solution, slot, party)
        if position < 0:
            return
        first, last = (position, position) if position else (first, last)
    into, out_of = data.minutes_to[party.place], data.minutes[party.place]
    for k in range(first, last + 1):
        before, place = stops[max(k - 1, 0)], stops[max(size - 1, 0)].place
        there = into[before.place] if k else 0.0
        at = before.leaves + there if k else 0.0
        if first:
            added, at, delay, least = 0.0, before.at, joining, 0.0
        elif k == size:
            added, delay, place = there, there + party.boarding, party.place
            least = added + party.direct - route.final_driving
        else:
            least = added = there + out_of[stops[k].place] - (before.leg if k else 0.0)
            delay = added + party.boarding
            if k and (delay > route.slack + state.margin or before.place == stops[k].place):
                continue
        if extra + least >= state.best + state.margin or uniform(solution.rng) < state.blink:
            continue
        cost = extra + added
        cost += _added_final_driving(data, solution, slot, party, k, at, delay, place)
        if cost < state.best:
            state.best, state.best_slot, state.best_position = cost, slot, k


@inner
def insert(data: TwoRunData, solution: Solution, slot: int, position: int, party: int) -> bool:
    """False if the routes then fail, as they may where not every order of facilities is tried."""
    insert_stop(solution, slot, position, party)
    time_pickups(data, solution, slot)
    return order_facilities(data, solution, slot >> 1) < 0


@inline
def _with_housemates(
    data: TwoRunData, solution: Solution, slot: int, party: Any
) -> tuple[int, float]:
    """The position after those in this route, and what the party adds to their boarding time.

    The position is 0 if there are none, and -1 if the party is tied to another vehicle.
    """
    for mate in range(party.first_mate, party.last_mate if party.tied else 0):
        if solution.slot_of[mate] >= 0 and solution.slot_of[mate] != slot:
            return -1, 0.0
    position, riders, assisted, so_far = 0, party.riders, party.assisted, 0.0
    for k in range(solution.routes[slot].size):
        stop = solution.stops[slot, k]
        if stop.place == party.place:
            position, so_far = k + 1, stop.leaves - stop.at
            riders += data.parties[stop.party].riders
            assisted += data.parties[stop.party].assisted
    return position, boarding(data.rules, riders, assisted) - so_far


@inline
def _added_final_driving(
    data: TwoRunData,
    solution: Solution,
    slot: int,
    party: Any,
    position: int,
    at: float,
    delay: float,
    place: int,
) -> float:
    """The cost that the insertion adds after the last home, which is then at `place`."""
    route, state = solution.routes[slot], solution.state[0]
    drops = solution.drops[len(solution.routes)]
    duration = route.duration + delay
    if data.metric:
        direct = data.minutes_to[data.sites[data.goes_to[party.first_site]].place, place]
        if duration - at + direct + data.rules.visit > data.rules.holding + FLOAT_ERROR:
            return np.inf
    for k in range(route.drops):
        drops[k] = solution.drops[slot, k]
        if drops[k].first >= position:
            drops[k].first += 1
            drops[k].since += delay
    count, least = add_sites(data, drops, route.drops, party, position, at), np.inf
    first_home = solution.stops[slot, 0].place if position else party.place
    start = soonest_start(data, solution, slot, first_home)
    for order in range(data.order_count[count] if count < len(data.order_count) else 0):
        driving, end, _, _ = time_facilities(data, drops, count, order, place, duration, start)
        last = drops[data.orders[count, order, count - 1]].site
        if driving < least and reaches_b(data, solution, slot, last, end):
            least = driving
    return least - route.final_driving + (count - route.drops) * state.visit_price
