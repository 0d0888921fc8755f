"""The two kernels that Python calls: take up a plan, and anneal it for one batch."""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.lns.draft import TRIAL, Draft, claim_requests, settle
from paratransit.heuristics.lns.recreate import order_pending, recreate
from paratransit.heuristics.lns.ruin import choose_seed, retry_unserved, ruin
from paratransit.heuristics.lns.tails import partner, swap_parts
from paratransit.heuristics.lns.trial import take_route, try_route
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
    impatience: float = 0.0
    """What each iteration adds to the weight of a request that it leaves unserved."""
    until_unserved: int = -1
    """The batch ends early once no more than this are unserved."""


@lean_kernel
def adopt(rules: Any, day: Day, draft: Draft, stops: Any, ends: Any) -> None:
    """Vehicle v takes `stops[ends[v]:ends[v + 1]]`, or nothing if that breaks a rule."""
    tally = draft.tally[0]
    for request in range(day.requests):
        draft.vehicle_of[request] = -1
    for vehicle in range(len(day.vehicles)):
        slot, size = draft.slot[TRIAL], ends[vehicle + 1] - ends[vehicle]
        if size + 2 > draft.visits.shape[1]:
            size = 0
        for k in range(size):
            draft.visits[slot, k + 1].stop = stops[ends[vehicle] + k]
        while (
            try_route(rules, day, draft, slot, vehicle, size, np.inf) == np.inf
            or draft.routes[slot].penalty
        ):
            size = 0
        tally.touched = 0
        take_route(rules, day, draft, TRIAL)
        claim_requests(day, draft, vehicle)
        draft.unsaved[vehicle] = True
    tally.unserved, tally.best_unserved = day.requests, day.requests + 1
    settle(day, draft, True)


@lean_kernel
def anneal(rules: Any, day: Day, draft: Draft, moves: Moves, batch: Batch, queue: Any) -> int:
    """Returns the iterations done. Each draws first how much worse a plan it would accept.

    The first iterations only insert, each one unserved request from the `queue`.
    """
    tally, temperature = draft.tally[0], batch.temperature
    for iteration in range(batch.iterations):
        if tally.unserved <= batch.until_unserved:
            return iteration
        if iteration < len(queue):
            tally.blink, allowance = 0.0, np.inf
            tally.pending, draft.pending[0] = 1, queue[iteration]
        else:
            tally.blink = moves.blink
            leeway = 1e-9 - temperature * np.log(1.0 - uniform(draft.rng))
            allowance = _disturb(rules, day, draft, moves, tally.cost + leeway)
        if tally.touched or tally.pending:
            settle(day, draft, recreate(rules, day, draft, allowance))
        if batch.impatience:
            for k in range(tally.unserved):
                draft.weight[draft.unserved[k]] += batch.impatience
        temperature *= batch.cooling
    return batch.iterations


@spliced
def _disturb(rules: Any, day: Day, draft: Draft, moves: Moves, allowance: float) -> float:
    """Ruin, swap tails, or both. Returns the allowance, with the weight of those retried added."""
    tally, seed = draft.tally[0], choose_seed(day, draft, moves.near_unserved)
    vehicle, other = draft.vehicle_of[seed % day.requests], -1
    if vehicle >= 0 and len(day.vehicles) > 1 and uniform(draft.rng) < moves.tail_swaps:
        other = partner(day, draft, vehicle, seed)
    else:
        retry_unserved(day, draft, seed)
        for k in range(tally.pending):
            allowance += draft.weight[draft.pending[k]]
        strings = 1 + below(draft.rng, moves.strings)
        ruin(rules, day, draft, seed, strings, moves.longest_string, moves.split_strings)
        order_pending(day, draft, moves.random_order)
        if tally.touched > 1 and uniform(draft.rng) < moves.tail_swaps_after_ruin:
            vehicle = draft.touched[0]
            other = draft.touched[1 + below(draft.rng, tally.touched - 1)]
    if other >= 0:
        swap_parts(rules, day, draft, vehicle, other, seed, allowance - tally.cost)
    return allowance
