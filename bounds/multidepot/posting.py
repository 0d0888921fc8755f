"""How the three bounds are posted. Each holds for every plan that serves all requests."""

import math

from paratransit.instances.routing import Instance
from paratransit.plans.job import Incumbent

_WHOLE = 1e-4
"""A number of vehicles is rounded up only if it passes a whole number by more."""


def fewest_vehicles(incumbent: Incumbent) -> int:
    return incumbent.details.get("vehicles_bound", 0)


def post_bounds(
    instance: Instance,
    incumbent: Incumbent,
    method: str,
    vehicles: float = 0.0,
    running: float = 0.0,
) -> None:
    """Bounds on vehicles and on running cost, and the bound on cost that they make together."""
    if vehicles > min(len(instance.vehicles), len(instance.requests)) + _WHOLE:
        running = math.inf
    if math.isinf(running):
        incumbent.post_bound(math.inf, method)
        return
    incumbent.post_least("vehicles_bound", math.ceil(vehicles - _WHOLE))
    incumbent.post_least("running_cost_bound", float(running))
    costs = sorted(vehicle.fixed_cost for vehicle in instance.vehicles)
    fixed = sum(costs[: fewest_vehicles(incumbent)])
    incumbent.post_bound(fixed + incumbent.details["running_cost_bound"], method)
