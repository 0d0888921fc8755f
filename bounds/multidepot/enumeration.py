"""The true least cost, vehicles and running cost of a tiny day at constant speeds.

Every route is tried, and the requests are then shared among the vehicles in every way, by
dynamic programming over sets.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.multidepot.arcs import SLACK
from paratransit.bounds.multidepot.posting import post_bounds
from paratransit.heuristics.multidepot.routes import VISIT, RouteArrays, fits
from paratransit.heuristics.multidepot.schedule import Schedule
from paratransit.heuristics.multidepot.timing import Timing, quick_drive
from paratransit.instances.arrays.legs import leg
from paratransit.instances.rounding import ALLOWANCE, PROOF_ALLOWANCE
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, kernel
from paratransit.plans.job import Job

NAME = "enumeration"
MAX_REQUESTS = 10
MAX_STEPS = 3_000_000
"""Partial routes tried for one kind of vehicle, before giving up."""


class _Stage(NamedTuple):
    """One vehicle's step of the dynamic program. The arrays are by set of requests."""

    vehicle: str
    before: Floats
    """The least cost with the vehicles before it."""
    own: Floats
    stops: Any
    """The cost and the stops of its own cheapest route."""


def applies(instance: Instance) -> bool:
    small = 0 < len(instance.requests) <= MAX_REQUESTS
    return small and bool(instance.vehicles) and not instance.travel.varies


def prepare(instance: Instance) -> None:
    if applies(instance):
        schedule, n = _schedule(instance, 0.0), len(instance.requests)
        arrays, stops = schedule.arrays, np.zeros((1, 1), int)
        _cheapest_routes(arrays, arrays.timing, 0, np.zeros(1), stops, 0)
        _add_vehicle(np.zeros(1), np.zeros(1))
        schedule.retime({instance.vehicles[0].name: [0, n]})


def solve(instance: Instance, job: Job, plans: bool) -> bool:
    """Post the three optima as bounds and, if `plans`, the cheapest plan. False if it gives up."""
    if not applies(instance):
        return False
    schedule, n = _schedule(instance, PROOF_ALLOWANCE), len(instance.requests)
    cost, vehicles, running = least = np.full((3, 1 << n), np.inf)
    least[:, 0] = 0.0
    arrays, strict, stages = schedule.arrays, _schedule(instance, 0.0).arrays.timing, []
    for kind in schedule.kinds:
        routes, stops = np.full(1 << n, np.inf), np.zeros((1 << n, 2 * n), int)
        if job.over or not _cheapest_routes(arrays, strict, kind[0], routes, stops, MAX_STEPS):
            return False
        for vehicle in kind[:n]:
            own = routes + schedule.fixed_cost[vehicle]
            stages.append(_Stage(instance.vehicles[vehicle].name, cost.copy(), own, stops))
            _add_vehicle(cost, own)
            _add_vehicle(vehicles, np.where(routes < np.inf, 1.0, np.inf))
            _add_vehicle(running, routes)
    if cost[-1] < np.inf:
        _post_plan(instance, _best_routes(stages), job, plans)
    job.incumbent.post_bound(cost[-1], NAME)
    post_bounds(instance, job.incumbent, NAME, vehicles[-1], running[-1])
    return True


def _schedule(instance: Instance, allowance: float) -> Schedule:
    """An empty schedule, in which each upper limit may be passed by so many minutes."""
    schedule = Schedule(instance)
    timing, tariff = schedule.arrays.timing, schedule.arrays.timing.tariff
    stops = timing.stops.copy()
    stops["ride_constant"] += allowance
    stops["latest"][2 * timing.requests :] += allowance
    tariff = tariff._replace(
        max_wait=tariff.max_wait + allowance, max_delay=tariff.max_delay + allowance
    )
    timing = timing._replace(stops=stops, tariff=tariff, max_wait_aboard=allowance)
    schedule.arrays = schedule.arrays._replace(timing=timing)
    return schedule


def _best_routes(stages: list[_Stage]) -> dict[str, list[int]]:
    """Each vehicle's stops in the cheapest plan, by going back through the dynamic program."""
    sets = np.arange(len(stages[0].before))
    left, routes = sets[-1], {}
    for vehicle, before, own, stops in reversed(stages):
        parts = sets[sets & left == sets]
        totals = before[left ^ parts] + np.where(parts, own[parts], 0.0)
        if part := int(parts[totals.argmin()]):
            routes[vehicle], left = stops[part, : 2 * part.bit_count()].tolist(), left ^ part
    return routes


def _post_plan(instance: Instance, routes: dict[str, list[int]], job: Job, plans: bool) -> None:
    """The times lean on the checker's allowance only if they have to, and never on all of it."""
    for allowance in (0.0, 0.5 * ALLOWANCE, 0.98 * ALLOWANCE):
        if not (schedule := _schedule(instance, allowance)).retime(routes):
            if plans:
                job.incumbent.post_plan(schedule.plan(), schedule.cost)
            else:
                job.incumbent.details["enumerated_optimum"] = schedule.cost
            return


@kernel
def _cheapest_routes(
    arrays: RouteArrays, strict: Timing, vehicle: int, cheapest: Floats, stops: Any, steps: int
) -> bool:
    """Find the cost and stops of each set's cheapest route. False if `steps` are too few."""
    n = arrays.timing.requests
    route = np.zeros(2 * n + 2, VISIT)
    route[0].stop = 2 * n + vehicle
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
            cost = _least_cost(arrays, strict, route, size)
            if cost < cheapest[served]:
                cheapest[served] = cost
                for k in range(size):
                    stops[served, k] = route[k + 1].stop
    return size < 0


@inline
def _least_cost(arrays: RouteArrays, strict: Timing, route: Any, size: int) -> float:
    """As in the checker, a route leans on the allowance only if it has to."""
    lenient = quick_drive(arrays.timing, route, size, arrays.marks)
    if lenient.violation:
        return np.inf
    driven = quick_drive(strict, route, size, arrays.marks)
    if not driven.violation:
        return driven.cost
    # The choice of departure overlooks the excess ride that a wait with riders aboard adds.
    aboard = min(lenient.waited, size * arrays.timing.max_wait_aboard)
    return lenient.cost - strict.tariff.excess_ride * (size // 2) * aboard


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
