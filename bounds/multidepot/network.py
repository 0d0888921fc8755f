"""The relaxed problem over which routes are priced. Every real route is in it, at no more cost.

One vehicle has the best of every kind's depot, shift and room. It may wait anywhere, so its times
are never later than real ones. A leg costs its least, and a ride is the sum of its least legs.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.multidepot.arcs import (
    SLACK,
    Fleet,
    least_arc,
    longest_direct,
    may_follow,
    most_wait,
    pack_fleet,
)
from paratransit.instances.arrays.problem_data import ProblemData, derived
from paratransit.kernels.jit import inner, lean_kernel
from paratransit.kernels.rng import new_rng, uniform
from paratransit.kernels.shortest_paths import take_shortcuts

ARC = np.dtype([("minutes", "f8"), ("cost", "f8"), ("loaded", "?")], align=True)
"""`minutes` is infinite where there is no arc. `loaded` is whether riders may be aboard."""
RIDER = np.dtype([("direct", "f8"), ("limit", "f8"), ("code", "i8")])
"""The longest that the direct trip and the ride can be, and a random number for hashing."""


class Network(NamedTuple):
    fleet: Fleet
    arcs: Any
    """By stop and stop."""
    reach: Any
    """By stop and stop: the least time from leaving one to arriving at the other, by any way."""
    riders: Any


class Successors(NamedTuple):
    """By stop, the pickups that a search may go to next: the first `count` of its row."""

    pickups: Any
    count: Any


def successors(network: Network, allowed: Any) -> Successors:
    """The pickups that have an arc and are `allowed`, which is by stop and request."""
    n = len(network.riders)
    allowed = allowed & np.isfinite(network.arcs["minutes"][:, :n])
    return Successors(np.argsort(~allowed, axis=1, kind="stable"), allowed.sum(axis=1))


@derived
def pack_network(data: ProblemData) -> Network:
    """Takes time cubic in the requests."""
    n = len(data.requests)
    network = Network(
        pack_fleet(data),
        np.zeros((2 * n, 2 * n), ARC),
        np.full((2 * n, 2 * n), np.inf),
        np.zeros(n, RIDER),
    )
    network.arcs["minutes"] = np.inf
    _fill(network, new_rng(0))
    take_shortcuts(network.reach, stay=data.stops.service)
    return network


@lean_kernel
def _fill(network: Network, rng: Any) -> None:
    timing = network.fleet.timing
    n, stops = timing.requests, timing.stops
    for request in range(n):
        pickup, rider = stops[request], network.riders[request]
        rider.direct = longest_direct(timing, request)
        rider.limit = pickup.ride_constant + pickup.ride_factor * rider.direct
        rider.code = int(uniform(rng) * 2.0**40)
    for i in range(2 * n):
        for j in range(2 * n):
            if may_follow(n, i, j):
                _add_arc(network, i, j)


@inner
def _add_arc(network: Network, i: int, j: int) -> None:
    timing = network.fleet.timing
    minutes, wait = least_arc(timing, i, j, most_wait(timing, i, j))
    if minutes < np.inf:
        arc = network.arcs[i, j]
        arc.minutes, arc.loaded = minutes, wait <= 10 * SLACK
        arc.cost = timing.tariff.travel * minutes + timing.tariff.wait * wait
        network.reach[i, j] = minutes
