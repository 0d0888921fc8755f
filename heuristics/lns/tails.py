"""Two vehicles exchange parts of their days, cut at moments when they are empty.

A part is most often the tail of the day or its head. It may also lie in the middle, or be nothing.
"""

from typing import Any

import numpy as np

from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.lns.draft import SECOND_TRIAL, TRIAL, Draft, claim_requests
from paratransit.heuristics.lns.trial import copy_stops, take_route, try_route
from paratransit.kernels.jit import inline, inner, spliced
from paratransit.kernels.rng import below, uniform

PASSED_OVER = 0.3
"""The chance that the cheapest part to take in return gives way to the next."""

Part = tuple[int, int]
"""The stops after one position, up to another."""


@spliced
def swap_parts(
    rules: Any, day: Day, draft: Draft, a: int, b: int, seed: int, allowance: float
) -> None:
    """Swap a part of a's day for the part of b's that fits best, if it adds under `allowance`."""
    one, other, tally = draft.slot[a], draft.slot[b], draft.tally[0]
    given = _part_around(day, draft, one, seed)
    taken = _part_in_return(day, draft, one, given, other)
    if taken[0] < 0:
        return
    first, second = draft.slot[TRIAL], draft.slot[SECOND_TRIAL]
    size = _splice(draft, one, given, other, taken, first)
    other_size = _splice(draft, other, taken, one, given, second)
    fixed = day.vehicles[a].fixed_cost * (int(size > 0) - int(draft.routes[one].size > 0))
    fixed += day.vehicles[b].fixed_cost * (int(other_size > 0) - int(draft.routes[other].size > 0))
    ceiling = draft.routes[one].cost + draft.routes[other].cost + allowance
    if tally.fixed_cost + fixed > tally.budget:
        return
    ceiling -= try_route(rules, day, draft, second, b, other_size, ceiling)
    if ceiling > 0 and try_route(rules, day, draft, first, a, size, ceiling) < ceiling:
        take_route(rules, day, draft, TRIAL)
        take_route(rules, day, draft, SECOND_TRIAL)
        claim_requests(day, draft, a)
        claim_requests(day, draft, b)


@spliced
def partner(day: Day, draft: Draft, vehicle: int, seed: int) -> int:
    """Another vehicle: one that serves a stop near the seed, or any."""
    near = day.neighbours[seed, below(draft.rng, day.neighbours.shape[1])]
    other = draft.vehicle_of[near % day.requests]
    if other < 0 or other == vehicle or uniform(draft.rng) < 0.3:
        other = (vehicle + 1 + below(draft.rng, len(day.vehicles) - 1)) % len(day.vehicles)
    return other


@inner
def _splice(draft: Draft, slot: int, out: Part, source: int, into: Part, target: int) -> int:
    size = copy_stops(draft, slot, 1, out[0], target, 0)
    size = copy_stops(draft, source, into[0] + 1, into[1], target, size)
    return copy_stops(draft, slot, out[1] + 1, draft.routes[slot].size, target, size)


@spliced
def _part_around(day: Day, draft: Draft, slot: int, seed: int) -> Part:
    """It begins or ends near the time of the seed."""
    visits, size = draft.visits[slot], draft.routes[slot].size
    cut = 0
    for k in range(1, size):
        if not visits[k].aboard and visits[k].earliest < day.stops[seed].opens:
            cut = k
    shape = uniform(draft.rng)
    if shape < 0.3:
        return cut, size
    end = min(cut + 1, size)
    while end < size and (visits[end].aboard or uniform(draft.rng) < 0.5):
        end += 1
    return (0 if shape < 0.55 else cut), end


@spliced
def _part_in_return(day: Day, draft: Draft, one: int, given: Part, other: int) -> Part:
    """The part that makes the shortest links, of those that look to be in time; or −1."""
    ours, theirs = draft.visits[one], draft.visits[other]
    size, other_size = draft.routes[one].size, draft.routes[other].size
    before, first, last, after = (
        ours[given[0]],
        ours[given[0] + 1],
        ours[given[1]],
        ours[given[1] + 1],
    )
    alike = (
        day.vehicles[draft.routes[one].vehicle].kind
        == day.vehicles[draft.routes[other].vehicle].kind
    )
    count, least, best = given[1] - given[0], np.inf, (-1, -1)
    for i in range(other_size + 1 if count else 0):
        if theirs[i].aboard:
            continue
        entering = _link(day, theirs[i], first)
        for j in range(i, other_size + 1 if entering < np.inf else 0):
            longest = max(size - count + j - i, other_size + count - j + i)
            if theirs[j].aboard or longest + 2 > len(ours):
                continue
            if alike and count == size and j - i == other_size:
                continue
            added = entering + _link(day, last, theirs[j + 1]) - _leg(day, theirs[i], theirs[i + 1])
            if i == j:
                added += _leg(day, before, after)
            else:
                added += _link(day, before, theirs[i + 1]) + _link(day, theirs[j], after)
                added -= _leg(day, theirs[j], theirs[j + 1])
            if added < least and uniform(draft.rng) > PASSED_OVER:
                least, best = added, (i, j)
    return best


@inline
def _leg(day: Day, origin: Any, destination: Any) -> float:
    return day.length[origin.place, destination.place]


@inline
def _link(day: Day, origin: Any, destination: Any) -> float:
    """A new leg's length, or infinity if it comes too late. A depot's times move to suit."""
    arrival = origin.earliest + origin.service + day.minutes[origin.place, destination.place]
    at_depot = max(origin.stop, destination.stop) >= 2 * day.requests
    return _leg(day, origin, destination) if at_depot or arrival <= destination.latest else np.inf
