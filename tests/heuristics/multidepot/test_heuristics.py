import math
from dataclasses import replace
from itertools import product

import pytest
from support.multidepot import solved_day, street
from support.routing import plan, route

import paratransit
from paratransit import Route
from paratransit.heuristics.multidepot import improvement
from paratransit.heuristics.multidepot.builder import Builder
from paratransit.heuristics.multidepot.schedule import Schedule
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_sequences
from paratransit.validation.brute_force import orders
from paratransit.validation.cases.multidepot import random_day

PAPER = ["hsi", "hpi", "hcr"]
TWO_VANS = tuple(Vehicle(f"v#{k}", 0, ((4,),), fixed_cost=500.0) for k in (1, 2))
FREED_VEHICLE = {
    "matrix.csv": """\
node,n0,n1,n2,n3
n0,0,9,4,8
n1,9,0,5,7
n2,4,5,0,6
n3,8,7,6,0
""",
    "requests.csv": """\
id,pickup_node,dropoff_node,pickup_earliest,pickup_latest,dropoff_earliest,dropoff_latest,max_ride,seats,wheelchairs
A,n2,n2,,,08:24,08:39,,1,1
B,n1,n0,,,08:32,08:47,10,0,1
C,n3,n2,08:25,08:40,08:30,08:50,9,2,0
""",
    "vehicles.csv": """\
id,depot_node,seats,wheelchairs,alt_seats,alt_wheelchairs,earliest,latest,max_duration,fixed_cost
u,n0,4,0,0,1,400,550,80,7
v,n1,1,1,1,1,470,700,80,100
""",
    "settings.toml": """\
problem = "multidepot"
[travel]
matrix = "matrix.csv"
[rules]
max_wait = 30
max_delay = 5
""",
}


def search(day, iterations=300, **more):
    return paratransit.solve(day, "lns", iterations=iterations, threads=1, bound=False, **more)


