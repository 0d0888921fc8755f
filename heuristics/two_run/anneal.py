"""One batch of the search: unsettle the plan, put parties back, and accept or undo."""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.two_run.day import Day, is_barred
from paratransit.heuristics.two_run.draft import Draft, cost_change, settle
from paratransit.heuristics.two_run.insertion import consider, has_room, insert
from paratransit.heuristics.two_run.mending import BEST_FIT, mend
from paratransit.heuristics.two_run.ruin import exchange, remove_scattered, remove_strings
from paratransit.kernels.jit import inline, lean_kernel, spliced
from paratransit.kernels.rng import below, uniform

_RETRIED = 6
"""About so many unserved parties are tried again in an iteration."""
_UNFILTERED = 0.1
"""The share of iterations that pass over the quick tests, where those are not sure."""


class Moves(NamedTuple):
    """How an iteration changes the plan. The shares are chances."""

    strings: int = 4
    longest_string: int = 5
    near_unserved: float = 0.3
    run_of_unserved: float = 0.8
    vehicle_swaps: float = 0.1
    head_swaps: float = 0.1
    refits: float = 0.03
    scattered: float = 0.2
    blink: float = 0.02


class Batch(NamedTuple):
    iterations: int
    temperature: float = 0.0
    impatience: float = 0.0
    """What each iteration adds to the weight of a party that it leaves unserved."""
    until_unserved: int = -1
    """The batch ends early once no more riders than this are unserved."""


@lean_kernel
def anneal(day: Day, draft: Draft, moves: Moves, batch: Batch, queue: Any) -> int:
    """Returns the iterations done. The first only insert, each an unserved party of `queue`."""
    tally = draft.tally[0]
    for iteration in range(batch.iterations):
        if tally.riders_out <= batch.until_unserved:
            return iteration
        tally.pending, tally.margin = 0, 1e-9
        if iteration < len(queue):
            tally.blink, allowance = 0.0, np.inf
            tally.pending, draft.pending[0] = 1, queue[iteration]
        else:
            if not day.metric and uniform(draft.rng) < _UNFILTERED:
                tally.margin = np.inf
            tally.blink = moves.blink
            allowance = 1e-9 - batch.temperature * np.log(1.0 - uniform(draft.rng))
            allowance += _disturb(day, draft, moves)
        accepted = _recreate(day, draft, allowance)
        settle(draft, accepted)
        if accepted:
            _list_unserved(day, draft)
        for k in range(tally.unserved if batch.impatience else 0):
            draft.weight[draft.unserved[k]] += batch.impatience
    return batch.iterations


@spliced
def _disturb(day: Day, draft: Draft, moves: Moves) -> float:
    """Returns the weight of the unserved parties that are tried again."""
    tally, rng = draft.tally[0], draft.rng
    seed = _choose_seed(day, draft, moves)
    run, weight = day.parties[seed].run, 0.0
    for k in range(tally.unserved):
        party = draft.unserved[k]
        if day.parties[party].run == run and (
            party == seed or uniform(rng) * tally.unserved < _RETRIED
        ):
            draft.pending[tally.pending] = party
            tally.pending, weight = tally.pending + 1, weight + draft.weight[party]
    pick, slot = uniform(rng), draft.slot_of[seed]
    strings = 1 + below(rng, moves.strings)
    if slot >= 0 and pick < moves.vehicle_swaps + moves.head_swaps:
        exchange(day, draft, seed, pick < moves.vehicle_swaps)
    elif slot >= 0 and uniform(rng) < moves.scattered:
        remove_scattered(draft, slot, uniform(rng))
    remove_strings(day, draft, seed, strings, moves.longest_string)
    for k in range(tally.touched):
        layout = below(rng, 2) if uniform(rng) < moves.refits else BEST_FIT
        mend(day, draft, draft.touched[k], layout)
    _order_pending(day, draft)
    return weight


