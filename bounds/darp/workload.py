"""`workload`: the driving and the vehicles that the trips need, however they are shared.

It takes memory in proportion to the requests, so it is the bound of days too large for the others.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from paratransit.bounds.darp.arcs import ROUNDING
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.stops import Stops
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import tariff
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.travel.roads.network import Network
from paratransit.plans.job import Job

NAME = "workload"
_BREAKPOINTS = 48
_BLOCK = 500_000


def prepare(instance: Instance) -> None:
    _ = instance.travel.distance_table, instance.travel.minutes_table


def run(instance: Instance, job: Job) -> None:
    """For the classic problem."""
    fewest, stops = fewest_vehicles(instance), pack(instance).stops
    if fewest > len(instance.vehicles):
        job.incumbent.post_bound(math.inf, NAME)
        return
    fixed = sum(sorted(vehicle.fixed_cost for vehicle in instance.vehicles)[:fewest])
    if any(vehicle.fixed_cost for vehicle in instance.vehicles):
        job.incumbent.post_least("vehicles_bound", fewest)
    job.incumbent.post_bound(fixed, NAME)
    trips = _shortest_trips(instance, stops, job)
    for length in driving(instance, trips, instance.travel.distance_table, 0.0, job):
        job.incumbent.post_bound(fixed + length, NAME)


def quickest_trips(instance: Instance, stops: Stops) -> Floats:
    """By request, minutes that no ride undercuts, whatever stops it makes."""
    travel = instance.travel
    return travel.minutes_table[*stops.place.reshape(2, -1)] * bool(travel.metric_minutes)


def driving(
    instance: Instance, trips: Floats, table: Floats, lateness: float, job: Job
) -> Iterator[float]:
    """Rising bounds on the sum of all legs in `table`, where no ride is shorter than its trip.

    First, each space carries its riders at least as far as their trips, and is at best always
    full. Then, each stop is reached from another stop that can come before it, or from a depot.
    """
    stops, n = pack(instance).stops, len(instance.requests)
    if not n or not instance.vehicles:
        return
    yield (carried := float((trips @ _shares(instance, stops)).max())) * (1 - ROUNDING)
    depots = np.unique([vehicle.depot for vehicle in instance.vehicles])
    places = np.append(stops.place, depots)
    free = np.append(stops.earliest + stops.service, np.zeros(len(depots)))
    total = 0.0
    for block in np.array_split(np.arange(2 * n), min(2 * n * len(places) // _BLOCK + 1, 2 * n)):
        if job.over:
            return
        legs = table[places, stops.place[block, None]]
        legs[free > stops.latest[block, None] + lateness + PROOF_ALLOWANCE] = np.inf
        legs[np.arange(len(block)), block] = np.inf
        if (total := total + float(legs.min(axis=1).sum())) > carried:
            yield total * (1 - ROUNDING)


def fewest_vehicles(instance: Instance) -> int:
    """The service and the full-load driving that must fall within one period, over its length."""
    stops, n = pack(instance).stops, len(instance.requests)
    if not n or not instance.vehicles:
        return min(n, 1)
    lateness = tariff(instance.settings).max_delay if instance.problem == "multidepot" else 0.0
    service, longest = stops.service.reshape(2, n), stops.ride_limit + stops.service[:n]
    begins = np.maximum(stops.earliest[:n], stops.earliest[n:] - longest)
    ends = np.minimum(stops.latest[n:], stops.latest[:n] + longest) + lateness + service[1]
    begins = np.maximum(begins, min(vehicle.earliest for vehicle in instance.vehicles))
    ends = np.minimum(ends, max(vehicle.latest for vehicle in instance.vehicles))
    work = service.sum(axis=0)[:, None]
    work = work + quickest_trips(instance, stops)[:, None] * _shares(instance, stops)
    days = sorted(
        min(v.max_duration, v.latest - v.earliest) + PROOF_ALLOWANCE for v in instance.vehicles
    )
    fewest = (
        int(np.searchsorted(np.cumsum(days[::-1]), work.sum(axis=0).max() - PROOF_ALLOWANCE * n))
        + 1
    )
    for begin in np.unique(np.quantile(begins, np.linspace(0, 1, _BREAKPOINTS), method="lower")):
        later = np.flatnonzero(begins >= begin)
        later = later[np.argsort(ends[later])]
        periods = np.maximum(ends[later] - begin, 0.0) + PROOF_ALLOWANCE
        busy = (np.cumsum(work[later] - PROOF_ALLOWANCE, axis=0).max(axis=1) / periods).max()
        fewest = max(fewest, math.ceil(busy - 1e-6))
    return fewest


def _shares(instance: Instance, stops: Stops) -> Floats:
    """By request and space, the share of the roomiest vehicle that it takes."""
    room = np.max([layout for v in instance.vehicles for layout in v.layouts], axis=0)
    return stops.load[: len(instance.requests)] / np.maximum(room, 1)


def _shortest_trips(instance: Instance, stops: Stops, job: Job) -> Floats:
    """By request, a distance that no ride undercuts. Zero where none is known."""
    travel, (origins, destinations) = instance.travel, stops.place.reshape(2, -1)
    if travel.metric:
        return travel.distance_table[origins, destinations]
    trips, network = np.zeros(len(origins)), getattr(travel, "free", travel)
    if not isinstance(network, Network):
        return trips
    # Distance follows the quickest path, so a ride with stops can be shorter than the direct one.
    arcs = np.sort(network.roads.arcs, order="km")
    arcs = arcs[np.unique(arcs[["tail", "head"]], return_index=True)[1]]
    size = len(network.roads.points)
    graph = coo_array((arcs["km"], (arcs["tail"], arcs["head"])), shape=(size, size)).tocsr()
    nodes, row = np.unique(network.nodes[origins], return_inverse=True)
    searching, step = job.part(0.8), _BLOCK // size + 1
    for first in range(0, len(nodes), step):
        if searching.over:
            break
        these = (first <= row) & (row < first + step)
        km = dijkstra(graph, indices=nodes[first : first + step])
        trips[these] = km[row[these] - first, network.nodes[destinations[these]]]
    return trips
