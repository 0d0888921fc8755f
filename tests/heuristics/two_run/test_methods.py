import math
import random
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from support.two_run import morning

import paratransit
from paratransit.instances.errors import InputError
from paratransit.instances.two_run.unservable import unservable
from paratransit.plans.two_run.routes import moved
from paratransit.validation.cases.two_run import draw, optimum

QUICK = {"iterations": 1500, "threads": 1, "bound": False}


def full(result):
    return result.objective if result.plan and not result.plan.unserved else math.inf


def least(instance, method):
    result = paratransit.bound(instance, method, time_limit=20)
    return math.inf if result.status == "infeasible" else result.bound


@pytest.mark.parametrize("seed", range(6, 22))
def test_brute_force_and_every_method_agree(seed):
    instance = draw(random.Random(seed)).read()
    best = optimum(instance)
    assert full(paratransit.solve(instance, "mip")) == best
    assert full(paratransit.solve(instance, "lns", **QUICK)) == best
    assert full(paratransit.solve(instance, "damp", **QUICK | {"iterations": 10})) >= best
    assert least(instance, "capacity") <= least(instance, "columns") <= best
    assert least(instance, "relaxation") <= best


@pytest.mark.parametrize("method", ["lns", "damp", "mip"])
def test_the_unservable_are_listed_and_the_rest_planned(method):
    riders = ["far A P a 84", "big A P o 5", "mate A P a 5", "near B P w 3"]
    limits = {} if method == "mip" else {"iterations": 50}
    result = paratransit.solve(morning(riders, [(2, 3, 1)]), method, **limits)
    reasons = {entry.request: entry.reason for entry in result.plan.unserved}
    assert set(reasons) == {"far", "big"}
    assert "too far" in reasons["far"] and "no vehicle has room" in reasons["big"]
    assert (result.status, result.objective, result.gap) == ("partial", 2, None)
    assert (result.details["servable_bound"], result.details["servable_gap"]) == (2, 0)


def test_a_home_that_cannot_ride_together_leaves_one_behind():
    facilities = ("P", "A", 0, "08:00", "08:00"), ("Q", "A", 6, "08:00", "08:00")
    instance = morning(["a A P a 3", "b A P a 3", "c A Q a 3"], [(2, 3, 0)], facilities)
    (left,) = paratransit.solve(instance, "lns", **QUICK).plan.unserved
    assert left.request == "c" and "others of its home" in left.reason
    assert least(instance, "columns") == math.inf


def test_damp_starts_no_two_routes_at_a_home_that_must_board_together():
    facilities = ("P", "A", 0, "08:00", "08:00"), ("Q", "A", 6, "08:00", "08:00")
    instance = morning(["a A P a 3", "c A Q a 3"], [(2, 3, 0)], facilities)
    result = paratransit.solve(instance, "damp", iterations=10)
    assert (result.objective, len(result.plan.unserved)) == (1, 1)


def test_a_home_is_split_as_the_vehicles_need():
    riders = [f"{k} A P {kind} 9" for k, kind in enumerate("aaaaaww")]
    instance = morning(riders, [(1, 4, 1), (1, 1, 1)])
    assert full(paratransit.solve(instance, "lns", **QUICK)) == 2
    assert full(paratransit.solve(instance, "mip")) == 2


def test_a_rider_who_is_in_reach_only_by_a_detour():
    matrix = [[0, 5, 5], [5, 0, 5], [200, 5, 0]]
    instance = morning(
        ["a A P a 1", "b A P a 2"], facilities=[("P", "A", 0, None, None)], matrix=matrix
    )
    assert not unservable(instance)
    assert full(paratransit.solve(instance, "lns", **QUICK)) == least(instance, "columns") == 1


def test_a_second_visit_to_a_facility_may_be_the_only_way():
    matrix = [[0, 1, 1, 200], [1, 0, 200, 200], [200, 200, 0, 200], [1, 200, 200, 0]]
    facilities = [(id, "A", k, None, None) for k, id in enumerate("PQR")]
    riders = [f"{k} A {facility} a 3" for k, facility in enumerate("PPQR")]
    instance = morning(riders, facilities=facilities, matrix=matrix)
    assert optimum(instance) == least(instance, "columns") == 1
    assert paratransit.solve(instance, time_limit=20).status == "optimal"


@pytest.mark.parametrize("method", ["lns", "damp", "mip"])
def test_no_riders_and_no_vehicles(method):
    instance = morning(["a A P a 1"])
    nobody = paratransit.solve(replace(instance, riders=()), method, time_limit=5)
    assert (nobody.status, nobody.objective) == ("optimal", 0)
    (left,) = paratransit.solve(replace(instance, vehicles=()), method, time_limit=5).plan.unserved
    assert left.reason == "there are no vehicles"


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return paratransit.generate(
        "two-run", tmp_path_factory.mktemp("town"), settings={"riders": 160}
    )


