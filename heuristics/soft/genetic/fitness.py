"""The cost of one cluster: its route and times by the nearest-neighbour heuristic."""

from typing import Any, NamedTuple

from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.soft.genetic.routing import PartialTour, order_stops
from paratransit.heuristics.soft.timing.cost_data import CostData, Workspace
from paratransit.heuristics.soft.timing.timetable import evaluate_schedule
from paratransit.kernels.jit import inline, lean_kernel


class Router(NamedTuple):
    data: SearchData
    costs: CostData
    work: Workspace
    tour: PartialTour
    boarded: Any
    """Scratch: by request, the position of its pickup."""


@lean_kernel
def route_cluster(router: Router, genes: Any, vehicle: int) -> tuple[float, int, int]:
    """The cost, the requests served, and those that the vehicle's layout leaves out.

    `genes` gives each request's vehicle. The route is left in the workspace's events. Once halted,
    no request is served.
    """
    data, tour, events = router.data, router.tour, router.work.events
    if tour.halt[0]:
        return 0.0, 0, data.requests
    layout, members, size = _best_layout(data, genes, vehicle), 0, 0
    for request in range(data.requests):
        if genes[request] == vehicle:
            size += 1
            if holds(data, vehicle, layout, request):
                tour.next_stop[members] = request
                members += 1
    if not members:
        return 0.0, 0, size
    for space in range(len(tour.room)):
        tour.room[space] = data.capacity[vehicle, layout, space]
    last = 2 * members + 1
    events[0].stop = events[last].stop = 2 * data.requests + vehicle
    events[0].mate, events[last].mate = last, 0
    events[last].not_before = 0.0
    order_stops(data, router.costs.legs, tour, members, events)
    if tour.halt[0]:
        return 0.0, 0, data.requests
    for k in range(1, last):
        if events[k].stop < data.requests:
            router.boarded[events[k].stop] = k
        else:
            mate = router.boarded[events[k].stop - data.requests]
            events[k].mate, events[mate].mate = mate, k
    cost = evaluate_schedule(router.costs, router.work, last)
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
