"""Small multi-depot days."""

import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
from brute_force import optimum
from cases import random_instance

from paratransit import Instance
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.settings import Costs, Rules, Settings
from paratransit.instances.speeds import Profile, Scaled
from paratransit.instances.travel import Matrix, Plane


def settings(costs=None, **rules):
    return Settings("multidepot", rules=Rules(**rules), costs=costs or Costs())


def random_day(seed, requests=3, vehicles=2):
    """Odd seeds have a rush hour, and every third a matrix that breaks the triangle inequality."""
    rng = random.Random(seed)
    day = random_instance(seed, requests, vehicles, metric=seed % 3 > 0)
    if seed % 2:
        rush = Profile.of({55: 0.5, 95: 1.2, 130: 1})
        day = replace(day, travel=Scaled(day.travel, rush, rng.choice([10, 15])))
    prices = {name: rng.choice([0, 0.5, 0.5, 2]) for name in ("wait", "delay", "excess_ride")}
    limits = {name: rng.choice([0, 10, 30, 30]) for name in ("max_wait", "max_delay")}
    limits |= rng.choice([{}, {"ride_constant": 10, "ride_factor": 1.5}])
    return replace(day, settings=settings(Costs(**prices), **limits))


@cache
def solved_day(seed):
    day = random_day(seed)
    return day, optimum(day)


def day_on_the_grid(seed, requests=3):
    """Every time is a multiple of the ten-minute interval. Some legs and services take none."""
    rng = random.Random(seed)
    table = np.array([[rng.choice([10, 10, 20, 30]) for _ in range(4)] for _ in range(4)])
    np.fill_diagonal(table, 0)
    service = rng.choice([0.0, 10.0])

    def request(number):
        opens = 10.0 * rng.randint(2, 7)
        pickup = End(rng.randrange(4), opens, opens + rng.choice([0, 10]), service)
        dropoff = End(rng.randrange(4), opens + rng.choice([0, 10, 20]), opens + 40, service)
        return Request(f"r{number}", pickup, dropoff, rng.choice([(1, 0), (2, 0), (0, 1)]), 40.0)

    small = Vehicle("", 0, ((2, 0), (1, 1)), 0.0, 170.0, 110.0, 20.0)
    large = Vehicle("bus#1", 1, ((3, 2),), 10.0, 180.0, math.inf, 60.0)
    fleet = replace(small, name="car#1"), replace(small, name="car#2"), large
    return Instance(
        tuple(map(request, range(requests))),
        fleet,
        Matrix(tuple("abcd"), table),
        ("seats", "wheelchairs"),
        settings(max_wait=10, max_delay=10),
    )


def street(*requests, vehicle=None, speeds=None, **rules):
    """Place k is 10 k minutes along a street from the depot."""
    travel = Plane(tuple((10.0 * k, 0.0) for k in range(6)))
    travel = Scaled(travel, Profile.of(speeds), 10) if speeds else travel
    fleet = (vehicle or Vehicle("v#1", 0, ((4,),), fixed_cost=500.0),)
    return Instance(requests, fleet, travel, settings=settings(**rules))