@pytest.mark.parametrize("seed", range(16))
def test_the_kernel_times_a_route_as_the_checker_does(seed):
    day = random_day(seed)
    day = replace(day, vehicles=(replace(day.vehicles[0], layouts=((9, 9),)),))
    schedule = Schedule(day)
    for stops in orders(("r0", "r1", "r2")):
        untimed = plan(Route("v0#1", stops))
        verdict = paratransit.check(day, untimed)
        if schedule.retime(to_sequences(day, untimed)):
            assert not verdict.feasible or day.travel.varies
            continue
        timed = paratransit.check(day, schedule.plan())
        assert timed.feasible and verdict.feasible
        assert timed.objective == pytest.approx(schedule.cost)
        assert schedule.cost == pytest.approx(verdict.objective, abs=0.2 * (seed % 2) + 1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_the_search_finds_the_optimum_and_no_heuristic_beats_it(seed):
    day, least = solved_day(seed)
    result = search(day)
    assert (result.status == "feasible") == (least < math.inf)
    if least < math.inf:
        assert result.objective == pytest.approx(least, abs=1e-4)
    for method in PAPER:
        result = paratransit.solve(day, method, bound=False)
        assert result.status == "partial" or result.objective >= least - 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_crowded_days_with_odd_rules_pass_the_checker(seed):
    day = random_day(seed, requests=25, vehicles=6)
    found = [len(paratransit.solve(day, method, bound=False).plan.unserved) for method in PAPER]
    assert len(search(day, 3000).plan.unserved) <= min(found)


@pytest.mark.parametrize("method", PAPER)
def test_each_step_is_recorded_and_none_after_the_first_adds_cost(method):
    result = paratransit.solve("example:multidepot", method, bound=False)
    costs = [result.details[f"cost_after_step_{step}"] for step in (1, 2, 3, 4)]
    assert result.status == "feasible" and result.details["cost_after_construction"] > 0
    assert costs == sorted(costs, reverse=True) and costs[0] > costs[3]
    assert costs[3] == pytest.approx(result.objective)


def test_the_search_repeats_and_beats_the_paper():
    day = paratransit.read("example:multidepot")
    best = min(paratransit.solve(day, method, bound=False).objective for method in PAPER)
    result = search(day, 4000)
    assert result.objective < 0.9 * best
    assert search(day, 4000).plan == result.plan


@pytest.mark.plain_python
def test_a_start_without_times_is_taken():
    day = street(Request("a", End(1, 100, 110), End(2)))
    result = search(day, 0, start=plan(route("v#1", "+a -a")))
    assert (result.objective, result.plan.routes[0].start) == (540, 90)


def builder_of(*requests):
    return Builder(replace(street(*requests), vehicles=TWO_VANS), Job())


def test_requests_conflict_when_no_order_is_in_time():
    here, near, far = (Request(str(k), End(k, 100, 100), End(k, 100, 100)) for k in (0, 3, 4))
    builder = builder_of(here, near, far)
    assert builder.compatible_groups([0, 1, 2]) == [[0, 1], [2]]
    assert builder.compatible_groups([2, 1, 0]) == [[2, 1], [0]]


@pytest.mark.plain_python
def test_step_one_splits_a_route_at_a_long_wait():
    builder = builder_of(Request("a", End(1, 60, 70), End(2)), Request("b", End(2, 200), End(3)))
    builder.limit_wait_and_delay(False)
    assert not builder.write(0, [0, 2, 1, 3])
    improvement.acceptable_wait_and_delay(builder)
    assert [builder.stops(0), builder.stops(1)] == [[0, 2], [1, 3]]


@pytest.mark.parametrize("step", [improvement.remove_one_insert_one, improvement.combine_vehicles])
@pytest.mark.plain_python
def test_steps_two_and_three_free_a_vehicle(step):
    builder = builder_of(Request("a", End(1, 60, 70), End(2)), Request("b", End(2, 80), End(3)))
    builder.write(0, [0, 2])
    builder.write(1, [1, 3])
    step(builder)
    assert (len(builder.used), builder.cost) == (1, 565)


@pytest.mark.plain_python
def test_step_four_leaves_later_only_as_far_as_the_windows_allow():
    builder = builder_of(Request("a", End(1, 60, 66), End(2)), Request("b", End(2, 80), End(3)))
    builder.write(0, [0, 2, 1, 3])
    improvement.adjust_starting_times(builder)
    assert (builder.plan().routes[0].start, builder.cost) == (56, 562)


@pytest.mark.parametrize("method", ["auto", *PAPER, "time-indexed"])
def test_nobody_to_serve_and_nothing_to_serve_them(method):
    day = street(Request("a", End(1, 60, 70), End(2, 0, 100)))
    result = paratransit.solve(replace(day, requests=()), method, time_limit=5)
    assert (result.status, result.objective) == ("optimal", 0)
    result = paratransit.solve(replace(day, vehicles=()), method, time_limit=0.3)
    assert result.status in ("partial", "infeasible") and result.bound is None


def test_an_unserved_request_has_its_reason():
    day = street(Request("a", End(5, 0, 10), End(2)), Request("b", End(1), End(2), (9,)))
    late, large = paratransit.solve(day, "hpi", bound=False).plan.unserved
    assert "the pickup of a, due by 00:10, is over 30 min late, by 10 min" in late.reason
    assert "room" in large.reason


@pytest.mark.parametrize("method", PAPER)
@pytest.mark.plain_python
def test_a_vehicle_that_step_two_frees_takes_a_request_that_was_left_out(method, tmp_path):
    for name, text in FREED_VEHICLE.items():
        (tmp_path / name).write_text(text)
    result = paratransit.solve(tmp_path, method, bound=False)
    assert result.status == "feasible"
    assert result.details["cost_after_step_4"] == pytest.approx(result.objective)


@pytest.mark.parametrize("method", PAPER)
def test_no_request_is_left_out_that_an_idle_vehicle_could_take(method):
    tried = 0
    for seed in range(40):
        day = random_day(seed, requests=6, vehicles=5)
        found = paratransit.solve(day, method, bound=False).plan
        idle = {v.name for v in day.vehicles} - {r.vehicle for r in found.routes}
        for left, vehicle in product(found.unserved, idle):
            alone = replace(day, requests=tuple(r for r in day.requests if r.id == left.request))
            stops = f"+{left.request} -{left.request}"
            assert not paratransit.check(alone, plan(route(vehicle, stops))).feasible, seed
            tried += 1
    assert tried > 10


def test_a_route_may_outgrow_its_first_array():
    day = street(*(Request(str(k), End(1, 60 + k, 61 + k), End(1)) for k in range(40)))
    (only,) = paratransit.solve(day, "hpi", bound=False).plan.routes
    assert len(only.stops) == 80
