"""Taking parties out of a vehicle until its routes keep every rule again."""

import numpy as np

from paratransit.heuristics.two_run.day import Day
from paratransit.heuristics.two_run.draft import Draft, settle, take_out, touch
from paratransit.heuristics.two_run.timing import close, lay_out
from paratransit.kernels.jit import inline, inner, lean_kernel
from paratransit.kernels.rng import below, uniform

BEST_FIT = -1


@inner
def mend(day: Day, draft: Draft, vehicle: int, layout: int) -> None:
    """In the layout 0 or 1, or in the one that fits best."""
    van, a = day.vans[vehicle], 2 * vehicle
    touch(draft, a)
    for run in range(2):
        lay_out(day, draft, a + run)
    if layout == BEST_FIT:
        first = _overflow(draft, a, van.seats, van.wheelchairs)
        layout = 1 if _overflow(draft, a, van.alt_seats, van.alt_wheelchairs) < first else 0
    seats = van.alt_seats if layout else van.seats
    places = van.alt_wheelchairs if layout else van.wheelchairs
    while True:
        slot, position = _one_too_many(day, draft, a, seats, places)
        if slot < 0:
            slot = close(day, draft, vehicle)
            if slot < 0:
                return
            # The first pickup is the one that a link or the holding limit is most likely to miss.
            position = below(draft.rng, draft.routes[slot].size) * below(draft.rng, 2)
        take_out(draft, slot, position, 1)
        lay_out(day, draft, slot)


@lean_kernel
def take_up(day: Day, draft: Draft) -> None:
    """Make a sound plan of the `size`, `drops`, parties and sites that Python has written."""
    tally = draft.tally[0]
    draft.used[0] = draft.used[1] = tally.pending = 0
    for party in range(len(day.parties)):
        draft.slot_of[party] = -1
    for slot in range(len(draft.routes)):
        draft.used[slot & 1] += draft.routes[slot].size > 0
        for k in range(draft.routes[slot].size):
            draft.slot_of[draft.stops[slot, k].party] = slot
    for vehicle in range(len(day.vans)):
        mend(day, draft, vehicle, BEST_FIT)
    settle(draft, True)
    tally.pending = tally.unserved = tally.riders_out = 0
    for party in range(len(day.parties)):
        if draft.slot_of[party] < 0:
            draft.unserved[tally.unserved] = party
            tally.unserved += 1
            tally.riders_out += day.parties[party].riders


@inline
def _overflow(draft: Draft, a: int, seats: int, places: int) -> int:
    total = 0
    for route in draft.routes[a : a + 2]:
        total += max(route.seats - seats, 0) + 2 * max(route.wheelchairs - places, 0)
    return total


@inline
def _one_too_many(day: Day, draft: Draft, a: int, seats: int, places: int) -> tuple[int, int]:
    """The slot and position of a party that adds to an overload, or -1. Small ones are favoured."""
    for slot in range(a, a + 2):
        route, chosen, least = draft.routes[slot], -1, np.inf
        no_seat, no_place = route.seats > seats, route.wheelchairs > places
        no_lift = route.assisted > 0 and not day.vans[a >> 1].lift
        for k in range(route.size if no_seat or no_place or no_lift else 0):
            party = day.parties[draft.stops[slot, k].party]
            adds = no_seat * party.seats + no_place * party.wheelchairs + no_lift * party.assisted
            key = party.riders * uniform(draft.rng)
            if adds and key < least:
                chosen, least = k, key
        if chosen >= 0:
            return slot, chosen
    return -1, -1
