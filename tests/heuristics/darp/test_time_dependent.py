"""`lns` for the classic problem, where speeds vary."""

import math
from dataclasses import replace

import pytest
from support.rush_hours import rush_hour_instance

import paratransit
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.validation.brute_force import optimum


def solve(instance, iterations=300):
    return paratransit.solve(instance, "lns", iterations=iterations, threads=1, bound=False)


@pytest.mark.parametrize("seed", range(16))
def test_tiny_days_are_solved_to_the_optimum(seed):
    instance = rush_hour_instance(seed, requests=3, vehicles=2)
    result, best = solve(instance), optimum(instance)
    if best == math.inf:
        assert result.status == "partial"
    else:
        assert (result.status, result.objective) == ("feasible", pytest.approx(best))


@pytest.mark.parametrize("seed", range(10))
def test_whoever_fits_alone_is_served_when_vehicles_abound(seed):
    instance = rush_hour_instance(seed, requests=20, vehicles=2)
    fleet = tuple(replace(instance.vehicles[0], name=f"v#{k}") for k in range(1, 21))
    result = solve(replace(instance, vehicles=fleet))
    assert paratransit.check(replace(instance, vehicles=fleet), result).feasible
    assert not any("on its own, but" in entry.reason for entry in result.plan.unserved)


def test_rides_are_put_off_until_the_rush_is_over():
    rush = Scaled(Plane(((0, 0), (10, 0), (30, 0))), Profile.of({5: 0.5, 900: 1.0}))
    requests = tuple(Request(str(k), End(1), End(2), max_ride=21) for k in range(12))
    result = solve(Instance(requests, (Vehicle("v#1", 0, ((12,),)),), rush))
    assert (result.status, result.objective) == ("feasible", 60)
    assert min(stop.time for stop in result.plan.routes[0].stops) >= 898 - 1e-6
