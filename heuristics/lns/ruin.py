"""The ruin step: adjacent string removal (Christiaens & Vanden Berghe 2020).

A request is removed whole when either of its stops is in a string.
"""

from typing import Any

import numpy as np

from paratransit.heuristics.lns.candidate import take_route, try_route
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import CANDIDATE, Solution, is_touched
from paratransit.kernels.jit import inline, inner, spliced
from paratransit.kernels.rng import below, uniform

RETRIED = 8
"""The most unserved requests that one iteration tries to insert."""


@spliced
def choose_seed(data: SearchData, solution: Solution, near_unserved: float) -> int:
    """A stop to ruin around. `near_unserved` is the probability of an unserved request's."""
    unserved = solution.state[0].unserved
    if unserved and uniform(solution.rng) < near_unserved:
        request = solution.unserved[below(solution.rng, unserved)]
        return request + data.requests * below(solution.rng, 2)
    return below(solution.rng, 2 * data.requests)


@spliced
def retry_unserved(data: SearchData, solution: Solution, seed: int) -> None:
    """Make unserved requests pending: all of a few, or of many, those nearest the seed."""
    state = solution.state[0]
    if state.unserved <= RETRIED:
        for k in range(state.unserved):
            solution.pending[k] = solution.unserved[k]
        state.pending = state.unserved
        return
    for stop in data.neighbours[seed]:
        request = stop % data.requests
        if solution.vehicle_of[request] < 0 and state.pending < RETRIED:
            listed = False
            for k in range(state.pending):
                listed |= solution.pending[k] == request
            if not listed:
                solution.pending[state.pending] = request
                state.pending += 1


@spliced
def ruin(
    rules: Any,
    data: SearchData,
    solution: Solution,
    seed: int,
    strings: int,
    longest: int,
    split: float,
) -> None:
    """Take one string from each of the routes that come nearest the seed."""
    for stop in data.neighbours[seed]:
        vehicle = solution.vehicle_of[stop - data.requests if stop >= data.requests else stop]
        if vehicle < 0 or is_touched(solution, vehicle):
            continue
        slot = solution.slot[vehicle]
        size, position = solution.routes[slot].size, position_of(solution, slot, stop)
        length = 1 + below(solution.rng, min(size, longest))
        preserved = 0
        if 1 < length < size and uniform(solution.rng) < split:
            preserved = 1 + below(solution.rng, min(size - length, longest))
        lowest = max(1, position - length - preserved + 1)
        highest = min(position, size - length - preserved + 1)
        first = lowest + below(solution.rng, highest - lowest + 1)
        gap = first + 1 + below(solution.rng, length - 1)
        last = first + length + preserved - 1
        if not remove(rules, data, solution, vehicle, first, last, gap, gap + preserved):
            # Without them the rest broke a rule, as when it would have to wait with riders aboard.
            while solution.visits[slot, first - 1].aboard:
                first -= 1
            while solution.visits[slot, last].aboard:
                last += 1
            remove(rules, data, solution, vehicle, first, last, gap, gap)
        strings -= 1
        if strings == 0:
            return


@inline
def position_of(solution: Solution, slot: int, stop: int) -> int:
    position = 1
    while solution.visits[slot, np.uint32(position)].stop != stop:
        position += 1
    return position


@inner
def remove(
    rules: Any,
    data: SearchData,
    solution: Solution,
    vehicle: int,
    first: int,
    last: int,
    gap: int,
    resume: int,
) -> bool:
    """Remove the requests with a stop in `first..gap - 1` or `resume..last`, if the rest fit."""
    state, old, new = solution.state[0], solution.slot[vehicle], solution.slot[CANDIDATE]
    size, pending = 0, state.pending
    for k in range(1, solution.routes[old].size + 1):
        visit = solution.visits[old, np.uint32(k)]
        goes = ((first <= k) & (k < gap) | (resume <= k)) & (k <= last)
        mate = int(visit.mate)
        goes |= ((first <= mate) & (mate < gap) | (resume <= mate)) & (mate <= last)
        if not goes:
            size += 1
            solution.visits[new, size].stop = visit.stop
        elif mate > k:
            solution.pending[pending] = visit.stop
            pending += 1
    if try_route(rules, data, solution, new, vehicle, size, np.inf) == np.inf:
        return False
    take_route(rules, data, solution, CANDIDATE)
    for k in range(state.pending, pending):
        solution.vehicle_of[solution.pending[k]] = -1 - vehicle
    state.pending = pending
    return True
