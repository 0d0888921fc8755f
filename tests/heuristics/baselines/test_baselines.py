import math
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

import paratransit
from paratransit.heuristics.baselines import or_tools, process
from paratransit.heuristics.baselines.integer_problem import to_integers
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Matrix
from paratransit.plans.job import Job
from paratransit.validation.brute_force import optimum
from paratransit.validation.routing import random_instance, with_rush_hour

PACKAGES = {"ortools": "ortools", "pyvrp": "pyvrp", "pyvroom": "vroom"}


def plain(seed, rides=False, durations=False):
    day = random_instance(seed, requests=3, slack=1.5)
    requests = (r if rides else replace(r, max_ride=None) for r in day.requests)
    fleet = (replace(v, layouts=v.layouts[-1:]) for v in day.vehicles)
    fleet = (v if durations else replace(v, max_duration=math.inf) for v in fleet)
    return replace(day, requests=tuple(requests), vehicles=tuple(fleet))


@pytest.mark.parametrize("method", PACKAGES)
def test_plans_pass_the_checker_and_mostly_reach_the_optimum(method):
    pytest.importorskip(PACKAGES[method], reason="it needs the peers extra")
    days = [plain(seed, method == "ortools", method != "pyvroom") for seed in range(10)]
    solvable = [(day, least) for day in days if (least := optimum(day)) < math.inf]
    results = [paratransit.solve(d, method, iterations=60, threads=1, bound=False) for d in days]
    costs = [r.objective for d, r in zip(days, results, strict=True) if not r.plan.unserved]
    assert len(costs) == len(solvable) >= 5
    shares = [cost / least for cost, (_, least) in zip(costs, solvable, strict=True)]
    assert min(shares) > 1 - 1e-9 and sorted(shares)[len(shares) // 2] < 1 + 1e-6


@pytest.mark.parametrize(
    ("method", "day", "rule"),
    [
        ("ortools", with_rush_hour(plain(0)), "time of day"),
        ("ortools", paratransit.read("example:darp"), "second seat layout"),
        ("pyvrp", plain(1, rides=True), "ride limits"),
        ("pyvroom", plain(1, rides=True), "ride limits"),
        ("pyvroom", plain(3, durations=True), "max_duration"),
    ],
)
def test_a_rule_that_cannot_be_honoured_is_named(method, day, rule):
    with pytest.raises(paratransit.InputError, match=rule):
        paratransit.solve(day, method, iterations=1, bound=False)


def test_a_stop_ends_the_library_and_keeps_the_plans_that_it_sent():
    method, job = or_tools.METHOD, Job(deadline=time.monotonic() + 600)
    search = threading.Thread(target=method.run, args=(method.prepare(plain(0)), job))
    child = process._idle[method.library]
    search.start()
    while search.is_alive() and not (job.incumbent.plan and job.incumbent.plan.routes):
        time.sleep(0.01)
    job.incumbent.stop.set()
    search.join()
    assert job.incumbent.plan.routes and child.process.poll() is not None


def test_or_tools_searches_with_no_hook_in_python(monkeypatch):
    """A `CustomLimit` is polled at every neighbour, which slows the search about three times."""
    from ortools.constraint_solver import pywrapcp

    monkeypatch.delattr(pywrapcp.Solver, "CustomLimit")
    plans, limits = [], process.Limits(math.inf, 5, 0, 1)
    or_tools.search(to_integers(plain(0), False), limits, plans.append)
    assert 1 <= len(plans) <= 5


@pytest.mark.parametrize("short_by", [0, 1e-4, 1e-3, 1])
def test_a_ride_limit_that_is_or_rounds_below_the_direct_trip_is_not_searched(short_by):
    day = plain(0)
    first, *rest = day.requests
    direct = day.travel.minutes(first.pickup.place, first.dropoff.place)
    day = replace(day, requests=(replace(first, max_ride=direct - short_by), *rest))
    assert to_integers(day, False).open_requests == [1, 2]


def test_costs_fit_32_bits_where_the_legs_into_stops_are_the_long_ones():
    pytest.importorskip("vroom", reason="it needs the peers extra")
    travel = Matrix(("depot", "home"), np.array([[0.0, 15.0], [1.0, 0.0]]))
    requests = tuple(Request(name, End(1), End(1)) for name in "ab")
    day = Instance(requests, (Vehicle("v", 0, ((4,),)),), travel)
    assert not paratransit.solve(day, "pyvroom", iterations=1, bound=False).plan.unserved
