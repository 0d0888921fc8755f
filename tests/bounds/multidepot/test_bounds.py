import math
from dataclasses import replace

import pytest
from support.multidepot import solved_day, street

import paratransit
from paratransit.bounds.multidepot import columns, cuts, enumeration
from paratransit.bounds.multidepot.arcs import pack_fleet
from paratransit.bounds.multidepot.sharing import least_driving, least_running_cost
from paratransit.instances.routing import End, Request
from paratransit.instances.settings import Costs, Settings
from paratransit.plans.job import Job
from paratransit.validation.brute_force import optimum
from paratransit.validation.cases.multidepot import random_day


def incumbent_of(method, day):
    job = Job()
    method.run(day, job)
    return job.incumbent


def with_fixed_cost(day, cost):
    return replace(day, vehicles=tuple(replace(v, fixed_cost=cost) for v in day.vehicles))


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_passes_the_optimum(seed, monkeypatch):
    day, least = solved_day(seed)
    if not day.travel.varies:
        assert incumbent_of(columns, day).bound == pytest.approx(least)
    monkeypatch.setattr(enumeration, "MAX_REQUESTS", 0)
    assert 0 <= incumbent_of(cuts, day).bound <= least + 1e-5
    assert 0 <= incumbent_of(columns, day).bound <= least + 1e-5


@pytest.mark.parametrize("seed", [1, 2, 5, 7, 9])
def test_the_bounds_on_vehicles_and_running_cost_hold_for_any_plan(seed):
    day = random_day(seed)
    free = Settings("multidepot", rules=day.settings.rules, costs=Costs(0, 0, 0, 0))
    fewest = optimum(replace(with_fixed_cost(day, 1.0), settings=free))
    details = incumbent_of(columns, day).details
    assert 1 <= details["vehicles_bound"] <= fewest
    assert 0 < details["running_cost_bound"] <= optimum(with_fixed_cost(day, 0.0)) + 1e-5


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_the_relaxations_stay_below_the_enumeration(seed, monkeypatch):
    day = random_day(seed, requests=5, vehicles=4)
    exact = incumbent_of(columns, day)
    monkeypatch.setattr(enumeration, "MAX_REQUESTS", 0)
    relaxed = incumbent_of(columns, day)
    assert relaxed.bound <= exact.bound + 1e-5
    if exact.bound < math.inf:
        assert all(value <= exact.details[name] + 1e-5 for name, value in relaxed.details.items())


def test_riders_far_apart_at_once_need_a_vehicle_each(monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_REQUESTS", 0)
    trips = (Request(str(k), End(k, 100, 100), End(k + 1, 0, 110)) for k in (0, 2, 4))
    day = street(*trips, max_delay=0)
    vans = tuple(replace(day.vehicles[0], name=f"v#{k}") for k in range(4))
    incumbent = incumbent_of(columns, replace(day, vehicles=vans))
    assert incumbent.details["vehicles_bound"] == 3
    assert incumbent.bound == pytest.approx(1500 + 20 + 60 + 100, rel=1e-3)
    assert paratransit.bound(replace(day, vehicles=vans[:2])).status == "infeasible"


def test_the_example_has_both_gaps():
    day = paratransit.read("example:multidepot")
    incumbent = incumbent_of(columns, day)
    result = paratransit.solve(day, "lns", iterations=4000, threads=1)
    assert 0 < incumbent_of(cuts, day).bound < 0.75 * result.objective < incumbent.bound
    assert incumbent.bound < result.objective
    running, least = (result.details[name] for name in ("running_cost", "running_cost_bound"))
    assert running == pytest.approx(result.objective - result.terms["fixed"])
    assert result.details["gap_without_fixed_costs"] == pytest.approx(1 - least / running)
    assert incumbent.details["vehicles_bound"] <= result.details["vehicles"]


def test_sharing_is_priced_below_the_best_shared_ride():
    riders = (Request(str(k), End(0, service=2), End(4, service=2)) for k in range(3))
    day = street(*riders)
    fleet = pack_fleet(day)
    assert least_driving(day.travel, fleet) == 3 * 40 / 4
    assert least_running_cost(day.travel, fleet) == pytest.approx(40 + 0.5 * 12)
    assert optimum(day) == 500 + 2 * 40 + 0.5 * 12
