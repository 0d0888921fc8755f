"""Days at the edges, through the default method."""

from dataclasses import replace

import pytest

import paratransit
from paratransit import InputError, Instance, Plan, SolverError
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.plans.job import Incumbent
from paratransit.plans.sequences import to_plan
from paratransit.problems.registry import PROBLEMS
from paratransit.running.results import to_result

TRAVEL = Plane(((0.0, 0.0), (10.0, 0.0), (20.0, 0.0)))
VAN = Vehicle("van#1", 0, ((4,),), earliest=300)
EASY = Request("easy", End(1), End(2))


def solve(*requests, vehicles=(VAN,), **options):
    return paratransit.solve(Instance(requests, vehicles, TRAVEL), iterations=200, **options)


def test_no_requests():
    result = solve()
    assert (result.status, result.objective, result.plan) == ("optimal", 0, Plan())


def test_no_vehicles():
    result = solve(EASY, vehicles=())
    assert (result.status, result.gap) == ("partial", None)
    assert result.plan.unserved[0].reason == "there are no vehicles"


def test_pickup_and_dropoff_at_one_place():
    result = solve(Request("here", End(1), End(1)), Request("depot", End(0), End(0)))
    assert (result.objective, result.plan.unserved) == (20, ())


def test_times_past_midnight():
    (route,) = solve(Request("late", End(1, 1435, 1436), End(2, 1450, 1500))).plan.routes
    assert [route.start, *(stop.time for stop in route.stops), route.end] == [
        1426,
        1436,
        1450,
        1470,
    ]


@pytest.mark.parametrize(
    ("hard", "reason"),
    [
        (Request("x", End(1), End(2), (5,)), "no vehicle has room for it (seats: 5)"),
        (Request("x", End(1, 0, 305), End(2)), "no vehicle can reach it by 05:05"),
        (Request("x", End(1), End(2), max_ride=9), "its ride limit is 9.0"),
        (Request("x", End(1, 400, 410), End(2, 0, 405)), "a drop-off by 06:45"),
    ],
)
def test_one_that_cannot_be_served_gets_its_reason_and_the_rest_are_planned(hard, reason):
    result = solve(hard, EASY)
    assert (result.status, result.objective, result.gap) == ("partial", 40, None)
    (unserved,) = result.plan.unserved
    assert unserved.request == "x" and reason in unserved.reason


def test_one_that_is_crowded_out():
    clashing = [Request(id, End(place, 400, 400), End(0)) for id, place in (("a", 1), ("b", 2))]
    (unserved,) = solve(*clashing).plan.unserved
    assert unserved.request == "b" and "among the other trips" in unserved.reason


def posted(sequence, bound, request=EASY):
    instance, incumbent = Instance((request,), (VAN,), TRAVEL), Incumbent()
    incumbent.post_plan(to_plan(instance, {"van#1": sequence}, {"van#1": [300, 310, 320, 340]}), 0)
    incumbent.post_bound(bound, "test")
    return to_result(PROBLEMS["darp"], instance, incumbent, "test", 0, 0.0)


def test_the_result_takes_its_cost_from_the_checker():
    assert (posted([0, 1], 30).status, posted([0, 1], 30).gap) == ("feasible", 0.25)
    assert (posted([0, 1], 40).status, posted([0, 1], 40).gap) == ("optimal", 0)


def test_a_broken_plan_or_a_bound_above_a_plan_is_an_error():
    with pytest.raises(SolverError, match="checker failed"):
        posted([0, 1], 0, replace(EASY, load=(9,)))
    with pytest.raises(SolverError, match="above a checked plan"):
        posted([0, 1], 40.01)


def test_a_setting_that_could_no_longer_take_effect_is_refused():
    with pytest.raises(InputError, match="Pass it to read"):
        solve(EASY, settings={"travel.speed": 2})


def test_the_settings_of_another_problem_are_warned_of(caplog):
    solve(EASY, settings={"rules.max_wait": 5, "costs": {"delay": 5}})
    assert "darp does not use costs.delay, rules.max_wait" in caplog.text
