import random
from dataclasses import replace
from itertools import permutations

import numpy as np
from support.two_run import morning

import paratransit
from paratransit.bounds.column_generation.label_store import cleared
from paratransit.bounds.two_run.network import endings_of, network_of
from paratransit.bounds.two_run.pricing import (
    TICKS,
    Pricing,
    fill_table,
    find_routes,
    new_workspace,
)
from paratransit.instances.two_run.instance import Van
from paratransit.models.two_run.demand import demand_of
from paratransit.plans.checker.two_run.check import check
from paratransit.plans.two_run.routes import new_plan, new_route
from paratransit.validation.cases.two_run import draw


def least(instance, method):
    return paratransit.bound(instance, method, time_limit=20).bound


def test_capacity_knows_that_a_vehicle_has_one_layout():
    riders = [f"a{k} A P a {k}" for k in range(4)] + [f"b{k} B P w {k}" for k in range(2)]
    assert least(morning(riders, [(1, 4, 0, 0, 2), (4, 1, 1)]), "capacity") == 3
    assert least(morning(riders, [(2, 4, 0, 0, 2)]), "capacity") == 2


def test_capacity_knows_what_oversized_wheelchairs_waste():
    assert least(morning([f"{k} A P o {k}" for k in range(3)], [(3, 0, 3)]), "capacity") == 3


def test_columns_is_higher_where_homes_are_far_apart():
    instance = morning(["a A P a 50", "b A P a -50", "c A P a 49", "d A P a -49"], [(4, 6, 0)])
    assert (least(instance, "capacity"), least(instance, "columns")) == (1, 2)


def test_on_a_generated_town_the_bounds_lie_between_a_head_count_and_a_plan(tmp_path):
    town = paratransit.generate("two-run", tmp_path, seed=1, settings={"riders": 60})
    places = max(sum(layout) for van in town.vehicles for layout in van.layouts)
    routes = paratransit.solve(town, "damp", iterations=5, threads=1, bound=False).objective
    assert len(town.riders) / places <= least(town, "capacity") <= least(town, "columns") <= routes


def most_collected(instance, parties, duals):
    """By trying every route with the checker."""
    roomy, best = replace(instance, vehicles=(Van("v#1", ((9, 20),)),)), 0.0
    for order in (o for k in range(len(parties)) for o in permutations(range(len(parties)), k + 1)):
        riders = [rider for k in order for rider in parties[k]]
        for calls in permutations({rider.facility for rider in riders}):
            route = new_route("v#1", riders, sorted(riders, key=lambda r: calls.index(r.facility)))
            if duals[list(order)].sum() > best and check(roomy, new_plan(roomy, [route])).feasible:
                best = duals[list(order)].sum()
    return best


def test_pricing_never_misses_a_route():
    exact = total = 0
    for seed in range(80):
        instance, width = draw(random.Random(seed)).read(), 1 if seed % 3 else 100
        for parties in filter(None, demand_of(instance).parties):
            duals = np.random.default_rng(seed).choice([0, 0.2, 0.5, 0.7], len(parties))
            network, work, limit = (
                network_of(instance, parties),
                new_workspace((6, 16), len(parties), 999),
                0,
            )
            for ending in endings_of(instance, parties, network):
                tick, metric = (ending.deadline.max() + 1e-3) / (TICKS - 1), instance.travel.metric
                pricing = Pricing(duals, np.zeros((6, 16)), 0.0, width, tick, metric)
                cleared(work.store)
                fill_table(network, ending, pricing, work)
                limit = max(limit, find_routes(network, ending, pricing, work), work.most.max())
            best = most_collected(instance, parties, duals)
            assert limit >= best - 1e-9, seed
            exact, total = exact + (limit < best + 1e-4), total + 1
    assert exact > 0.8 * total
