"""The soft problem, relaxed so that taking a request out of a route never makes it dearer.

Every trip takes its least time of the day, by the quickest way through any stops. The price on
waiting aboard is dropped, and so are overruns, but for those that a direct ride cannot avoid. What
is left costs: driving, each vehicle's day, each request's excess ride, and each window's violation.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.stops import Stops
from paratransit.instances.routing import Instance, Vehicle
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.weights import Weights, weights
from paratransit.kernels.shortest_paths import take_shortcuts
from paratransit.plans.job import Job

MAX_CLASSES = 4
MAX_REQUESTS = 750


class VehicleClass(NamedTuple):
    """A class of vehicles. None of them can do a route more cheaply than this says."""

    size: int
    fixed_cost: float
    earliest: float
    latest: float
    out: Floats
    """Minutes from the depot to each stop."""
    home: Floats
    capacity: NDArray[np.int64]


class Relaxed(NamedTuple):
    requests: int
    bits: int
    """Enough for the number of any request, from 1."""
    weights: Weights
    stops: Stops
    minutes: Floats
    """From stop to stop."""
    direct: Floats
    """By request: no ride is shorter, from the start of pickup service."""
    constant: float
    """What to add to the cost of the routes."""
    horizon: float
    """Some cheapest timetable of any route has ended by then."""


def relax(instance: Instance, job: Job) -> tuple[Relaxed, list[VehicleClass]]:
    """Needs a vehicle, and from one to `MAX_REQUESTS` requests. Invalid if the job ends first."""
    data, n, weight = pack(instance), len(instance.requests), weights(instance)
    stops = data.stops
    groups = data.kinds if len(data.kinds) <= MAX_CLASSES else [list(instance.vehicles)]
    travel, depots = instance.travel, [np.unique([v.depot for v in group]) for group in groups]
    minutes = np.ascontiguousarray(travel.minutes_table[np.ix_(stops.place, stops.place)])
    outs = [travel.minutes_table[np.ix_(at, stops.place)].min(axis=0) for at in depots]
    homes = [travel.minutes_table[np.ix_(stops.place, at)].min(axis=1) for at in depots]
    if not travel.metric_minutes:
        take_shortcuts(minutes, lambda: job.over)
        outs = [(out[:, None] + minutes).min(axis=0) for out in outs]
        homes = [(minutes + home).min(axis=1) for home in homes]
    quickest = minutes[np.arange(n), np.arange(n, 2 * n)]
    direct = stops.service[:n] + quickest
    constant = least_for_rides(instance, stops, quickest)
    classes = [_vehicle_class(*parts, n) for parts in zip(groups, outs, homes, strict=True)]
    horizon = max(stops.earliest.max(), *(vehicles.earliest for vehicles in classes))
    horizon += stops.service.sum() + minutes.max(axis=1).sum() + np.max(outs) + np.max(homes)
    relaxed = Relaxed(n, n.bit_length(), weight, stops, minutes, direct, constant, float(horizon))
    return relaxed, classes


def least_for_rides(instance: Instance, stops: Stops, quickest: Floats) -> float:
    """The excess and the overruns of rides that take only the `quickest` minutes."""
    weight, trips = weights(instance), stops.place.reshape(2, -1).T.tolist()
    slowest = np.array([instance.travel.most_minutes(*trip) for trip in trips])
    overruns = np.maximum(stops.service[: len(trips)] + quickest - stops.ride_limit, 0.0)
    return float(
        (weight.excess_ride * (quickest - slowest) + weight.ride_violation * overruns).sum()
    )


def all_can_ride(instance: Instance) -> bool:
    """Whether each request fits some layout of some vehicle."""
    layouts = {layout for vehicle in instance.vehicles for layout in vehicle.layouts}
    return all(
        any(
            all(need <= room for need, room in zip(load, layout, strict=True)) for layout in layouts
        )
        for load in {request.load for request in instance.requests}
    )


def _vehicle_class(
    vehicles: list[Vehicle], out: Floats, home: Floats, requests: int
) -> VehicleClass:
    return VehicleClass(
        min(len(vehicles), requests),
        float(min(vehicle.fixed_cost for vehicle in vehicles)),
        float(min(vehicle.earliest for vehicle in vehicles)),
        float(max(vehicle.latest for vehicle in vehicles)),
        out,
        home,
        np.max([layout for vehicle in vehicles for layout in vehicle.layouts], axis=0),
    )
