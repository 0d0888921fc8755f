"""Cross exchange (Taillard et al. 1997): two routes swap segments, cut where both are empty.

A segment is most often a route's tail, as in 2-opt*, or its head. It may also lie in the middle, or
be empty.
"""

from typing import Any

import numpy as np

from paratransit.heuristics.lns.candidate import copy_stops, take_route, try_route
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import (
    CANDIDATE,
    SECOND_CANDIDATE,
    Solution,
    assign_requests,
)
from paratransit.kernels.jit import inline, inner, spliced
from paratransit.kernels.rng import below, uniform

BLINK = 0.3
"""The probability that the best segment to take in return is passed over."""

Segment = tuple[int, int]
"""The stops after one position, up to another."""


@spliced
def cross_exchange(
    rules: Any, data: SearchData, solution: Solution, a: int, b: int, seed: int, threshold: float
) -> None:
    """Swap a segment of route a for that of b which fits best, if it adds under `threshold`."""
    one, other, state = solution.slot[a], solution.slot[b], solution.state[0]
    given = _segment_around(data, solution, one, seed)
    taken = _best_counterpart(data, solution, one, given, other)
    if taken[0] < 0:
        return
    first, second = solution.slot[CANDIDATE], solution.slot[SECOND_CANDIDATE]
    size = _splice(solution, one, given, other, taken, first)
    other_size = _splice(solution, other, taken, one, given, second)
    old, other_old = solution.routes[one], solution.routes[other]
    fixed = data.vehicles[a].fixed_cost * (int(size > 0) - int(old.size > 0))
    fixed += data.vehicles[b].fixed_cost * (int(other_size > 0) - int(other_old.size > 0))
    ceiling = old.cost + other_old.cost + threshold
    if state.fixed_cost + fixed > state.max_fixed_cost:
        return
    ceiling -= try_route(rules, data, solution, second, b, other_size, ceiling)
    if ceiling > 0 and try_route(rules, data, solution, first, a, size, ceiling) < ceiling:
        take_route(rules, data, solution, CANDIDATE)
        take_route(rules, data, solution, SECOND_CANDIDATE)
        assign_requests(data, solution, a)
        assign_requests(data, solution, b)


@spliced
def choose_partner(data: SearchData, solution: Solution, vehicle: int, seed: int) -> int:
    """Another vehicle: one that serves a stop near the seed, or any."""
    near = data.neighbours[seed, below(solution.rng, data.neighbours.shape[1])]
    other = solution.vehicle_of[near % data.requests]
    if other < 0 or other == vehicle or uniform(solution.rng) < 0.3:
        other = (vehicle + 1 + below(solution.rng, len(data.vehicles) - 1)) % len(data.vehicles)
    return other


@inner
def _splice(
    solution: Solution, slot: int, out: Segment, source: int, into: Segment, target: int
) -> int:
    """Write to `target` the route in `slot`, with `out` replaced by `into` of `source`."""
    size = copy_stops(solution, slot, 1, out[0], target, 0)
    size = copy_stops(solution, source, into[0] + 1, into[1], target, size)
    return copy_stops(solution, slot, out[1] + 1, solution.routes[slot].size, target, size)


@spliced
def _segment_around(data: SearchData, solution: Solution, slot: int, seed: int) -> Segment:
    """A segment that begins or ends near the time of the seed stop."""
    visits, size = solution.visits[slot], solution.routes[slot].size
    cut = 0
    for k in range(1, size):
        if not visits[k].aboard and visits[k].earliest < data.stops[seed].opens:
            cut = k
    shape = uniform(solution.rng)
    if shape < 0.3:
        return cut, size
    end = min(cut + 1, size)
    while end < size and (visits[end].aboard or uniform(solution.rng) < 0.5):
        end += 1
    return (0 if shape < 0.55 else cut), end


@spliced
def _best_counterpart(
    data: SearchData, solution: Solution, one: int, given: Segment, other: int
) -> Segment:
    """The segment of `other` that adds least length and seems in time; or (−1, −1)."""
    ours, theirs = solution.visits[one], solution.visits[other]
    size, other_size = solution.routes[one].size, solution.routes[other].size
    before, first = ours[given[0]], ours[given[0] + 1]
    last, after = ours[given[1]], ours[given[1] + 1]
    kind = data.vehicles[solution.routes[one].vehicle].kind
    alike = kind == data.vehicles[solution.routes[other].vehicle].kind
    count, least, best = given[1] - given[0], np.inf, (-1, -1)
    for i in range(other_size + 1 if count else 0):
        if theirs[i].aboard:
            continue
        entering = _link(data, theirs[i], first)
        for j in range(i, other_size + 1 if entering < np.inf else 0):
            longest = max(size - count + j - i, other_size + count - j + i)
            if theirs[j].aboard or longest + 2 > len(ours):
                continue
            if alike and count == size and j - i == other_size:
                continue
            added = entering + _link(data, last, theirs[j + 1])
            added -= _leg(data, theirs[i], theirs[i + 1])
            if i == j:
                added += _leg(data, before, after)
            else:
                added += _link(data, before, theirs[i + 1]) + _link(data, theirs[j], after)
                added -= _leg(data, theirs[j], theirs[j + 1])
            if added < least and uniform(solution.rng) > BLINK:
                least, best = added, (i, j)
    return best


@inline
def _leg(data: SearchData, origin: Any, destination: Any) -> float:
    return data.length[origin.place, destination.place]


@inline
def _link(data: SearchData, origin: Any, destination: Any) -> float:
    """A new leg's length, or infinity if it comes too late. A depot's times move to suit."""
    arrival = origin.earliest + origin.service + data.minutes[origin.place, destination.place]
    at_depot = max(origin.stop, destination.stop) >= 2 * data.requests
    return _leg(data, origin, destination) if at_depot or arrival <= destination.latest else np.inf
