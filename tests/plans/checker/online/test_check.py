import pytest
from support.online import on_a_line, trip

from paratransit import Plan, Route, Stop, Unserved, check
from paratransit.instances.routing import End, Request

DAY = on_a_line(trip("a", 10, 20, 30, 50, booked_at=15.0), trip("b", 15, 30, 30, 50))


def driven(*stops, start=20.0, end=100.0, unserved=("b",)):
    route = Route("van#1", tuple(Stop(*stop) for stop in stops), start, end)
    return Plan((route,), tuple(map(Unserved, unserved)))


def rules(plan, day=DAY):
    return [violation.rule for violation in check(day, plan).violations]


def test_refusals_are_the_objective_and_minutes_lost_are_terms():
    verdict = check(DAY, driven(("a", "pickup", 33.0, 20.0), ("a", "dropoff", 45.0, 33.0)))
    assert (verdict.feasible, verdict.objective) == (True, 1)
    assert verdict.terms == {"minutes_lost": 5, "wait": 3, "excess_ride": 2}


@pytest.mark.parametrize(
    ("start", "first", "second", "rule"),
    [
        (10.0, 10.0, 30.0, "booked_at"),
        (20.0, 25.0, 30.0, "left_at"),
        (20.0, 19.0, 30.0, "left_at"),
        (20.0, 20.0, 29.0, "left_at"),
    ],
)
def test_setting_off_too_soon_or_too_late(start, first, second, rule):
    plan = driven(("a", "pickup", 30.0, first), ("a", "dropoff", 40.0, second), start=start)
    assert rules(plan) == [rule]


def test_a_static_plan_may_set_off_before_the_call_but_not_pick_up():
    day = on_a_line(trip("a", 10, 20, 30, 50, booked_at=35.0))
    assert not rules(driven(("a", "pickup", 35.0), ("a", "dropoff", 45.0), unserved=()), day)
    early = driven(("a", "pickup", 34.0), ("a", "dropoff", 45.0), unserved=())
    assert rules(early, day) == ["booked_at"]
    hidden = driven(("a", "pickup", 35.0), ("a", "dropoff", 45.0, 35.0), unserved=())
    assert rules(hidden, day) == ["left_at"]


def test_a_plan_without_times_gets_the_best():
    appointment = Request("c", End(5), End(25, 60, 70), (1, 0))
    day = on_a_line(trip("a", 10, 20, 30, 50), appointment)
    stops = ("c", "pickup"), ("a", "pickup"), ("a", "dropoff"), ("c", "dropoff")
    # Each minute that a waits spares c a minute of sitting in the van.
    assert check(day, driven(*stops, start=None, end=None, unserved=())).terms[
        "minutes_lost"
    ] == pytest.approx(15)
    late = on_a_line(trip("a", 10, 20, 30, 50, booked_at=51.0), appointment)
    assert "window" in rules(driven(*stops, start=None, end=None, unserved=()), late)


def test_left_at_needs_times():
    assert rules(driven(("a", "pickup", None, 20.0), ("a", "dropoff"))) == ["left_at"]


def test_a_cancelled_stop_is_only_driven_to():
    lone = ("a", "pickup", 30.0, 20.0, True)
    assert check(DAY, driven(lone)).terms["minutes_lost"] == 0
    assert not rules(driven(lone)) and check(DAY, driven(lone)).unserved == ("b", "a")
    assert "left_at" in rules(driven(("a", "pickup", 29.0, 20.0, True)))
    assert rules(driven(lone, ("a", "dropoff", 40.0, 30.0))) == ["pairing"]


def test_a_misspelt_kind_is_not_taken_for_a_dropoff():
    plan = driven(("a", "Pickup"), ("a", "dropoff"), start=None, end=None)
    assert rules(plan) == ["pairing"]
