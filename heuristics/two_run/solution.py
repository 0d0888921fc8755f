"""The working solution, with undo. A vehicle's layout is whichever holds both of its routes."""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.two_run.data import TwoRunData, record_dtype
from paratransit.kernels.jit import inline, inner
from paratransit.kernels.rng import Rng

ROUTE = record_dtype(
    "size drops seats wheelchairs assisted moved",
    "duration driving final_driving cost latest_start end slack",
)
"""`duration` and `driving` run from the first pickup to the end of the last boarding, and
`final_driving` comes after it. No more than `slack` minutes fit between two of its pickups."""
STOP = record_dtype("party place", "at leaves leg")
"""Minutes after the route's first pickup. Housemates share an `at`."""
DROP = record_dtype("site first", "since ready")
"""`first` is the stop where its first rider boards, `since` minutes into the route. `ready` is the
soonest that the route can end with this facility last."""
STATE = record_dtype(
    "touched pending unserved unserved_riders best_slot best_position",
    "best blink margin visit_price route_price move_price end_weight",
)
"""`best` is the cost of the cheapest insertion so far, and `blink` the probability of skipping a
position. With a large `end_weight`, a route takes the order of facilities that ends soonest, and
not the one that drives least."""


class Routes(NamedTuple):
    routes: Any
    stops: Any
    drops: Any


class Solution(NamedTuple):
    routes: Any
    stops: Any
    drops: Any
    """Its last row is scratch."""
    accepted: Routes
    """The routes as last accepted, for undo."""
    slot_of: Any
    """By party. -1 while it is in no route."""
    used: Any
    limit: Any
    """By run, the routes in use and the most that may be."""
    touched: Any
    is_touched: Any
    pending: Any
    unserved: Any
    weight: Any
    """By party, the penalty for leaving it unserved."""
    keys: Any
    state: Any
    rng: Rng


def new_solution(data: TwoRunData, rng: Rng) -> Solution:
    count, slots, vans = len(data.parties), 2 * len(data.vans), data.vans
    room = [vans[f"{alt}seats"].astype(int) + vans[f"{alt}wheelchairs"] for alt in ("", "alt_")]
    longest = int(min(np.max(room, initial=0), count))

    def routes() -> Routes:
        # Room to spare, since routes are joined before they are trimmed.
        drops = np.zeros((slots + 1, 3 * data.orders.shape[2] + 2), DROP)
        return Routes(np.zeros(slots, ROUTE), np.zeros((slots, 2 * longest + 1), STOP), drops)

    def numbers(size: int, value: int = 0) -> Any:
        return np.full(size, value, np.int64)

    return Solution(
        *routes(),
        accepted=routes(),
        slot_of=numbers(count, -1),
        used=numbers(2),
        limit=numbers(2, len(vans)),
        touched=numbers(len(vans)),
        is_touched=numbers(len(vans)),
        pending=numbers(count),
        unserved=numbers(count),
        weight=np.zeros(count),
        keys=np.zeros(count),
        state=np.zeros(1, STATE),
        rng=rng,
    )


@inline
def touch(solution: Solution, slot: int) -> None:
    """Record a vehicle for undo. Call it before one of its routes changes."""
    state, vehicle = solution.state[0], slot >> 1
    if not solution.is_touched[vehicle]:
        solution.is_touched[vehicle] = 1
        solution.touched[state.touched] = vehicle
        state.touched += 1


@inline
def resize(solution: Solution, slot: int, size: int) -> None:
    solution.used[slot & 1] += int(size > 0) - int(solution.routes[slot].size > 0)
    solution.routes[slot].size = size


@inline
def remove_stops(solution: Solution, slot: int, first: int, count: int) -> None:
    """These stops' parties become pending."""
    state, stops, size = solution.state[0], solution.stops[slot], solution.routes[slot].size
    touch(solution, slot)
    for k in range(first, first + count):
        solution.slot_of[stops[k].party] = -1
        solution.pending[state.pending] = stops[k].party
        state.pending += 1
    for k in range(first, size - count):
        stops[k].party = stops[k + count].party
    resize(solution, slot, size - count)


@inline
def insert_stop(solution: Solution, slot: int, position: int, party: int) -> None:
    stops, size = solution.stops[slot], solution.routes[slot].size
    touch(solution, slot)
    for k in range(size, position, -1):
        stops[k].party = stops[k - 1].party
    stops[position].party, solution.slot_of[party] = party, slot
    resize(solution, slot, size + 1)


@inner
def end_iteration(solution: Solution, accept: bool) -> None:
    """Keep the changes to the touched vehicles, or undo them."""
    state, now = solution.state[0], Routes(solution.routes, solution.stops, solution.drops)
    source, target = (now, solution.accepted) if accept else (solution.accepted, now)
    for k in range(0 if accept else 2 * state.touched):
        slot = 2 * solution.touched[k >> 1] + (k & 1)
        for position in range(solution.routes[slot].size):
            solution.slot_of[solution.stops[slot, position].party] = -1
        resize(solution, slot, source.routes[slot].size)
    for k in range(2 * state.touched):
        slot = 2 * solution.touched[k >> 1] + (k & 1)
        target.routes[slot] = source.routes[slot]
        for position in range(source.routes[slot].size):
            target.stops[slot, position] = source.stops[slot, position]
            solution.slot_of[source.stops[slot, position].party] = slot
        for position in range(source.routes[slot].drops):
            target.drops[slot, position] = source.drops[slot, position]
        solution.is_touched[slot >> 1] = 0
    state.touched = 0


@inline
def cost_change(solution: Solution) -> float:
    """The change in cost since the solution was last accepted."""
    change = 0.0
    for k in range(2 * solution.state[0].touched):
        slot = 2 * solution.touched[k >> 1] + (k & 1)
        change += solution.routes[slot].cost - solution.accepted.routes[slot].cost
    return change
