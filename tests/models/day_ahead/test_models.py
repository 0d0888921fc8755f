"""The models against each other and against the heuristics, and the bounds against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from support.day_ahead import fixed, generated, tiny

import paratransit
from paratransit import InputError
from paratransit.bounds.day_ahead.estimate import Estimate, lower_limit, post
from paratransit.heuristics.day_ahead import training
from paratransit.plans.job import Incumbent, Job
from paratransit.problems.registry import PROBLEMS
from paratransit.running.results import to_result
from paratransit.validation.cases import day_ahead as cases

EXACT = {"clustering": False, "recourse": "optimal"}


@pytest.mark.parametrize("seed", range(2))
def test_both_assignment_models_agree_and_greedy_is_never_cheaper(seed):
    instance = generated(seed, fixed(2, **EXACT), requests=12, late="3-5", cars=2, vans=1)
    counts, printed = (paratransit.solve(instance, method) for method in ("mip", "vehicle-index"))
    assert counts.gap == printed.gap == 0
    assert counts.details["model_objective"] == pytest.approx(printed.details["model_objective"])
    assert counts.details["model_objective"] == pytest.approx(counts.objective)
    greedy = paratransit.check(instance, counts, settings={"recourse": "greedy"})
    assert greedy.objective >= counts.objective - 1e-9


def test_greedy_is_dearer_or_equal_in_every_scenario():
    greedy, optimal = (
        training.prepare(generated(3, fixed(30, clustering=False, recourse=recourse))).start(Job())
        for recourse in ("greedy", "optimal")
    )
    dearer = greedy.second_stage.costs(greedy.best.routes) - optimal.second_stage.costs(
        greedy.best.routes
    )
    assert dearer.min() > -1e-9 and dearer.max() > 1


@pytest.mark.parametrize("seed", range(8))
def test_bound_optimum_and_heuristics_are_in_order(seed):
    instance = tiny(seed)
    optimum = cases.optimum(instance)
    assert paratransit.bound(instance, "wait-and-see").bound <= optimum + 1e-6
    ours = paratransit.solve(instance, "local-search", iterations=300, bound=False)
    assert ours.objective == pytest.approx(optimum)
    mip = paratransit.solve(instance, "mip")
    assert mip.bound - 1e-6 <= optimum <= mip.objective + 1e-6 and mip.status == "feasible"
    assert instance.settings.clustering or mip.objective == pytest.approx(optimum)


@pytest.mark.parametrize("count", [3, 20])
def test_the_lower_limit_has_its_confidence(count):
    rng, above = np.random.default_rng(0), 0
    for _ in range(2000):
        controls = rng.normal(50, 10, 100)
        above += lower_limit(controls[:count] + rng.normal(0, 4, count), controls, 0.05) > 50
    assert 70 < above < 130


def test_a_statistical_bound_is_no_proof_and_ends_no_run():
    instance, incumbent = generated(0, {"scenarios.fresh": 5}), Incumbent()
    plan = paratransit.solve(instance, "myopic", bound=False).plan
    incumbent.post_plan(plan, 300)
    post(incumbent, "test", Estimate(1000, "test", 9))
    assert not incumbent.within(0.0)
    result = to_result(PROBLEMS["day-ahead"], instance, incumbent, "test", 0, 0.0)
    assert (result.status, result.bound, result.gap) == ("feasible", 1000, 0)
    assert result.details["bound_confidence"] == 0.95 and "_estimates" not in result.details


def test_repeated_samples_bound_more_tightly_than_waiting_and_seeing():
    settings = EXACT | {"scenarios.fresh": 400, "costs.beta": 3}
    instance = generated(1, settings, requests=8, late="2-4", cars=1, vans=1)
    instance = with_history(instance, 64)
    waiting, sampled = (
        paratransit.bound(instance, method, time_limit=600)
        for method in ("wait-and-see", "sample-average")
    )
    assert sampled.details["bound_confidence"] == 0.95
    assert waiting.bound < sampled.bound < paratransit.solve(instance, "mip").interval[1]
    with pytest.raises(InputError, match=r"\(clustering=true\). Use wait-and-see"):
        paratransit.bound(instance, "sample-average", settings={"clustering": True})


def with_history(instance, count):
    """Days of three requests each, taken from another instance on the same places."""
    pool = generated(9, requests=3 * count)
    number = {point: place for place, point in enumerate(instance.travel.points)}

    def moved(end):
        return replace(end, place=number[pool.travel.points[end.place]])

    late = [replace(r, pickup=moved(r.pickup), dropoff=moved(r.dropoff)) for r in pool.requests]
    return replace(instance, late=tuple(tuple(late[k::count]) for k in range(count)))


def test_a_changed_model_is_solved_and_checked():
    instance = generated(0, fixed(3, **EXACT), requests=8, late=2)
    model = paratransit.build_model(instance)
    for taxi in model.today.taxi.values():
        taxi.fix(1)
    result = paratransit.solve_model(model)
    assert len(result.plan.subcontracted) == 8
    assert result.objective == pytest.approx(result.details["model_objective"])


def test_a_model_too_large_is_refused():
    with pytest.raises(InputError, match=r"Lower scenarios\.training"):
        paratransit.solve(generated(0, {"scenarios.training": 200}), "vehicle-index")
