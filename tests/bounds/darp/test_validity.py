"""No bound is above the optimum, wherever it is stopped."""

import math
import random
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from support.darp_bounds import incumbent_of

import paratransit
from paratransit import InputError
from paratransit.bounds.darp import assignment, best, columns, cuts
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.validation.brute_force import optimum
from paratransit.validation.routing import random_instance

METHODS = [assignment, cuts, columns]
SEEDS = range(30)


@cache
def case(seed):
    instance = random_instance(seed, 3, 1 + seed % 3, seed % 2 == 0, [0.6, 1, 2][seed // 2 % 3])
    return instance, optimum(instance)


@pytest.mark.parametrize("method", METHODS)
def test_no_bound_is_above_brute_force(method):
    tight = proofs = 0
    for seed in SEEDS:
        instance, least = case(seed)
        bound = incumbent_of(method, instance, 150 if method is columns else 600).bound
        assert bound <= least + 1e-7, seed
        tight += bound >= 0.99 * least
        proofs += bound == math.inf
    assert proofs >= 1
    assert tight >= {assignment: 5, cuts: 12, columns: 12}[method]


def test_the_bound_holds_and_rises_wherever_it_is_stopped():
    instance, least = next(case(seed) for seed in (4, 10, 16) if case(seed)[1] < math.inf)
    bounds = [incumbent_of(best, instance, looks).bound for looks in [*range(25), 60, 200, 600]]
    assert bounds[0] == 0 and bounds[-1] > 0 and max(bounds) <= least + 1e-7


@pytest.mark.parametrize("seed", [0, 4, 8, 10])
def test_speeds_that_vary(seed):
    instance, _ = case(seed)
    travel = Scaled(instance.travel, Profile.of({40: 0.5, 90: 1.5}), interval=10)
    varied = replace(instance, travel=travel)
    assert incumbent_of(best, varied).bound <= optimum(varied) + 1e-7


def test_the_number_of_vehicles_is_bounded_when_they_cost_money():
    exact = 0
    for seed in (0, 1, 2, 4, 5, 13):
        instance = random_instance(seed, 3, 3, seed % 2 == 0, 0.7)
        fleet = tuple(replace(vehicle, fixed_cost=1e4) for vehicle in instance.vehicles)
        instance = replace(instance, vehicles=fleet)
        if (least := optimum(instance)) < math.inf:
            incumbent = incumbent_of(best, instance, 3_000)
            assert incumbent.bound <= least + 1e-7
            assert incumbent.details["vehicles_bound"] <= least // 1e4
            exact += incumbent.details["vehicles_bound"] == least // 1e4 > 1
    assert exact >= 2


@pytest.mark.parametrize("method", [*METHODS, best])
def test_nothing_to_serve_or_nothing_to_serve_with(method):
    instance, _ = case(0)
    assert incumbent_of(method, replace(instance, requests=())).bound == 0
    assert incumbent_of(method, replace(instance, vehicles=())).bound == math.inf


@pytest.mark.parametrize("method", METHODS)
def test_stops_at_one_place_that_take_no_time(method):
    requests = tuple(Request(str(k), End(1), End(1)) for k in range(6))
    instance = Instance(requests, (Vehicle("v#1", 0, ((2,),)),), Plane(((0, 0), (3, 4))))
    assert 0 <= incumbent_of(method, instance, 300).bound <= 10 + 1e-7


def test_many_kinds_of_vehicle_are_merged_without_losing_a_plan():
    instance, _ = case(4)
    rng, first = random.Random(0), instance.vehicles[0]
    fleet = tuple(
        replace(first, name=f"{k}#1", depot=k % 3, earliest=rng.uniform(0, 90), fixed_cost=k % 4)
        for k in range(11)
    )
    instance = replace(instance, vehicles=fleet, requests=instance.requests[:2])
    assert 0 < incumbent_of(columns, instance, 4_000).bound <= optimum(instance) + 1e-7


def test_a_method_refuses_what_is_too_large_for_it():
    instance, _ = case(0)
    for method in (cuts, columns):
        with pytest.raises(InputError, match="at most"):
            method.prepare(replace(instance, requests=instance.requests * 1_001))


@pytest.mark.parametrize(("name", "least"), [("a2-16.txt", 294.25), ("b2-16.txt", 309.41)])
def test_benchmarks_are_approached_from_below(name, least):
    instance = paratransit.read(Path(__file__).parents[2] / "data" / name)
    assert 0.98 * least <= incumbent_of(best, instance, 20_000).bound <= least + 0.01
