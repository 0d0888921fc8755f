"""Travel between stops as pricing needs it: constant, and keeping the triangle inequality.

No entry is above the true distance or time of any route that keeps the rules.
"""

import numpy as np

from paratransit.instances.arrays.legs import Legs, leg
from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.instances.arrays.stops import Stops, ride_terms
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel
from paratransit.plans.job import Job

WINDOW_ALLOWANCE = 4 * PROOF_ALLOWANCE
"""A tightened window rests on several upper limits, each of which has the allowance."""
_BLOCK = 32
"""Rows that are shortened together, and stay in the processor's cache."""


def least_minutes(data: ProblemData, stops: Stops, places: np.ndarray) -> Floats:
    """By stop and place: the least time of a drive that leaves within the stop's window."""
    if not data.travel.varies:
        return data.travel.minutes_table[np.ix_(stops.place, places)]
    minutes = np.empty((len(stops.place), len(places)))
    _fill_extremes(data.legs, stops.place, *_departures(stops), places, 1.0, minutes)
    return minutes


def longest_rides(data: ProblemData, stops: Stops, requests: np.ndarray) -> Floats:
    """The ride limits of these requests, whose `stops` they are, at their slowest direct trips."""
    if not data.travel.varies:
        return stops.ride_limit
    n, (first, last) = len(requests), _departures(stops)
    slowest = np.empty((n, 1))
    for r in range(n):
        own, dropoff = slice(r, r + 1), stops.place[n + r : n + r + 1]
        _fill_extremes(
            data.legs, stops.place[own], first[own], last[own], dropoff, -1.0, slowest[own]
        )
    constant, factor = ride_terms(data)
    return np.minimum(stops.ride_limit, constant[requests] + factor[requests] * slowest[:, 0])


def _departures(stops: Stops) -> tuple[Floats, Floats]:
    """The first and the last time at which service can end."""
    first, last = stops.earliest + stops.service, stops.latest + stops.service
    return np.maximum(first - WINDOW_ALLOWANCE, 0.0), last + WINDOW_ALLOWANCE


@lean_kernel
def _fill_extremes(
    legs: Legs,
    origins: np.ndarray,
    first: Floats,
    last: Floats,
    places: np.ndarray,
    sign: float,
    out: Floats,
) -> None:
    """The least time of each drive that leaves from `first` to `last`; the most if `sign` is -1."""
    for i in range(len(origins)):
        for j in range(len(places)):
            out[i, j] = _extreme(legs, origins[i], places[j], first[i], last[i], sign)


@inline
def _extreme(legs: Legs, origin: int, place: int, first: float, last: float, sign: float) -> float:
    """The time is linear between the starts of slots, and constant after the last."""
    least = min(sign * leg(legs, origin, place, first), sign * leg(legs, origin, place, last))
    last_slot = int(min(last / legs.interval, legs.last_slot))
    for slot in range(int(first / legs.interval) + 1, last_slot + 1):
        least = min(least, sign * leg(legs, origin, place, slot * legs.interval))
    return sign * least


def close_triangles(table: Floats, minutes: Floats, ready: Floats, due: Floats, job: Job) -> None:
    """Lower `table` until no path a → k → b that the windows allow is shorter than a → b.

    Shortest paths through all stops would do, but would carry the speeds of the night into the
    rush hour. If the job ends first, the table is unfit for use.

    Args:
        table: by node and node. It may be `minutes` itself.
        minutes: by node and node.
        ready: by node, the earliest time of leaving. Infinite for one that no path leaves.
        due: by node, the latest time of leaving. Minus infinity for one that no path enters.
    """
    order = np.argsort(due, kind="stable")
    both = np.ix_(order, order)
    ready, due, ordered = ready[order], due[order], table[both]
    times = ordered if table is minutes else minutes[both]
    reached, scratch = np.searchsorted(due, ready), np.empty(len(due))
    changed = True
    while changed:
        changed = False
        for first in reversed(range(0, len(due), _BLOCK)):
            if job.over:
                return
            before = ordered[first : first + _BLOCK].copy()
            _shorten_rows(ordered, times, ready, due, reached, first, scratch)
            changed |= bool((ordered[first : first + _BLOCK] < before * (1 - 1e-14)).any())
    table[both] = ordered


@lean_kernel
def _shorten_rows(
    table: Floats,
    minutes: Floats,
    ready: Floats,
    due: Floats,
    reached: np.ndarray,
    first: int,
    scratch: Floats,
) -> None:
    """Nodes are in order of `due`, and none before `reached[k]` can follow k."""
    last, lowest = min(first + _BLOCK, len(due)), len(due)
    for a in range(first, last):
        lowest = min(lowest, reached[a])
    for via in range(lowest, len(due)):
        start = reached[via]
        onward, drives, dues = table[via, start:], minutes[via, start:], due[start:]
        for b in range(len(onward)):
            scratch[b] = onward[b] if ready[via] + drives[b] <= dues[b] else np.inf
        for a in range(first, last):
            if ready[a] + minutes[a, via] <= due[via]:
                row, there = table[a, start:], table[a, via]
                for b in range(len(row)):
                    row[b] = min(row[b], there + scratch[b])


def compile_travel(data: ProblemData) -> None:
    """Compile or load the kernels that this instance needs."""
    none, nowhere = np.zeros(0), np.zeros(0, np.int64)
    if data.travel.varies:
        _fill_extremes(data.legs, nowhere, none, none, nowhere, 1.0, np.zeros((0, 0)))
    if data.travel.varies or not data.travel.metric:
        table = np.zeros((1, 1))
        close_triangles(table, table, np.zeros(1), np.zeros(1), Job())