@pytest.mark.parametrize("method", ["lns", "damp"])
def test_iterations_repeat(town, method):
    limits = {"iterations": 6000 if method == "lns" else 20, "threads": 2, "bound": False}
    first, again = (paratransit.solve(town, method, **limits) for _ in range(2))
    assert first.plan == again.plan and first.status == "feasible"


def test_many_facilities(tmp_path):
    recipe = {"riders": 60, "facilities": 9, "distance": 4}
    instance = paratransit.generate("two-run", tmp_path, settings=recipe)
    result = paratransit.solve(instance, "lns", **QUICK | {"iterations": 10_000})
    places = {rider.id: rider.facility for rider in instance.riders}
    assert max(len({places[s.request] for s in r.stops}) for r in result.plan.routes) > 4
    assert least(instance, "capacity") <= full(result) < math.inf


def test_a_repair_moves_few_riders(town):
    limits = QUICK | {"iterations": 30_000}
    before = paratransit.solve(replace(town, riders=town.riders[:-6]), **limits)
    now = replace(town, riders=town.riders[6:])
    after, afresh = paratransit.solve(now, start=before, **limits), paratransit.solve(now, **limits)
    assert after.status == "feasible" and after.objective <= afresh.objective + 1
    assert after.details["riders_moved"] == moved(before.plan, after.plan) <= 12
    assert moved(before.plan, afresh.plan) > 60


def test_a_route_is_saved_only_if_it_is_worth_the_moves():
    riders = [f"{k} A P a {k}" for k in range(1, 7)]
    start = paratransit.solve(morning(riders, [(2, 3, 0)]), **QUICK)
    for worth, routes, moves in ((2, 2, 0), (4, 1, 3)):
        instance = morning(riders, [(2, 6, 0)], moves_per_route=worth)
        result = paratransit.solve(instance, start=start, **QUICK)
        assert (result.objective, result.details["riders_moved"]) == (routes, moves)


def test_the_example_is_proven_and_its_model_can_be_changed():
    assert paratransit.solve("example:two-run", time_limit=60).status == "optimal"
    model = paratransit.build_model(morning(["a A P a 1", "b A P a 2"], [(2, 3, 0)]))
    model.serves_apart = pyo.Constraint(
        expr=model.serves["a", "u#1"] + model.serves["b", "u#2"] == 2
    )
    assert paratransit.solve_model(model).objective == 2


def test_the_model_refuses_the_thesis_size(tmp_path):
    with pytest.raises(InputError, match="too large"):
        paratransit.solve(paratransit.generate("two-run", tmp_path), "mip")


def test_limits_may_be_any_kind_of_number_and_nothing_else():
    instance, limits = morning(["a A P a 10"]), {"time_limit": np.float32(30), "gap": np.float32(0)}
    assert paratransit.solve(instance, "mip", **limits).status == "optimal"
    for name in limits:
        with pytest.raises(paratransit.InputError, match="cannot be '0'"):
            paratransit.solve(instance, **{name: "0"})


@pytest.mark.parametrize(
    "setting", ["theta", "kappa", "exponent", "alpha_a", "first_routes", "preset"]
)
def test_each_constant_of_the_thesis_is_a_setting_that_damp_reads(tmp_path, setting):
    town = paratransit.generate("two-run", tmp_path, seed=1, settings={"riders": 160})
    limits = QUICK | {"iterations": 20}
    usual = paratransit.solve(town, "damp", **limits).plan
    values = (0.01, 1) if setting in ("preset", "exponent") else (0.01, 50)
    varied = (
        paratransit.solve(town, "damp", settings={f"damp.{setting}": v}, **limits) for v in values
    )
    assert any(result.plan != usual for result in varied)


def test_damp_serves_everyone_with_no_time_for_its_exhaustive_step(town):
    assert paratransit.solve(town, "damp", time_limit=0, bound=False).status == "feasible"


def test_damp_uses_an_idle_vehicle_that_fits_none_of_the_peripheral_riders():
    far = [f"w{x} B P w {x}" for x in (30, 31, 32, 33, -30, -31, -32, -33)]
    instance = morning([*far, "near B P a 1"], [(1, 0, 1), (1, 2, 0)], [("P", "B", 0, None, None)])
    for seed in range(5):
        plan = paratransit.solve(instance, "damp", iterations=1, seed=seed, bound=False).plan
        assert len(plan.routes) == 2 and "near" not in {left.request for left in plan.unserved}
