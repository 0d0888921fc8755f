from dataclasses import replace

import numpy as np
import pytest
from support.routing import plan, route

import paratransit
from paratransit import Instance, Plan, Unserved
from paratransit.instances.arrays import compatibility
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.settings import Rules, Settings
from paratransit.instances.travel.metrics import Matrix, Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.plans import reasons
from paratransit.plans.job import Incumbent
from paratransit.plans.reasons.online import SHORT_NOTICE, refusal
from paratransit.problems.registry import PROBLEMS
from paratransit.running.results import to_result

STREET = Plane(tuple((10.0 * k, 0.0) for k in range(40)))
VAN = Vehicle("van#1", 0, ((4,),))
ROUTING = ["darp", "soft", "multidepot", "online"]


def day(*requests, vehicles=(VAN,), travel=STREET, problem="darp", **rules):
    settings = Settings(problem=problem, rules=Rules(**rules))
    return Instance(requests, vehicles, travel, settings=settings)


def leaving_out(instance, *routes):
    served = {stop.request for each in routes for stop in each.stops}
    return Plan(routes, tuple(Unserved(r.id) for r in instance.requests if r.id not in served))


def reason(instance, *routes):
    finished = PROBLEMS[instance.problem].finish(instance, leaving_out(instance, *routes))
    return finished.unserved[0].reason


A, B = (Request(id, End(1, 400, 400), End(2), (4,)) for id in "ab")


@pytest.mark.parametrize("problem", ROUTING)
def test_other_trips_are_blamed_only_if_every_vehicle_that_fits_has_some(problem):
    taken, small = route("van#1", "+a -a"), Vehicle("car#1", 0, ((1,),))
    full = day(A, B, vehicles=(VAN, small), problem=problem)
    assert reason(full, taken) == reasons.CROWDED_OUT
    assert reason(full) == reasons.VEHICLE_IDLE
    spare = replace(full, vehicles=(VAN, replace(VAN, name="van#2")))
    assert reason(spare, taken) == reasons.VEHICLE_IDLE


def test_a_vehicle_that_is_too_small_may_well_reach_it():
    fleet = Vehicle("car#1", 0, ((1,),)), replace(VAN, earliest=540)
    assert reason(day(A, vehicles=fleet)) == "no vehicle with room for it can reach it by 06:40"


def test_a_deadline_is_not_rounded_up_to_a_minute_that_a_vehicle_could_meet():
    assert reason(day(Request("a", End(1, 0, 9.9), End(2)))) == "no vehicle can reach it by 00:09"
    assert "takes 10.00 min, and its ride limit is 9.98" in reason(day(replace(A, max_ride=9.98)))


@pytest.mark.parametrize("problem", ["darp", "online"])
def test_a_matrix_with_shortcuts_supports_claims_only_on_the_request_alone(problem):
    table = [[0, 2, 30, 30], [2, 0, 2, 30], [30, 2, 0, 2], [5, 30, 2, 0]]
    trips = (Request(id, End(k), End(k + 2), max_ride=10) for k, id in enumerate("ab"))
    instance = day(*trips, travel=Matrix(tuple("abcd"), np.array(table)), problem=problem)
    assert paratransit.check(instance, plan(route("van#1", "+a +b -a -b"))).feasible
    assert reason(instance).startswith("it cannot be served on its own: the direct trip takes 30")


def test_the_rule_against_waiting_aboard_is_named():
    early = Request("a", End(0, 480, 480), End(1, 510, 530))
    said = reason(day(early, problem="multidepot", max_delay=10))
    assert "on its own" in said and "wait aboard until 08:30" in said


def test_reasons_know_the_time_of_day():
    rush = Scaled(STREET, Profile.of({480: 0.25, 600: 1}))

    def trip(latest):
        return day(Request("a", End(1, 490, latest), End(2), max_ride=30), travel=rush)

    assert reason(trip(620)) == reasons.VEHICLE_IDLE
    assert reason(trip(520)).endswith(
        "40.0 min, and its ride limit is 30.0, at the speeds of 08:10"
    )


