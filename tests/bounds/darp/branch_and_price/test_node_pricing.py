"""Pricing with rows on subsets and with excluded routes, against a list of every route."""

import math

import numpy as np
import pytest
from support.darp_bounds import TRAVELS, agency_day, earliest_times, every_route

from paratransit.bounds.darp.branch_and_price.pricing import Duals, Effort, NodePricer
from paratransit.bounds.darp.branch_and_price.rows import Row, membership, subset_cuts
from paratransit.bounds.darp.columns.subsets import FORBIDDEN
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.plans.job import Job

N = 6


def pricer_of(data):
    return NodePricer(data, 2**14, Job())


def random_duals(seed, rows):
    """Rewards and penalties, and some requests whose own dual is negative."""
    rng = np.random.default_rng(seed)
    subsets = [tuple(rng.choice(N, rng.integers(2, 4), replace=False)) for _ in range(rows)]
    member = membership([Row(subset, "<=", 1) for subset in subsets], N)
    own = np.where(rng.random(rows) < 0.08, -FORBIDDEN, rng.uniform(-9, 6, rows))
    return Duals(rng.uniform(-8, 22, N), rng.uniform(20, 45, 1), own, member)


def reduced_costs(pricer, duals):
    net, costs = pricer.networks.of_class(0), {}
    for path in every_route(net):
        if len(path) > 2 and earliest_times(net, path, 0):
            route, visits = pricer.route(0, tuple(path[1:-1])), np.isin(range(N), path)
            earned = visits @ duals.requests + (visits @ (1 * duals.member) // 2) @ duals.subsets
            costs[route] = route.cost - earned - duals.vehicles[0]
    return costs


@pytest.mark.parametrize("rows", [3, 19])
@pytest.mark.parametrize("travel", TRAVELS)
def test_it_finds_the_best_route_and_then_the_next_best(travel, rows):
    negative = 0
    for seed in range(4):
        pricer = pricer_of(agency_day(seed, N, travel, hours=1, duration=[60, 1000][seed % 2]))
        duals = random_duals(seed, rows)
        costs = reduced_costs(pricer, duals)
        for route in sorted(costs, key=costs.get)[:6]:
            least, found = pricer.cheapest(0, duals, Effort(0), Job())
            assert min(least, 0) == pytest.approx(min(costs[route], 0)), seed
            if least < 0:
                assert costs[found[0]] == pytest.approx(least)
                negative += 1
            pricer.exclude(route._replace(cost=math.inf))
    assert negative >= 10


def test_exclusion_restores_the_riders_that_a_label_forgets():
    """Eight board along a line and alight along it. That is 16 out and 16 back."""
    line = Plane(tuple((x, 0.0) for x in range(17)))
    trips = [Request(str(r), End(r, r, r + 0.1), End(8 + r, 8 + r, 8.1 + r)) for r in range(1, 9)]
    pricer = pricer_of(pack(Instance(tuple(trips), (Vehicle("v#1", 0, ((8,),)),), line)))
    duals = Duals(np.full(8, 50.0), np.zeros(1), np.zeros(0), np.zeros((8, 0), bool))
    while len((route := pricer.cheapest(0, duals, Effort(0), Job())[1][0]).stops) < 16:
        pricer.exclude(route._replace(cost=math.inf))
    assert pricer.checked[0] and route.cost == pytest.approx(32)


def test_three_routes_that_each_serve_two_of_three_requests_are_cut_off():
    visits = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 0, 1]], float)
    shares = np.array([0.5, 0.5, 0.5, 1])
    assert subset_cuts(visits, shares, np.zeros(4), 9) == [Row((0, 1, 2), "<=", 1)]
    assert not subset_cuts(visits, np.array([1.0, 0, 0, 1]), np.zeros(4), 9)
