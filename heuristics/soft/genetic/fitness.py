"""The cost of one cluster: its route and times by the nearest-neighbour heuristic, priced."""

from typing import Any, NamedTuple

from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.soft.genetic.routing import Walk, order_stops
from paratransit.heuristics.soft.timing.tariff import Sheet, Tariff
from paratransit.heuristics.soft.timing.timetable import follow_aims
from paratransit.kernels.jit import inline, lean_kernel


class Router(NamedTuple):
    data: SearchData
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
    data, walk, moments = router.data, router.walk, router.sheet.moments
    layout, members, size = _best_layout(data, genes, vehicle), 0, 0
    for request in range(data.requests):
        if genes[request] == vehicle:
            size += 1
            if holds(data, vehicle, layout, request):
                walk.next_stop[members] = request
                members += 1
    if not members:
        return 0.0, 0, size
    for space in range(len(walk.room)):
        walk.room[space] = data.capacity[vehicle, layout, space]
    last = 2 * members + 1
    moments[0].stop = moments[last].stop = 2 * data.requests + vehicle
    moments[0].mate, moments[last].mate = last, 0
    moments[last].aim = 0.0
    order_stops(data, router.tariff.legs, walk, members, moments)
    for k in range(1, last):
        if moments[k].stop < data.requests:
            router.boarded[moments[k].stop] = k
        else:
            mate = router.boarded[moments[k].stop - data.requests]
            moments[k].mate, moments[mate].mate = mate, k
    cost = follow_aims(router.tariff, router.sheet, last)
    return data.vehicles[vehicle].fixed_cost + cost, members, size - members


@inline
def holds(data: SearchData, vehicle: int, layout: int, request: int) -> bool:
    fits = True
    for space in range(data.load.shape[1]):
        fits &= data.load[request, space] <= data.capacity[vehicle, layout, space]
    return fits


@inline
def _best_layout(data: SearchData, genes: Any, vehicle: int) -> int:
    """The first of those that can carry the most of the cluster's requests."""
    best, most = 0, -1
    for layout in range(data.capacity.shape[1] if data.capacity.shape[1] > 1 else 0):
        count = 0
        for request in range(data.requests):
            count += genes[request] == vehicle and holds(data, vehicle, layout, request)
        if count > most:
            best, most = layout, count
    return best
