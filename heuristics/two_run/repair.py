"""Removes parties from a vehicle until its routes are feasible again."""

import numpy as np

from paratransit.heuristics.two_run.data import TwoRunData
from paratransit.heuristics.two_run.solution import Solution, end_iteration, remove_stops, touch
from paratransit.heuristics.two_run.timing import order_facilities, time_pickups
from paratransit.kernels.jit import inline, inner, lean_kernel
from paratransit.kernels.rng import below, uniform

BEST_FIT = -1


@inner
def repair(data: TwoRunData, solution: Solution, vehicle: int, layout: int) -> None:
    """`layout` is 0, 1 or `BEST_FIT`. The removed parties become pending."""
    van, a = data.vans[vehicle], 2 * vehicle
    touch(solution, a)
    for run in range(2):
        time_pickups(data, solution, a + run)
    if layout == BEST_FIT:
        first = _overflow(solution, a, van.seats, van.wheelchairs)
        layout = 1 if _overflow(solution, a, van.alt_seats, van.alt_wheelchairs) < first else 0
    seats = van.alt_seats if layout else van.seats
    places = van.alt_wheelchairs if layout else van.wheelchairs
    while True:
        slot, position = _overloading_stop(data, solution, a, seats, places)
        if slot < 0:
            slot = order_facilities(data, solution, vehicle)
            if slot < 0:
                return
            # The first pickup is the one that a link or the holding limit is most likely to miss.
            position = below(solution.rng, solution.routes[slot].size) * below(solution.rng, 2)
        remove_stops(solution, slot, position, 1)
        time_pickups(data, solution, slot)


@lean_kernel
def load_solution(data: TwoRunData, solution: Solution) -> None:
    """Build a feasible solution from the `size`, `drops`, parties and sites that Python wrote."""
    state = solution.state[0]
    solution.used[0] = solution.used[1] = state.pending = 0
    for party in range(len(data.parties)):
        solution.slot_of[party] = -1
    for slot in range(len(solution.routes)):
        solution.used[slot & 1] += solution.routes[slot].size > 0
        for k in range(solution.routes[slot].size):
            solution.slot_of[solution.stops[slot, k].party] = slot
    for vehicle in range(len(data.vans)):
        repair(data, solution, vehicle, BEST_FIT)
    end_iteration(solution, True)
    state.pending = state.unserved = state.unserved_riders = 0
    for party in range(len(data.parties)):
        if solution.slot_of[party] < 0:
            solution.unserved[state.unserved] = party
            state.unserved += 1
            state.unserved_riders += data.parties[party].riders


@inline
def _overflow(solution: Solution, a: int, seats: int, places: int) -> int:
    total = 0
    for route in solution.routes[a : a + 2]:
        total += max(route.seats - seats, 0) + 2 * max(route.wheelchairs - places, 0)
    return total


@inline
def _overloading_stop(
    data: TwoRunData, solution: Solution, a: int, seats: int, places: int
) -> tuple[int, int]:
    """The slot and position of a party that adds to an overload, or -1. Small ones are favoured."""
    for slot in range(a, a + 2):
        route, chosen, least = solution.routes[slot], -1, np.inf
        no_seat, no_place = route.seats > seats, route.wheelchairs > places
        no_lift = route.assisted > 0 and not data.vans[a >> 1].lift
        for k in range(route.size if no_seat or no_place or no_lift else 0):
            party = data.parties[solution.stops[slot, k].party]
            adds = no_seat * party.seats + no_place * party.wheelchairs + no_lift * party.assisted
            key = party.riders * uniform(solution.rng)
            if adds and key < least:
                chosen, least = k, key
        if chosen >= 0:
            return slot, chosen
    return -1, -1