@inline
def _choose_seed(day: Day, draft: Draft, moves: Moves) -> int:
    seed, unserved = below(draft.rng, len(day.parties)), draft.tally[0].unserved
    if not unserved:
        return seed
    out, pick = draft.unserved[below(draft.rng, unserved)], uniform(draft.rng)
    if pick < moves.near_unserved:
        return out
    while pick < moves.run_of_unserved and day.parties[seed].run != day.parties[out].run:
        seed = below(draft.rng, len(day.parties))
    return seed


@spliced
def _order_pending(day: Day, draft: Draft) -> None:
    """At random, or first the far, the bulky or the often left out."""
    rule = below(draft.rng, 5)
    for k in range(draft.tally[0].pending):
        number = draft.pending[k]
        party, key = day.parties[number], 1.0 + uniform(draft.rng)
        if rule == 0:
            key *= party.far
        elif rule == 1:
            key *= party.seats + 2 * party.wheelchairs
        elif rule == 2:
            key *= draft.weight[number]
        at = k
        while at and draft.keys[at - 1] < key:
            draft.keys[at], draft.pending[at] = draft.keys[at - 1], draft.pending[at - 1]
            at -= 1
        draft.keys[at], draft.pending[at] = key, number


@spliced
def _recreate(day: Day, draft: Draft, allowance: float) -> bool:
    """Whether the cost, with the weights of those left out, rose by less than the allowance."""
    tally, change = draft.tally[0], cost_change(draft)
    for k in range(tally.pending):
        number = draft.pending[k]
        party = day.parties[number]
        tally.best, tally.best_slot = allowance - change + tally.margin, -1
        # Open routes come first, and empty vehicles only if one may be the better choice.
        for opening in range(2):
            if opening and (
                draft.used[party.run] >= draft.limit[party.run] or tally.best <= tally.route_price
            ):
                break
            for slot in range(party.run, len(draft.routes), 2):
                if (draft.routes[slot].size == 0) != opening or (opening and is_barred(day, slot)):
                    continue
                if has_room(day, draft, slot, party):
                    extra = _opening(day, draft, slot, party) if opening else 0.0
                    consider(day, draft, slot, number, extra)
        if tally.best_slot < 0:
            allowance -= draft.weight[number]
        elif insert(day, draft, tally.best_slot, tally.best_position, number):
            change = cost_change(draft)
        else:
            return False
        if not change <= allowance + tally.margin:
            return False
    return change <= allowance


@inline
def _opening(day: Day, draft: Draft, slot: int, party: Any) -> float:
    """A route's price, and a trifle that favours the vehicle with most room of the party's kind."""
    van, other, room = day.vans[slot >> 1], draft.routes[slot ^ 1], 0.0
    for seats, places in ((van.seats, van.wheelchairs), (van.alt_seats, van.alt_wheelchairs)):
        if seats >= other.seats and places >= other.wheelchairs:
            room = max(room, places + 0.1 * seats if party.wheelchairs else seats)
    room -= 0.3 * (other.size > 0) + 0.02 * van.alt_wheelchairs * (not party.wheelchairs)
    return draft.tally[0].route_price + 1e-3 / (1.0 + max(room, 0.0) + 0.5 * uniform(draft.rng))


@spliced
def _list_unserved(day: Day, draft: Draft) -> None:
    """They are among those who were unserved or pending. -2 marks one that is listed already."""
    tally, count, before = draft.tally[0], 0, draft.tally[0].unserved
    tally.riders_out = 0
    for k in range(before + tally.pending):
        party = draft.unserved[k] if k < before else draft.pending[k - before]
        if draft.slot_of[party] == -1:
            draft.unserved[count], draft.slot_of[party] = party, -2
            count, tally.riders_out = count + 1, tally.riders_out + day.parties[party].riders
    tally.unserved = count
    for k in range(count):
        draft.slot_of[draft.unserved[k]] = -1
