"""The cost of one cluster: its route and times by the nearest-neighbour heuristic, priced."""

from typing import Any, NamedTuple

from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.soft.genetic.routing import Walk, order_stops
from paratransit.heuristics.soft.timing.tariff import Sheet, Tariff
from paratransit.heuristics.soft.timing.timetable import follow_aims
from paratransit.kernels.jit import inline, lean_kernel


class Router(NamedTuple):
    day: Day
    tariff: Tariff
    sheet: Sheet
    walk: Walk
    boarded: Any
    """Scratch: by request, the position of its pickup."""


@lean_kernel
def route_cluster(router: Router, genes: Any, vehicle: int) -> tuple[float, int, int]:
    """The cost, the requests served, and those that the vehicle's layout leaves out.

    `genes` gives each request's vehicle. The route is left in the sheet's moments.
    """
    day, walk, moments = router.day, router.walk, router.sheet.moments
    layout, members, size = _best_layout(day, genes, vehicle), 0, 0
    for request in range(day.requests):
        if genes[request] == vehicle:
            size += 1
            if holds(day, vehicle, layout, request):
                walk.next_stop[members] = request
                members += 1
    if not members:
        return 0.0, 0, size
    for space in range(len(walk.room)):
        walk.room[space] = day.capacity[vehicle, layout, space]
    last = 2 * members + 1
    moments[0].stop = moments[last].stop = 2 * day.requests + vehicle
    moments[0].mate, moments[last].mate = last, 0
    moments[last].aim = 0.0
    order_stops(day, router.tariff.legs, walk, members, moments)
    for k in range(1, last):
        if moments[k].stop < day.requests:
            router.boarded[moments[k].stop] = k
        else:
            mate = router.boarded[moments[k].stop - day.requests]
            moments[k].mate, moments[mate].mate = mate, k
    cost = follow_aims(router.tariff, router.sheet, last)
    return day.vehicles[vehicle].fixed_cost + cost, members, size - members


@inline
def holds(day: Day, vehicle: int, layout: int, request: int) -> bool:
    fits = True
    for space in range(day.load.shape[1]):
        fits &= day.load[request, space] <= day.capacity[vehicle, layout, space]
    return fits


@inline
def _best_layout(day: Day, genes: Any, vehicle: int) -> int:
    """The first of those that can carry the most of the cluster's requests."""
    best, most = 0, -1
    for layout in range(day.capacity.shape[1] if day.capacity.shape[1] > 1 else 0):
        count = 0
        for request in range(day.requests):
            count += genes[request] == vehicle and holds(day, vehicle, layout, request)
        if count > most:
            best, most = layout, count
    return best
