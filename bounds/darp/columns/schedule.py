"""The length of given routes, and the cells of time in which they best start and end."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.labels import Network, cell_start, end_cell, start_cell
from paratransit.bounds.darp.columns.network import Route
from paratransit.kernels.jit import inner, lean_kernel

SCHEDULE = np.dtype([("length", "f8"), ("cost", "f8"), ("start", "i8"), ("end", "i8")])
"""`cost` is reduced, and `start` and `end` are cells."""


class Routes(NamedTuple):
    """Route k is `stops[starts[k] : starts[k + 1]]`."""

    stops: NDArray[np.int64]
    starts: NDArray[np.int64]


def flatten(routes: list[Route]) -> Routes:
    starts = np.cumsum([0, *map(len, routes)])
    return Routes(np.concatenate([np.zeros(0, np.int64), *routes]), starts)


def schedule(net: Network, routes: Routes) -> Any:
    """A SCHEDULE for each route, none of which may be empty, at the network's duals."""
    out = np.zeros(len(routes.starts) - 1, SCHEDULE)
    _schedule(net, routes, out)
    return out


@lean_kernel
def _schedule(net: Network, routes: Routes, out: Any) -> None:
    depot = len(net.ride) - 1
    for k in range(len(out)):
        stops, best = routes.stops[routes.starts[k] : routes.starts[k + 1]], out[k]
        length, latest, ready, duration = route_times(net, stops)
        there, home = net.ticks[depot, stops[0]], net.ticks[stops[-1], -1]
        latest = min(latest, net.latest[-1] - home - duration)
        best.length = length + net.cost[depot, stops[0]] + net.cost[stops[-1], -1]
        best.cost = np.inf
        for start in range(start_cell(net, latest - there) + 1):
            end = end_cell(net, max(ready, cell_start(net, start) + there + duration) + home)
            cost = net.cell_cost[start] - net.cell_cost[end]
            if cost < best.cost or (cost == best.cost and start - end > best.start - best.end):
                best.cost, best.start, best.end = cost, start, end
        best.cost += best.length
        for stop in stops:
            best.cost -= net.dual[stop]


@inner
def route_times(net: Network, stops: Route) -> tuple[float, Any, Any, Any]:
    """From the first stop to the last: length, latest start, earliest end and least duration.

    Ride limits change none of these, if the stops have a timetable at all.
    """
    first = stops[0]
    length, latest, duration = 0.0, np.int64(net.latest[first]), np.int64(net.service[first])
    ready = net.earliest[first] + duration
    for k in range(1, len(stops)):
        before, stop = stops[k - 1], stops[k]
        length += net.cost[before, stop]
        latest = min(latest, net.latest[stop] - duration - net.ticks[before, stop])
        ready = max(ready + net.ticks[before, stop], net.earliest[stop]) + net.service[stop]
        duration += net.ticks[before, stop] + net.service[stop]
    return length, latest, ready, duration
