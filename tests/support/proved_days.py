"""Days with a known optimum, for the tests of `branch-and-price`."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import pytest

from paratransit.plans.checker.darp.check import check
from paratransit.validation.brute_force import cheapest_route
from support.darp_bounds import agency_day

DAYS = [(1, "plane"), (3, "plane"), (3, "matrix"), (3, "rush hours")]


def assert_proved(instance, incumbent, least):
    assert incumbent.upper == pytest.approx(least, abs=1e-7)
    assert incumbent.bound == pytest.approx(least, abs=1e-5)
    if least < math.inf:
        verdict = check(instance, incumbent.plan)
        assert verdict.feasible and not verdict.unserved
        assert verdict.objective == pytest.approx(least)


@cache
def solved_day(seed, travel):
    """Eight requests and their optimum. Service alone is too long for four on one route."""
    day = agency_day(seed, 8, travel, 4 + seed % 2, 1 + seed % 2, hours=1)

    def slow(end):
        return replace(end, latest=end.latest + 25, service=14)

    trips = [
        replace(r, pickup=slow(r.pickup), dropoff=slow(r.dropoff), max_ride=40)
        for r in day.requests
    ]
    vans = [
        replace(v, max_duration=111, fixed_cost=v.fixed_cost * (seed % 3)) for v in day.vehicles
    ]
    day, least = replace(day, requests=tuple(trips), vehicles=tuple(vans)), {frozenset(): 0.0}
    groups = [group for size in (1, 2, 3) for group in combinations(trips, size)]
    for kind in day.kinds:
        costs = {frozenset(r.id for r in g): cheapest_route(day, kind[0], g) for g in groups}
        for _ in kind:
            for (done, before), (group, cost) in product(list(least.items()), costs.items()):
                if not done & group and before + cost < least.get(done | group, math.inf):
                    least[done | group] = before + cost
    return day, least.get(frozenset(r.id for r in trips), math.inf)
