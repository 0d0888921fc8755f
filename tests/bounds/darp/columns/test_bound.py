"""The `columns` bound on days like an agency's, against brute force."""

import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.darp_bounds import TRAVELS, agency_day, incumbent_of

from paratransit.bounds.darp import columns
from paratransit.bounds.darp.columns import generation
from paratransit.bounds.darp.columns.network import Networks
from paratransit.plans.job import Job
from paratransit.validation.brute_force import optimum


@cache
def case(seed, travel):
    day = agency_day(seed, 4, travel, 2 + seed % 3, 1 + seed % 2, duration=[45, 60, 80][seed % 3])
    return day, optimum(day)


@pytest.mark.parametrize("repair_from", [1, 99])
@pytest.mark.parametrize("travel", TRAVELS)
def test_it_is_close_below_the_optimum(travel, repair_from, monkeypatch):
    monkeypatch.setattr(generation, "_MANY_VEHICLES", repair_from)
    shares = []
    for seed in range(8):
        day, least = case(seed, travel)
        bound = incumbent_of(columns, day).bound
        assert bound <= least + 1e-7, seed
        shares += [bound / least] if least < math.inf else []
    assert np.median(shares) > 0.9


def test_it_holds_wherever_it_is_stopped():
    rng = random.Random(0)
    for seed in range(40):
        day, least = case(seed % 8, TRAVELS[seed % 3])
        assert incumbent_of(columns, day, rng.randrange(150)).bound <= least + 1e-7, seed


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
