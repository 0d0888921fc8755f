import json
import random

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linear_sum_assignment
from support.online import busy_day, on_a_line, trip

import paratransit
from paratransit.heuristics.lns.search import initial_solution
from paratransit.heuristics.online import granular_tabu, tabu
from paratransit.heuristics.online.assignment import assign, reduced_costs
from paratransit.heuristics.online.nearest import with_neighbours
from paratransit.instances.booking import in_call_order
from paratransit.plans.job import Job
from paratransit.validation.cases.online import faults, optimum, random_day


def tiny(seed):
    rng = random.Random(seed)
    return random_day(rng, 3, rng.choice([1, 1, 2]))


def soon():
    return Job().within_seconds(30)


@pytest.mark.parametrize("seed", range(12))
def test_methods_and_replays_against_brute_force(seed):
    day = tiny(seed)
    results = [paratransit.bound(day, time_limit=30)]
    for method in ("insertion", "granular-tabu", "lns"):
        results.append(paratransit.solve(day, method, iterations=100, threads=1, bound=False))
        assert results[-1].objective >= optimum(day)
    if not day.travel.varies:
        results.append(exact := paratransit.solve(day, "mip"))
        assert (exact.status, exact.objective, results[0].bound) == ("optimal", *[optimum(day)] * 2)
    assert results[0].bound <= optimum(day)
    assert [fault for result in results for fault in faults(day, result)] == []


def test_hindsight_on_an_overloaded_rush_hour(tmp_path):
    day = busy_day(tmp_path)
    plan = paratransit.solve(day, "lns", iterations=3000, threads=1, bound=False)
    assert 1 <= plan.objective / 2 <= paratransit.bound(day, time_limit=30).bound <= plan.objective


def test_optimal_takes_both_proofs():
    day = on_a_line(trip("a", 10, 20, 30, 50), trip("b", 40, 5, 30, 60), trip("late", 50, 0, 0, 5))
    for method in ("auto", "mip"):
        result = paratransit.solve(day, method, time_limit=2, threads=1)
        assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 1, 1, 0)
        assert result.details["minutes_lost_bound"] == pytest.approx(30)
    unproved = paratransit.solve(day, "insertion", bound=False)
    assert (unproved.status, unproved.gap) == ("partial", None)


def test_the_model_can_be_changed():
    model = paratransit.build_model(on_a_line(trip("a", 10, 20, 30, 31), trip("b", 30, 5, 30, 31)))
    model.must = pyo.Constraint(expr=model.served["b"] == 1)
    assert [entry.request for entry in paratransit.solve_model(model).plan.unserved] == ["a"]


def test_the_model_refuses_rush_hours(tmp_path):
    with pytest.raises(paratransit.InputError, match="time of day"):
        paratransit.solve(busy_day(tmp_path), "mip")


@pytest.mark.parametrize("method", ["auto", "insertion", "granular-tabu", "mip"])
def test_no_requests_and_no_vehicles(method):
    for day in (on_a_line(), on_a_line(trip("a", 10, 20, 30, 50), vans=0)):
        result = paratransit.solve(day, method, time_limit=5, threads=1)
        assert (result.status, result.objective) == ("optimal", len(day.requests))


def test_reduced_costs_are_those_of_an_optimal_dual():
    costs = np.random.default_rng(0).integers(0, 100, (12, 12))
    after, (tail, head) = linear_sum_assignment(costs)[1], np.indices(costs.shape).reshape(2, -1)
    reduced = reduced_costs(tail, head, costs.ravel(), after).reshape(costs.shape)
    assert reduced.min() == 0 and not reduced[np.arange(12), after].any()
    duals = costs - reduced  # a row's dual plus a column's
    assert (duals == duals[:, :1] + duals[:1] - duals[0, 0]).all()


def test_the_sparse_graph_grows_when_stuck_and_shrinks_on_improvement(tmp_path):
    setup = granular_tabu.prepare(busy_day(tmp_path, requests=40, vehicles=6))
    worker = initial_solution(setup, Job(), in_call_order(setup.instance))
    memory = tabu.new_memory(setup.data, assign(setup.rules, setup.data, np.arange(6)))
    state, sizes, bests = memory.counters[0], [], []
    for _ in range(150):
        tabu.search(worker.rules, worker.data, worker.solution, memory, 1, np.zeros((0, 2), int))
        sizes.append(int(state["active"]))
        bests.append((int(worker.state["best_unserved"]), float(worker.state["best_cost"])))
    improved = [k for k in range(1, 150) if bests[k] < bests[k - 1]]
    assert improved and all(sizes[k] == state["least"] for k in improved)
    assert max(sizes) > 3 * state["least"]
    assert memory.arcs["uses"].sum() > 50 and memory.pairs["tabu_until"].max() > 150


def test_neighbours_match_a_full_sort(tmp_path):
    day = granular_tabu.prepare(busy_day(tmp_path, requests=60, minutes=400)).data
    stops = day.stops[:120]
    middles = (stops["opens"] + np.minimum(stops["closes"], stops["opens"] + 60)) / 2
    apart = day.minutes[np.ix_(stops["place"], stops["place"])]
    apart = apart + 0.2 * np.abs(middles - middles[:, None])
    found = np.take_along_axis(apart, with_neighbours(day).neighbours, 1)
    assert found == pytest.approx(np.sort(apart)[:, :48])


@pytest.mark.parametrize("method", ["granular-tabu", "lns"])
def test_searches_repeat_and_better_their_start(method):
    def solved(**more):
        return paratransit.solve("example:online", iterations=300, threads=1, bound=False, **more)

    first, result = solved(method="insertion"), solved(method=method)
    assert result.objective < first.objective and result.plan == solved(method=method).plan
    again = solved(method=method, start=json.loads(result.to_json()), seed=1)
    rank = [(r.objective, r.terms["minutes_lost"]) for r in (again, result)]
    assert rank[0] <= (rank[1][0], rank[1][1] + 1e-6)
