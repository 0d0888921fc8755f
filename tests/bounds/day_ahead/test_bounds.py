"""Each step of wait-and-see, though a small case would stop at the first."""

import numpy as np
import pytest
from support.day_ahead import generated, tiny

from paratransit.bounds.day_ahead import proof
from paratransit.bounds.day_ahead.fleet_time import fleet_bound
from paratransit.bounds.day_ahead.relaxations import RELAXATIONS
from paratransit.bounds.day_ahead.route_lp import Route, RouteLP, column_of, new_master
from paratransit.bounds.day_ahead.wait_and_see import prepare
from paratransit.plans.checker.day_ahead.expected_cost import Evaluator
from paratransit.plans.job import Job
from paratransit.validation.cases import day_ahead as cases


def every_bound(prepared, number=0):
    scenario = prepared.scenario(number)
    by_routes = [RouteLP(0, [rules]).least_cost(scenario, Job()) for rules in RELAXATIONS]
    return [*by_routes, fleet_bound(scenario)]


@pytest.mark.parametrize("seed", range(16, 32))
def test_no_step_is_above_the_optimum(seed):
    instance = tiny(seed)
    prepared = prepare(instance)
    bounds = [every_bound(prepared, number) for number in range(prepared.late.size)]
    assert np.mean(bounds, axis=0).max() <= cases.optimum(instance) + 1e-6


@pytest.mark.parametrize(("seed", "service"), [(0, 0), (1, 0), (2, 1.5), (3, 0)])
def test_no_route_of_the_checkers_is_missed_by_the_pricing(seed, service):
    """The bound must not exceed the LP over every route that insertion can build."""
    settings = {"rules.service": service}
    instance = generated(seed, settings, requests=16, late=0, special=0.35, cars=2, vans=1)
    evaluator, prepared = Evaluator(instance), prepare(instance)
    routes = grown = {ride.ends: ride for ride in evaluator.early}
    while grown:
        joined = (
            evaluator.clusterer._join(route, single, 1)
            for route in grown.values()
            for single in evaluator.early
            if single.ends[0] not in route.ends and len(route.ends) < 10
        )
        grown = {route.ends: route for route in joined if route and route.ends not in routes}
        routes = routes | grown
    master = new_master(prepared.data, prepared.taxis)
    for route in routes.values():
        span, trips = evaluator.assigner.periods(route), tuple({h.trip for h in route.ends})
        kinds = [kind for kind in (0, 1) if route.fits[kind]]
        for kind in kinds:
            listed_route = Route(kind, span[0], span[-1], route.distance, trips)
            master.add(column_of(prepared.scenario(0).data, listed_route))
    master.solve(np.inf, Job())
    listed = master.objective
    strict, *looser = every_bound(prepared)
    assert 0.85 * listed < strict <= listed + 1e-6
    assert all(prepared.shares.sum() < bound <= listed + 1e-6 for bound in looser)


@pytest.mark.parametrize("seed", [17, 19])
def test_the_exact_model_beside_the_search_posts_its_decision(seed):
    instance = tiny(seed)
    proof.run(proof.prepare(instance), job := Job())
    assert [job.incumbent.bound, job.incumbent.cost] == pytest.approx([cases.optimum(instance)] * 2)
