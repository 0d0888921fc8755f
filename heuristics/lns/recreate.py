"""Inserting the pending requests one by one, each where it costs least."""

from typing import Any

import numpy as np

from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.lns.draft import (
    SECOND_TRIAL,
    SHORTLIST,
    TRIAL,
    Draft,
    is_touched,
    swap_slots,
)
from paratransit.heuristics.lns.rules import propose, shortlist_route
from paratransit.heuristics.lns.trial import take_route, try_route
from paratransit.kernels.jit import inner, spliced
from paratransit.kernels.rng import below, uniform

SMALL_FLEET = 24
"""In a larger one, a request that has just been removed is offered only to routes nearby."""
NEARBY_STOPS = 24


@spliced
def order_pending(day: Day, draft: Draft, at_random: float) -> None:
    pending, count = draft.pending, draft.tally[0].pending
    for k in range(1, count):
        other = below(draft.rng, k + 1)
        pending[k], pending[other] = pending[other], pending[k]
    if uniform(draft.rng) < at_random:
        return
    keys = day.orders[below(draft.rng, len(day.orders))]
    for k in range(1, count):
        request = pending[k]
        while k > 0 and keys[pending[k - 1]] > keys[request]:
            pending[k] = pending[k - 1]
            k -= 1
        pending[k] = request


@spliced
def recreate(rules: Any, day: Day, draft: Draft, allowance: float) -> bool:
    """Whether the routes' cost, and the weight of the requests left out, is within `allowance`.

    Penalties apart, insertions only add cost, so it gives up as soon as the allowance is spent.
    """
    tally = draft.tally[0]
    for k in range(tally.pending):
        request = draft.pending[k]
        left = np.inf if day.thorough else allowance - tally.cost + tally.penalty
        if left < 0:
            return False
        ceiling = min(left, draft.weight[request])
        if not _insert(rules, day, draft, request, ceiling):
            allowance -= draft.weight[request]
    return tally.cost <= allowance


@spliced
def _insert(rules: Any, day: Day, draft: Draft, request: int, ceiling: float) -> bool:
    tally = draft.tally[0]
    tally.shortlist_size = SHORTLIST if day.thorough else day.shortlist
    failed = 0
    while True:
        tally.ceiling, tally.shortlisted = ceiling, 0
        _shortlist(rules, day, draft, request)
        if price_shortlist(rules, day, draft, request, failed, ceiling):
            draft.vehicle_of[request] = draft.routes[draft.slot[SECOND_TRIAL]].vehicle
            take_route(rules, day, draft, SECOND_TRIAL)
            return True
        failed = tally.shortlisted
        if failed < tally.shortlist_size or failed == SHORTLIST:
            return False
        tally.shortlist_size = min(8 * failed, SHORTLIST)


@spliced
def _shortlist(rules: Any, day: Day, draft: Draft, request: int) -> None:
    """The route that the request came from goes first: its estimate prunes most of the others."""
    tally, idle_kind, fleet = draft.tally[0], -1, len(day.vehicles)
    home = -1 - draft.vehicle_of[request]
    everywhere = fleet <= SMALL_FLEET or not tally.touched or not is_touched(draft, home)
    if not everywhere:
        _mark_nearby(day, draft, request)
    for turn in range(home, home + fleet):
        vehicle = np.uint32(turn - fleet if turn >= fleet else turn)
        slot, opening = draft.slot[vehicle], 0.0
        size = draft.routes[slot].size
        if size == 0:
            opening, kind = day.vehicles[vehicle].fixed_cost, day.vehicles[vehicle].kind
            if kind == idle_kind or tally.fixed_cost + opening > tally.budget:
                continue
            idle_kind = kind
        elif not (everywhere or draft.nearby[vehicle]):
            continue
        if size + 4 > draft.visits.shape[1]:
            continue
        if day.thorough:
            _propose_all(draft, slot, size)
        else:
            shortlist_route(rules, day, draft, slot, request, opening)


@spliced
def _mark_nearby(day: Day, draft: Draft, request: int) -> None:
    """The routes that have just been ruined, and those that pass near either end of the request."""
    for vehicle in range(len(draft.nearby)):
        draft.nearby[vehicle] = False
    for k in range(draft.tally[0].touched):
        draft.nearby[draft.touched[k]] = True
    for end in (request, day.requests + request):
        for stop in day.neighbours[end, :NEARBY_STOPS]:
            vehicle = draft.vehicle_of[stop - day.requests if stop >= day.requests else stop]
            draft.nearby[vehicle if vehicle >= 0 else -1 - vehicle] = True


@inner
def _propose_all(draft: Draft, slot: int, size: int) -> None:
    for i in range(size + 1):
        for j in range(i, size + 1):
            propose(draft, slot, i, j, -np.inf)


@spliced
def price_shortlist(
    rules: Any, day: Day, draft: Draft, request: int, first: int, ceiling: float
) -> bool:
    """Leaves the cheapest in the second trial slot, if any adds less than `ceiling`."""
    found = False
    for k in range(first, draft.tally[0].shortlisted):
        insertion = draft.shortlisted[k]
        if insertion.estimate >= ceiling - 1e-9:
            break
        vehicle, i, j = insertion.vehicle, insertion.pickup_after, insertion.dropoff_after
        old, new = draft.slot[vehicle], draft.slot[TRIAL]
        route = draft.routes[old]
        size = route.size + 2
        for position in range(1, route.size + 1):
            moved = np.uint32(position + (position > i) + (position > j))
            draft.visits[new, moved].stop = draft.visits[old, np.uint32(position)].stop
        draft.visits[new, i + 1].stop = request
        draft.visits[new, j + 2].stop = day.requests + request
        added = try_route(rules, day, draft, new, vehicle, size, route.cost + ceiling) - route.cost
        if added < ceiling:
            found, ceiling = True, added
            swap_slots(draft, TRIAL, SECOND_TRIAL)
    return found
