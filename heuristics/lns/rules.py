"""What differs by problem: how a route is timed and priced, and where a request might go.

A problem has a named tuple of rules, and implements each hook for it. numba picks the
implementation by the tuple's type, so each problem gets its own compiled copy of the engine.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.lns.draft import Draft
from paratransit.kernels.cache import track
from paratransit.kernels.jit import LEAN, F, inline
from paratransit.kernels.rng import uniform


def implements(hook: Callable[..., Any], rules: type) -> Callable[[F], F]:
    def register(function: F) -> F:
        def choose(*arguments: Any) -> F | None:
            return function if arguments[0].instance_class is rules else None

        choose.__wrapped__ = function  # type: ignore[attr-defined]
        overload(hook, jit_options={**LEAN, "forceinline": True}, strict=False)(choose)
        track(function, overload_for=rules)
        return function

    return register


def price_route(rules: Any, day: Day, draft: Draft, slot: int, ceiling: float) -> float:
    """The cost of the route in `slot`, less its fixed cost. Infinite if it breaks a rule of time.

    The route has a request, and fits its vehicle. Once the cost is known to reach `ceiling`,
    infinity may be returned. Rules that choose a timetable write it to the visits' `time`.

    A route that an insertion could mend may get a finite cost, with the part that is a penalty
    written to the route's `penalty`. The engine builds on such a route, and never keeps it.
    """
    raise NotImplementedError


def profile_route(rules: Any, day: Day, draft: Draft, slot: int) -> None:
    """Fill in what `shortlist_route` reads, and the visits' `earliest` and `latest`.

    It is called once a priced route is taken, and for an empty route, which is never priced.
    """
    raise NotImplementedError


def shortlist_route(
    rules: Any, day: Day, draft: Draft, slot: int, request: int, opening: float
) -> None:
    """`propose` each promising way to insert the request into the route in `slot`.

    An estimate starts from `opening`, the fixed cost of an empty vehicle. Proposals are priced in
    order of estimate, until the next estimate is no better than the best price.
    """
    raise NotImplementedError


@inline
def first_open(visits: Any, size: int, time: float) -> int:
    """The first position whose next visit can start as late as `time`."""
    first, count = 0, size + 1
    while count > 1:
        half = count >> 1
        first += half if visits[np.uint32(first + half)].latest < time else 0
        count -= half
    return first


@inline
def added_length(day: Day, before: Any, stop: Any, after: Any) -> float:
    """What driving by way of `stop` adds to the leg between two visits."""
    there = day.length_to[stop.place, before.place]
    return there + day.length[stop.place, after.place] - before.leg


@inline
def has_room(day: Day, draft: Draft, slot: int, position: int, request: int) -> bool:
    """Whether the request may be aboard on the leg from this position. Exact for one layout."""
    fits = True
    for space in range(day.load.shape[1]):
        aboard = draft.loads[slot, position, space] if position else 0
        fits &= aboard + day.load[request, space] <= draft.loads[slot, 0, space]
    return fits


@inline
def propose(
    draft: Draft, slot: int, pickup_after: int, dropoff_after: int, estimate: float
) -> None:
    """Positions are those of the route as it stands. They are equal for a direct trip."""
    tally, listed = draft.tally[0], draft.shortlisted
    if estimate >= tally.ceiling or uniform(draft.rng) < tally.blink:
        return
    tally.shortlisted = min(tally.shortlisted + 1, tally.shortlist_size)
    k = tally.shortlisted - 1
    while k > 0 and listed[k - 1].estimate > estimate:
        listed[k] = listed[k - 1]
        k -= 1
    listed[k].estimate, listed[k].vehicle = estimate, draft.routes[slot].vehicle
    listed[k].pickup_after, listed[k].dropoff_after = pickup_after, dropoff_after
    if tally.shortlisted == tally.shortlist_size:
        tally.ceiling = listed[tally.shortlisted - 1].estimate
