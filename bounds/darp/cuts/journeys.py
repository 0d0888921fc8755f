"""The three journeys that each request forces on its vehicle, and the arcs that each can use.

The vehicle gets from the depot to the pickup, from there to the drop-off, and from there back.
Node 2n is the depot: as a tail its start, and as a head its end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner

FETCH, CARRY, RETURN = range(3)
"""Journey 3r + FETCH is the first of request r."""
_SLACK = 4 * PROOF_ALLOWANCE
"""A tightened window rests on several upper limits, each of which has the allowance."""


class Times(NamedTuple):
    """The time rules, by stop. Some timetable of every plan must keep them."""

    minutes: Floats
    """From place to place, and never above the true time."""
    metric: bool
    """Whether a detour is never quicker than `minutes`."""
    place: NDArray[np.int64]
    earliest: Floats
    latest: Floats
    service: Floats
    ride_limit: Floats
    """By request."""
    shares: NDArray[np.bool_]
    """By request and request: whether the two can be aboard together."""


class Reach(NamedTuple):
    """For one journey, by stop. Those off the journey have an infinite `leaves`."""

    leaves: Floats
    """The earliest end of service."""
    starts: Floats
    """The latest start of service."""
    ridden: Floats
    """The least ride up to the end of service."""
    spare: Floats
    """The most ride up to the start of service."""


def list_times(instance: Instance, pruned: Pruned) -> Times:
    stops, travel = pruned.stops, instance.travel
    windows = stops.earliest, stops.latest, stops.service, stops.ride_limit
    return Times(
        travel.minutes_table, bool(travel.metric_minutes), stops.place, *windows, pruned.shares
    )


@inline
def ends(times: Times, journey: int) -> tuple[int, int]:
    n, request, part = len(times.ride_limit), journey // 3, journey % 3
    if part == FETCH:
        return 2 * n, request
    return (request, n + request) if part == CARRY else (n + request, 2 * n)


@inner
def measure(times: Times, journey: int, reach: Reach) -> None:
    n, request = len(times.ride_limit), journey // 3
    origin, goal = ends(times, journey)
    carried = journey % 3 == CARRY
    for stop in range(2 * n):
        other = stop - n if stop >= n else stop
        start, latest, before, after = times.earliest[stop], times.latest[stop], 0.0, 0.0
        if other == request:
            possible = stop in (origin, goal)
        else:
            possible = times.shares[request, other] or not carried
        if possible and origin < 2 * n and stop != origin:
            before = _least(times, origin, stop)
            start = max(start, times.earliest[origin] + times.service[origin] + before)
            before += times.service[stop]
        if possible and goal < 2 * n and stop != goal:
            after = times.service[stop] + _least(times, stop, goal)
            latest = min(latest, times.latest[goal] - after)
        possible = possible and start <= latest + _SLACK
        reach.leaves[stop] = start + times.service[stop] if possible and stop != goal else np.inf
        reach.starts[stop] = latest + _SLACK if possible and stop != origin else -np.inf
        reach.ridden[stop] = before
        reach.spare[stop] = times.ride_limit[request] - after + _SLACK if carried else np.inf
    reach.leaves[2 * n] = 0.0 if origin == 2 * n else np.inf
    reach.starts[2 * n] = 0.0 if goal == 2 * n else -np.inf


@inline
def usable(times: Times, reach: Reach, tail: int, head: int) -> bool:
    if reach.leaves[tail] == np.inf or reach.starts[head] == -np.inf:
        return False
    if max(tail, head) == len(times.place):
        return True
    leg = times.minutes[times.place[tail], times.place[head]]
    in_time = reach.leaves[tail] + leg <= reach.starts[head]
    return in_time and reach.ridden[tail] + leg <= reach.spare[head]


@inline
def _least(times: Times, tail: int, head: int) -> float:
    return times.minutes[times.place[tail], times.place[head]] if times.metric else 0.0
