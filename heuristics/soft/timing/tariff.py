"""What a route's price depends on, and the scratch on which it is worked out.

Request r is picked up at stop r and dropped at stop n + r. Stop 2n + v is vehicle v's depot: its
window is the shift, and its ride limit is the limit on the route's duration.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.arrays.legs import Legs, tabulate_legs
from paratransit.instances.arrays.stops import ride_terms, tabulate
from paratransit.instances.routing import Instance, Vehicle
from paratransit.instances.settings.weights import Weights, riders, weights
from paratransit.kernels.jit import inline

STOP = np.dtype(
    [
        ("earliest", "f8"),
        ("latest", "f8"),
        ("service", "f8"),
        ("ride_constant", "f8"),
        ("ride_factor", "f8"),
        ("comfort", "f8"),  # how serving the stop changes the price of a minute's wait
        ("riders", "f8"),  # and how it changes the riders aboard
        ("place", "u4"),
    ],
    align=True,
)
MOMENT = np.dtype(
    [
        # The caller fills these. A route's first and last moments are at the depot.
        ("stop", "u4"),
        ("mate", "u4"),  # the position of the request's other stop, or of the other depot visit
        ("time", "f8"),  # the answer: the start of service
        ("aim", "f8"),  # the time to wait for, if the vehicle is there before
        ("leg", "f8"),  # minutes of driving to here
        ("elapsed", "f8"),  # driving and service since the depot
        ("waited", "f8"),  # time less elapsed, which never falls along a route
        ("price", "f8"),  # of a minute's wait before this moment
        # Of a ride that ends here, the driver's included:
        ("direct", "f8"),
        ("spare", "f8"),  # how long it can wait within its limit
    ],
    align=True,
)
KNEE = np.dtype([("at", "f8"), ("rise", "f8")], align=True)
LINK = np.dtype(
    [("tail", "u4"), ("head", "u4"), ("past", "f8"), ("low", "f8"), ("high", "f8"), ("flow", "f8")],
    align=True,
)
NODE = np.dtype([("excess", "f8"), ("via", "i8")], align=True)


class Tariff(NamedTuple):
    weights: Weights
    stops: Any
    legs: Legs


class Sheet(NamedTuple):
    """One thread's scratch."""

    moments: Any
    knees: Any
    links: Any
    nodes: Any


def pack_tariff(instance: Instance, vehicles: Sequence[Vehicle]) -> Tariff:
    given, n, weight = tabulate(instance), len(instance.requests), weights(instance)
    stops = np.zeros(2 * n + len(vehicles), STOP)
    for name in ("earliest", "latest", "service", "place"):
        stops[name][: 2 * n] = getattr(given, name)
    stops["ride_constant"][n : 2 * n], stops["ride_factor"][n : 2 * n] = ride_terms(instance)
    party = np.array([riders(instance, request) for request in instance.requests], dtype=float)
    comfort = weight.excess_ride + weight.wait * party
    stops["riders"][: 2 * n], stops["comfort"][: 2 * n] = [*party, *-party], [*comfort, *-comfort]
    stops[2 * n :] = [(v.earliest, v.latest, 0, v.max_duration, 0, 0, 0, v.depot) for v in vehicles]
    return Tariff(weight, stops, tabulate_legs(instance))


def one_request(instance: Instance) -> Instance:
    """Enough to compile with. Tables by the clock are built beforehand too, and need them all."""
    return instance if instance.travel.varies else replace(instance, requests=instance.requests[:1])


def new_sheet(requests: int) -> Sheet:
    size = 2 * requests + 4
    return Sheet(
        np.zeros(size, MOMENT),
        np.zeros(2 * size, KNEE),
        np.zeros(4 * size, LINK),
        np.zeros(size, NODE),
    )


@inline
def overrun_price(tariff: Tariff, position: int, last: int) -> float:
    """Of a minute past the limit, for the ride that ends at this position."""
    weight = tariff.weights
    return weight.duration_violation if position == last else weight.ride_violation
