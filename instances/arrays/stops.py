"""The stops and vehicle kinds of an instance. Solvers get them from `ProblemData`.

Request r is picked up at stop r and dropped at stop n + r. Times are minutes.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.arrays.compatibility import compatibility
from paratransit.instances.routing import Instance, Load, Vehicle
from paratransit.instances.settings.tariff import tariff
from paratransit.instances.travel.metrics import Floats


class Stops(NamedTuple):
    """Windows are as given: `latest` and `ride_limit` may be infinite."""

    place: NDArray[np.int64]
    earliest: Floats
    latest: Floats
    service: Floats
    load: NDArray[np.int64]
    """The change in load, by stop and space."""
    ride_limit: Floats
    """By request. Where speeds vary, the largest of the day: see `ride_terms`."""


def tabulate(instance: Instance) -> Stops:
    requests = instance.requests
    ends = [request.pickup for request in requests] + [request.dropoff for request in requests]
    load = np.array([request.load for request in requests], dtype=np.int64)
    load = load.reshape(len(requests), len(instance.spaces))
    return Stops(
        place=np.array([end.place for end in ends], dtype=np.int64),
        earliest=np.array([end.earliest for end in ends], dtype=float),
        latest=np.array([end.latest for end in ends], dtype=float),
        service=np.array([end.service for end in ends], dtype=float),
        load=np.concatenate([load, -load]),
        ride_limit=np.array([instance.ride_limit(request) for request in requests], dtype=float),
    )


def ride_terms(instance: Instance) -> tuple[Floats, Floats]:
    """By request, a constant and a factor on the direct trip that leaves when the ride does."""
    terms = np.array([instance.ride_terms(request) for request in instance.requests], dtype=float)
    constant, factor = terms.reshape(-1, 2).T
    return constant.copy(), factor.copy()


def narrowed(
    opens: Floats, closes: Floats, least: Floats | float, most: Floats
) -> tuple[Floats, Floats]:
    """Each stop's window, narrowed by that of its request's other stop.

    A drop-off starts between `least` and `most` minutes after its pickup starts.
    """
    n = len(most)
    opens = np.maximum(opens, np.concatenate([opens[n:] - most, opens[:n] + least]))
    return opens, np.minimum(closes, np.concatenate([closes[n:] - least, closes[:n] + most]))


def capacities(layouts: Sequence[Sequence[Load]], spaces: int) -> NDArray[np.int64]:
    """By vehicle, layout and space. A vehicle with fewer layouts than another repeats them."""
    most = max(map(len, layouts), default=1)
    table = np.array([(tuple(own) * most)[:most] for own in layouts], dtype=np.int64)
    return table.reshape(len(layouts), most, spaces)


def departures(instance: Instance) -> tuple[Floats, Floats]:
    """By place, the first and last time at which the rules could let a vehicle leave it."""
    places, n = instance.travel.distance_table.shape[0], len(instance.requests)
    if instance.problem == "soft":
        return np.zeros(places), np.full(places, np.inf)
    stops = tabulate(instance)
    opens, closes = stops.earliest, stops.latest
    if instance.problem == "multidepot":
        closes += tariff(instance.settings).max_delay
    opens, closes = narrowed(opens, closes, 0.0, stops.service[:n] + stops.ride_limit)
    first, last = np.full(places, np.inf), np.zeros(places)
    np.minimum.at(first, stops.place, opens + stops.service)
    np.maximum.at(last, stops.place, closes + stops.service)
    depots = [vehicle.depot for vehicle in instance.vehicles]
    first[depots], last[depots] = 0.0, np.inf
    return first, last


def vehicle_kinds(instance: Instance) -> list[list[Vehicle]]:
    """The fleet, in groups of vehicles that differ only in name and may carry the same requests."""
    kinds: dict[tuple[Vehicle, bytes], list[Vehicle]] = {}
    allowed = compatibility(instance.vehicles, instance.requests).allowed
    for vehicle, carries in zip(instance.vehicles, allowed, strict=True):
        kinds.setdefault((replace(vehicle, name=""), carries.tobytes()), []).append(vehicle)
    return list(kinds.values())
