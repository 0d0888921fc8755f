"""The four improvement steps. After the first, every route keeps every rule."""

from functools import partial
from itertools import takewhile

from paratransit.heuristics.multidepot.builder import Builder
from paratransit.heuristics.multidepot.routes import fits, leave_best, leave_later

_LEAST_SAVING = 1e-9


def acceptable_wait_and_delay(builder: Builder) -> None:
    """Step I: a request that waits or is delayed too long goes to another route, or a new one."""
    builder.limit_wait_and_delay(True)
    for vehicle in builder.used:
        violation = builder.write(vehicle, builder.stops(vehicle))
        while violation:
            violation = builder.remove(vehicle, builder.stops(vehicle)[violation - 1] % builder.n)
    _insert_unassigned(builder)


def _insert_unassigned(builder: Builder) -> None:
    for request in builder.in_time(builder.unassigned()):
        if not builder.place(request, builder.used):
            builder.open_route(request)


def remove_one_insert_one(builder: Builder) -> None:
    """Step II: each request moves to the other route that saves most."""
    for _ in range(builder.instance.settings.construction.passes):
        moved = False
        for vehicle in builder.used:
            for request in builder.in_time(builder.requests(vehicle)):
                moved |= _move(builder, vehicle, request)
        if not moved:
            return


def _move(builder: Builder, vehicle: int, request: int) -> bool:
    stops, before = builder.stops(vehicle), builder.cost_of(vehicle)
    if not builder.remove(vehicle, request):
        insertion = builder.cheapest(request, (v for v in builder.used if v != vehicle))
        if before - builder.cost_of(vehicle) - insertion.added > _LEAST_SAVING:
            return builder.insert(request, insertion)
    builder.write(vehicle, stops)
    return False


def combine_vehicles(builder: Builder) -> None:
    """Step III: a short route goes whole into the route, of any depot, that saves most."""
    fewest = builder.instance.settings.construction.min_requests
    for vehicle in builder.in_time(builder.used):
        requests, stops = builder.requests(vehicle), builder.stops(vehicle)
        if len(requests) >= fewest:
            continue
        freed = builder.cost_of(vehicle)
        builder.write(vehicle, [])
        most, best = _LEAST_SAVING, (vehicle, stops)
        for target in builder.used:
            theirs, before = builder.stops(target), builder.cost_of(target)
            taken = list(takewhile(partial(builder.place, vehicles=[target]), requests))
            saving = freed + before - builder.cost_of(target)
            if taken == requests and saving > most:
                most, best = saving, (target, builder.stops(target))
            if taken:
                builder.write(target, theirs)
        builder.write(*best)


def adjust_starting_times(builder: Builder) -> None:
    """Step IV, after another try at the unassigned, since steps II and III free vehicles."""
    _insert_unassigned(builder)
    for vehicle in builder.used:
        leave_later(builder.arrays, vehicle)


def use_idle_vehicles(builder: Builder) -> bool:
    """Give each unassigned request an idle vehicle, at any departure. Returns whether any got one.

    The paper's departure is the earliest that makes sense. Where speeds vary, only another may
    keep the limits on the ride or the route's duration.
    """
    before = len(builder.used)
    for request in builder.in_time(builder.unassigned() if builder.instance.travel.varies else ()):
        for vehicle, *_ in builder.idle():
            builder.write(vehicle, [request, builder.n + request])
            arrays = builder.arrays
            if fits(arrays, arrays.routes[vehicle], 2, vehicle) and not leave_best(arrays, vehicle):
                break
            builder.write(vehicle, [])
    return len(builder.used) > before
