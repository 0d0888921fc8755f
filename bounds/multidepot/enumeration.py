"""The true least cost, vehicles and running cost of a tiny day at constant speeds.

Every route is tried, and the requests are then shared among the vehicles in every way. No plan is
posted, since a bound also runs beside the heuristics that it is to judge.
"""

from typing import Any

import numpy as np

from paratransit.bounds.multidepot.arcs import SLACK
from paratransit.bounds.multidepot.findings import post_findings
from paratransit.heuristics.multidepot.routes import RouteArrays, fits
from paratransit.heuristics.multidepot.schedule import Schedule
from paratransit.heuristics.multidepot.timing import quick_drive
from paratransit.instances.arrays.legs import leg
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, kernel
from paratransit.plans.job import Job

MOST_REQUESTS = 10
MOST_STEPS = 3_000_000
"""Beginnings of routes tried for one kind of vehicle, before giving up."""


def applies(instance: Instance) -> bool:
    small = 0 < len(instance.requests) <= MOST_REQUESTS
    return small and bool(instance.vehicles) and not instance.travel.varies


def prepare(instance: Instance) -> None:
    if applies(instance):
        _cheapest_routes(Schedule(instance).arrays, 0, np.zeros(1 << len(instance.requests)), 0)
        _add_vehicle(np.zeros(1), np.zeros(1))


def settle(instance: Instance, job: Job) -> bool:
    """Whether the three optima were found, and posted as bounds."""
    if not applies(instance):
        return False
    schedule, n = Schedule(instance), len(instance.requests)
    cost, vehicles, running = least = np.full((3, 1 << n), np.inf)
    least[:, 0] = 0.0
    for kind in schedule.kinds:
        routes = np.full(1 << n, np.inf)
        if job.over or not _cheapest_routes(schedule.arrays, kind[0], routes, MOST_STEPS):
            return False
        for vehicle in kind[:n]:
            _add_vehicle(cost, routes + schedule.fixed_cost[vehicle])
            _add_vehicle(vehicles, np.where(routes < np.inf, 1.0, np.inf))
            _add_vehicle(running, routes)
    job.incumbent.post_bound(cost[-1], "enumeration")
    post_findings(instance, job.incumbent, "enumeration", vehicles[-1], running[-1])
    return True


@kernel
def _cheapest_routes(arrays: RouteArrays, vehicle: int, cheapest: Floats, steps: int) -> bool:
    """Lower `cheapest`, by set of requests, with each route. False if `steps` are too few."""
    n, route = arrays.timing.requests, arrays.routes[vehicle]
    tried, visited = np.zeros(2 * n + 1, np.int64), np.zeros(2 * n + 1, np.int64)
    soonest = np.full(2 * n + 1, arrays.timing.stops[route[0].stop].earliest)
    size = 0
    while size >= 0 and steps > 0:
        stop = tried[size]
        if stop == 2 * n:
            size -= 1
            continue
        tried[size] += 1
        if visited[size] >> stop & 1 or (stop >= n and not visited[size] >> (stop - n) & 1):
            continue
        steps -= 1
        route[size + 1].stop = stop
        if not _in_time(arrays, route, soonest, size) or not fits(arrays, route, size + 1, vehicle):
            continue
        size += 1
        tried[size], visited[size] = 0, visited[size - 1] | 1 << stop
        served = visited[size] >> n
        if visited[size] == served | served << n:
            driven = quick_drive(arrays.timing, route, size, arrays.marks)
            if not driven.violation:
                cheapest[served] = min(cheapest[served], driven.cost)
    return size < 0


@inline
def _in_time(arrays: RouteArrays, route: Any, soonest: Floats, size: int) -> bool:
    timing = arrays.timing
    last, stop = timing.stops[route[size].stop], timing.stops[route[size + 1].stop]
    leave = soonest[size] + last.service
    soonest[size + 1] = max(leave + leg(timing.legs, last.place, stop.place, leave), stop.opens)
    return soonest[size + 1] <= stop.closes + SLACK


@kernel
def _add_vehicle(least: Floats, route: Floats) -> None:
    """Both are by set of requests. Larger sets go first, so the vehicle is used once."""
    for whole in range(len(least) - 1, 0, -1):
        part = whole
        while part:
            least[whole] = min(least[whole], least[whole ^ part] + route[part])
            part = (part - 1) & whole
