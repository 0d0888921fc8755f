"""Simulated annealing over ruin-and-recreate moves, in batches of iterations."""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.two_run.data import TwoRunData, is_barred
from paratransit.heuristics.two_run.insertion import has_room, insert, try_insertions
from paratransit.heuristics.two_run.repair import BEST_FIT, repair
from paratransit.heuristics.two_run.ruin import exchange, remove_scattered, remove_strings
from paratransit.heuristics.two_run.solution import Solution, cost_change, end_iteration
from paratransit.kernels.jit import inline, lean_kernel, spliced
from paratransit.kernels.rng import below, uniform

_RETRIED = 6
"""About so many unserved parties are tried again in an iteration."""
_UNFILTERED = 0.1
"""The share of iterations that skip the filters which assume the triangle inequality."""


class Moves(NamedTuple):
    """The parameters of the ruin step. Floats are probabilities."""

    strings: int = 4
    longest_string: int = 5
    near_unserved: float = 0.3
    run_of_unserved: float = 0.8
    vehicle_swaps: float = 0.1
    head_swaps: float = 0.1
    layout_changes: float = 0.03
    scattered: float = 0.2
    blink: float = 0.02


class Batch(NamedTuple):
    iterations: int
    temperature: float = 0.0
    weight_growth: float = 0.0
    """What each iteration adds to the weight of a party that it leaves unserved."""
    until_unserved: int = -1
    """The batch ends early once no more riders than this are unserved."""


@lean_kernel
def anneal(data: TwoRunData, solution: Solution, moves: Moves, batch: Batch, queue: Any) -> int:
    """Returns the iterations done. The first ones only insert, each one party of `queue`."""
    state = solution.state[0]
    for iteration in range(batch.iterations):
        if state.unserved_riders <= batch.until_unserved:
            return iteration
        state.pending, state.margin = 0, 1e-9
        if iteration < len(queue):
            state.blink, allowance = 0.0, np.inf
            state.pending, solution.pending[0] = 1, queue[iteration]
        else:
            if not data.metric and uniform(solution.rng) < _UNFILTERED:
                state.margin = np.inf
            state.blink = moves.blink
            allowance = 1e-9 - batch.temperature * np.log(1.0 - uniform(solution.rng))
            allowance += _ruin(data, solution, moves)
        accepted = _recreate(data, solution, allowance)
        end_iteration(solution, accepted)
        if accepted:
            _list_unserved(data, solution)
        for k in range(state.unserved if batch.weight_growth else 0):
            solution.weight[solution.unserved[k]] += batch.weight_growth
    return batch.iterations


@spliced
def _ruin(data: TwoRunData, solution: Solution, moves: Moves) -> float:
    """Make parties pending. Returns the weight of the unserved ones that are tried again."""
    state, rng = solution.state[0], solution.rng
    seed = _choose_seed(data, solution, moves)
    run, weight = data.parties[seed].run, 0.0
    for k in range(state.unserved):
        party = solution.unserved[k]
        same_run = data.parties[party].run == run
        if same_run and (party == seed or uniform(rng) * state.unserved < _RETRIED):
            solution.pending[state.pending] = party
            state.pending, weight = state.pending + 1, weight + solution.weight[party]
    pick, slot = uniform(rng), solution.slot_of[seed]
    strings = 1 + below(rng, moves.strings)
    if slot >= 0 and pick < moves.vehicle_swaps + moves.head_swaps:
        exchange(data, solution, seed, pick < moves.vehicle_swaps)
    elif slot >= 0 and uniform(rng) < moves.scattered:
        remove_scattered(solution, slot, uniform(rng))
    remove_strings(data, solution, seed, strings, moves.longest_string)
    for k in range(state.touched):
        layout = below(rng, 2) if uniform(rng) < moves.layout_changes else BEST_FIT
        repair(data, solution, solution.touched[k], layout)
    _order_pending(data, solution)
    return weight


