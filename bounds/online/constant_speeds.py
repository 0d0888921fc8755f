"""A relaxation with constant speeds and the triangle inequality, which admits every real plan.

Each stop becomes a place of its own, and a leg takes the least time of any departure that the
stop's window allows. The day's best speed would be valid too, but says little about a rush hour.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.arrays.legs import Legs, leg, travel_legs
from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.travel.metrics import Floats, Matrix, Plane
from paratransit.kernels.jit import lean_kernel
from paratransit.kernels.shortest_paths import compile_shortcuts, take_shortcuts
from paratransit.plans.job import Job


class Relaxed(NamedTuple):
    day: ProblemData
    """It has only the requests that some vehicle might serve."""
    direct: dict[str, float]
    """By request: the slowest that its direct trip can be, so that no excess ride is overstated."""


class _Shortest(Matrix):
    """No route passes a depot, so the triangle inequality is needed only by way of stops."""

    metric = True


def at_constant_speeds(data: ProblemData, job: Job) -> Relaxed | None:
    """The day must have a servable request. None if the job ends first."""
    day = data.servable
    stops, n = day.booked.pruned.stops, len(day.requests)
    depots = sorted({vehicle.depot for vehicle in day.vehicles})
    places, opens = np.append(stops.place, depots), min(v.earliest for v in day.vehicles)
    first = np.append(stops.earliest + stops.service, [opens] * len(depots))
    last = np.append(stops.latest + stops.service, [stops.latest.max()] * len(depots))
    least, slowest = np.empty((len(places), len(places))), np.zeros(n)
    _extremes(data.legs, places, first, last, least, slowest)
    if day.travel.varies or not day.travel.metric_minutes:
        # A leg that comes too late must not lend its speed to a path at another time of day.
        between = least[: 2 * n, : 2 * n]
        between[first[: 2 * n, None] + between > stops.latest + 5 * PROOF_ALLOWANCE] = least.max()
        stay = np.repeat([0.0, np.inf], [2 * n, len(depots)])
        take_shortcuts(least, lambda: job.over, stay)
        if job.over:
            return None
    requests = []
    for r, request in enumerate(day.requests):
        constant, factor = day.ride_terms(request)
        ends = replace(request.pickup, place=r), replace(request.dropoff, place=n + r)
        limit = constant + factor * float(slowest[r])
        requests.append(replace(request, pickup=ends[0], dropoff=ends[1], max_ride=limit))
    fleet = tuple(replace(v, depot=2 * n + depots.index(v.depot)) for v in day.vehicles)
    travel = _Shortest(tuple(map(str, range(len(places)))), least)
    relaxed = replace(day, requests=tuple(requests), vehicles=fleet, travel=travel).servable
    return Relaxed(relaxed, dict(zip((r.id for r in requests), slowest.tolist(), strict=True)))


def compile_kernels() -> None:
    nothing = np.zeros(0)
    _extremes(travel_legs(Plane(())), np.zeros(0, int), nothing, nothing, np.zeros((0, 0)), nothing)
    compile_shortcuts()


@lean_kernel
def _extremes(
    legs: Legs, places: Any, first: Floats, last: Floats, least: Floats, slowest: Floats
) -> None:
    """A leg is linear between multiples of the interval, so only those and the ends are tried."""
    n = len(slowest)
    for i in range(len(places)):
        least[i] = np.inf
        leave, end = first[i], min(last[i], legs.last_slot * legs.interval)
        slot = np.floor(leave * legs.slots_a_minute)
        while True:
            for j in range(len(places)):
                least[i, j] = min(least[i, j], leg(legs, places[i], places[j], leave))
            if i < n:
                slowest[i] = max(slowest[i], leg(legs, places[i], places[n + i], leave))
            if leave >= end:
                break
            slot += 1
            leave = min(slot * legs.interval, end)
