import random
from dataclasses import replace

import numpy as np
from support.soft import timer

import paratransit
from paratransit.bounds.soft import assignment
from paratransit.bounds.soft.columns import EXACT, Pricer
from paratransit.bounds.soft.relaxed import relax
from paratransit.plans.job import Job
from paratransit.validation.cases.soft import priced, soft_instance
from paratransit.validation.routing import with_rush_hour


def routes(instance, route=(), aboard=()):
    """Every order of stops, over any of the requests, that fits the first vehicle."""
    n, room = len(instance.requests), instance.vehicles[0].layouts[0]
    if route and not aboard:
        yield route
    for r in aboard:
        yield from routes(instance, (*route, n + r), tuple(o for o in aboard if o != r))
    for r in (r for r in range(n) if r not in route):
        loads = zip(room, *(instance.requests[o].load for o in (*aboard, r)), strict=True)
        if all(sum(needs) <= free for free, *needs in loads):
            yield from routes(instance, (*route, r), (*aboard, r))


def lagrangian_values(instance, seed):
    """By pricing and by brute force, at duals around the cost of a trip alone."""
    rng, n, timed = random.Random(seed), len(instance.requests), timer(instance)
    costs = {route: timed(route)[0] for route in routes(instance)}
    pricer = Pricer(*relax(instance, Job()), 1 << 14)
    for _ in range(5):
        duals = np.array([costs[r, n + r] * rng.uniform(0.2, 1.5) for r in range(n)])
        earned = [*duals.tolist(), *[0.0] * n]
        least = min(cost - sum(earned[s] for s in route) for route, cost in costs.items())
        yield pricer.price(EXACT, duals, Job()).value, duals.sum() + min(least, 0.0)


def one_van(seed, metric=True):
    instance = soft_instance(seed, 4, 1, metric)
    return replace(instance, vehicles=(replace(instance.vehicles[0], layouts=((3, 1),)),))


def test_pricing_is_exact_for_the_terms_that_it_keeps():
    """It is lower only where a cost function has more breakpoints than are kept."""
    losses = [
        true - priced_value
        for seed in range(20)
        for priced_value, true in lagrangian_values(
            priced(one_van(seed), [8, 3, 0, 1, 24, 0, 0]), seed
        )
    ]
    assert min(losses) > -1e-6
    assert np.mean(np.array(losses) < 1e-6) >= 0.85


def test_pricing_is_never_above_the_whole_objective():
    for seed in range(25, 50):
        for priced_value, true in lagrangian_values(one_van(seed, seed % 2 == 0), seed):
            assert priced_value <= true + 1e-6, seed


def test_a_pricing_that_runs_out_of_room_proves_nothing():
    pricer = Pricer(*relax(paratransit.read("example:soft"), Job()), 128)
    assert not pricer.price(EXACT, np.full(30, 200.0), Job()).exact


def test_the_bound_for_large_days_is_below_every_route(monkeypatch):
    monkeypatch.setattr(assignment, "MAX_REQUESTS", 2)
    for seed in range(40):
        instance = one_van(seed, metric=seed % 2 == 0)
        instance = replace(instance, requests=instance.requests[:3])
        instance = with_rush_hour(instance) if seed % 5 == 0 else instance
        timed, result = timer(instance), paratransit.bound(instance, "columns")
        assert result.bound_method == "assignment"
        assert result.bound <= min(timed(r)[0] for r in routes(instance) if len(r) == 6) + 1e-6
