import math
import random

import pytest
from soft_cases import priced, random_order, soft_instance, with_rush_hour

import paratransit
from paratransit.heuristics.timing.tariff import new_sheet, pack_tariff
from paratransit.heuristics.timing.timetable import time_route
from paratransit.instances.jit import lean_kernel
from paratransit.plans.sequences import to_plan


@lean_kernel
def jitted(tariff, sheet, last, ceiling):
    return time_route(tariff, sheet, last, ceiling)


def timed(instance, order, ceiling=math.inf):
    """The kernel's cost, with the fixed cost, and its plan."""
    n, vehicle, last = len(instance.requests), instance.vehicles[0], len(order) + 1
    sheet = new_sheet(n)
    sheet.moments["stop"][: last + 1] = [2 * n, *order, 2 * n]
    sheet.moments["mate"][: last + 1] = [
        last,
        *(order.index((s + n) % (2 * n)) + 1 for s in order),
        0,
    ]
    cost = jitted(pack_tariff(instance, [vehicle]), sheet, last, ceiling - vehicle.fixed_cost)
    times = {vehicle.name: sheet.moments["time"][: last + 1]}
    return cost + vehicle.fixed_cost, to_plan(instance, {vehicle.name: order}, times)


def case(seed):
    rng = random.Random(seed)
    n = rng.randint(1, 7)
    instance = soft_instance(seed, n, 1, metric=seed % 3 > 0)
    if seed % 2:  # cheap waits and dear overruns leave the optimum on a limit
        instance = priced(instance, [1, *(rng.uniform(0, 1) for _ in range(3)), 5, 9, 7])
    return instance, random_order(rng, n)


def test_the_timetable_costs_what_the_linear_program_does():
    for seed in range(600):
        instance, order = case(seed)
        cost, plan = timed(instance, order)
        given = paratransit.check(instance, plan)
        best = paratransit.check(instance, to_plan(instance, {instance.vehicles[0].name: order}))
        assert {v.rule for v in given.violations} <= {"capacity"}, seed
        assert cost == pytest.approx(given.objective, abs=1e-7), seed
        assert cost == pytest.approx(best.objective, abs=1e-6), seed


def test_it_gives_up_only_at_the_ceiling():
    given_up = 0
    for seed in range(200):
        instance, order = case(seed)
        cost = timed(instance, order)[0]
        assert timed(instance, order, cost + 1e-6)[0] == cost
        given_up += timed(instance, order, 0.5 * cost)[0] == math.inf
    assert given_up


def test_with_varying_speeds_the_times_can_be_driven_and_cost_what_is_said():
    for seed in range(200):
        instance, order = case(seed)
        instance = with_rush_hour(instance)
        cost, plan = timed(instance, order)
        verdict = paratransit.check(instance, plan)
        assert {v.rule for v in verdict.violations} <= {"capacity"}, seed
        assert cost == pytest.approx(verdict.objective, abs=1e-6), seed
