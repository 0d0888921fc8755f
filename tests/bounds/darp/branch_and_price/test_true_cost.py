"""The true cost of a route is the checker's."""

import math

import pytest

from paratransit.bounds.darp.branch_and_price.true_cost import true_cost
from paratransit.instances.arrays.problem_data import pack
from paratransit.plans.checker.darp.check import check
from paratransit.plans.plan import Plan, Route
from paratransit.plans.sequences import to_sequences
from paratransit.validation.brute_force import orders
from paratransit.validation.routing import random_instance, with_rush_hour


@pytest.mark.parametrize("seed", range(9))
def test_every_order_of_three_requests(seed):
    day = random_instance(seed, 3, 1, metric=seed % 3 != 1, slack=1.2)
    day = pack(with_rush_hour(day) if seed % 3 == 2 else day)
    (van,) = day.vehicles
    for stops in orders(("r0", "r1", "r2")):
        verdict = check(day, plan := Plan((Route(van.name, stops),)))
        cost = true_cost(day, van, to_sequences(day, plan)[van.name])
        assert cost == pytest.approx(verdict.objective if verdict.feasible else math.inf)


@pytest.mark.parametrize("stops", [[0], [0, 3, 0, 3], [0, 1, 3]])
def test_a_request_is_served_whole_and_once(stops):
    day = pack(random_instance(0, 3, 1, slack=50))
    assert true_cost(day, day.vehicles[0], [0, 3]) < math.inf
    assert true_cost(day, day.vehicles[0], stops) == math.inf
