"""`assignment`: a successor for each stop, at the least that the leg can cost. Quick, and weak."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from paratransit.bounds.soft.relaxed import (
    MAX_REQUESTS,
    Relaxed,
    VehicleClass,
    all_can_ride,
    least_for_rides,
    relax,
)
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance
from paratransit.instances.weights import weights
from paratransit.kernels.shortest_paths import compile_shortcuts
from paratransit.plans.job import Job

NAME = "assignment"


def prepare(instance: Instance) -> None:
    if not instance.travel.metric_minutes:
        compile_shortcuts()


def run(instance: Instance, job: Job) -> None:
    post(instance, job)


def post(instance: Instance, job: Job) -> tuple[Relaxed, list[VehicleClass]] | None:
    """Returns the relaxation, if there is one that a better bound could start from."""
    if not instance.requests or not all_can_ride(instance):
        job.incumbent.post_bound(math.inf if instance.requests else 0.0, NAME)
        return None
    job.incumbent.post_bound(_by_nearest(instance), NAME)
    if len(instance.requests) > MAX_REQUESTS:
        return None
    relaxed, classes = relax(instance, job)
    if job.over:
        return None
    job.incumbent.post_bound(_by_assignment(relaxed, classes), NAME)
    return relaxed, classes


def _by_assignment(relaxed: Relaxed, classes: list[VehicleClass]) -> float:
    """The routes are joined into one tour, so a drop-off may reach a pickup by way of depots."""
    n, weight, stops, minutes = relaxed.requests, relaxed.weights, relaxed.stops, relaxed.minutes
    driving, steps = weight.travel + weight.duration, stops.service[:, None] + minutes
    cost = np.full((2 * n + 1, 2 * n + 1), np.inf)
    legs = cost[:-1, :-1]
    # A clash of windows makes one stop early or the next late. No other leg counts either.
    clash = np.maximum(stops.earliest[:, None] + steps - stops.latest, 0.0)
    legs[:] = driving * minutes + weight.window_violation * clash
    # A stop between a request's ends lengthens its ride. Its first and last legs pay half each.
    detours = np.maximum(steps[:n] + steps[:, n:].T - relaxed.direct[:, None], 0.0)
    detours[np.arange(n), np.arange(n)] = detours[np.arange(n), np.arange(n, 2 * n)] = 0.0
    legs[:n] += weight.excess_ride / 2 * detours
    legs[:, n:] += weight.excess_ride / 2 * detours.T
    cost[-1, :n] = np.min([f.fixed_cost + driving * f.out[:n] for f in classes], axis=0)
    cost[n:-1, -1] = np.min([driving * f.home[n:] for f in classes], axis=0)
    legs[n:, :n] = np.minimum(legs[n:, :n], cost[n:-1, -1:] + cost[-1:, :n])
    np.fill_diagonal(cost, np.inf)
    legs[np.arange(n, 2 * n), np.arange(n)] = np.inf
    # scipy releases the GIL here, and `MAX_REQUESTS` keeps the call short.
    total = cost[linear_sum_assignment(cost)].sum()
    return float(total + weight.duration * stops.service.sum() + relaxed.constant)


def _by_nearest(instance: Instance) -> float:
    """At any size: each stop is left by its cheapest leg, and a pickup's pays for its detour."""
    stops, weight, table = pack(instance).stops, weights(instance), instance.travel.minutes_table
    n, depots = len(instance.requests), sorted({vehicle.depot for vehicle in instance.vehicles})
    driving, total = weight.travel + weight.duration, weight.duration * stops.service.sum()
    for stop in range(n, 2 * n):
        legs = table[stops.place[stop], np.concatenate([stops.place, depots])]
        legs[stop] = np.inf
        total += driving * legs.min()
    quickest = table[stops.place[:n], stops.place[n:]]
    for request, (pickup, dropoff) in enumerate(stops.place.reshape(2, n).T):
        legs = table[pickup, stops.place]
        rides = legs + stops.service
        if instance.travel.metric_minutes:
            rides += table[stops.place, dropoff]
        rides[n + request] = legs[n + request]
        quickest[request] = rides.min()
        costs = driving * legs + weight.excess_ride * (rides - quickest[request])
        total += np.delete(costs, request).min()
    fixed = min(vehicle.fixed_cost for vehicle in instance.vehicles)
    return float(total + fixed + least_for_rides(instance, stops, quickest))
