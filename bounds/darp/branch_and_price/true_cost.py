"""What a route of the networks really costs, with none of their relaxations."""

import math
from itertools import pairwise

import numpy as np

from paratransit.instances.arrays.compatibility import can_carry
from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.instances.rounding import ALLOWANCE, FLOAT_ERROR
from paratransit.instances.routing import Vehicle
from paratransit.plans.timetables.time_dependent import RouteTimer


def true_cost(data: ProblemData, vehicle: Vehicle, stops: list[int]) -> float:
    """Infinite if the route breaks a rule. Its stops are numbered as in the instance."""
    n = len(data.requests)
    pickups = {stop for stop in stops if stop < n}
    if sorted(stops) != sorted([*pickups, *(n + r for r in pickups)]):
        return math.inf
    loads = data.stops.load[stops].cumsum(axis=0)
    if not (loads[:, None] <= np.array(vehicle.layouts)).all(axis=(0, 2)).any():
        return math.inf
    timer = RouteTimer(data, vehicle, [(data.requests[stop % n], stop < n) for stop in stops])
    timed = timer.earliest() is not None if data.travel.varies else _has_timetable(data, timer)
    if not timed or not all(can_carry(vehicle, data.requests[r]) for r in pickups):
        return math.inf
    legs = pairwise(end.place for end in timer.ends)
    return vehicle.fixed_cost + sum(data.travel.distance(*leg) for leg in legs)


def _has_timetable(data: ProblemData, route: RouteTimer) -> bool:
    """At constant speeds, by Bellman–Ford: each round puts off the rides that are too long."""
    ends, times = route.ends, [end.earliest for end in route.ends]
    legs = [a.service + data.travel.minutes(a.place, b.place) for a, b in pairwise(ends)]
    longest = [
        ends[first].service + data.ride_limit(request) if request else route.vehicle.max_duration
        for first, _, request in route.rides
    ]
    for _ in range(len(longest) + 1):
        for k, leg in enumerate(legs):
            times[k + 1] = max(times[k + 1], times[k] + leg)
        late = False
        for (first, last, _request), most in zip(route.rides, longest, strict=True):
            if (start := times[last] - most - ALLOWANCE) > times[first] + FLOAT_ERROR:
                times[first], late = start, True
        if not late:
            allowed = ALLOWANCE + FLOAT_ERROR
            return all(time <= end.latest + allowed for time, end in zip(times, ends, strict=True))
    return False
