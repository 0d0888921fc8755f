"""The least that a leg can take and cost, over the departures that the rules allow it."""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.multidepot.timing import Timing, pack_timing
from paratransit.instances.arrays.legs import Legs, latest_departure, leg
from paratransit.instances.arrays.problem_data import ProblemData, derived
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.kernels.jit import inline, inner, lean_kernel

SLACK = 50 * PROOF_ALLOWANCE
"""Minutes by which a limit may be passed. A window here can rest on several limits, and a change of
speed magnifies the allowance of each."""

TERMINAL = np.dtype(
    [
        # By request, the best over the vehicles that have room for it. Infinite if none will do.
        ("out", "f8"),  # minutes from a depot to its pickup
        ("reached", "f8"),  # the earliest arrival there
        ("deadline", "f8"),  # the latest return of a route that starts with it
        ("home", "f8"),  # minutes from its drop-off to a depot
    ]
)


class Fleet(NamedTuple):
    """An instance with one vehicle of each kind."""

    timing: Timing
    load: Any
    """By request and space."""
    capacity: Any
    """By space: the most that any layout holds."""
    terminals: Any


@derived
def pack_fleet(data: ProblemData) -> Fleet:
    vehicles, n = [kind[0] for kind in data.kinds], len(data.requests)
    timing, load = pack_timing(data, vehicles), data.stops.load[:n]
    holds = np.zeros((len(vehicles), n), np.bool_)
    capacity = np.zeros(len(data.spaces), np.int64)
    for k, vehicle in enumerate(vehicles):
        for layout in vehicle.layouts:
            holds[k] |= (load <= layout).all(axis=1)
            capacity = np.maximum(capacity, layout)
    terminals = np.full(n, np.inf, TERMINAL)
    terminals["deadline"] = -np.inf
    _fill_terminals(timing, holds, terminals)
    return Fleet(timing, load, capacity, terminals)


@inner
def leg_range(
    legs: Legs, origin: int, destination: int, first: float, last: float
) -> tuple[float, float]:
    """The least and most minutes of a trip that leaves between two times."""
    least = most = leg(legs, origin, destination, first)
    last_change = legs.last_slot * legs.interval
    for slot in range(
        int(min(max(first, 0.0), last_change) / legs.interval) + 1, legs.last_slot + 1
    ):
        minutes = leg(legs, origin, destination, min(slot * legs.interval, max(first, last)))
        least, most = min(least, minutes), max(most, minutes)
        if slot * legs.interval >= last:
            break
    return least, most


@inner
def longest_direct(timing: Timing, request: int) -> float:
    """The most minutes that the request's direct trip can take."""
    pickup, dropoff = timing.stops[request], timing.stops[timing.requests + request]
    first, last = pickup.opens + pickup.service, pickup.closes + pickup.service
    return leg_range(timing.legs, pickup.place, dropoff.place, first - SLACK, last + SLACK)[1]


@inner
def least_arc(timing: Timing, i: int, j: int, may_wait: float) -> tuple[float, float]:
    """The least driving and waiting from stop i straight to stop j. Infinite if it cannot be."""
    origin, stop, legs = timing.stops[i], timing.stops[j], timing.legs
    arrives = stop.opens - may_wait - SLACK
    first = latest_departure(legs, origin.place, stop.place, arrives)
    last = latest_departure(legs, origin.place, stop.place, stop.closes + SLACK)
    first = max(first, origin.opens + origin.service - SLACK)
    last = min(last, origin.closes + origin.service + SLACK)
    if first > last:
        return np.inf, 0.0
    wait = stop.earliest - last - leg(legs, origin.place, stop.place, last)
    return leg_range(legs, origin.place, stop.place, first, last)[0], max(wait, 0.0)


@inline
def most_wait(timing: Timing, i: int, j: int) -> float:
    """Only between a drop-off and a pickup can the vehicle be empty."""
    return timing.tariff.max_wait if j < timing.requests <= i else 0.0


@inline
def may_follow(n: int, i: int, j: int) -> bool:
    return i != j and i != n + j


@lean_kernel
def _fill_terminals(timing: Timing, holds: Any, terminals: Any) -> None:
    n, stops, legs = timing.requests, timing.stops, timing.legs
    for kind in range(len(holds)):
        depot = stops[2 * n + kind]
        for request in range(n):
            if not holds[kind, request]:
                continue
            terminal, pickup = terminals[request], stops[request]
            out, _ = least_arc(timing, 2 * n + kind, request, timing.tariff.max_wait)
            if out < np.inf:
                reached = depot.earliest + leg(legs, depot.place, pickup.place, depot.earliest)
                leaves = latest_departure(legs, depot.place, pickup.place, pickup.closes + SLACK)
                deadline = min(depot.latest, leaves + depot.ride_constant)
                terminal.out = min(terminal.out, out)
                terminal.reached = min(terminal.reached, reached)
                terminal.deadline = max(terminal.deadline, deadline)
            home, _ = least_arc(timing, n + request, 2 * n + kind, 0.0)
            terminal.home = min(terminal.home, home)
