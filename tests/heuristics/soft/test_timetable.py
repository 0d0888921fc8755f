import math
import random

import pytest
from support.soft import random_order, timer

import paratransit
from paratransit.plans.sequences import to_plan
from paratransit.validation.cases.soft import priced, soft_instance
from paratransit.validation.routing import with_rush_hour


def timed(instance, order, ceiling=math.inf):
    cost, times = timer(instance)(order, ceiling)
    name = instance.vehicles[0].name
    return cost, to_plan(instance, {name: order}, {name: times})


def case(seed):
    rng = random.Random(seed)
    n = rng.randint(1, 7)
    instance = soft_instance(seed, n, 1, metric=seed % 3 > 0)
    if seed % 2:  # cheap waits and dear overruns leave the optimum on a limit
        instance = priced(instance, [1, *(rng.uniform(0, 1) for _ in range(3)), 5, 9, 7])
    return instance, random_order(rng, n)


def test_the_timetable_costs_what_the_linear_program_does():
    for seed in range(150):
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
