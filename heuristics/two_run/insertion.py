"""The cheapest place for a party. Quick tests come first, and the exact one only for a new best."""

from typing import Any

import numpy as np

from paratransit.heuristics.two_run.day import Day, boarding
from paratransit.heuristics.two_run.draft import Draft, put_in
from paratransit.heuristics.two_run.timing import (
    EPSILON,
    close,
    follow,
    lay_out,
    note_sites,
    reaches_b,
    soonest_start,
)
from paratransit.kernels.jit import inline, inner
from paratransit.kernels.rng import uniform


@inline
def has_room(day: Day, draft: Draft, slot: int, party: Any) -> bool:
    route, other, van = draft.routes[slot], draft.routes[slot ^ 1], day.vans[slot >> 1]
    seats = max(route.seats + party.seats, other.seats)
    places = max(route.wheelchairs + party.wheelchairs, other.wheelchairs)
    first = (seats <= van.seats) & (places <= van.wheelchairs)
    second = (seats <= van.alt_seats) & (places <= van.alt_wheelchairs)
    return (first | second) & ((van.lift > 0) | (party.assisted == 0))


@inline
def consider(day: Day, draft: Draft, slot: int, number: int, extra: float) -> None:
    """Note in the tally any place in this route that beats its `best`, at a cost of `extra` more.

    The route must have room.
    """
    route, stops, party = draft.routes[slot], draft.stops[slot], day.parties[number]
    tally, size, first, last = draft.tally[0], route.size, 0, route.size
    extra += tally.move_price * party.regulars if party.usual != slot >> 1 else 0.0
    joining = np.nan
    if party.last_mate - party.first_mate > 1:
        position, joining = _with_housemates(day, draft, slot, party)
        if position < 0:
            return
        first, last = (position, position) if position else (first, last)
    into, out_of = day.minutes_to[party.place], day.minutes[party.place]
    for k in range(first, last + 1):
        before, place = stops[max(k - 1, 0)], stops[max(size - 1, 0)].place
        there = into[before.place] if k else 0.0
        at = before.leaves + there if k else 0.0
        if first:
            added, at, delay, least = 0.0, before.at, joining, 0.0
        elif k == size:
            added, delay, place = there, there + party.boarding, party.place
            least = added + party.far - route.ending
        else:
            least = added = there + out_of[stops[k].place] - (before.leg if k else 0.0)
            delay = added + party.boarding
            if k and (delay > route.slack + tally.margin or before.place == stops[k].place):
                continue
        if extra + least >= tally.best + tally.margin or uniform(draft.rng) < tally.blink:
            continue
        cost = extra + added + _new_ending(day, draft, slot, party, k, at, delay, place)
        if cost < tally.best:
            tally.best, tally.best_slot, tally.best_position = cost, slot, k


@inner
def insert(day: Day, draft: Draft, slot: int, position: int, party: int) -> bool:
    """False if the routes then fail, as they may where not every order of facilities is tried."""
    put_in(draft, slot, position, party)
    lay_out(day, draft, slot)
    return close(day, draft, slot >> 1) < 0


@inline
def _with_housemates(day: Day, draft: Draft, slot: int, party: Any) -> tuple[int, float]:
    """The position after those in this route, and what the party adds to their boarding time.

    The position is 0 if there are none, and -1 if the party is tied to another vehicle.
    """
    for mate in range(party.first_mate, party.last_mate if party.tied else 0):
        if draft.slot_of[mate] >= 0 and draft.slot_of[mate] != slot:
            return -1, 0.0
    position, riders, assisted, so_far = 0, party.riders, party.assisted, 0.0
    for k in range(draft.routes[slot].size):
        stop = draft.stops[slot, k]
        if stop.place == party.place:
            position, so_far = k + 1, stop.leaves - stop.at
            riders += day.parties[stop.party].riders
            assisted += day.parties[stop.party].assisted
    return position, boarding(day.rules, riders, assisted) - so_far


@inline
def _new_ending(
    day: Day,
    draft: Draft,
    slot: int,
    party: Any,
    position: int,
    at: float,
    delay: float,
    place: int,
) -> float:
    """What the insertion adds after the last home, which is then at `place`."""
    route, tally, drops = draft.routes[slot], draft.tally[0], draft.drops[len(draft.routes)]
    duration = route.duration + delay
    if day.metric:
        direct = day.minutes_to[day.sites[day.goes_to[party.first_site]].place, place]
        if duration - at + direct + day.rules.visit > day.rules.holding + EPSILON:
            return np.inf
    for k in range(route.drops):
        drops[k] = draft.drops[slot, k]
        if drops[k].first >= position:
            drops[k].first += 1
            drops[k].since += delay
    count, least = note_sites(day, drops, route.drops, party, position, at), np.inf
    start = soonest_start(day, draft, slot, draft.stops[slot, 0].place if position else party.place)
    for order in range(day.order_count[count] if count < len(day.order_count) else 0):
        driving, end, _, _ = follow(day, drops, count, order, place, duration, start)
        last = drops[day.orders[count, order, count - 1]].site
        if driving < least and reaches_b(day, draft, slot, last, end):
            least = driving
    return least - route.ending + (count - route.drops) * tally.visit_price
