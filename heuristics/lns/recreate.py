"""The recreate step: greedy insertion with blinks (Christiaens & Vanden Berghe 2020)."""

from typing import Any

import numpy as np

from paratransit.heuristics.lns.candidate import take_route, try_route
from paratransit.heuristics.lns.rules import propose, shortlist_route
from paratransit.heuristics.lns.search_data import SearchData, may_carry
from paratransit.heuristics.lns.solution import (
    CANDIDATE,
    SECOND_CANDIDATE,
    SHORTLIST,
    Solution,
    is_touched,
    swap_slots,
)
from paratransit.kernels.jit import inner, spliced
from paratransit.kernels.rng import below, uniform

SMALL_FLEET = 24
"""In a larger one, a request that has just been removed is offered only to routes nearby."""
NEARBY_STOPS = 24


@spliced
def order_pending(data: SearchData, solution: Solution, at_random: float) -> None:
    """Order the pending requests: at random with probability `at_random`, else by some key."""
    pending, count = solution.pending, solution.state[0].pending
    for k in range(1, count):
        other = below(solution.rng, k + 1)
        pending[k], pending[other] = pending[other], pending[k]
    if uniform(solution.rng) < at_random:
        return
    keys = data.orders[below(solution.rng, len(data.orders))]
    for k in range(1, count):
        request = pending[k]
        while k > 0 and keys[pending[k - 1]] > keys[request]:
            pending[k] = pending[k - 1]
            k -= 1
        pending[k] = request


@spliced
def recreate(rules: Any, data: SearchData, solution: Solution, threshold: float) -> bool:
    """Insert the pending requests. Whether cost plus unserved weights ends within `threshold`.

    Penalties apart, insertions only add cost, so it gives up as soon as the threshold is passed.
    """
    state = solution.state[0]
    for k in range(state.pending):
        request = solution.pending[k]
        left = np.inf if data.exhaustive else threshold - state.cost + state.penalty
        if left < 0:
            return False
        ceiling = min(left, solution.weight[request])
        if not _insert(rules, data, solution, request, ceiling):
            threshold -= solution.weight[request]
    return state.cost <= threshold


@spliced
def _insert(rules: Any, data: SearchData, solution: Solution, request: int, ceiling: float) -> bool:
    """Insert the request where it adds least, if below `ceiling`. Failures grow the shortlist."""
    state = solution.state[0]
    state.shortlist_size = SHORTLIST if data.exhaustive else data.shortlist
    failed = 0
    while True:
        state.ceiling, state.shortlisted = ceiling, 0
        _shortlist(rules, data, solution, request)
        if evaluate_shortlist(rules, data, solution, request, failed, ceiling):
            solution.vehicle_of[request] = solution.routes[solution.slot[SECOND_CANDIDATE]].vehicle
            take_route(rules, data, solution, SECOND_CANDIDATE)
            return True
        failed = state.shortlisted
        if failed < state.shortlist_size or failed == SHORTLIST:
            return False
        state.shortlist_size = min(8 * failed, SHORTLIST)


@spliced
def _shortlist(rules: Any, data: SearchData, solution: Solution, request: int) -> None:
    """The route that the request came from goes first: its estimate prunes most of the others."""
    state, idle_kind, fleet = solution.state[0], -1, len(data.vehicles)
    previous = -1 - solution.vehicle_of[request]
    everywhere = fleet <= SMALL_FLEET or not state.touched or not is_touched(solution, previous)
    if not everywhere:
        _mark_nearby(data, solution, request)
    for turn in range(previous, previous + fleet):
        vehicle = np.uint32(turn - fleet if turn >= fleet else turn)
        slot, opening = solution.slot[vehicle], 0.0
        size = solution.routes[slot].size
        if size == 0:
            opening, kind = data.vehicles[vehicle].fixed_cost, data.vehicles[vehicle].kind
            if kind == idle_kind or state.fixed_cost + opening > state.max_fixed_cost:
                continue
            idle_kind = kind
        elif not (everywhere or solution.nearby[vehicle]):
            continue
        if size + 4 > solution.visits.shape[1]:
            continue
        if data.exhaustive:
            _propose_all(solution, slot, size)
        elif may_carry(data, vehicle, request):
            shortlist_route(rules, data, solution, slot, request, opening)


@spliced
def _mark_nearby(data: SearchData, solution: Solution, request: int) -> None:
    """The routes that have just been ruined, and those that pass near either end of the request."""
    for vehicle in range(len(solution.nearby)):
        solution.nearby[vehicle] = False
    for k in range(solution.state[0].touched):
        solution.nearby[solution.touched[k]] = True
    for end in (request, data.requests + request):
        for stop in data.neighbours[end, :NEARBY_STOPS]:
            vehicle = solution.vehicle_of[stop - data.requests if stop >= data.requests else stop]
            solution.nearby[vehicle if vehicle >= 0 else -1 - vehicle] = True


@inner
def _propose_all(solution: Solution, slot: int, size: int) -> None:
    for i in range(size + 1):
        for j in range(i, size + 1):
            propose(solution, slot, i, j, -np.inf)


@spliced
def evaluate_shortlist(
    rules: Any, data: SearchData, solution: Solution, request: int, first: int, ceiling: float
) -> bool:
    """Whether an insertion adds less than `ceiling`. The best is left in `SECOND_CANDIDATE`."""
    found = False
    for k in range(first, solution.state[0].shortlisted):
        insertion = solution.shortlisted[k]
        if insertion.estimate >= ceiling - 1e-9:
            break
        vehicle, i, j = insertion.vehicle, insertion.pickup_after, insertion.dropoff_after
        old, new = solution.slot[vehicle], solution.slot[CANDIDATE]
        route = solution.routes[old]
        size = route.size + 2
        for position in range(1, route.size + 1):
            moved = np.uint32(position + (position > i) + (position > j))
            solution.visits[new, moved].stop = solution.visits[old, np.uint32(position)].stop
        solution.visits[new, i + 1].stop = request
        solution.visits[new, j + 2].stop = data.requests + request
        cost = try_route(rules, data, solution, new, vehicle, size, route.cost + ceiling)
        if cost - route.cost < ceiling:
            found, ceiling = True, cost - route.cost
            swap_slots(solution, CANDIDATE, SECOND_CANDIDATE)
    return found
