"""Cases of the multi-depot problem. Half lie on the grid of times, where its model is exact."""

import math
import random
from dataclasses import replace

import numpy as np

from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.settings import Costs, Rules, Settings
from paratransit.instances.settings.tariff import tariff
from paratransit.instances.travel.metrics import Matrix
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.validation.case import Case
from paratransit.validation.cases import CaseFamily
from paratransit.validation.routing import SPACES, as_case, degenerate, random_instance


def draw(rng: random.Random) -> Case:
    seed, requests = rng.getrandbits(32), rng.choice([1, 2, 3, 3, 3])
    day = random_day(seed, requests) if rng.random() < 0.5 else day_on_the_grid(seed, requests)
    return as_case(degenerate(rng, day))


def exact_on(instance: Instance, method: str) -> bool:
    prices = tariff(instance.settings)
    times = [prices.max_wait, prices.max_delay, *instance.travel.minutes_table.flat]
    for request in instance.requests:
        times.append(instance.ride_limit(request))
        for end in (request.pickup, request.dropoff):
            times += [end.earliest, end.latest, end.service]
    for vehicle in instance.vehicles:
        times += [vehicle.earliest, vehicle.latest, vehicle.max_duration]
    step = instance.settings.travel.interval
    return not instance.travel.varies and all(t == math.inf or t % step == 0 for t in times)


def random_day(seed: int, requests: int = 3, vehicles: int = 2) -> Instance:
    """Odd seeds have a rush hour, and every third a matrix that breaks the triangle inequality."""
    rng = random.Random(seed)
    day = random_instance(seed, requests, vehicles, metric=seed % 3 > 0)
    if seed % 2:
        rush = Profile.of({55: 0.5, 95: 1.2, 130: 1})
        day = replace(day, travel=Scaled(day.travel, rush, rng.choice([10, 15])))
    prices = {name: rng.choice([0, 0.5, 0.5, 2]) for name in ("wait", "delay", "excess_ride")}
    limits = {name: rng.choice([0.0, 10, 30, 30]) for name in ("max_wait", "max_delay")}
    limits |= rng.choice([{}, {"ride_constant": 10, "ride_factor": 1.5}])
    settings = Settings(problem="multidepot", rules=Rules(**limits), costs=Costs(**prices))
    return replace(day, settings=settings)


def day_on_the_grid(seed: int, requests: int = 3) -> Instance:
    """Every time is a multiple of the ten-minute interval. Some legs and services take none."""
    rng = random.Random(seed)
    table = np.array([[rng.choice([10.0, 10, 20, 30]) for _ in range(4)] for _ in range(4)])
    np.fill_diagonal(table, 0)
    service = rng.choice([0.0, 10.0])

    def request(number: int) -> Request:
        opens = 10.0 * rng.randint(2, 7)
        pickup = End(rng.randrange(4), opens, opens + rng.choice([0, 10]), service)
        dropoff = End(rng.randrange(4), opens + rng.choice([0, 10, 20]), opens + 40, service)
        return Request(f"r{number}", pickup, dropoff, rng.choice([(1, 0), (2, 0), (0, 1)]), 40.0)

    small = Vehicle("", 0, ((2, 0), (1, 1)), 0.0, 170.0, 110.0, 20.0)
    large = Vehicle("bus#1", 1, ((3, 2),), 10.0, 180.0, math.inf, 60.0)
    fleet = replace(small, name="car#1"), replace(small, name="cab#1"), large
    settings = Settings(problem="multidepot", rules=Rules(max_wait=10, max_delay=10))
    travel = Matrix(tuple("abcd"), table)
    return Instance(tuple(map(request, range(requests))), fleet, travel, SPACES, settings)


FAMILY = CaseFamily(draw, exact_on=exact_on)
