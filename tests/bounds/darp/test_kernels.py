"""The pieces of the bounds, against slow and obvious twins."""

import math
import random
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, linprog

from paratransit.bounds.column_generation.proximal import Columns, Rows, proximal_step
from paratransit.bounds.darp import assignment
from paratransit.bounds.darp.arcs import Arcs
from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.columns.pricing import Pricer
from paratransit.instances.arrays.pruning import prune
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.plans.job import Job
from paratransit.validation.brute_force import cheapest_route
from paratransit.validation.routing import random_instance


def priced(instance, prizes, width=0):
    networks = Networks(instance, prune(instance), Job())
    net = networks.of_class(0, timed=True)
    net.prize[: len(prizes)] = prizes
    result = Pricer(500_000).price(net, width, 10_000, lambda at: True)
    assert result.complete
    return networks, result


@pytest.mark.parametrize("metric", [True, False])
def test_pricing_is_never_above_the_best_real_route(metric):
    equal = 0
    for seed in range(14):
        instance = random_instance(seed, 3, 1, metric)
        vehicle, requests = instance.vehicles[0], instance.requests
        prizes = np.random.default_rng(seed).uniform(5, 40, 3)
        least = min(
            cheapest_route(instance, vehicle, tuple(requests[r] for r in some))
            - prizes[list(some)].sum()
            - vehicle.fixed_cost * bool(some)
            for size in range(4)
            for some in combinations(range(3), size)
        )
        if not prune(instance).hopeless:
            found = priced(instance, prizes)[1].least
            assert found <= least + 1e-9, seed
            equal += found == pytest.approx(least)
    assert equal >= (6 if metric else 1)


def crowd(seed, requests, seats):
    rng = random.Random(seed)
    points = tuple((rng.uniform(0, 6), rng.uniform(0, 6)) for _ in range(2 * requests + 1))

    def request(r):
        opens = rng.uniform(10, 45)
        pickup, dropoff = End(1 + r, opens, opens + 8, 2), End(1 + requests + r, service=2)
        return Request(str(r), pickup, dropoff, (1,), 14)

    fleet = (Vehicle("v#1", 0, ((seats,),)),)
    return Instance(tuple(map(request, range(requests))), fleet, Plane(points))


def least_by_search(instance, prizes, place=0, time=0.0, due=None, served=frozenset()):
    """Over every route that keeps the rules when each stop is made as soon as can be."""
    due, leg = due or {}, instance.travel.distance
    least = math.inf if due else leg(place, 0)
    for r, request in enumerate(instance.requests):
        end = request.dropoff if r in due else request.pickup
        start = max(time + leg(place, end.place), end.earliest)
        if r in due:
            prize, aboard = 0.0, {other: due[other] for other in due if other != r}
        else:
            prize, aboard = prizes[r], due | {r: start + end.service + request.max_ride}
        fits = len(aboard) <= instance.vehicles[0].layouts[0][0] and (r in due or r not in served)
        if fits and start <= min([end.latest, *due.values()]):
            state = end.place, start + end.service, aboard, served | {r}
            rest = least_by_search(instance, prizes, *state)
            least = min(least, leg(place, end.place) - prize + rest)
    return least


def test_dominance_loses_no_route():
    equal = 0
    for seed in range(10):
        instance = crowd(seed, 7, 2 + seed % 3)
        prizes = np.random.default_rng(seed).uniform(2, 9, 7)
        networks, exact = priced(instance, prizes)
        best, least = exact.routes[0], least_by_search(instance, prizes)
        assert networks.length(best) - prizes[best[best < 7]].sum() == pytest.approx(exact.least)
        assert exact.least <= least + 1e-9
        equal += exact.least == pytest.approx(least)
    assert equal >= 5


def test_more_riders_than_a_label_follows():
    """Nine board along a line and alight along it. That is 18 out and 18 back."""
    line = Plane(tuple((x, 0.0) for x in range(19)))
    requests = tuple(Request(str(r), End(r, r, r + 0.5), End(9 + r)) for r in range(1, 10))
    instance = Instance(requests, (Vehicle("v#1", 0, ((9,),)),), line)
    assert 30 - 90 <= priced(instance, np.full(9, 10.0))[1].least <= 36 - 90


def test_prices_converge_to_the_duals_of_the_simplex_method():
    rng = np.random.default_rng(0)
    matrix, cost = rng.integers(0, 3, (6, 20)), rng.uniform(1, 5, 20)
    met = [np.repeat(np.arange(6), column) for column in matrix.T]
    starts = np.cumsum([0, *map(len, met)], dtype=np.uint64)
    columns = Columns(starts, np.concatenate(met).astype(np.uint32), cost, np.zeros(20))
    rows, prices = Rows(np.ones(6), np.zeros(6), np.full(6, np.inf), np.ones(6)), np.zeros(6)
    for _ in range(200):
        prices = proximal_step(columns, rows, prices, 40)
    assert prices.sum() == pytest.approx(linprog(cost, -matrix, -np.ones(6)).fun)
    assert (prices @ matrix <= cost + 1e-6).all()


def test_the_assignment_is_scipys_and_the_hub_only_lowers_it(monkeypatch):
    table = np.random.default_rng(0).uniform(1, 9, (41, 41))
    np.fill_diagonal(table, math.inf)
    exact = table[linear_sum_assignment(table)].sum()
    arcs = Arcs(table, np.arange(40), ~np.eye(40, dtype=bool), table[40, :40], table[:40, 40], 1, 1)
    assert max(assignment.assignment_bounds(arcs, Job())) == pytest.approx(exact)
    monkeypatch.setattr(assignment, "MOST_ARCS", 80)
    assert 0.8 * exact < max(assignment.assignment_bounds(arcs, Job())) < exact
