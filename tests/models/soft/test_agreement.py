"""Brute force, the model, the searches and the bounds against each other."""

from dataclasses import replace
from pathlib import Path

import pytest

import paratransit
from paratransit import InputError
from paratransit.instances.weights import Weights
from paratransit.validation.brute_force import optimum
from paratransit.validation.cases.soft import priced, soft_instance
from paratransit.validation.routing import with_rush_hour


def searched(instance, method="lns", iterations=1500):
    return paratransit.solve(instance, method, iterations=iterations, threads=1, bound=False)


def bounds(instance):
    return [paratransit.bound(instance, m, time_limit=20).bound for m in ("assignment", "columns")]


@pytest.mark.parametrize("seed", range(4))
def test_all_agree_with_brute_force(seed):
    instance = soft_instance(seed, 3, 2, metric=seed % 2 == 0)
    best = optimum(instance)
    exact = paratransit.solve(instance, "mip", threads=1)
    assert exact.status == "optimal"
    assert exact.objective == pytest.approx(best, abs=1e-5)
    assert searched(instance).objective == pytest.approx(best, abs=1e-5)
    assert searched(instance, "genetic", 50).objective >= best - 1e-5
    assert max(bounds(instance)) <= best + 1e-5


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_is_above_the_search(seed):
    instance = soft_instance(100 + seed, 5, 3, metric=seed % 3 > 0)
    instance = with_rush_hour(instance) if seed % 4 == 0 else instance
    assert max(bounds(instance)) <= searched(instance).objective + 1e-5


def test_the_bound_is_close_on_the_example():
    cost = searched("example:soft", iterations=20_000).objective
    weak, strong = bounds("example:soft")
    assert 0.4 * cost < weak < 0.97 * cost < strong <= cost + 1e-5


def test_lns_is_well_ahead_of_genetic():
    instance = paratransit.read(
        Path(__file__).parents[2] / "data" / "pr11", settings={"problem": "soft"}
    )
    assert searched(instance).objective < 0.85 * searched(instance, "genetic", 5000).objective


def test_auto_proves_a_small_day(tmp_path):
    instance = paratransit.generate("soft", tmp_path, settings={"requests": 4, "vehicles": 2})
    assert paratransit.solve(instance, time_limit=60, threads=2).status == "optimal"


@pytest.mark.parametrize("method", ["lns", "genetic"])
def test_searches_give_checked_plans_when_speeds_vary(method):
    for seed in range(5):
        instance = with_rush_hour(soft_instance(seed, 12, 3, metric=seed % 2 == 0))
        result = searched(instance, method, 200)
        verdict = paratransit.check(instance, result)
        assert verdict.feasible and verdict.objective == result.objective
        assert "timetables_not_proven_cheapest" not in verdict.measures


def test_mip_refuses_speeds_that_vary():
    with pytest.raises(InputError, match=r"mip cannot honour .*speeds\.csv"):
        paratransit.solve(with_rush_hour(soft_instance(0)), "mip")


@pytest.mark.parametrize("method", ["lns", "genetic", "mip"])
def test_capacity_stays_hard_when_all_else_is_free(method):
    instance = priced(soft_instance(1, 3, 1), [1, 0, 0, 0, 0, 0, 0])
    requests = tuple(replace(request, load=(2, 0)) for request in instance.requests)
    van = replace(instance.vehicles[0], layouts=((3, 0),))
    instance = replace(instance, requests=requests, vehicles=(van,))
    result = paratransit.solve(instance, method) if method == "mip" else searched(instance, method)
    assert [stop.kind for stop in result.plan.routes[0].stops] == ["pickup", "dropoff"] * 3
    assert [result.terms[name] for name in Weights._fields[1:]] == [0] * 6


@pytest.mark.parametrize("method", ["lns", "genetic"])
def test_only_a_request_that_fits_no_vehicle_is_left_out(method):
    instance = soft_instance(2, 4, 2)
    crowd = replace(instance.requests[0], load=(9, 0))
    instance = replace(instance, requests=(crowd, *instance.requests[1:]))
    (left_out,) = searched(instance, method, 50).plan.unserved
    assert left_out.request == crowd.id and "room" in left_out.reason
    assert paratransit.bound(instance).status == "infeasible"
    assert paratransit.solve(instance, "mip").status == "infeasible"


@pytest.mark.parametrize("method", ["auto", "genetic", "mip"])
def test_days_with_nothing_to_do_or_nothing_to_do_it_with(method):
    instance = soft_instance(0)
    assert paratransit.solve(replace(instance, requests=()), method).objective == 0
    stranded = paratransit.solve(replace(instance, vehicles=()), method)
    assert stranded.status == ("infeasible" if method == "mip" else "partial")


def test_a_changed_model_is_solved_and_checked():
    instance = soft_instance(4, 3, 2)
    model = paratransit.build_model(instance, "mip")
    model.drive["depot", "P_r2", "v1#1"].fix(1)
    result = paratransit.solve_model(model, threads=1)
    firsts = {route.vehicle: route.stops[0].request for route in result.plan.routes}
    assert result.status == "optimal" and firsts["v1#1"] == "r2"
    assert result.details["model_objective"] == pytest.approx(result.objective)