def test_a_call_at_short_notice_is_not_blamed_on_other_trips():
    instance = day(problem="online")
    assert refusal(instance, replace(A, booked_at=395), ()) == SHORT_NOTICE
    assert refusal(instance, replace(A, booked_at=390), {"van#1"}) == reasons.CROWDED_OUT
    assert refusal(instance, replace(A, booked_at=390), ()) == reasons.NOT_FOUND
    assert "after its window closed" in refusal(instance, replace(A, booked_at=401), ())


@pytest.mark.parametrize("problem", ROUTING)
def test_a_large_fleet_of_unlike_vehicles_is_searched_for_the_one_that_fits(problem, monkeypatch):
    monkeypatch.setattr(reasons.direct_trip, "_FEW_DRIVES", 0)
    late = (Vehicle(f"v{k}#1", k % 40, ((1 + k % 3,),), 500.0 + k) for k in range(300))
    assert reason(day(A, vehicles=(*late, VAN), problem=problem)) == reasons.VEHICLE_IDLE


@pytest.mark.parametrize(
    ("vans", "details", "expected"),
    [
        (2, {}, reasons.OUT_OF_TIME),
        (2, {"iterations": 5}, reasons.VEHICLE_IDLE),
        (1, {"iterations": 0}, reasons.OUT_OF_TIME),
        (1, {"iterations": 5}, reasons.CROWDED_OUT),
        (2, {"interrupted": True}, reasons.INTERRUPTED),
    ],
)
def test_a_run_that_was_stopped_says_so(vans, details, expected, caplog):
    huge = Request("huge", End(1), End(2), (9,))
    instance = day(A, B, huge, vehicles=(VAN, replace(VAN, name="van#2"))[:vans])
    incumbent = Incumbent()
    incumbent.post_plan(leaving_out(instance, route("van#1", "+a -a")), 40)
    incumbent.timed_out, incumbent.details = True, details
    left, unfit = to_result(PROBLEMS["darp"], instance, incumbent, "lns", 0, 1.0).plan.unserved
    assert (left.reason, unfit.reason) == (expected, "no vehicle has room for it (seats: 9)")
    assert ("The time ran out with 1 request" in caplog.text) == (expected == reasons.OUT_OF_TIME)


@pytest.mark.parametrize(
    ("seconds", "said"), [(0, reasons.OUT_OF_TIME), (60, reasons.VEHICLE_IDLE)]
)
def test_only_a_method_that_used_up_its_time_ran_out_of_it(seconds, said, monkeypatch):
    monkeypatch.setitem(PROBLEMS, "darp", PROBLEMS["darp"])
    paratransit.register("darp", "nobody", "heuristic", leaving_out)
    stale = Plan((), (Unserved("a", reasons.CROWDED_OUT),))
    result = paratransit.solve(day(A), "nobody", time_limit=seconds, bound=False, start=stale)
    assert result.plan.unserved[0].reason == said


@pytest.fixture
def barred(monkeypatch):
    """A rule in `can_carry` that tells alike vehicles apart: nobody may have van#1."""
    monkeypatch.setattr(compatibility, "can_carry", lambda vehicle, _: vehicle.name != "van#1")
    monkeypatch.setattr(compatibility, "_vehicle_key", lambda vehicle: vehicle.name)


@pytest.mark.parametrize("problem", ROUTING)
def test_a_rule_in_can_carry_is_all_that_the_reasons_need(barred, problem):
    two = day(A, B, vehicles=(VAN, replace(VAN, name="van#2")), problem=problem)
    assert reason(two, route("van#1", "+a -a")) == reasons.VEHICLE_IDLE
    assert reason(two, route("van#2", "+a -a")) == reasons.CROWDED_OUT
    assert reason(day(A, problem=problem)) == "no vehicle with room for it is suitable"


def test_a_reason_of_time_speaks_only_of_the_vehicles_that_may_carry_the_rider(barred):
    late = replace(VAN, name="van#2", earliest=500)
    assert reason(day(A, vehicles=(VAN, late))) == "no suitable vehicle can reach it by 06:40"
