"""Small days for the bounds of `darp`, and a job that does not depend on the clock."""

import random
from dataclasses import dataclass, field
from itertools import count, pairwise

import numpy as np

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Matrix, Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.plans.job import Job

TRAVELS = ["plane", "matrix", "rush hours"]


@dataclass(frozen=True)
class CountedJob(Job):
    """Is over after so many looks at the clock, however busy the machine."""

    looks: int = 0
    taken: count = field(default_factory=count)

    @property
    def over(self):
        return next(self.taken) >= self.looks


def incumbent_of(method, instance, looks=600):
    method.prepare(instance)
    job = CountedJob(looks=looks)
    method.run(instance, job)
    return job.incumbent


def agency_day(seed, requests, travel="plane", vehicles=4, kinds=1, hours=2.0, duration=70.0):
    """Narrow windows at either end, vans that cost money, and routes shorter than the day."""
    rng, places = random.Random(seed), 2 * requests + 2
    plane = Plane(tuple((rng.uniform(0, 9), rng.uniform(0, 9)) for _ in range(places)))

    def request(r):
        opens, service = rng.uniform(30, 30 + 60 * hours), rng.choice([1, 2, 4])
        windows = [(opens, opens + rng.choice([4, 8])), (0, 1000)][:: rng.choice([1, -1])]
        ends = (End(2 + 2 * r + k, *window, service) for k, window in enumerate(windows))
        return Request(str(r), *ends, (rng.choice([1, 1, 2]),), rng.uniform(18, 26))

    def van(k):
        kind = k % kinds
        limits = 10.0 * kind, 1000.0, duration + 15 * kind
        return Vehicle(f"{kind}#{k}", kind % 2, ((3 - kind % 2,),), *limits, 30.0 + 5 * kind)

    table = np.array(plane.distance_table)
    noise = np.random.default_rng(seed).uniform(0.4, 1.4, table.shape)
    travels = {
        "plane": plane,
        "matrix": Matrix(tuple(map(str, range(places))), table * noise),
        "rush hours": Scaled(plane, Profile.of({50: 0.6, 90: 1.3, 120: 0.8}), interval=10),
    }
    trips, fleet = tuple(map(request, range(requests))), tuple(map(van, range(vehicles)))
    return pack(Instance(trips, fleet, travels[travel]))


def earliest_times(net, stops, leaves):
    """Of each service from the depot on, put off as the ride limits demand. None if too late."""
    m, times = len(net.ride), [max(leaves, int(net.earliest[stop])) for stop in stops]
    rides = [(k, stops.index(m + s), s) for k, s in enumerate(stops) if m + s in stops]
    while True:
        before = list(times)
        for k, (a, b) in enumerate(pairwise(stops)):
            times[k + 1] = max(times[k + 1], times[k] + int(net.service[a]) + int(net.ticks[a, b]))
        for boards, alights, rider in rides:
            most = int(net.ride[rider]) + int(net.service[rider])
            times[boards] = max(times[boards], times[alights] - most)
        if any(time > net.latest[stop] for time, stop in zip(times, stops, strict=True)):
            return None
        if times == before:
            return times


def every_route(net, stops=None, aboard=()):
    """From the start to the end, serving no request twice."""
    m = len(net.ride)
    stops = stops or [m - 1]
    if earliest_times(net, stops, 0) is None or net.load[0, list(aboard)].sum() > net.capacity[0]:
        return
    if not aboard:
        yield [*stops, 2 * m - 1]
    for r in range(m - 1):
        if r in aboard:
            yield from every_route(net, [*stops, m + r], tuple(a for a in aboard if a != r))
        elif r not in stops:
            yield from every_route(net, [*stops, r], (*aboard, r))
