"""Two vehicles exchange the rest of their days, from moments at which both are empty."""

from typing import Any

import numpy as np

from paratransit.heuristics.chance import below, uniform
from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.lns.draft import SECOND_TRIAL, TRIAL, Draft, claim_requests
from paratransit.heuristics.lns.trial import copy_stops, take_route, try_route
from paratransit.instances.jit import inline, spliced


@spliced
def swap_tails(rules: Any, day: Day, draft: Draft, a: int, b: int, allowance: float) -> bool:
    """Swap at the cuts that look cheapest, with some noise, if that adds less than `allowance`."""
    one, other = draft.slot[a], draft.slot[b]
    i, j = _cheapest_cuts(day, draft, one, other)
    if i < 0:
        return False
    first, second = draft.slot[TRIAL], draft.slot[SECOND_TRIAL]
    ceiling = draft.routes[one].cost + draft.routes[other].cost + allowance
    size, other_size = _join(draft, one, i, other, j, first), _join(draft, other, j, one, i, second)
    tally = draft.tally[0]
    fixed = day.vehicles[a].fixed_cost * (int(size > 0) - int(draft.routes[one].size > 0))
    fixed += day.vehicles[b].fixed_cost * (int(other_size > 0) - int(draft.routes[other].size > 0))
    if tally.fixed_cost + fixed > tally.budget:
        return False
    cost = try_route(rules, day, draft, first, a, size, ceiling)
    if cost >= ceiling:
        return False
    if cost + try_route(rules, day, draft, second, b, other_size, ceiling - cost) >= ceiling:
        return False
    take_route(rules, day, draft, TRIAL)
    take_route(rules, day, draft, SECOND_TRIAL)
    claim_requests(day, draft, a)
    claim_requests(day, draft, b)
    return True


@spliced
def partner(day: Day, draft: Draft, vehicle: int, seed: int) -> int:
    """Another vehicle: one that serves a stop near the seed, or any."""
    near = day.neighbours[seed, below(draft.chance, day.neighbours.shape[1])]
    other = draft.vehicle_of[near % day.requests]
    if other < 0 or other == vehicle or uniform(draft.chance) < 0.3:
        other = (vehicle + 1 + below(draft.chance, len(day.vehicles) - 1)) % len(day.vehicles)
    return other


@inline
def _join(draft: Draft, head: int, i: int, tail: int, j: int, target: int) -> int:
    size = copy_stops(draft, head, 1, i, target, 0)
    return copy_stops(draft, tail, j + 1, draft.routes[tail].size, target, size)


@inline
def _cheapest_cuts(day: Day, draft: Draft, one: int, other: int) -> tuple[int, int]:
    """The positions after which to cut, or −1. Half are passed over, so that others get a turn."""
    ours, theirs = draft.visits[one], draft.visits[other]
    size, other_size = draft.routes[one].size, draft.routes[other].size
    alike = (
        day.vehicles[draft.routes[one].vehicle].kind
        == day.vehicles[draft.routes[other].vehicle].kind
    )
    least, cuts = np.inf, (-1, -1)
    for i in range(size + 1):
        if ours[i].aboard:
            continue
        for j in range(other_size + 1):
            if theirs[j].aboard or (i == size and j == other_size) or (alike and i + j == 0):
                continue
            if max(i + other_size - j, j + size - i) + 2 > len(ours):
                continue
            added = _relink(day, ours, i, size, theirs, j, other_size)
            added += _relink(day, theirs, j, other_size, ours, i, size)
            if added < least and uniform(draft.chance) < 0.5:
                least, cuts = added, (i, j)
    return cuts


@inline
def _relink(day: Day, head: Any, i: int, size: int, tail: Any, j: int, tail_size: int) -> float:
    """What it adds to end `head` after position i with `tail` after j; infinite if too late."""
    depot, before = head[0].place, head[i]
    old = day.length[before.place, head[i + 1].place]
    if i < size:
        old += day.length[head[size].place, depot]
    if j == tail_size:
        return day.length[before.place, depot] - old
    after = tail[j + 1]
    if before.earliest + before.service + day.minutes[before.place, after.place] > after.latest:
        return np.inf
    return day.length[before.place, after.place] + day.length[tail[tail_size].place, depot] - old
