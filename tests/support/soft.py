"""The jitted timetable of the soft problem, for any order of stops."""

import math

from paratransit.heuristics.soft.timing.cost_data import new_workspace, pack_costs
from paratransit.heuristics.soft.timing.timetable import time_route
from paratransit.kernels.jit import lean_kernel


def random_order(rng, requests):
    """Stop numbers, each pickup before its drop-off."""
    order, seen = rng.sample([*range(requests)] * 2, 2 * requests), set()
    return [r + requests if r in seen else seen.add(r) or r for r in order]


@lean_kernel
def _time_route(costs, work, last, ceiling):
    return time_route(costs, work, last, ceiling)


def timer(instance):
    """Gives the jitted cost and times of an order of stops, on the first vehicle."""
    n, vehicle = len(instance.requests), instance.vehicles[0]
    costs, work = pack_costs(instance, [vehicle]), new_workspace(n)

    def timed(order, ceiling=math.inf):
        last = len(order) + 1
        events = work.events[: last + 1]
        events["stop"] = [2 * n, *order, 2 * n]
        events["mate"] = [last, *(order.index((s + n) % (2 * n)) + 1 for s in order), 0]
        cost = _time_route(costs, work, last, ceiling - vehicle.fixed_cost)
        return cost + vehicle.fixed_cost, events["time"].copy()

    return timed
