"""The working solution of one thread, with the record that undoes an iteration.

Routes live in slots. Each vehicle has a slot for its route, and one for the route that it had
before this iteration. Two more hold candidates. Accepting a candidate, or undoing that, swaps slot
numbers.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.search_data import SearchData
from paratransit.kernels.jit import inline, inner, spliced
from paratransit.kernels.rng import Rng

SHORTLIST = 512
CANDIDATE, SECOND_CANDIDATE = -1, -2
"""Indices into `Solution.slot`."""

VISIT = np.dtype(
    [
        # The engine fills these. A route's first and last visits are to the depot.
        ("stop", "u4"),
        ("place", "u4"),
        ("mate", "u4"),  # the position of the request's other stop, or of the other depot visit
        ("aboard", "i4"),  # requests aboard on leaving
        ("service", "f8"),
        # The rules fill these, as far as they need them.
        ("earliest", "f8"),  # the range of the start of service, which cross exchanges also read
        ("latest", "f8"),
        ("elapsed", "f8"),  # driving and service since the depot
        ("leg", "f8"),  # the length of the leg to the next visit
        ("slack", "f8"),  # the longest detour on that leg that those aboard can take
        ("time", "f8"),  # the start of service, where the rules choose a timetable
    ],
    align=True,
)
ROUTE = np.dtype(
    [
        ("cost", "f8"),
        ("penalty", "f8"),  # the part of the cost that is for a broken rule: see `evaluate_route`
        ("vehicle", "i8"),
        ("size", "i8"),
    ],
    align=True,
)
INSERTION = np.dtype(
    [("estimate", "f8"), ("vehicle", "i8"), ("pickup_after", "i8"), ("dropoff_after", "i8")],
    align=True,
)
SAVED_VISIT = np.dtype([("stop", "i4"), ("time", "f8")], align=True)
STATE = np.dtype(
    [
        ("cost", "f8"),  # of all routes, fixed costs included
        ("fixed_cost", "f8"),
        ("penalty", "f8"),
        ("penalised", "i8"),  # routes with a penalty
        ("max_fixed_cost", "f8"),  # no vehicle is opened that would take `fixed_cost` past this
        ("ceiling", "f8"),  # an insertion must be estimated below this to be shortlisted
        ("blink", "f8"),  # the probability that one is skipped even so
        ("best_cost", "f8"),
        ("best_unserved", "i8"),
        ("shortlist_size", "i8"),
        # The lengths of the solution's lists of the same names.
        ("shortlisted", "i8"),
        ("touched", "i8"),
        ("pending", "i8"),
        ("unserved", "i8"),
    ],
    align=True,
)


class Solution(NamedTuple):
    state: Any
    rng: Rng
    slot: Any
    routes: Any
    visits: Any
    """By slot and position."""
    loads: Any
    """On leaving, by slot, position and space. Position 0 holds the capacity instead."""
    vehicle_of: Any
    """By request. Negative when it is in no route: −1 − v if it has just left vehicle v."""
    weight: Any
    """By request: the penalty for leaving it unserved."""
    touched: Any
    pending: Any
    """The requests that this iteration has yet to insert."""
    unserved: Any
    shortlisted: Any
    marks: Any
    """Scratch, by request."""
    nearby: Any
    """Scratch, by vehicle."""
    best: Any
    """The best solution's visits by vehicle, ended by a stop of −1 after the second depot."""
    unsaved: Any
    """By vehicle: whether its route differs from the one in `best`."""


