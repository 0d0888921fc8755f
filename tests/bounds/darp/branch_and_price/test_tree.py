"""`branch-and-price` against brute force. Most tests run the tree alone, with no plan to help."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from support.darp_bounds import TRAVELS, CountedJob, agency_day
from support.proved_days import DAYS, assert_proved, solved_day

import paratransit
from paratransit.bounds.darp.branch_and_price import fragments, tree
from paratransit.bounds.darp.branch_and_price.pricing import NodePricer
from paratransit.bounds.darp.preprocessing import preprocess
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.validation.brute_force import optimum
from paratransit.validation.routing import degenerate, random_instance, with_rush_hour


@pytest.fixture(autouse=True)
def without_enumeration(monkeypatch):
    monkeypatch.setattr(fragments, "MAX_STEPS", 0)


def searched(instance, looks=10**6):
    """The incumbent, and the tree unless preprocessing settled the matter."""
    job = CountedJob(looks=looks)
    if not (problem := preprocess(instance, job, "")):
        return job.incumbent, None
    pricer = NodePricer(problem.data, 2**14, job)
    found = tree.Tree(problem, pricer, np.full(len(instance.requests), 10.0), [])
    found.search(job)
    return job.incumbent, found


@pytest.mark.parametrize("travel", TRAVELS)
def test_tiny_days_equal_brute_force(travel):
    """Mixed fleets, layouts, depots, fixed costs, shared places and days without a plan."""
    infeasible = 0
    for seed in range(10):
        day = random_instance(seed, 3 + (seed == 4), 1 + seed % 3, travel != "matrix", 0.7)
        day = degenerate(random.Random(seed), day)
        day = with_rush_hour(day) if travel == "rush hours" else day
        assert_proved(day, searched(day)[0], least := optimum(day))
        infeasible += least == math.inf
    assert 0 < infeasible < 8


@pytest.mark.parametrize("cuts", [0, 25])
@pytest.mark.parametrize(("seed", "travel"), DAYS)
def test_days_with_short_routes_equal_brute_force(seed, travel, cuts, monkeypatch):
    monkeypatch.setattr(tree, "_CUTS_A_ROUND", cuts)
    day, least = solved_day(seed, travel)
    incumbent, found = searched(day)
    assert_proved(day, incumbent, least)
    assert found.nodes > 1 or cuts or travel == "matrix"
    assert any(found.pricer.checked) or travel == "plane"


def test_the_bound_holds_wherever_it_is_stopped():
    rng, unfinished = random.Random(0), 0
    for seed in range(12):
        day, least = solved_day(*DAYS[seed % 4])
        bound = searched(day, rng.randrange(10, 150))[0].bound
        assert bound <= least + 1e-7, seed
        unfinished += 0 < bound < least - 1e-3
    assert unfinished >= 3


def test_an_odd_cycle_is_infeasible_though_its_relaxation_is_not():
    """A van has time for any two of three requests. Half of each pair needs only 1.5 vans."""
    corners = [(10 * math.cos(a), 10 * math.sin(a)) for a in np.arange(3) * 2 * math.pi / 3]
    trips = tuple(Request(str(r), End(r % 3, service=20), End(r % 3)) for r in range(3))
    vans = tuple(Vehicle(f"v#{k}", 3, ((1,),), max_duration=80, fixed_cost=100) for k in (1, 2))
    day = Instance(trips, vans, Plane((*corners, (0, 0))))
    assert_proved(day, searched(day)[0], 240 + 10 * math.sqrt(3))
    assert searched(replace(day, vehicles=vans[:1]))[0].bound == math.inf


def test_trips_that_take_no_time():
    trips = tuple(Request(str(r), End(1 + r // 5), End(1 + r // 5)) for r in range(6))
    day = Instance(trips, (Vehicle("v#1", 0, ((1,),)),), Plane(((0, 0), (3, 0), (3, 4))))
    assert_proved(day, searched(day)[0], 12)


def test_more_kinds_of_vehicle_than_the_bound_keeps_apart():
    day = agency_day(2, 3, vehicles=10, kinds=10, duration=20)
    assert_proved(day, searched(day)[0], optimum(day))


def test_the_method_proves_a_day():
    day, least = solved_day(1, "plane")
    result = paratransit.solve(day, "branch-and-price", time_limit=60, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least))


def test_it_ends_with_its_job():
    """The tree looks at the clock between any two searches, and stops at the first sign."""
    job = CountedJob(looks=100)
    pricer = NodePricer(day := agency_day(1, 60, vehicles=30, hours=8), 2**18, job)
    found = tree.Tree(preprocess(day, job, ""), pricer, np.ones(60), [])
    found.search(job)
    assert found.nodes and 100 < next(job.taken) < 105


def test_a_large_day_is_refused():
    with pytest.raises(paratransit.InputError, match="at most 300 requests, and there are 301"):
        paratransit.solve(agency_day(0, 301), "branch-and-price")
