"""The two kernels that Python calls: take up a plan, and anneal it for one batch."""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.candidate import take_route, try_route
from paratransit.heuristics.lns.cross_exchange import partner, swap_parts
from paratransit.heuristics.lns.recreate import order_pending, recreate
from paratransit.heuristics.lns.ruin import choose_seed, retry_unserved, ruin
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import CANDIDATE, Solution, claim_requests, end_iteration
from paratransit.kernels.jit import lean_kernel, spliced
from paratransit.kernels.rng import below, uniform


class Moves(NamedTuple):
    """How an iteration changes the plan. The shares are chances."""

    strings: int = 5
    longest_string: int = 4
    near_unserved: float = 0.15
    split_strings: float = 0.3
    random_order: float = 0.4
    blink: float = 0.04
    tail_swaps: float = 0.75
    tail_swaps_after_ruin: float = 0.3


class Batch(NamedTuple):
    iterations: int
    temperature: float = 0.0
    cooling: float = 1.0
    """The factor on the temperature at each iteration."""
    weight_growth: float = 0.0
    """What each iteration adds to the weight of a request that it leaves unserved."""
    until_unserved: int = -1
    """The batch ends early once no more than this are unserved."""


@lean_kernel
def load_routes(rules: Any, data: SearchData, solution: Solution, stops: Any, ends: Any) -> None:
    """Vehicle v takes `stops[ends[v]:ends[v + 1]]`, or nothing if that breaks a rule."""
    state = solution.state[0]
    for request in range(data.requests):
        solution.vehicle_of[request] = -1
    for vehicle in range(len(data.vehicles)):
        slot, size = solution.slot[CANDIDATE], ends[vehicle + 1] - ends[vehicle]
        if size + 2 > solution.visits.shape[1]:
            size = 0
        for k in range(size):
            solution.visits[slot, k + 1].stop = stops[ends[vehicle] + k]
        while (
            try_route(rules, data, solution, slot, vehicle, size, np.inf) == np.inf
            or solution.routes[slot].penalty
        ):
            size = 0
        state.touched = 0
        take_route(rules, data, solution, CANDIDATE)
        claim_requests(data, solution, vehicle)
        solution.unsaved[vehicle] = True
    state.unserved, state.best_unserved = data.requests, data.requests + 1
    end_iteration(data, solution, True)


@lean_kernel
def anneal(
    rules: Any, data: SearchData, solution: Solution, moves: Moves, batch: Batch, queue: Any
) -> int:
    """Returns the iterations done. Each draws first how much worse a plan it would accept.

    The first iterations only insert, each one unserved request from the `queue`.
    """
    state, temperature = solution.state[0], batch.temperature
    for iteration in range(batch.iterations):
        if state.unserved <= batch.until_unserved:
            return iteration
        if iteration < len(queue):
            state.blink, allowance = 0.0, np.inf
            state.pending, solution.pending[0] = 1, queue[iteration]
        else:
            state.blink = moves.blink
            leeway = 1e-9 - temperature * np.log(1.0 - uniform(solution.rng))
            allowance = _disturb(rules, data, solution, moves, state.cost + leeway)
        if state.touched or state.pending:
            end_iteration(data, solution, recreate(rules, data, solution, allowance))
        if batch.weight_growth:
            for k in range(state.unserved):
                solution.weight[solution.unserved[k]] += batch.weight_growth
        temperature *= batch.cooling
    return batch.iterations


@spliced
def _disturb(
    rules: Any, data: SearchData, solution: Solution, moves: Moves, allowance: float
) -> float:
    """Ruin, swap tails, or both. Returns the allowance, with the weight of those retried added."""
    state, seed = solution.state[0], choose_seed(data, solution, moves.near_unserved)
    vehicle, other = solution.vehicle_of[seed % data.requests], -1
    if vehicle >= 0 and len(data.vehicles) > 1 and uniform(solution.rng) < moves.tail_swaps:
        other = partner(data, solution, vehicle, seed)
    else:
        retry_unserved(data, solution, seed)
        for k in range(state.pending):
            allowance += solution.weight[solution.pending[k]]
        strings = 1 + below(solution.rng, moves.strings)
        ruin(rules, data, solution, seed, strings, moves.longest_string, moves.split_strings)
        order_pending(data, solution, moves.random_order)
        if state.touched > 1 and uniform(solution.rng) < moves.tail_swaps_after_ruin:
            vehicle = solution.touched[0]
            other = solution.touched[1 + below(solution.rng, state.touched - 1)]
    if other >= 0:
        swap_parts(rules, data, solution, vehicle, other, seed, allowance - state.cost)
    return allowance
