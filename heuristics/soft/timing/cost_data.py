"""The data on which a soft route's cost depends, and the workspace in which it is computed.

Stops are numbered as in `SearchData`. Times are minutes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.arrays.legs import Legs
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.stops import ride_terms
from paratransit.instances.routing import Instance, Vehicle
from paratransit.instances.weights import Weights, riders, weights
from paratransit.kernels.jit import inline

STOP = np.dtype(
    [
        ("earliest", "f8"),
        ("latest", "f8"),
        ("service", "f8"),
        ("ride_constant", "f8"),
        ("ride_factor", "f8"),
        ("wait_cost", "f8"),  # how serving the stop changes the cost of a minute's wait
        ("riders", "f8"),  # and how it changes the riders aboard
        ("place", "u4"),
    ],
    align=True,
)
EVENT = np.dtype(
    [
        # The caller fills these. A route's first and last events are at the depot.
        ("stop", "u4"),
        ("mate", "u4"),  # the position of the request's other stop, or of the other depot visit
        ("time", "f8"),  # the answer: the start of service
        ("not_before", "f8"),  # the time to wait for, if the vehicle is there before
        ("leg", "f8"),  # minutes of driving to here
        ("elapsed", "f8"),  # driving and service since the depot
        ("waited", "f8"),  # time less elapsed, which never falls along a route
        ("wait_cost", "f8"),  # of a minute's wait before this event
        # Of a ride that ends here, the driver's included:
        ("direct", "f8"),
        ("spare", "f8"),  # how long it can wait within its limit
    ],
    align=True,
)
BREAKPOINT = np.dtype([("at", "f8"), ("rise", "f8")], align=True)
ARC = np.dtype(
    [("tail", "u4"), ("head", "u4"), ("past", "f8"), ("low", "f8"), ("high", "f8"), ("flow", "f8")],
    align=True,
)
NODE = np.dtype([("excess", "f8"), ("via", "i8")], align=True)


class CostData(NamedTuple):
    weights: Weights
    stops: Any
    legs: Legs


class Workspace(NamedTuple):
    """One thread's scratch arrays."""

    events: Any
    breakpoints: Any
    arcs: Any
    nodes: Any


def pack_costs(instance: Instance, vehicles: Sequence[Vehicle]) -> CostData:
    problem, n, weight = pack(instance), len(instance.requests), weights(instance)
    stops = np.zeros(2 * n + len(vehicles), STOP)
    for name in ("earliest", "latest", "service", "place"):
        stops[name][: 2 * n] = getattr(problem.stops, name)
    stops["ride_constant"][n : 2 * n], stops["ride_factor"][n : 2 * n] = ride_terms(instance)
    party = np.array([riders(instance, request) for request in instance.requests], dtype=float)
    cost = weight.excess_ride + weight.wait * party
    stops["riders"][: 2 * n], stops["wait_cost"][: 2 * n] = [*party, *-party], [*cost, *-cost]
    stops[2 * n :] = [(v.earliest, v.latest, 0, v.max_duration, 0, 0, 0, v.depot) for v in vehicles]
    return CostData(weight, stops, problem.legs)


def new_workspace(requests: int) -> Workspace:
    size = 2 * requests + 4
    return Workspace(
        np.zeros(size, EVENT),
        np.zeros(2 * size, BREAKPOINT),
        np.zeros(4 * size, ARC),
        np.zeros(size, NODE),
    )


@inline
def violation_weight(costs: CostData, position: int, last: int) -> float:
    """The cost of a minute past the limit, for the ride that ends at this position."""
    weight = costs.weights
    return weight.duration_violation if position == last else weight.ride_violation