def longest_route(data: SearchData) -> int:
    """Visits in a slot. With a large fleet, memory is not spent on routes that nobody needs."""
    return min(2 * data.requests + 2, max(200, 200_000 // max(len(data.vehicles), 1)))


def new_solution(data: SearchData, rng: Rng) -> Solution:
    n, fleet, longest = data.requests, len(data.vehicles), longest_route(data)
    slots = 2 * fleet + 2
    return Solution(
        np.zeros(4, STATE),  # the spare records keep two threads' states off one cache line
        rng,
        np.arange(slots, dtype=np.uint32),
        np.zeros(slots, ROUTE),
        np.zeros((slots, longest), VISIT),
        np.zeros((slots, longest, data.load.shape[1]), np.int64),
        np.full(n, -1, np.int64),
        np.zeros(n),
        np.zeros(fleet, np.int64),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros(SHORTLIST, INSERTION),
        np.zeros(n, np.uint32),
        np.zeros(fleet, np.bool_),
        np.zeros((fleet, longest + 1), SAVED_VISIT),
        np.ones(fleet, np.bool_),
    )


@inline
def swap_slots(solution: Solution, a: int, b: int) -> None:
    solution.slot[a], solution.slot[b] = solution.slot[b], solution.slot[a]


@inline
def is_touched(solution: Solution, vehicle: int) -> bool:
    """Whether the vehicle's route has changed in this iteration."""
    found = False
    for k in range(solution.state[0].touched):
        found |= solution.touched[k] == vehicle
    return found


@inline
def replace_route(data: SearchData, solution: Solution, vehicle: int, index: int) -> None:
    """Give the vehicle the route at `slot[index]`, and leave its old route there."""
    state = solution.state[0]
    old, new = solution.routes[solution.slot[vehicle]], solution.routes[solution.slot[index]]
    state.cost += new.cost - old.cost
    state.penalised += int(new.penalty > 0) - int(old.penalty > 0)
    state.penalty = state.penalty + new.penalty - old.penalty if state.penalised else 0.0
    if (new.size > 0) != (old.size > 0):
        state.fixed_cost += data.vehicles[vehicle].fixed_cost * (1 if new.size else -1)
    swap_slots(solution, vehicle, index)


@inline
def assign_requests(data: SearchData, solution: Solution, vehicle: int) -> None:
    """Record in `vehicle_of` that the requests of the vehicle's route are on it."""
    slot = solution.slot[vehicle]
    for k in range(1, solution.routes[slot].size + 1):
        if solution.visits[slot, k].stop < data.requests:
            solution.vehicle_of[solution.visits[slot, k].stop] = vehicle


@inner
def end_iteration(data: SearchData, solution: Solution, accepted: bool) -> None:
    """Commit the iteration's changes, or roll them back. A penalised solution is never kept."""
    if accepted and not solution.state[0].penalised:
        _commit(solution)
    else:
        _roll_back(data, solution)


@spliced
def _roll_back(data: SearchData, solution: Solution) -> None:
    """Restore the solution as it was last committed."""
    state = solution.state[0]
    for k in range(state.pending):
        solution.vehicle_of[solution.pending[k]] = -1
    for k in range(state.touched):
        vehicle = solution.touched[k]
        replace_route(data, solution, vehicle, len(data.vehicles) + vehicle)
        assign_requests(data, solution, vehicle)
    state.touched = state.pending = 0


@spliced
def _commit(solution: Solution) -> None:
    """Make this iteration's changes final, and save the solution if it is the best."""
    state = solution.state[0]
    for k in range(state.touched):
        solution.unsaved[solution.touched[k]] = True
    if state.unserved or _any_unserved(solution):
        state.unserved = 0
        for request in range(len(solution.vehicle_of)):
            if solution.vehicle_of[request] < 0:
                solution.unserved[state.unserved] = request
                state.unserved += 1
    state.touched = state.pending = 0
    if state.unserved < state.best_unserved or (
        state.unserved == state.best_unserved and state.cost < state.best_cost - 1e-7
    ):
        _save_best(solution)


@spliced
def _any_unserved(solution: Solution) -> bool:
    found = False
    for k in range(solution.state[0].pending):
        found |= solution.vehicle_of[solution.pending[k]] < 0
    return found


@spliced
def _save_best(solution: Solution) -> None:
    state = solution.state[0]
    state.cost = 0.0  # summed afresh, so that rounding does not build up
    for vehicle in range(len(solution.unsaved)):
        slot = solution.slot[vehicle]
        state.cost += solution.routes[slot].cost
        if solution.unsaved[vehicle]:
            solution.unsaved[vehicle] = False
            count = solution.routes[slot].size + 2
            for k in range(count):
                solution.best[vehicle, k].stop = solution.visits[slot, k].stop
                solution.best[vehicle, k].time = solution.visits[slot, k].time
            solution.best[vehicle, count].stop = -1
    state.best_cost, state.best_unserved = state.cost, state.unserved
