import math
import re
from dataclasses import replace
from pathlib import Path

import msgspec
import pytest
from support.routing import plan, route

import paratransit
from paratransit import Instance, Plan, Route, Stop, Unserved
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.travel.metrics import Plane

DATA = Path(__file__).parents[3] / "data"
ROUNDED = {"tolerance": 0.02}


def street(*requests, **vehicle):
    """Place k is k minutes along one street from the depot."""
    van = Vehicle(**{"name": "van#1", "depot": 0, "layouts": ((2, 1),)} | vehicle)
    travel = Plane(tuple((float(x), 0.0) for x in range(50)))
    return Instance(requests, (van, replace(van, name="van#2")), travel, ("seats", "wheelchairs"))


def trip(id, origin, destination, load=(1, 0), max_ride=None, pickup=(), dropoff=()):
    return Request(id, End(origin, *pickup), End(destination, *dropoff), load, max_ride)


def faults(instance, plan):
    verdict = paratransit.check(instance, plan)
    assert verdict.feasible == (not verdict.violations)
    return [(violation.rule, violation.request) for violation in verdict.violations]


def authors_plan(name):
    text = (DATA / f"{name}.res").read_text()
    instance = paratransit.read(DATA / name)
    n, routes = len(instance.requests), []
    for number, line in enumerate(re.findall(r"^\d+ .*\(.*", text, re.MULTILINE), start=1):
        start, *stops, end = re.findall(r"(\d+) \([^;]*?([\d.]+);", line)
        visits = tuple(
            Stop(str((int(stop) - 1) % n + 1), "pickup" if int(stop) <= n else "dropoff", float(at))
            for stop, at in stops
        )
        routes.append(Route(f"{number}#1", visits, float(start[1]), float(end[1])))
    return instance, Plan(tuple(routes)), float(text.split()[0])


def without_times(timed):
    return plan(*(route.without_times() for route in timed.routes))


@pytest.mark.parametrize("name", ["pr01", "pr11"])
def test_passes_the_authors_plans_at_their_printed_costs(name):
    instance, theirs, cost = authors_plan(name)
    for version in (theirs, without_times(theirs)):
        verdict = paratransit.check(instance, version, settings=ROUNDED)
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(cost, abs=0.02)


def test_fails_the_authors_plan_when_a_stop_is_moved_or_retimed():
    instance, theirs, _ = authors_plan("pr01")
    first, second, third = theirs.routes

    def rules(stops, timed=True):
        changed = Plan((first, msgspec.structs.replace(second, stops=tuple(stops)), third))
        changed = changed if timed else without_times(changed)
        found = paratransit.check(instance, changed, settings=ROUNDED).violations
        return {(violation.rule, violation.request) for violation in found}

    stops = list(second.stops)
    assert stops[5] == Stop("14", "dropoff", 252.0)  # a ride of exactly 90 minutes
    assert rules([*stops[:5], Stop("14", "dropoff", 252.1), *stops[6:]]) == {("ride", "14")}
    moved = [*stops[:5], *stops[6:], stops[5]]
    assert ("travel", "14") in rules(moved)
    assert ("ride", "14") in rules(moved, timed=False)


@pytest.mark.parametrize(
    ("routes", "expected"),
    [
        (["+a -a +b -b"], []),
        (["+a -a"], [("missing", "b")]),
        (["+a -a -b +b"], [("precedence", "b")]),
        (["+a -a +b"], [("pairing", "b")]),
        (["+a -a +b", "-b"], [("pairing", "b")]),
        (["+a -a +b -b", "+b -b"], [("duplicate", "b")]),
        (["+a -a +b -b +c -c"], [("unknown_request", "c")]),
        (["+a +b -a -b"], [("capacity", "b")]),
    ],
)
def test_structure(routes, expected):
    instance = street(trip("a", 1, 2, (2, 0)), trip("b", 3, 4))
    numbered = (route(f"van#{k}", text) for k, text in enumerate(routes, start=1))
    assert faults(instance, plan(*numbered)) == expected


def test_vehicles_must_exist_and_drive_once():
    instance = street(trip("a", 1, 2), trip("b", 3, 4))
    twice = plan(route("van#1", "+a -a"), route("van#1", "+b -b"))
    assert faults(instance, twice) == [("vehicle_reused", None)]
    assert faults(instance, plan(route("van", "+a -a +b -b"))) == [("unknown_vehicle", None)]


def test_a_request_listed_as_unserved_is_reported_and_breaks_no_rule():
    instance = street(trip("a", 1, 2), trip("b", 3, 4))
    verdict = paratransit.check(instance, Plan((route("van#1", "+a -a"),), (Unserved("b"),)))
    assert (verdict.feasible, verdict.unserved) == (True, ("b",))
    both = Plan((route("van#1", "+a -a +b -b"),), (Unserved("b"),))
    assert faults(instance, both) == [("duplicate", "b")]


def test_one_layout_must_last_the_day():
    instance = street(trip("a", 1, 2, (4, 0)), trip("b", 3, 4, (0, 2)), layouts=((4, 0), (1, 2)))
    assert faults(instance, plan(route("van#1", "+a -a"), route("van#2", "+b -b"))) == []
    assert faults(instance, plan(route("van#1", "+a -a +b -b"))) == [("capacity", "b")]


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ([10, 20, 32, 54], []),
        ([9, 19, 32, 54], [("window", "a")]),
        ([10, 20, 31, 54], [("travel", "a")]),
        ([10, 20, 38, 60], [("ride", "a")]),
        ([4, 20, 32, 54], [("shift", None)]),
        ([5, 20, 32, 66], [("duration", None)]),
        ([21, 31, 43, 71], [("window", "a"), ("shift", None)]),
        ([None, 20, 32, None], []),
        ([None, 20, None, 53], [("travel", None)]),
    ],
)
def test_times(times, expected):
    request = trip("a", 10, 20, max_ride=15, pickup=(20, 30, 2), dropoff=(0, math.inf, 2))
    instance = street(request, earliest=5, latest=70, max_duration=60)
    assert faults(instance, plan(route("van#1", "+a -a", times))) == expected


def test_a_time_that_is_not_a_number_never_passes():
    assert faults(street(trip("a", 1, 2)), plan(route("van#1", "+a -a", [0, math.nan, 5, 9])))


def test_without_times_it_finds_the_timetable_that_needs_a_late_pickup():
    a, b = trip("a", 1, 4, max_ride=5), trip("b", 2, 3, pickup=(100, 110))
    assert faults(street(a, b), plan(route("van#1", "+a +b -b -a"))) == []
    early = replace(a, pickup=End(1, 0, 96.9))
    assert faults(street(early, b), plan(route("van#1", "+a +b -b -a"))) == [("ride", "a")]


def test_without_times_it_lists_every_broken_rule():
    a, b = trip("a", 10, 20, pickup=(0, 5)), trip("b", 30, 40, max_ride=9)
    found = faults(street(a, b, max_duration=70), plan(route("van#1", "+a -a +b -b")))
    assert found == [("window", "a"), ("ride", "b"), ("duration", None)]


def test_only_vehicles_that_drive_cost_money():
    instance = street(trip("a", 1, 5), fixed_cost=100)
    verdict = paratransit.check(instance, plan(route("van#1", "+a -a"), route("van#2", "")))
    assert (verdict.objective, verdict.terms) == (110, {"distance": 10, "fixed": 100})
