"""The engine's test of a route, and its filters, against slow and obvious twins."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import paratransit
from paratransit.heuristics.darp.lns import set_up
from paratransit.heuristics.lns.worker import Worker
from paratransit.plans.sequences import to_plan
from paratransit.plans.timetables.hard import timetabled
from paratransit.validation.routing import random_instance


def random_route(instance, rng):
    """Roughly in order of time, so that about half can be driven."""
    n, keys = len(instance.requests), {}
    for r, request in enumerate(instance.requests):
        keys[r] = (request.pickup.earliest or request.dropoff.earliest - 20) + rng.uniform(-15, 15)
        keys[n + r] = keys[r] + rng.uniform(0, 25)
    return sorted(keys, key=keys.get)


def linear_program(instance, route, cost=None):
    """The times of leaving, of each stop and of returning."""
    requests, vehicle = instance.requests, instance.vehicles[0]
    n = len(requests)
    ends = [requests[s].pickup if s < n else requests[s - n].dropoff for s in route]
    places = [vehicle.depot, *(end.place for end in ends), vehicle.depot]
    unit, rows = np.eye(len(places)), []
    for k, service in enumerate([0, *(end.service for end in ends)]):
        rows.append((unit[k] - unit[k + 1], -service - instance.travel.minutes(*places[k : k + 2])))
    for r, request in enumerate(requests):
        ride = unit[route.index(n + r) + 1] - unit[route.index(r) + 1]
        rows.append((ride, min(instance.ride_limit(request), 1e6) + request.pickup.service))
    rows.append((unit[-1] - unit[0], min(vehicle.max_duration, 1e6)))
    shift = (vehicle.earliest, vehicle.latest)
    bounds = [shift, *((end.earliest, end.latest) for end in ends), shift]
    matrix, limits = zip(*rows, strict=True)
    return linprog(unit[0] if cost is None else cost, matrix, limits, bounds=bounds)


def roomy(seed, requests, metric=True):
    instance = random_instance(seed, requests, 1, metric, slack=1.8)
    return replace(instance, vehicles=(replace(instance.vehicles[0], layouts=((99, 99),)),))


def new_worker(instance):
    setup = set_up(instance)
    return Worker(setup.rules, setup.data, 0)


def test_kernel_checker_and_linear_program_agree():
    verdicts = []
    for seed in range(200):
        instance, rng = roomy(seed, 2 + seed % 5, metric=seed % 4 > 0), random.Random(seed)
        worker = new_worker(instance)
        for route in (random_route(instance, rng) for _ in range(4)):
            verdicts.append(linear_program(instance, route).status == 0)
            worker.load_routes([route])
            verdict = paratransit.check(instance, to_plan(instance, {"v0#1": route}))
            assert (worker.best().unserved == 0) == verdict.feasible == verdicts[-1], (seed, route)
            assert not verdict.feasible or worker.best().cost == pytest.approx(verdict.objective)
    assert 0.25 < np.mean(verdicts) < 0.75


def test_insertion_finds_the_cheapest_of_all_positions():
    inserted = 0
    for seed in range(120):
        instance = random_instance(seed, 5, 1, slack=2.0)
        worker = new_worker(instance)
        worker.load_routes([[]])
        worker.insert(range(4))
        route = list(worker.best().routes[0])
        trials = (
            to_plan(instance, {"v0#1": [*route[:i], 4, *route[i:j], 9, *route[j:]]})
            for i in range(len(route) + 1)
            for j in range(i, len(route) + 1)
        )
        verdicts = [paratransit.check(instance, trial) for trial in trials]
        cheapest = min((v.objective for v in verdicts if v.feasible), default=None)
        worker.insert([4])
        assert (4 in worker.best().routes[0]) == (cheapest is not None), seed
        if cheapest is not None:
            inserted += 1
            assert worker.best().cost == pytest.approx(cheapest), seed
    assert 40 < inserted < 120


def test_the_timetable_given_has_the_shortest_rides():
    compared = 0
    for seed in range(150):
        instance = roomy(seed, 4)
        route = random_route(instance, random.Random(seed))
        signs = [0, *(-1 if stop < 4 else 1 for stop in route), 0]
        if (least := linear_program(instance, route, signs)).status == 0:
            timed = timetabled(instance, to_plan(instance, {"v0#1": route}))
            assert paratransit.check(instance, timed).feasible
            times = [stop.time for stop in timed.routes[0].stops]
            assert np.dot(signs[1:-1], times) == pytest.approx(least.fun, abs=1e-6)
            compared += 1
    assert compared > 30
