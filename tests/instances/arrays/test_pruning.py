from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from support.routing import plan, route

import paratransit
from paratransit import Plan, Route
from paratransit.instances.arrays import pruning, quickest
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.stops import tabulate
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.travel.metrics import Matrix, Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.plans.sequences import to_sequences
from paratransit.validation.brute_force import orders
from paratransit.validation.routing import random_instance


def prune(instance):
    return pack(instance).pruned


@cache
def feasible_routes(seed, metric, vehicle):
    instance = random_instance(seed, 3, metric=metric)
    ids = [request.id for request in instance.requests]
    groups = (group for size in (1, 2, 3) for group in combinations(ids, size))
    plans = (Plan((Route(vehicle.name, stops),)) for group in groups for stops in orders(group))
    return [tried for tried in plans if is_feasible(instance, tried)]


def is_feasible(instance, tried):
    ids = {stop.request for stop in tried.routes[0].stops}
    served = tuple(request for request in instance.requests if request.id in ids)
    return paratransit.check(replace(instance, requests=served), tried).feasible


def narrowed(instance, stops):
    n = len(instance.requests)

    def end(stop):
        return End(stops.place[stop], stops.earliest[stop], stops.latest[stop], stops.service[stop])

    requests = (
        replace(request, pickup=end(r), dropoff=end(n + r), max_ride=stops.ride_limit[r])
        for r, request in enumerate(instance.requests)
    )
    return replace(instance, requests=tuple(requests))


@pytest.mark.parametrize("travel", ["metric", "closure", "large"])
def test_no_feasible_route_is_lost(travel, monkeypatch):
    if travel == "large":
        monkeypatch.setattr(quickest, "CLOSURE_PLACES", 0)
        monkeypatch.setattr(pruning, "PATH_TEST_PAIRS", 3)
    seen = 0
    for seed in range(15):
        instance = random_instance(seed, 3, metric=travel == "metric")
        pruned = prune(instance)
        assert np.isfinite([*pruned.stops.latest, *pruned.stops.ride_limit]).all()
        for k, (vehicle, *_) in enumerate(pruned.kinds):
            routes = feasible_routes(seed, travel == "metric", vehicle)
            early = replace(vehicle, latest=min(vehicle.latest, pruned.horizon))
            tight = replace(narrowed(instance, pruned.stops), vehicles=(early,))
            for tried in routes:
                assert is_feasible(tight, tried)
                visits = to_sequences(instance, tried)[vehicle.name]
                assert pruned.first[k, visits[0]] and pruned.last[k, visits[-1] - 3]
                assert all(pruned.serves[k, stop % 3] for stop in visits)
                assert all(pruned.arcs[arc] for arc in pairwise(visits))
                for a, b in combinations([stop for stop in visits if stop < 3], 2):
                    assert pruned.shares[a, b] or visits.index(3 + a) < visits.index(b)
            seen += len(routes)
    assert seen > 100


def test_a_ride_that_only_a_detour_makes_short_enough_is_kept():
    table = np.array([[0, 1, 1, 1], [1, 0, 1, 50], [1, 1, 0, 1], [1, 1, 1, 0]])
    requests = (Request("far", End(1), End(3), max_ride=5), Request("near", End(2), End(2)))
    fleet = (Vehicle("v#1", 0, ((2,),)),)
    pruned = prune(paratransit.Instance(requests, fleet, Matrix(tuple("abcd"), table)))
    assert not pruned.hopeless
    assert not pruned.arcs[0, 2]
    assert pruned.arcs[0, 1] and pruned.arcs[3, 2]


def test_a_ride_that_is_short_enough_only_after_the_rush_is_kept():
    travel = Scaled(Plane(((0.0, 0.0), (10.0, 0.0))), Profile.of({0: 0.5, 600: 1.0}))
    fleet = (Vehicle("v#1", 0, ((1,),)),)
    instance = paratransit.Instance((Request("a", End(0), End(1), max_ride=10),), fleet, travel)
    assert paratransit.check(instance, plan(route("v#1", "+a -a", [600, 600, 610, 620]))).feasible
    pruned = prune(instance)
    assert pruned.arcs[0, 1] and not pruned.hopeless
    assert pruned.stops.latest[0] >= 600 and 620 <= pruned.horizon < 700


def test_a_request_that_fits_no_vehicle_is_hopeless():
    instance = random_instance(1)
    crowd = replace(instance.requests[0], load=(9, 0))
    assert prune(replace(instance, requests=(crowd,))).hopeless
    assert prune(replace(instance, vehicles=())).hopeless
    assert not prune(replace(instance, requests=(), vehicles=())).hopeless


def test_tightened_windows_keep_a_ride_that_is_over_its_limit_within_the_allowance():
    request = Request("a", End(0, 0, 100), End(1, 110.0000018), max_ride=10)
    fleet, travel = (Vehicle("v#1", 0, ((1,),)),), Plane(((0.0, 0.0), (5.0, 0.0)))
    stops = prune(paratransit.Instance((request,), fleet, travel)).stops
    assert stops.earliest[0] <= 100.0000009 and stops.latest[1] >= 110.0000009


def test_most_of_a_benchmark_is_pruned():
    instance = paratransit.read(Path(__file__).parents[2] / "data" / "a4-40.txt")
    pruned, given = prune(instance), tabulate(instance)
    assert pruned.arcs.mean() < 0.25
    assert (pruned.stops.latest - pruned.stops.earliest).max() <= 45 + 1e-5
    assert (given.latest - given.earliest).max() == 1440
