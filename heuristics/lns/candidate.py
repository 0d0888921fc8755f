"""Evaluating a candidate route, and accepting it into the working solution."""

from typing import Any

import numpy as np

from paratransit.heuristics.lns.rules import evaluate_route, profile_route
from paratransit.heuristics.lns.search_data import SearchData, may_carry
from paratransit.heuristics.lns.solution import Solution, is_touched, replace_route, swap_slots
from paratransit.kernels.jit import inline, inner


@inline
def copy_stops(
    solution: Solution, source: int, first: int, last: int, target: int, size: int
) -> int:
    """Add positions `first` to `last` of one slot after the `size` stops of another."""
    for k in range(first, last + 1):
        size += 1
        solution.visits[target, size].stop = solution.visits[source, k].stop
    return size


@inner
def try_route(
    rules: Any,
    data: SearchData,
    solution: Solution,
    slot: int,
    vehicle: int,
    size: int,
    ceiling: float,
) -> float:
    """The cost of driving the stops written at positions 1 to `size` of a slot, or infinity."""
    route = solution.routes[slot]
    route.vehicle, route.size, route.cost, route.penalty = vehicle, size, np.inf, 0.0
    _fill_visits(data, solution, slot, vehicle, size)
    for k in range(1, size + 1 if len(data.allowed) else 0):
        stop = solution.visits[slot, np.uint32(k)].stop
        if stop < data.requests and not may_carry(data, vehicle, stop):
            return np.inf
    if _fits_capacity(data, solution, slot, vehicle, size):
        route.cost = fixed = data.vehicles[vehicle].fixed_cost if size else 0.0
        if size:
            route.cost += evaluate_route(rules, data, solution, slot, ceiling - fixed)
    return route.cost


@inner
def take_route(rules: Any, data: SearchData, solution: Solution, index: int) -> None:
    """Put the candidate at `slot[index]` into the solution. `end_iteration` can undo it."""
    state, vehicle = solution.state[0], solution.routes[solution.slot[index]].vehicle
    profile_route(rules, data, solution, solution.slot[index])
    replace_route(data, solution, vehicle, index)
    if not is_touched(solution, vehicle):
        solution.touched[state.touched] = vehicle
        state.touched += 1
        swap_slots(solution, len(data.vehicles) + vehicle, index)


@inline
def _fill_visits(data: SearchData, solution: Solution, slot: int, vehicle: int, size: int) -> None:
    """Set each visit's place, service, mate and requests aboard from its stop."""
    visits, n = solution.visits[slot], data.requests
    for k in (0, size + 1):
        visits[k].stop, visits[k].place = 2 * n + vehicle, data.stops[2 * n + vehicle].place
        visits[k].mate, visits[k].aboard, visits[k].service = size + 1 - k, 0, 0.0
    aboard = 0
    for k in range(1, size + 1):
        visit = visits[np.uint32(k)]
        visit.place, visit.service = data.stops[visit.stop].place, data.stops[visit.stop].service
        # Written without a branch: a pickup is its own mate until its drop-off comes.
        is_pickup = visit.stop < n
        request = np.uint32(visit.stop - (0 if is_pickup else n))
        mate = np.uint32(k) if is_pickup else solution.marks[request]
        solution.marks[request], visit.mate = mate, mate
        visits[mate].mate = k
        aboard += 1 if is_pickup else -1
        visit.aboard = aboard


@inline
def _fits_capacity(
    data: SearchData, solution: Solution, slot: int, vehicle: int, size: int
) -> bool:
    """Whether one layout holds all day. Writes the loads, and the most that such layouts hold."""
    loads, layouts = solution.loads[slot], data.capacity.shape[1]
    overfull = 0
    for space in range(data.load.shape[1]):
        aboard, peak = 0, 0
        for k in range(1, size + 1):
            aboard += data.load[solution.visits[slot, np.uint32(k)].stop, space]
            loads[np.uint32(k), space], peak = aboard, max(peak, aboard)
        for layout in range(layouts):
            overfull |= (peak > data.capacity[vehicle, layout, space]) << layout
    for space in range(data.load.shape[1]):
        loads[0, space] = 0
        for layout in range(layouts):
            if not overfull >> layout & 1:
                loads[0, space] = max(loads[0, space], data.capacity[vehicle, layout, space])
    return overfull != (1 << layouts) - 1
