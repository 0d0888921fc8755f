"""Every vehicle's route as arrays, and the kernels of the paper's heuristics.

Until step IV, a vehicle leaves so as to reach its first pickup when the window opens.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.multidepot.timing import ROUNDING, Drive, Timing, drive, sampled_drive
from paratransit.instances.arrays.legs import latest_departure, leg
from paratransit.kernels.jit import inline, inner, lean_kernel

VISIT = np.dtype([("stop", "u4"), ("time", "f8")], align=True)
TRIAL = -1


class RouteArrays(NamedTuple):
    timing: Timing
    load: Any
    """The change in load, by stop and space."""
    capacity: Any
    """By vehicle, layout and space."""
    routes: Any
    """By vehicle and position. The last row is for trials."""
    size: Any
    cost: Any
    """By vehicle, without its fixed cost."""
    marks: Any


class Insertion(NamedTuple):
    added: float
    """Without the vehicle's fixed cost. Infinite if the request fits nowhere."""
    vehicle: int
    pickup_after: int
    dropoff_after: int


@lean_kernel
def fill_ready(timing: Timing, times: Any) -> None:
    for request in range(timing.requests):
        times[request] = _ready(timing, request)


@inline
def _ready(timing: Timing, request: int) -> float:
    """The first pickup time from which the direct trip does not arrive too early."""
    pickup, dropoff = timing.stops[request], timing.stops[timing.requests + request]
    leave = latest_departure(timing.legs, pickup.place, dropoff.place, dropoff.earliest)
    return max(pickup.earliest, leave - pickup.service)


@inner
def fits(arrays: RouteArrays, route: Any, size: int, vehicle: int) -> bool:
    """Whether one of the vehicle's layouts holds the load all along the route."""
    for layout in arrays.capacity[vehicle]:
        holds = True
        for space in range(len(layout)):
            aboard = 0
            for k in range(1, size + 1):
                aboard += arrays.load[route[k]["stop"], space]
                holds &= aboard <= layout[space]
        if holds:
            return True
    return False


@inner
def _drive(arrays: RouteArrays, route: Any, size: int) -> Drive:
    timing = arrays.timing
    depot, first = timing.stops[route[0].stop], route[1].stop
    start = latest_departure(
        timing.legs, depot.place, timing.stops[first].place, _ready(timing, first)
    )
    return drive(timing, route, size, arrays.marks, max(start, depot.earliest))


@lean_kernel
def evaluate(arrays: RouteArrays, vehicle: int) -> int:
    """Time the route and set its cost. Returns the position of its first violation, or 0."""
    arrays.cost[vehicle] = 0.0
    if not arrays.size[vehicle]:
        return 0
    driven = _drive(arrays, arrays.routes[vehicle], arrays.size[vehicle])
    arrays.cost[vehicle] = driven.cost
    return driven.violation


@lean_kernel
def cheapest_insertion(arrays: RouteArrays, request: int, vehicles: Any) -> Insertion:
    """The cheapest feasible insertion in those of the routes that have no conflicting request."""
    stops, trial = arrays.timing.stops, arrays.routes[TRIAL]
    pickup, dropoff = request, arrays.timing.requests + request
    best = Insertion(np.inf, -1, 0, 0)
    for vehicle in vehicles:
        route, size, before = arrays.routes[vehicle], arrays.size[vehicle], best
        trial[0].stop = route[0].stop
        first, last = _positions(stops, route, size, pickup)
        first_off, last_off = _positions(stops, route, size, dropoff)
        for i in range(first, last + 1):
            for j in range(max(i, first_off), last_off + 1):
                for k in range(1, size + 1):
                    trial[k + (k > i) + (k > j)].stop = route[k].stop
                trial[i + 1].stop, trial[j + 2].stop = pickup, dropoff
                driven = _drive(arrays, trial, size + 2)
                added = driven.cost - arrays.cost[vehicle]
                better = added < best.added and not driven.violation
                if better and fits(arrays, trial, size + 2, vehicle):
                    best = Insertion(added, vehicle, i, j)
        for k in range(1, size + 1 if best.vehicle == vehicle else 0):
            other: Any = np.int64(route[k].stop)
            if other < arrays.timing.requests and conflict(arrays.timing, request, other):
                best = before
                break
    return best


@inline
def _positions(stops: Any, route: Any, size: int, stop: int) -> tuple[int, int]:
    """The first and last positions that the stop may follow, going by windows and delay alone."""
    first, last = 0, size
    for k in range(1, size + 1):
        if stops[route[k].stop].closes + ROUNDING < stops[stop].opens:
            first = k
        if stops[route[k].stop].opens > stops[stop].closes + ROUNDING:
            last = min(last, k - 1)
    return first, last


@lean_kernel
def leave_later(arrays: RouteArrays, vehicle: int) -> None:
    """Step IV: put the departure off by the marginal time, as far as there is waiting to save."""
    route, size = arrays.routes[vehicle], arrays.size[vehicle]
    now = _drive(arrays, route, size)
    start = now.start + min(now.margin, now.waited)
    later = drive(arrays.timing, route, size, arrays.marks, start)
    if later.violation or later.cost > now.cost:  # it would run into slower traffic
        later = _drive(arrays, route, size)
    arrays.cost[vehicle] = later.cost


@lean_kernel
def leave_best(arrays: RouteArrays, vehicle: int) -> int:
    """As `evaluate`, from the best departure that can be found. The paper does not do this."""
    route, size = arrays.routes[vehicle], arrays.size[vehicle]
    driven = sampled_drive(arrays.timing, route, size, arrays.marks)
    arrays.cost[vehicle] = driven.cost
    return driven.violation


@lean_kernel
def first_compatible_group(timing: Timing, requests: Any, groups: Any, k: int) -> int:
    """The lowest group with no conflict for request k. `groups` has those of the ones before it."""
    group, j = 0, 0
    while j < k:
        clash = groups[j] == group and conflict(timing, requests[k], requests[j])
        group, j = (group + 1, 0) if clash else (group, j + 1)
    return group


@inner
def conflict(timing: Timing, a: int, b: int) -> bool:
    """The paper's table C: whether every order of two requests' stops exceeds the longest delay.

    Entries are computed on demand, since the table would grow with the square of the requests.
    """
    n = timing.requests
    for i, j in ((a, b), (b, a)):
        for order in ((i, n + i, j, n + j), (i, j, n + i, n + j), (i, j, n + j, n + i)):
            if _in_time(timing, order):
                return False
    return True


@inline
def _in_time(timing: Timing, order: tuple[int, int, int, int]) -> bool:
    stop = timing.stops[order[0]]
    time = stop.opens
    for number in order[1:]:
        leave, origin, stop = time + stop.service, stop.place, timing.stops[number]
        time = max(leave + leg(timing.legs, origin, stop.place, leave), stop.opens)
        if time > stop.closes + ROUNDING:
            return False
    return True
