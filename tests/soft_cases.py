"""Small instances of the soft problem."""

import math
import random
from dataclasses import replace

from cases import random_instance

from paratransit.heuristics.timing.tariff import new_sheet, pack_tariff
from paratransit.heuristics.timing.timetable import time_route
from paratransit.instances.jit import lean_kernel
from paratransit.instances.overrides import override
from paratransit.instances.speeds import Profile, Scaled
from paratransit.instances.weights import Weights


def priced(instance, weights=()):
    """The instance as a soft one, with these weights from the first on."""
    changes = dict(zip(Weights._fields, weights, strict=False))
    settings = override(instance.settings, {"problem": "soft", "costs": changes}, "test")
    return replace(instance, settings=settings)


def soft_instance(seed, requests=4, vehicles=2, metric=True):
    """Tight limits, so that every term is met. All weights are given, so none depends on n."""
    rng = random.Random(seed)
    instance = random_instance(seed, requests, vehicles, metric, rng.choice([0.4, 1.0, 2.0]))
    mixed = [rng.choice([0, 0.3, 1, 4, 25]) for _ in Weights._fields]
    return priced(instance, rng.choice([(8, 3, 1, 1, 24, 24, 24), (8, 3, 1, 1, 4, 4, 4), mixed]))


def with_rush_hour(instance):
    profile = Profile.of({45: 0.5, 90: 1.25, 120: 0.8})
    return replace(instance, travel=Scaled(instance.travel, profile, interval=10))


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