@inline
def _choose_seed(data: TwoRunData, solution: Solution, moves: Moves) -> int:
    """The party around which the plan is ruined, often an unserved one or one of its run."""
    seed, unserved = below(solution.rng, len(data.parties)), solution.state[0].unserved
    if not unserved:
        return seed
    out, pick = solution.unserved[below(solution.rng, unserved)], uniform(solution.rng)
    if pick < moves.near_unserved:
        return out
    while pick < moves.run_of_unserved and data.parties[seed].run != data.parties[out].run:
        seed = below(solution.rng, len(data.parties))
    return seed


@spliced
def _order_pending(data: TwoRunData, solution: Solution) -> None:
    """Sort at random, or by a randomised distance, load or weight, the greatest first."""
    rule = below(solution.rng, 5)
    for k in range(solution.state[0].pending):
        number = solution.pending[k]
        party, key = data.parties[number], 1.0 + uniform(solution.rng)
        if rule == 0:
            key *= party.direct
        elif rule == 1:
            key *= party.seats + 2 * party.wheelchairs
        elif rule == 2:
            key *= solution.weight[number]
        at = k
        while at and solution.keys[at - 1] < key:
            solution.keys[at] = solution.keys[at - 1]
            solution.pending[at] = solution.pending[at - 1]
            at -= 1
        solution.keys[at], solution.pending[at] = key, number


@spliced
def _recreate(data: TwoRunData, solution: Solution, allowance: float) -> bool:
    """Insert the pending parties. Returns whether cost and weights rose within `allowance`."""
    state, change = solution.state[0], cost_change(solution)
    for k in range(state.pending):
        number = solution.pending[k]
        party = data.parties[number]
        state.best, state.best_slot = allowance - change + state.margin, -1
        # Open routes come first, and empty vehicles only if one may be the better choice.
        for opening in range(2):
            capped = solution.used[party.run] >= solution.limit[party.run]
            if opening and (capped or state.best <= state.route_price):
                break
            for slot in range(party.run, len(solution.routes), 2):
                empty = solution.routes[slot].size == 0
                if empty != opening or (opening and is_barred(data, slot)):
                    continue
                if has_room(data, solution, slot, party):
                    extra = _opening_cost(data, solution, slot, party) if opening else 0.0
                    try_insertions(data, solution, slot, number, extra)
        if state.best_slot < 0:
            allowance -= solution.weight[number]
        elif insert(data, solution, state.best_slot, state.best_position, number):
            change = cost_change(solution)
        else:
            return False
        if not change <= allowance + state.margin:
            return False
    return change <= allowance


@inline
def _opening_cost(data: TwoRunData, solution: Solution, slot: int, party: Any) -> float:
    """A route's price, plus a tie-break for the vehicle with most room of the party's kind."""
    van, other, room = data.vans[slot >> 1], solution.routes[slot ^ 1], 0.0
    for seats, places in ((van.seats, van.wheelchairs), (van.alt_seats, van.alt_wheelchairs)):
        if seats >= other.seats and places >= other.wheelchairs:
            room = max(room, places + 0.1 * seats if party.wheelchairs else seats)
    room -= 0.3 * (other.size > 0) + 0.02 * van.alt_wheelchairs * (not party.wheelchairs)
    tie_break = 1e-3 / (1.0 + max(room, 0.0) + 0.5 * uniform(solution.rng))
    return solution.state[0].route_price + tie_break


@spliced
def _list_unserved(data: TwoRunData, solution: Solution) -> None:
    """Rebuild the list from the unserved and the pending. -2 marks one listed already."""
    state, count, before = solution.state[0], 0, solution.state[0].unserved
    state.unserved_riders = 0
    for k in range(before + state.pending):
        party = solution.unserved[k] if k < before else solution.pending[k - before]
        if solution.slot_of[party] == -1:
            solution.unserved[count], solution.slot_of[party] = party, -2
            state.unserved_riders += data.parties[party].riders
            count += 1
    state.unserved = count
    for k in range(count):
        solution.slot_of[solution.unserved[k]] = -1
