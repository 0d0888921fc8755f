"""Brute force, both MIPs and CP-SAT give one optimum."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import paratransit
from paratransit import InputError, Instance, SolverError
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.travel.metrics import Matrix, Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.models.darp import cp_sat, event, event_graph, three_index
from paratransit.models.solver import interface
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job
from paratransit.validation.brute_force import optimum
from paratransit.validation.routing import random_instance

METHODS = ["three-index", "event", "cp-sat"]
LINE = Plane(tuple((float(x), 0.0) for x in range(0, 50, 10)))


def proven(instance, method):
    result = paratransit.solve(instance, method, threads=1)
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.status == "infeasible" else result.objective


def assert_all_give(instance, expected):
    found = {method: proven(instance, method) for method in METHODS}
    assert found == pytest.approx(dict.fromkeys(METHODS, expected), abs=1e-5)


def van(name="v#1", seats=2, **rules):
    return Vehicle(name, 0, ((seats,),), **rules)


@pytest.mark.parametrize("metric", [True, False])
def test_seeded_cases_against_brute_force(metric):
    optima = []
    for seed in range(10):
        instance = random_instance(seed, 3, 1 + seed % 2, metric, slack=(1.0, 0.6)[seed % 3 == 0])
        optima.append(optimum(instance))
        assert_all_give(instance, optima[-1])
    assert min(optima) < math.inf == max(optima)


@pytest.mark.parametrize("seed", range(101, 103))
def test_larger_cases_against_each_other(seed):
    instance = random_instance(seed, 5, 3, metric=seed % 2 == 0)
    assert_all_give(instance, proven(instance, "event"))


def test_stops_at_one_place_make_no_cycle_of_their_own():
    requests = tuple(
        Request(id, End(3), End(3), (load,)) for id, load in {"a": 1, "b": 1, "c": 0}.items()
    )
    assert_all_give(Instance(requests, (van(),), LINE), 60)


def test_a_drop_off_does_not_come_first_where_no_time_passes():
    table = np.array([[0, 9, 0, 9], [0, 0, 0, 0], [9, 0, 0, 0], [0, 0, 0, 0]])
    requests = (Request("a", End(1), End(2), (0,)), Request("b", End(2), End(1), (0,)))
    instance = Instance(requests, (van(),), Matrix(tuple("abcd"), table))
    assert_all_give(instance, optimum(instance))


def test_one_layout_holds_all_day():
    requests = (Request("a", End(1), End(2), (3, 0)), Request("b", End(3), End(4), (0, 1)))
    fleet = tuple(Vehicle(f"v#{k}", 0, ((3, 0), (1, 1))) for k in (1, 2))
    instance = Instance(requests, fleet, LINE, ("seats", "wheelchairs"))
    assert_all_give(instance, 120)
    assert_all_give(replace(instance, vehicles=fleet[:1]), math.inf)


@pytest.mark.parametrize(("duration", "cost"), [(200, 80), (150, 120)])
def test_a_duration_limit_spans_empty_moments(duration, cost):
    times = {"a": 10, "b": 90, "c": 180}
    requests = tuple(
        Request(id, End(1, time, time), End(1 + (id != "b")), max_ride=10)
        for id, time in times.items()
    )
    fleet = tuple(van(f"v#{k}", max_duration=duration + 10, fixed_cost=20) for k in (1, 2))
    assert_all_give(Instance(requests, fleet, LINE), cost)


def test_a_route_that_is_late_by_a_hair_is_not_taken(monkeypatch):
    monkeypatch.setattr(cp_sat, "TICKS", 1)
    requests = tuple(Request(id, End(1, 10, 30 - 1e-4, 10.0), End(2), max_ride=100) for id in "abc")
    instance = Instance(requests, (van(seats=3), van("v#2", seats=3)), LINE)
    assert_all_give(instance, 80)


def test_cp_sat_gives_the_same_in_a_process_of_its_own(monkeypatch):
    monkeypatch.setattr(cp_sat, "MAX_LITERALS_IN_THREAD", 0)
    instance = random_instance(102, 3)
    assert proven(instance, "cp-sat") == pytest.approx(optimum(instance)) != math.inf


def test_no_requests_and_no_vehicles():
    assert_all_give(Instance((), (van(),), LINE), 0)
    assert_all_give(Instance((), (), LINE), 0)
    assert_all_give(Instance((Request("a", End(1), End(2)),), (), LINE), math.inf)


@pytest.mark.parametrize("module", [three_index, event])
def test_the_incumbent_is_the_first_solution(module):
    instance = random_instance(102, 3)
    dearer = replace(instance.vehicles[0], name="spare#1", fixed_cost=1e4, layouts=((9, 9),))
    instance = replace(instance, vehicles=(dearer, replace(dearer, name="spare#2")))
    start = paratransit.solve(instance, "event", threads=1).plan
    instance = replace(instance, vehicles=instance.vehicles[::-1] + random_instance(102).vehicles)
    model, job, reported = module.build(instance), Job(), []
    module.set_start(instance, model, start)
    interface.solve(
        model, job, listener=lambda outcome: (reported.append(outcome), job.incumbent.stop.set())
    )
    assert reported[0].objective == pytest.approx(paratransit.check(instance, start).objective)


@pytest.mark.parametrize("module", [three_index, event])
def test_building_ends_with_the_job(module):
    built = []
    with stoppable(Job().within_seconds(0)):
        built.append(module.build(random_instance(7)))
    assert not built


def test_a_bound_above_a_checked_plan_is_an_error(monkeypatch):
    def wrong(instance, job):
        event.FORMULATION.run(instance, job)
        job.incumbent.post_bound(job.incumbent.cost + 0.01, "event")

    monkeypatch.setattr(event, "run", wrong)
    with pytest.raises(SolverError, match="above a checked plan"):
        paratransit.solve(Instance((Request("a", End(1), End(2)),), (van(),), LINE), "event")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("requests", [400, 601])
def test_a_model_too_large_is_refused_with_its_size(method, requests):
    many = tuple(Request(str(r), End(1), End(2)) for r in range(requests))
    with pytest.raises(InputError, match=r"too large.*\d,\d\d\d.*auto"):
        paratransit.solve(Instance(many, (van(),), LINE), method)


@pytest.mark.parametrize("method", METHODS)
def test_speeds_that_vary_are_refused_by_name(method):
    travel = Scaled(LINE, Profile.of({480: 0.5}))
    with pytest.raises(InputError, match=r"vary with the time of day \(speeds.csv\)"):
        paratransit.solve(Instance((Request("a", End(1), End(2)),), (van(),), travel), method)


def test_events_are_listed_by_state():
    requests = tuple(Request(str(r), End(1), End(2)) for r in range(6))
    _, (graph,) = event_graph.list_events(Instance(requests, (van(seats=6),), LINE))
    assert len(graph.latest) == 2 * 6 * 2**5  # a stop, and any set of the other five


@pytest.mark.parametrize(
    ("file", "method", "best"),
    [("a2-16", "event", 294.25), ("b2-16", "cp-sat", 309.41), ("a3-24", "event", 344.83)],
)
def test_published_optima(file, method, best):
    instance = paratransit.read(Path(__file__).parents[2] / "data" / f"{file}.txt")
    assert proven(instance, method) == pytest.approx(best, abs=0.02)
