"""Fixing and enumeration against brute force."""

import math
import random
from itertools import combinations

import numpy as np
import pytest
from support.darp_bounds import TRAVELS, CountedJob, agency_day
from support.proved_days import DAYS, assert_proved, solved_day

from paratransit.bounds.darp.branch_and_price import enumeration, fixing, fragments, tree
from paratransit.bounds.darp.branch_and_price.pricing import Duals, NodePricer
from paratransit.bounds.darp.branch_and_price.relaxation import Certificate
from paratransit.bounds.darp.preprocessing import preprocess
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.rounding import ALLOWANCE
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan
from paratransit.validation.brute_force import cheapest_route, optimum
from paratransit.validation.routing import degenerate, random_instance, with_rush_hour


def started(day, upper):
    """A tree and its job, whose incumbent is said to cost `upper`."""
    problem = preprocess(day, job := CountedJob(looks=10**6), "")
    job.incumbent.post_plan(Plan(()), upper)
    pricer = NodePricer(problem.data, 2**14, job)
    return tree.Tree(problem, pricer, np.full(len(day.requests), 10.0), []), job


def assert_enumeration_proves(day, least, upper):
    """From the root's duals, with no help from the plan or the bound that the root may find."""
    found, job = started(day, upper)
    found._process(found._open.pop()[-1], job)
    (job := Job()).incumbent.post_plan(Plan(()), upper)
    job.incumbent.post_bound(found._enumeration.solve(found._root, job), "")
    assert_proved(day, job.incumbent, least)


def tiny_day(seed, travel):
    day = random_instance(seed, 3, 2 + seed % 2, travel != "matrix", 0.7)
    day = degenerate(random.Random(seed), day)
    return pack(with_rush_hour(day) if travel == "rush hours" else day)


@pytest.mark.parametrize("travel", TRAVELS)
def test_the_routes_are_those_within_the_threshold(travel):
    """At any duals, with a cut. Each threshold is one route's reduced cost, to the last digit."""
    compared = 0
    for seed in range(6):
        day = tiny_day(seed, travel) if seed % 2 else agency_day(seed, 3, travel, 2, 2, 0.7, 50)
        if day.pruned.hopeless:
            continue
        rng, pricer = np.random.default_rng(seed), NodePricer(day, 64, Job())
        own, least = rng.uniform(-9, 9, (2, len(pricer.vehicles)))
        duals = Duals(rng.uniform(-5, 30, 3), own, np.array([-4.0]), np.ones((3, 1), bool))
        by_request, costs, gaps = duals.requests[np.argsort(pricer.networks.requests)], {}, {}
        for kind, van in enumerate(pricer.vehicles):
            for group in (list(g) for size in (1, 2, 3) for g in combinations(range(3), size)):
                key = kind, sum(1 << r for r in group)
                costs[key] = cheapest_route(day, van, tuple(day.requests[r] for r in group))
                earned = by_request[group].sum() + own[kind] - 4.0 * (len(group) > 1)
                gaps[key] = costs[key] - earned - min(least[kind], 0.0)
        listing = enumeration.Enumeration(day, pricer)
        for gap in filter(math.isfinite, gaps.values()):
            routes = listing.routes(Certificate(100.0, duals, least), 100.0 + gap, Job())
            expected = {key: costs[key] for key in costs if gaps[key] <= gap + 1e-9}
            assert {key: cost for key, (cost, _) in routes.items()} == pytest.approx(expected)
            compared += 1
    assert compared > 20


@pytest.mark.parametrize(("seed", "travel"), DAYS)
@pytest.mark.parametrize(("cuts", "excess"), [(0, 1e-4), (25, 1e-4), (25, 40.0)])
def test_days_with_short_routes_equal_brute_force(seed, travel, cuts, excess, monkeypatch):
    monkeypatch.setattr(tree, "_CUTS_A_ROUND", cuts)
    day, least = solved_day(seed, travel)
    assert_enumeration_proves(day, least, least + excess)


@pytest.mark.parametrize("travel", TRAVELS)
def test_tiny_days_equal_brute_force(travel):
    days = [(day := tiny_day(seed, travel), optimum(day)) for seed in range(4)]
    days = [(day, least) for day, least in days if least < math.inf]
    assert days
    for day, least in days:
        assert_enumeration_proves(day, least, least + 1e-4)


def test_limits_that_only_the_allowance_meets():
    """The one van drives along a line and back, and passes every upper limit by a hair."""
    hair = 0.9 * ALLOWANCE
    trips = tuple(
        Request(str(a), End(a, 0, a - hair), End(b, 0, b - hair), max_ride=b - a - hair)
        for a, b in ((1, 3), (2, 4), (5, 6))
    )
    van = Vehicle("v#1", 0, ((2,),), 0.0, 12 - hair, 12 - hair, 7.0)
    day = Instance(trips, (van,), Plane(tuple((x, 0) for x in range(7))))
    assert_enumeration_proves(day, optimum(day), 19.0001)


@pytest.mark.parametrize("cap", [None, "_MAX_STEPS", "_MAX_ROUTES"])
def test_the_tree_branches_only_past_a_cap(cap, monkeypatch):
    monkeypatch.setattr(tree, "_CUTS_A_ROUND", 0)
    if cap:
        monkeypatch.setattr(enumeration, cap, 3)
    day, least = solved_day(1, "plane")
    found, job = started(day, least + 5)
    found.search(job)
    assert_proved(day, job.incumbent, least)
    assert (found.nodes > 1) == bool(cap)


def test_fixing_keeps_only_the_cheapest_route():
    day = agency_day(0, 6, hours=6, duration=900)
    van = day.vehicles[0]
    paths = fragments.list_fragments(day, [van], Job()) + fixing.empty_legs(day, van)
    costs = np.array([path.length for path in paths])
    alone = [cheapest_route(day, van, (r,)) - van.fixed_cost for r in day.requests]
    kept = fixing.fix_paths(day, van, paths, costs, min(alone) + 1e-9, Job()).kept
    r = int(np.argmin(alone))
    assert {paths[k].stops for k in kept} == {(12, r), (r, 6 + r), (6 + r, 13)}


def test_listing_ends_with_its_job():
    day = agency_day(0, 40, hours=0.5)
    assert fragments.list_fragments(day, [day.vehicles[0]], job := CountedJob(looks=1)) is None
    assert next(job.taken) == 2
