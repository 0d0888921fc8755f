"""The jitted timetable of the soft problem, for any order of stops."""

import math

from paratransit.heuristics.soft.timing.tariff import new_sheet, pack_tariff
from paratransit.heuristics.soft.timing.timetable import time_route
from paratransit.kernels.jit import lean_kernel


def random_order(rng, requests):
    """Stop numbers, each pickup before its drop-off."""
    order, seen = rng.sample([*range(requests)] * 2, 2 * requests), set()
    return [r + requests if r in seen else seen.add(r) or r for r in order]


@lean_kernel
def _time_route(tariff, sheet, last, ceiling):
    return time_route(tariff, sheet, last, ceiling)


def timer(instance):
    """Gives the jitted cost and times of an order of stops, on the first vehicle."""
    n, vehicle = len(instance.requests), instance.vehicles[0]
    tariff, sheet = pack_tariff(instance, [vehicle]), new_sheet(n)

    def timed(order, ceiling=math.inf):
        last = len(order) + 1
        moments = sheet.moments[: last + 1]
        moments["stop"] = [2 * n, *order, 2 * n]
        moments["mate"] = [last, *(order.index((s + n) % (2 * n)) + 1 for s in order), 0]
        cost = _time_route(tariff, sheet, last, ceiling - vehicle.fixed_cost)
        return cost + vehicle.fixed_cost, moments["time"].copy()

    return timed
