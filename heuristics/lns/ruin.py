"""Removing requests that lie near one another, as strings of consecutive stops.

After Christiaens & Vanden Berghe's slack induction by string removals. A request goes whole when
either of its stops is in a string.
"""

from typing import Any

import numpy as np

from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.lns.draft import TRIAL, Draft, is_touched
from paratransit.heuristics.lns.trial import take_route, try_route
from paratransit.kernels.jit import inline, inner, spliced
from paratransit.kernels.rng import below, uniform

RETRIED = 8
"""The most unserved requests that one iteration tries to insert."""


@spliced
def choose_seed(day: Day, draft: Draft, near_unserved: float) -> int:
    """A stop to ruin around. `near_unserved` is the chance that it is an unserved request's."""
    unserved = draft.tally[0].unserved
    if unserved and uniform(draft.rng) < near_unserved:
        return draft.unserved[below(draft.rng, unserved)] + day.requests * below(draft.rng, 2)
    return below(draft.rng, 2 * day.requests)


@spliced
def retry_unserved(day: Day, draft: Draft, seed: int) -> None:
    """Make unserved requests pending: all of a few, or of many, those nearest the seed."""
    tally = draft.tally[0]
    if tally.unserved <= RETRIED:
        for k in range(tally.unserved):
            draft.pending[k] = draft.unserved[k]
        tally.pending = tally.unserved
        return
    for stop in day.neighbours[seed]:
        request = stop % day.requests
        if draft.vehicle_of[request] < 0 and tally.pending < RETRIED:
            listed = False
            for k in range(tally.pending):
                listed |= draft.pending[k] == request
            if not listed:
                draft.pending[tally.pending] = request
                tally.pending += 1


@spliced
def ruin(
    rules: Any, day: Day, draft: Draft, seed: int, strings: int, longest: int, split: float
) -> None:
    """Take one string from each of the routes that come nearest the seed."""
    for stop in day.neighbours[seed]:
        vehicle = draft.vehicle_of[stop - day.requests if stop >= day.requests else stop]
        if vehicle < 0 or is_touched(draft, vehicle):
            continue
        slot = draft.slot[vehicle]
        size, position = draft.routes[slot].size, position_of(draft, slot, stop)
        length = 1 + below(draft.rng, min(size, longest))
        spared = 0
        if 1 < length < size and uniform(draft.rng) < split:
            spared = 1 + below(draft.rng, min(size - length, longest))
        lowest = max(1, position - length - spared + 1)
        first = lowest + below(draft.rng, min(position, size - length - spared + 1) - lowest + 1)
        gap = first + 1 + below(draft.rng, length - 1)
        last = first + length + spared - 1
        if not remove(rules, day, draft, vehicle, first, last, gap, gap + spared):
            # Without them the rest broke a rule, as when it would have to wait with riders aboard.
            while draft.visits[slot, first - 1].aboard:
                first -= 1
            while draft.visits[slot, last].aboard:
                last += 1
            remove(rules, day, draft, vehicle, first, last, gap, gap)
        strings -= 1
        if strings == 0:
            return


@inline
def position_of(draft: Draft, slot: int, stop: int) -> int:
    position = 1
    while draft.visits[slot, np.uint32(position)].stop != stop:
        position += 1
    return position


@inner
def remove(
    rules: Any, day: Day, draft: Draft, vehicle: int, first: int, last: int, gap: int, resume: int
) -> bool:
    """Remove the requests with a stop from `first` to `last`, bar from `gap` to before `resume`."""
    tally, old, new = draft.tally[0], draft.slot[vehicle], draft.slot[TRIAL]
    size, pending = 0, tally.pending
    for k in range(1, draft.routes[old].size + 1):
        visit = draft.visits[old, np.uint32(k)]
        goes = ((first <= k) & (k < gap) | (resume <= k)) & (k <= last)
        mate = int(visit.mate)
        goes |= ((first <= mate) & (mate < gap) | (resume <= mate)) & (mate <= last)
        if not goes:
            size += 1
            draft.visits[new, size].stop = visit.stop
        elif mate > k:
            draft.pending[pending] = visit.stop
            pending += 1
    if try_route(rules, day, draft, new, vehicle, size, np.inf) == np.inf:
        return False
    take_route(rules, day, draft, TRIAL)
    for k in range(tally.pending, pending):
        draft.vehicle_of[draft.pending[k]] = -1 - vehicle
    tally.pending = pending
    return True
