"""The plan that one thread is working on.

Routes live in slots. Each vehicle has a slot for its route, and one for the route that it had
before this iteration. Two more hold trials. Taking a trial, or undoing it, swaps slot numbers.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.day import Day
from paratransit.kernels.jit import inline, inner, spliced
from paratransit.kernels.rng import Rng

SHORTLIST = 512
TRIAL, SECOND_TRIAL = -1, -2
"""Indices into `Draft.slot`."""

VISIT = np.dtype(
    [
        # The engine fills these. A route's first and last visits are to the depot.
        ("stop", "u4"),
        ("place", "u4"),
        ("mate", "u4"),  # the position of the request's other stop, or of the other depot visit
        ("aboard", "i4"),  # requests aboard on leaving
        ("service", "f8"),
        # The rules fill these, as far as they need them.
        ("earliest", "f8"),  # the range of the start of service, which tail swaps also read
        ("latest", "f8"),
        ("elapsed", "f8"),  # driving and service since the depot
        ("leg", "f8"),  # the length of the leg to the next visit
        ("slack", "f8"),  # the longest detour on that leg that those aboard can take
        ("time", "f8"),  # the start of service, where the rules choose a timetable
    ],
    align=True,
)
ROUTE = np.dtype(
    [
        ("cost", "f8"),
        ("penalty", "f8"),  # the part of the cost that stands for a broken rule: see `price_route`
        ("vehicle", "i8"),
        ("size", "i8"),
    ],
    align=True,
)
INSERTION = np.dtype(
    [("estimate", "f8"), ("vehicle", "i8"), ("pickup_after", "i8"), ("dropoff_after", "i8")],
    align=True,
)
KEPT_VISIT = np.dtype([("stop", "i4"), ("time", "f8")], align=True)
TALLY = np.dtype(
    [
        ("cost", "f8"),  # of all routes, fixed costs included
        ("fixed_cost", "f8"),
        ("penalty", "f8"),
        ("breaches", "i8"),  # routes with a penalty
        ("budget", "f8"),  # no vehicle is opened that would take `fixed_cost` past this
        ("ceiling", "f8"),  # an insertion must be estimated below this to be shortlisted
        ("blink", "f8"),  # the chance that one is passed over all the same
        ("best_cost", "f8"),
        ("best_unserved", "i8"),
        ("shortlist_size", "i8"),
        # The lengths of the draft's lists of the same names.
        ("shortlisted", "i8"),
        ("touched", "i8"),
        ("pending", "i8"),
        ("unserved", "i8"),
    ],
    align=True,
)


class Draft(NamedTuple):
    tally: Any
    rng: Rng
    slot: Any
    routes: Any
    visits: Any
    """By slot and position."""
    loads: Any
    """On leaving, by slot, position and space. Position 0 holds the capacity instead."""
    vehicle_of: Any
    """By request. Negative when it is in no route: −1 − v if it has just left vehicle v."""
    weight: Any
    """By request: the price of leaving it unserved."""
    touched: Any
    pending: Any
    unserved: Any
    shortlisted: Any
    marks: Any
    """Scratch, by request."""
    nearby: Any
    """Scratch, by vehicle."""
    best: Any
    """The best plan's visits by vehicle, ended by a stop of −1 after the second depot."""
    unsaved: Any
    """By vehicle: whether its route differs from the one in `best`."""


