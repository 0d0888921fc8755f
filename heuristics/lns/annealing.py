"""The two kernels that Python calls: load a solution, and run a batch of simulated annealing.

An iteration is a ruin and recreate after Christiaens & Vanden Berghe (2020), a cross exchange, or
both.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.candidate import take_route, try_route
from paratransit.heuristics.lns.cross_exchange import choose_partner, cross_exchange
from paratransit.heuristics.lns.recreate import order_pending, recreate
from paratransit.heuristics.lns.ruin import choose_seed, retry_unserved, ruin
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import CANDIDATE, Solution, assign_requests, end_iteration
from paratransit.kernels.jit import lean_kernel, spliced
from paratransit.kernels.rng import below, uniform


class Moves(NamedTuple):
    """The most strings to remove and their greatest length, then the probabilities of moves."""

    strings: int = 5
    longest_string: int = 4
    near_unserved: float = 0.15
    split_strings: float = 0.3
    random_order: float = 0.4
    blink: float = 0.04
    cross_exchange: float = 0.75
    exchange_after_ruin: float = 0.3


class Batch(NamedTuple):
    iterations: int
    temperature: float = 0.0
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
        assign_requests(data, solution, vehicle)
        solution.unsaved[vehicle] = True
    state.unserved, state.best_unserved = data.requests, data.requests + 1
    end_iteration(data, solution, True)


@lean_kernel
def anneal(
    rules: Any, data: SearchData, solution: Solution, moves: Moves, batch: Batch, queue: Any
) -> int:
    """Run the batch, and return the iterations done.

    Each iteration first draws the highest cost that it would accept, so that it can give up early.
    The first iterations only insert, each one unserved request from the `queue`.
    """
    state = solution.state[0]
    for iteration in range(batch.iterations):
        if state.unserved <= batch.until_unserved:
            return iteration
        if iteration < len(queue):
            state.blink, threshold = 0.0, np.inf
            state.pending, solution.pending[0] = 1, queue[iteration]
        else:
            state.blink = moves.blink
            margin = 1e-9 - batch.temperature * np.log(1.0 - uniform(solution.rng))
            threshold = _perturb(rules, data, solution, moves, state.cost + margin)
        if state.touched or state.pending:
            end_iteration(data, solution, recreate(rules, data, solution, threshold))
        if batch.weight_growth:
            for k in range(state.unserved):
                solution.weight[solution.unserved[k]] += batch.weight_growth
    return batch.iterations


@spliced
def _perturb(
    rules: Any, data: SearchData, solution: Solution, moves: Moves, threshold: float
) -> float:
    """Ruin, cross exchange, or both. Returns the threshold plus the retried requests' weights."""
    state, seed = solution.state[0], choose_seed(data, solution, moves.near_unserved)
    vehicle, other = solution.vehicle_of[seed % data.requests], -1
    if vehicle >= 0 and len(data.vehicles) > 1 and uniform(solution.rng) < moves.cross_exchange:
        other = choose_partner(data, solution, vehicle, seed)
    else:
        retry_unserved(data, solution, seed)
        for k in range(state.pending):
            threshold += solution.weight[solution.pending[k]]
        strings = 1 + below(solution.rng, moves.strings)
        ruin(rules, data, solution, seed, strings, moves.longest_string, moves.split_strings)
        order_pending(data, solution, moves.random_order)
        if state.touched > 1 and uniform(solution.rng) < moves.exchange_after_ruin:
            vehicle = solution.touched[0]
            other = solution.touched[1 + below(solution.rng, state.touched - 1)]
    if other >= 0:
        cross_exchange(rules, data, solution, vehicle, other, seed, threshold - state.cost)
    return threshold
