"""Exact and heuristic pricing, against a slow twin that lists every route."""

import math

import numpy as np
import pytest
from support.darp_bounds import TRAVELS, agency_day, earliest_times, every_route

from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.columns.pricing import Pricer
from paratransit.bounds.darp.columns.recombination import FragmentPool
from paratransit.bounds.darp.columns.schedule import flatten, schedule
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.plans.job import Job


def reduced_cost(net, stops):
    """At the best start: the beginning of some cell."""
    least, opens, last = math.inf, int(net.earliest[-1]), len(net.cell_cost) - 1
    for cell in np.flatnonzero(np.diff(net.cell_cost, prepend=np.inf)).tolist():
        if times := earliest_times(net, stops, opens + cell * net.cell_ticks):
            end = min(max((times[-1] - net.duration - opens) // net.cell_ticks, 0), last)
            least = min(least, net.cell_cost[cell] - net.cell_cost[end])
    return least + net.cost[stops[:-1], stops[1:]].sum() - net.dual[stops].sum()


def least_of_all(net):
    return min(reduced_cost(net, stops) for stops in every_route(net))


def at_random_duals(seed, travel="plane", in_labels=False, requests=6):
    data = agency_day(seed, requests, travel, kinds=2, hours=1 + seed % 2, duration=55)
    net = Networks(data, Job(), duration_in_labels=in_labels).of_class(seed % 2)
    rng = np.random.default_rng(seed)
    net.dual[:requests] = rng.uniform(-3, 22, requests).clip(0)
    for cell in rng.integers(0, len(net.cell_cost), 6):
        net.cell_cost[:cell] += rng.uniform(0, 6)
    return net


def exactly(net, labels=4096, **repair):
    found = Pricer(labels).price(net, 0, 1_000, lambda at: True, **repair)
    assert found.complete
    return found


@pytest.mark.parametrize("in_labels", [False, True])
@pytest.mark.parametrize("travel", TRAVELS)
def test_exact_pricing_equals_the_best_of_all_routes(travel, in_labels):
    served = 0
    for seed in range(12):
        net = at_random_duals(seed, travel, in_labels)
        found = exactly(net)
        assert found.least == pytest.approx(least_of_all(net)), seed
        if found.routes and found.least < -1e-9 - np.ptp(net.cell_cost):
            assert schedule(net, flatten(found.routes))["cost"][0] == pytest.approx(found.least)
            served += 1
    assert served >= 3


def test_repair_leaves_no_route_below_the_level():
    repaired = 0
    for seed in range(12):
        net = at_random_duals(seed)
        level, pool = -np.ptp(net.cell_cost) - 1, FragmentPool(net)
        pool.price(net, 0, 0.0)
        found = exactly(net, completion=pool.completion, level=level)
        assert level - 1e-9 <= found.least <= least_of_all(net) + 1e-9, seed
        repaired += net.dual.min() < 0
    assert repaired >= 4


def test_labels_that_the_clock_has_passed_make_room():
    net = Networks(agency_day(1, 120, hours=16), Job()).of_class(0)
    net.dual[:120] = 12.0
    roomy, small = exactly(net, 2**16), exactly(net, 512)
    assert roomy.work > 4 * 512
    assert small.least == pytest.approx(roomy.least)
    assert not Pricer(4).price(net, 0, 1_000, lambda at: True).complete


def test_the_pool_joins_fragments_into_feasible_routes():
    best = 0
    for seed in range(12):
        net = at_random_duals(seed)
        pool, m = FragmentPool(net), len(net.ride)
        routes = [np.array(stops[1:-1]) for stops in every_route(net) if len(stops) > 2]
        pool.add(net, flatten(routes))
        least, joined = pool.price(net, 3, 5.0)
        costs = [reduced_cost(net, [m - 1, *route.tolist(), 2 * m - 1]) for route in joined]
        assert costs == pytest.approx(schedule(net, flatten(joined))["cost"])
        assert costs[0] >= least - 1e-4
        best += least == pytest.approx(schedule(net, flatten(routes))["cost"].min(), abs=1e-4)
    assert best >= 10


def test_more_riders_than_a_label_tracks():
    """Nine board along a line and alight along it. That is 18 out and 18 back."""
    line = Plane(tuple((x, 0.0) for x in range(19)))
    requests = tuple(Request(str(r), End(r, r, r + 0.5), End(9 + r)) for r in range(1, 10))
    data = pack(Instance(requests, (Vehicle("v#1", 0, ((9,),)),), line))
    net = Networks(data, Job()).of_class(0)
    net.dual[:9] = 10.0
    assert 30 - 90 <= exactly(net).least <= 36 - 90
