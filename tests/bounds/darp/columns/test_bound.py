"""The `columns` bound on days like an agency's, against brute force."""

import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.darp_bounds import TRAVELS, agency_day, incumbent_of

from paratransit.bounds.darp import columns
from paratransit.bounds.darp.columns import ascent, generation
from paratransit.bounds.darp.columns.dual_limits import DualScaling, RequestSelection
from paratransit.bounds.darp.columns.exact_pricing import certify
from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.columns.pricing import Pricer
from paratransit.plans.job import Job
from paratransit.validation.brute_force import optimum


@cache
def case(seed, travel):
    day = agency_day(seed, 4, travel, 2 + seed % 3, 1 + seed % 2, duration=[45, 60, 80][seed % 3])
    return day, optimum(day)


@pytest.mark.parametrize("travel", TRAVELS)
def test_it_is_close_below_the_optimum(travel, monkeypatch):
    shares = []
    for seed in range(6):
        monkeypatch.setattr(generation, "_MANY_VEHICLES", [1, 99][seed // 3])
        day, least = case(seed, travel)
        bound = incumbent_of(columns, day, 250).bound
        assert bound <= least + 1e-7, seed
        shares += [bound / least] if least < math.inf else []
    assert np.median(shares) > 0.9


def test_it_holds_wherever_it_is_stopped():
    rng = random.Random(0)
    for seed in range(24):
        day, least = case(seed % 6, TRAVELS[seed % 3])
        assert incumbent_of(columns, day, rng.randrange(150)).bound <= least + 1e-7, seed


@pytest.mark.parametrize("limits", [DualScaling, RequestSelection])
def test_limited_duals_give_a_lower_bound_for_less_work(limits):
    """Also when they are lowered again in the middle of the search."""
    networks = Networks(agency_day(2, 60, vehicles=20), Job())
    master = generation.RouteGeneration(
        networks, Pricer(2**16), np.full(1, 30.0), 1, np.full(60, 9.0)
    )
    master.improve(Job(), 60, (0.3, 0.03), (4, 16))
    whole = certify(master, master.duals, Job(), 1e4)
    chooser = limits(master.request_duals, whole)
    chooser.learn(whole)
    master.limit_duals(chooser.limits(whole.work / 4), chooser.whole)
    master.improve(Job(), 20, (0.1, 0.03), (4, 16))
    part = certify(master, master.duals, Job(), 1e4)
    assert part.work < 0.7 * whole.work and 0.4 * whole.bound < part.bound < whole.bound
    net = master.network(0, master.duals)
    before = net.dual.copy()
    chooser.ease(net, 0, 0.2)
    assert (net.dual <= before).all() and 0 < net.dual.sum() < before.sum()


def test_a_large_day_converges_as_a_small_one(monkeypatch):
    day = agency_day(1, 40, vehicles=20)
    whole = incumbent_of(columns, day, 500)
    monkeypatch.setattr(ascent, "_MANY_REQUESTS", 10)
    assert incumbent_of(columns, day, 900).bound == pytest.approx(whole.bound, rel=0.03)


def test_route_duration_counts_the_vehicles():
    """One van could serve the day, were its route not limited to a third of it."""
    day = agency_day(3, 4, hours=6, duration=1000)
    short = replace(day, vehicles=tuple(replace(v, max_duration=60) for v in day.vehicles))
    fewest = (
        optimum(replace(short, vehicles=tuple(replace(v, fixed_cost=1e4) for v in short.vehicles)))
        // 1e4
    )
    assert incumbent_of(columns, day).details["vehicles_bound"] == 1
    assert incumbent_of(columns, short, 2_000).details["vehicles_bound"] == fewest >= 3
    too_few = replace(short, vehicles=short.vehicles[: int(fewest) - 1])
    assert incumbent_of(columns, too_few, 2_000).bound == math.inf


def test_its_routes_are_offered_to_the_search():
    day = agency_day(0, 12, vehicles=8)
    offered = incumbent_of(columns, day).columns
    assert {name for name, _ in offered} <= {vehicle.name for vehicle in day.vehicles}
    assert {stop for _, stops in offered for stop in stops} == set(range(24))
    assert all(
        stops.index(r) < stops.index(12 + r) for _, stops in offered for r in stops if r < 12
    )


def test_a_drive_in_the_rush_hour_is_slower_than_at_night():
    day = agency_day(0, 8, "rush hours")
    fastest = replace(day, travel=replace(day.travel.free, speed=1.3))
    slow, fast = (Networks(data, Job()) for data in (day, fastest))

    def trips(networks):
        net, pickups = networks.of_class(0), np.argsort(networks.requests)
        return net.ticks[pickups, pickups + 9] * networks.span

    assert 1.4 < (trips(slow) / trips(fast)).max() <= 1.3 / 0.6 + 0.02
