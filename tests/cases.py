"""Small seeded instances, tight and degenerate ones among them."""

import math
import random

import numpy as np

from paratransit import Instance, Plan, Route, Stop
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.travel import Matrix, Plane


def random_instance(seed, requests=4, vehicles=2, metric=True, slack=1.0):
    """Mixed fleets, two depots, shared places, and windows at either end, both or neither."""
    rng = random.Random(seed)
    places = rng.choice([3, 2 * requests + 2, 2 * requests + 2])
    if metric:
        points = tuple((rng.uniform(0, 20), rng.uniform(0, 20)) for _ in range(places))
        travel = Plane(points, rng.choice([1.0, 1.0, 2.0]))
    else:
        table = np.array(
            [[rng.choice([1, 3, 8, 15, 30]) for _ in range(places)] for _ in range(places)]
        )
        np.fill_diagonal(table, 0)
        travel = Matrix(tuple(map(str, range(places))), table)
    service = rng.choice([0.0, 2.0])

    def end(opens):
        if opens is None:
            return End(rng.randrange(places), service=service)
        return End(rng.randrange(places), opens, opens + slack * rng.choice([5, 20, 40]), service)

    def request(number):
        time = rng.uniform(30, 130)
        opens = rng.choice([(time, None), (None, time + 20), (time, time + 20), (None, None)])
        load = rng.choice([(1, 0), (1, 0), (2, 0), (0, 1)])
        ride = rng.choice([None, 25.0 * slack, 40.0 * slack])
        return Request(f"r{number}", end(opens[0]), end(opens[1]), load, ride)

    def kind():
        layouts = rng.choice([((3, 1),), ((2, 1),), ((4, 0), (1, 1)), ((3, 1), (2, 2))])
        shift = rng.choice([(0.0, math.inf), (10.0, 220.0 * slack)])
        duration = rng.choice([math.inf, 140.0 * slack])
        return rng.randrange(2), layouts, *shift, duration, rng.choice([0.0, 0.0, 15.0, 500.0])

    kinds = [kind(), kind()]
    fleet = tuple(Vehicle(f"v{k}#1", *rng.choice(kinds)) for k in range(vehicles))
    return Instance(tuple(map(request, range(requests))), fleet, travel, ("seats", "wheelchairs"))


def route(vehicle, text, times=None):
    """`route("v#1", "+a +b -a -b")`. The times are the start, each stop's, and the end."""
    words = text.split()
    start, *middle, end = times or [None] * (len(words) + 2)
    kinds = {"+": "pickup", "-": "dropoff"}
    stops = tuple(Stop(w[1:], kinds[w[0]], t) for w, t in zip(words, middle, strict=True))
    return Route(vehicle, stops, start, end)


def plan(*routes):
    return Plan(tuple(routes))
