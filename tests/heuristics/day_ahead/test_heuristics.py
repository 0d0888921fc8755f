"""The kernels against the checker's plain code, and the searches against every decision."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from support.day_ahead import FLEET, fixed, generated, tiny, trip, written

import paratransit
from paratransit.heuristics.day_ahead import data as days
from paratransit.heuristics.day_ahead import training
from paratransit.heuristics.day_ahead.genetic import Population
from paratransit.heuristics.day_ahead.surrogate import SurrogateSearch, expected_shadow_prices
from paratransit.instances.day_ahead.instance import Grid
from paratransit.instances.travel.metrics import Globe, Plane
from paratransit.plans.job import Job

QUICK = {"scenarios.training": 30, "scenarios.fresh": 10}


@pytest.mark.parametrize(
    "settings", [{}, {"clustering": False}, {"recourse": "optimal"}, {"rules.service": 1.7}]
)
@pytest.mark.parametrize("special", [0.05, 0.3])
def test_kernels_and_checker_price_alike(special, settings):
    instance = generated(2, fixed(12, **settings), special=special, late="5-25")
    result = paratransit.solve(instance, "local-search", iterations=15, bound=False)
    assert result.details["in_sample_cost"] == pytest.approx(result.objective, abs=1e-6)
    myopic = paratransit.solve(instance, "myopic", bound=False)
    assert myopic.details["saving_against_myopic"] == 0
    assert myopic.objective == pytest.approx(result.details["myopic_cost"])


@pytest.mark.parametrize("kind", [Plane, Grid, Globe])
def test_legs_that_are_not_tabled(kind, monkeypatch):
    monkeypatch.setattr(days, "TABLED_PLACES", 0)
    travel = kind(((45.1, 9.2), (45.3, 9.05)), 0.5)
    expected = travel.distance(0, 1), travel.minutes(0, 1)
    assert days.leg(days.pack_roads(travel), 0, 1) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["genetic", "local-search"])
def test_threads_do_not_change_the_answer(method):
    instance = generated(1, {"scenarios.training": 200, "scenarios.fresh": 2})
    one, three = (
        paratransit.solve(instance, method, iterations=20, threads=threads, bound=False)
        for threads in (1, 3)
    )
    assert (one.plan, one.details) == (three.plan, three.details)


def test_the_first_population_is_distinct_and_holds_capacity_back():
    incumbent = training.prepare(generated(4, QUICK)).start(Job())
    population = Population(incumbent, 30)
    population.initialise()
    assert len({member.tobytes() for member in population.members}) == 30
    kept = [member.sum() for member in population.members]
    assert kept[0] == len(incumbent.first_stage.greedy().sequences) > min(kept[:20])
    assert all(incumbent.first_stage.keeping(member) for member in population.members[:6])


def test_the_surrogate_search_tracks_its_saving():
    first_stage = training.prepare(generated(5, QUICK, special=0.2)).start(Job()).first_stage
    surrogate = SurrogateSearch(first_stage, 0 * expected_shadow_prices(first_stage), Job(), 0)
    surrogate.anneal(300, Job())
    decision = surrogate.decision()
    routes = decision.routes.records
    own = np.array([0.8, 1])[routes["kind"]] @ routes["distance"]
    assert surrogate.solution.saving[0] == pytest.approx(routes["taxi"].sum() - own)
    assert paratransit.check(first_stage.instance, first_stage.to_plan(decision)).feasible


@pytest.mark.parametrize("clustering", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_local_search_against_every_choice_of_the_papers_routes(seed, clustering):
    instance = generated(
        seed, fixed(10, clustering=clustering), requests=8, late="3-6", cars=2, vans=1
    )
    incumbent = training.prepare(instance).start(Job())
    for kept in itertools.product([False, True], repeat=len(incumbent.first_stage.sequences)):
        if decision := incumbent.first_stage.keeping(np.array(kept)):
            incumbent.offer(decision)
    found = paratransit.solve(instance, "local-search", iterations=2000, bound=False).objective
    assert found <= incumbent.cost + 1e-6
    assert clustering or found == pytest.approx(incumbent.cost)


def test_on_fresh_scenarios_planning_and_clustering_both_pay():
    instance = generated(6, {"scenarios.training": 50, "scenarios.fresh": 40}, late="20-25")
    ours, genetic, alone = (
        paratransit.solve(instance, method, iterations=100, bound=False, settings=settings)
        for method, settings in (
            ("local-search", {}),
            ("genetic", {}),
            ("genetic", {"clustering": False}),
        )
    )
    assert ours.objective < genetic.objective < genetic.details["myopic_cost"] < alone.objective
    assert genetic.details["saving_interval"][0] > 0


def test_a_start_is_kept_if_feasible_and_repaired_if_not():
    instance = generated(7, fixed(10))
    good = paratransit.solve(instance, iterations=100, bound=False)
    assert (
        paratransit.solve(instance, "myopic", start=good, bound=False).objective == good.objective
    )
    smaller = replace(instance, vehicles=instance.vehicles[:4], requests=instance.requests[3:])
    assert paratransit.solve(smaller, "genetic", iterations=0, start=good, bound=False).plan.routes


@pytest.mark.parametrize("seed", range(4))
def test_no_time_at_all_still_gives_a_plan(seed):
    assert paratransit.solve(tiny(seed), time_limit=0).status == "feasible"


METHODS = ["local-search", "genetic", "myopic", "mip"]
APART = [trip("a", 1, 5, "08:00"), trip("w", 5, 3, "10:00", wheelchairs=1)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("fleet", "taxis", "cost"),
    [
        (FLEET, (), 0.8 * 4 + 2),
        (FLEET[:1], ("w",), 0.8 * 4 + 5),
        ([FLEET[0] | {"count": 0}], ("a", "w"), 7 + 5),
    ],
)
def test_no_late_requests_no_vans_and_no_vehicles(method, fleet, taxis, cost):
    result = paratransit.solve(written(APART, fleet).read(), method)
    assert (result.plan.subcontracted, result.objective) == (taxis, pytest.approx(cost))
    assert (result.status, result.gap) == ("feasible", 0)


@pytest.mark.parametrize("method", METHODS)
def test_no_early_requests(method):
    result = paratransit.solve(generated(0, fixed(3), requests=0, late=2), method)
    assert result.plan == paratransit.Plan()
    assert result.objective == result.terms["taxis_tomorrow"] > 2 * 1.2 * 3
