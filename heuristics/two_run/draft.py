"""One thread's plan. Vehicle v drives the route in slot 2v in run A, and in slot 2v + 1 in run B.

A vehicle's layout is never stored: it is whichever holds both of its routes.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.two_run.day import Day, record
from paratransit.kernels.jit import inline, inner
from paratransit.kernels.rng import Rng

ROUTE = record(
    "size drops seats wheelchairs assisted moved",
    "duration driving ending cost latest_start end slack",
)
"""`duration` and `driving` run from the first pickup to the end of the last boarding, and `ending`
is the driving after it. No more than `slack` minutes fit between two of its pickups."""
STOP = record("party place", "at leaves leg")
"""Minutes after the route's first pickup. Housemates share an `at`."""
DROP = record("site first", "since ready")
"""`first` is the stop where its first rider boards, `since` minutes into the route. `ready` is the
soonest that the route can end with this facility last."""
TALLY = record(
    "touched pending unserved riders_out best_slot best_position",
    "best blink margin visit_price route_price move_price haste",
)
"""`best` is the cheapest insertion so far. With `haste`, a route takes the order of facilities
that ends soonest, and not the one that drives least."""


class Routes(NamedTuple):
    routes: Any
    stops: Any
    drops: Any


class Draft(NamedTuple):
    routes: Any
    stops: Any
    drops: Any
    """Its last row is scratch."""
    kept: Routes
    """The plan as last accepted."""
    slot_of: Any
    """For each party; -1 while it is out."""
    used: Any
    limit: Any
    """Routes, for each run."""
    touched: Any
    is_touched: Any
    pending: Any
    unserved: Any
    weight: Any
    """The price of leaving each party out."""
    keys: Any
    tally: Any
    rng: Rng


def new_draft(day: Day, rng: Rng) -> Draft:
    count, slots, vans = len(day.parties), 2 * len(day.vans), day.vans
    room = [vans[f"{alt}seats"].astype(int) + vans[f"{alt}wheelchairs"] for alt in ("", "alt_")]
    longest = int(min(np.max(room, initial=0), count))

    def routes() -> Routes:
        # Room to spare, since routes are joined before they are trimmed.
        drops = np.zeros((slots + 1, 3 * day.orders.shape[2] + 2), DROP)
        return Routes(np.zeros(slots, ROUTE), np.zeros((slots, 2 * longest + 1), STOP), drops)

    def numbers(size: int, value: int = 0) -> Any:
        return np.full(size, value, np.int64)

    return Draft(
        *routes(),
        kept=routes(),
        slot_of=numbers(count, -1),
        used=numbers(2),
        limit=numbers(2, len(vans)),
        touched=numbers(len(vans)),
        is_touched=numbers(len(vans)),
        pending=numbers(count),
        unserved=numbers(count),
        weight=np.zeros(count),
        keys=np.zeros(count),
        tally=np.zeros(1, TALLY),
        rng=rng,
    )


@inline
def touch(draft: Draft, slot: int) -> None:
    """Call it before a route changes."""
    tally, vehicle = draft.tally[0], slot >> 1
    if not draft.is_touched[vehicle]:
        draft.is_touched[vehicle] = 1
        draft.touched[tally.touched] = vehicle
        tally.touched += 1


@inline
def resize(draft: Draft, slot: int, size: int) -> None:
    draft.used[slot & 1] += (size > 0) - (draft.routes[slot].size > 0)
    draft.routes[slot].size = size


@inline
def take_out(draft: Draft, slot: int, first: int, count: int) -> None:
    """These stops' parties become pending."""
    tally, stops, size = draft.tally[0], draft.stops[slot], draft.routes[slot].size
    touch(draft, slot)
    for k in range(first, first + count):
        draft.slot_of[stops[k].party] = -1
        draft.pending[tally.pending] = stops[k].party
        tally.pending += 1
    for k in range(first, size - count):
        stops[k].party = stops[k + count].party
    resize(draft, slot, size - count)


@inline
def put_in(draft: Draft, slot: int, position: int, party: int) -> None:
    stops, size = draft.stops[slot], draft.routes[slot].size
    touch(draft, slot)
    for k in range(size, position, -1):
        stops[k].party = stops[k - 1].party
    stops[position].party, draft.slot_of[party] = party, slot
    resize(draft, slot, size + 1)


@inner
def settle(draft: Draft, accept: bool) -> None:
    """Keep the changes to the touched vehicles, or undo them."""
    tally, now = draft.tally[0], Routes(draft.routes, draft.stops, draft.drops)
    source, target = (now, draft.kept) if accept else (draft.kept, now)
    for k in range(0 if accept else 2 * tally.touched):
        slot = 2 * draft.touched[k >> 1] + (k & 1)
        for position in range(draft.routes[slot].size):
            draft.slot_of[draft.stops[slot, position].party] = -1
        resize(draft, slot, source.routes[slot].size)
    for k in range(2 * tally.touched):
        slot = 2 * draft.touched[k >> 1] + (k & 1)
        target.routes[slot] = source.routes[slot]
        for position in range(source.routes[slot].size):
            target.stops[slot, position] = source.stops[slot, position]
            draft.slot_of[source.stops[slot, position].party] = slot
        for position in range(source.routes[slot].drops):
            target.drops[slot, position] = source.drops[slot, position]
        draft.is_touched[slot >> 1] = 0
    tally.touched = 0


@inline
def cost_change(draft: Draft) -> float:
    """Since the plan was last accepted."""
    change = 0.0
    for k in range(2 * draft.tally[0].touched):
        slot = 2 * draft.touched[k >> 1] + (k & 1)
        change += draft.routes[slot].cost - draft.kept.routes[slot].cost
    return change