def longest_route(day: Day) -> int:
    """Visits in a slot. With a large fleet, memory is not spent on routes that nobody needs."""
    return min(2 * day.requests + 2, max(200, 200_000 // max(len(day.vehicles), 1)))


def new_draft(day: Day, rng: Rng) -> Draft:
    n, fleet, longest = day.requests, len(day.vehicles), longest_route(day)
    slots = 2 * fleet + 2
    return Draft(
        np.zeros(4, TALLY),  # the spare records keep two threads' tallies off one cache line
        rng,
        np.arange(slots, dtype=np.uint32),
        np.zeros(slots, ROUTE),
        np.zeros((slots, longest), VISIT),
        np.zeros((slots, longest, day.load.shape[1]), np.int64),
        np.full(n, -1, np.int64),
        np.zeros(n),
        np.zeros(fleet, np.int64),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros(SHORTLIST, INSERTION),
        np.zeros(n, np.uint32),
        np.zeros(fleet, np.bool_),
        np.zeros((fleet, longest + 1), KEPT_VISIT),
        np.ones(fleet, np.bool_),
    )


@inline
def swap_slots(draft: Draft, a: int, b: int) -> None:
    draft.slot[a], draft.slot[b] = draft.slot[b], draft.slot[a]


@inline
def is_touched(draft: Draft, vehicle: int) -> bool:
    found = False
    for k in range(draft.tally[0].touched):
        found |= draft.touched[k] == vehicle
    return found


@inline
def replace_route(day: Day, draft: Draft, vehicle: int, index: int) -> None:
    """Give the vehicle the route at `slot[index]`, and leave its old route there."""
    tally, old, new = (
        draft.tally[0],
        draft.routes[draft.slot[vehicle]],
        draft.routes[draft.slot[index]],
    )
    tally.cost += new.cost - old.cost
    tally.breaches += int(new.penalty > 0) - int(old.penalty > 0)
    tally.penalty = tally.penalty + new.penalty - old.penalty if tally.breaches else 0.0
    if (new.size > 0) != (old.size > 0):
        tally.fixed_cost += day.vehicles[vehicle].fixed_cost * (1 if new.size else -1)
    swap_slots(draft, vehicle, index)


@inline
def claim_requests(day: Day, draft: Draft, vehicle: int) -> None:
    slot = draft.slot[vehicle]
    for k in range(1, draft.routes[slot].size + 1):
        if draft.visits[slot, k].stop < day.requests:
            draft.vehicle_of[draft.visits[slot, k].stop] = vehicle


@inner
def settle(day: Day, draft: Draft, accepted: bool) -> None:
    """End an iteration. A plan that breaks a rule is never kept."""
    if accepted and not draft.tally[0].breaches:
        _keep(draft)
    else:
        _undo(day, draft)


@spliced
def _undo(day: Day, draft: Draft) -> None:
    """Go back to the plan as it was last kept."""
    tally = draft.tally[0]
    for k in range(tally.pending):
        draft.vehicle_of[draft.pending[k]] = -1
    for k in range(tally.touched):
        vehicle = draft.touched[k]
        replace_route(day, draft, vehicle, len(day.vehicles) + vehicle)
        claim_requests(day, draft, vehicle)
    tally.touched = tally.pending = 0


@spliced
def _keep(draft: Draft) -> None:
    """Make this iteration's changes final, and save the plan if it is the best."""
    tally = draft.tally[0]
    for k in range(tally.touched):
        draft.unsaved[draft.touched[k]] = True
    if tally.unserved or _any_left_out(draft):
        tally.unserved = 0
        for request in range(len(draft.vehicle_of)):
            if draft.vehicle_of[request] < 0:
                draft.unserved[tally.unserved] = request
                tally.unserved += 1
    tally.touched = tally.pending = 0
    if tally.unserved < tally.best_unserved or (
        tally.unserved == tally.best_unserved and tally.cost < tally.best_cost - 1e-7
    ):
        _save_best(draft)


@spliced
def _any_left_out(draft: Draft) -> bool:
    found = False
    for k in range(draft.tally[0].pending):
        found |= draft.vehicle_of[draft.pending[k]] < 0
    return found


@spliced
def _save_best(draft: Draft) -> None:
    tally = draft.tally[0]
    tally.cost = 0.0  # summed afresh, so that rounding does not build up
    for vehicle in range(len(draft.unsaved)):
        slot = draft.slot[vehicle]
        tally.cost += draft.routes[slot].cost
        if draft.unsaved[vehicle]:
            draft.unsaved[vehicle] = False
            count = draft.routes[slot].size + 2
            for k in range(count):
                draft.best[vehicle, k].stop = draft.visits[slot, k].stop
                draft.best[vehicle, k].time = draft.visits[slot, k].time
            draft.best[vehicle, count].stop = -1
    tally.best_cost, tally.best_unserved = tally.cost, tally.unserved
