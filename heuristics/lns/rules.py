"""The hooks by which a problem tells the engine how routes are timed, costed and extended.

A problem has a named tuple of rules, and implements each hook for it. numba picks the
implementation by the tuple's type, so each problem gets its own compiled copy of the engine. A rule
of time or cost goes in that problem's `evaluate_route`. One that only keeps a request out of some
vehicles goes in `instances.arrays.compatibility`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import Solution
from paratransit.kernels.cache import track
from paratransit.kernels.jit import LEAN, F, inline
from paratransit.kernels.rng import uniform


def implements(hook: Callable[..., Any], rules: type) -> Callable[[F], F]:
    """Decorator: register a function as the `hook` for rules of this type."""

    def register(function: F) -> F:
        def choose(*arguments: Any) -> F | None:
            return function if arguments[0].instance_class is rules else None

        choose.__wrapped__ = function  # type: ignore[attr-defined]
        overload(hook, jit_options={**LEAN, "forceinline": True}, strict=False)(choose)
        track(function, overload_for=rules)
        return function

    return register


def evaluate_route(
    rules: Any, data: SearchData, solution: Solution, slot: int, ceiling: float
) -> float:
    """The cost of the route in `slot`, less its fixed cost. Infinite if it breaks a rule of time.

    The route has a request, and fits its vehicle. Once the cost is known to reach `ceiling`,
    infinity may be returned. Rules that choose a timetable write it to the visits' `time`.

    A route that an insertion could mend may get a finite cost, with the part that is a penalty
    written to the route's `penalty`. The engine builds on such a route, and never keeps it.
    """
    raise NotImplementedError


def profile_route(rules: Any, data: SearchData, solution: Solution, slot: int) -> None:
    """Fill in what `shortlist_route` reads, and the visits' `earliest` and `latest`.

    It is called once an evaluated route is taken, and for an empty route, which is never evaluated.
    """
    raise NotImplementedError


def shortlist_route(
    rules: Any, data: SearchData, solution: Solution, slot: int, request: int, opening: float
) -> None:
    """`propose` each promising way to insert the request into the route in `slot`.

    An estimate starts from `opening`, the fixed cost of an empty vehicle. Proposals are evaluated
    in order of estimate, until the next estimate is no better than the best cost.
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
def added_length(data: SearchData, before: Any, stop: Any, after: Any) -> float:
    """What driving by way of `stop` adds to the leg between two visits."""
    there = data.length_to[stop.place, before.place]
    return there + data.length[stop.place, after.place] - before.leg


@inline
def has_room(data: SearchData, solution: Solution, slot: int, position: int, request: int) -> bool:
    """Whether the request may be aboard on the leg from this position. Exact for one layout."""
    fits = True
    for space in range(data.load.shape[1]):
        aboard = solution.loads[slot, position, space] if position else 0
        fits &= aboard + data.load[request, space] <= solution.loads[slot, 0, space]
    return fits


@inline
def propose(
    solution: Solution, slot: int, pickup_after: int, dropoff_after: int, estimate: float
) -> None:
    """Shortlist an insertion after these positions of the route, equal for a direct trip."""
    state, listed = solution.state[0], solution.shortlisted
    if estimate >= state.ceiling or uniform(solution.rng) < state.blink:
        return
    state.shortlisted = min(state.shortlisted + 1, state.shortlist_size)
    k = state.shortlisted - 1
    while k > 0 and listed[k - 1].estimate > estimate:
        listed[k] = listed[k - 1]
        k -= 1
    listed[k].estimate, listed[k].vehicle = estimate, solution.routes[slot].vehicle
    listed[k].pickup_after, listed[k].dropoff_after = pickup_after, dropoff_after
    if state.shortlisted == state.shortlist_size:
        state.ceiling = listed[state.shortlisted - 1].estimate
