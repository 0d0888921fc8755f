import random
from dataclasses import replace

import numpy as np
import pytest
from support.multidepot import street
from support.routing import plan, route

import paratransit
from paratransit import Route
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.plans.checker.multidepot import departure
from paratransit.problems.multidepot import PROBLEM
from paratransit.validation.brute_force import orders
from paratransit.validation.cases.multidepot import random_day

A = Request("a", End(1, 100, 110, 2), End(3, 0, 120, 2))
B = Request("b", End(2, 110, 130, 2), End(4, 0, 200, 2))
SHARED = "+a +b -a -b"
TIMES = [85, 100, 112, 124, 136, 178]


def broken(instance, text, times=None):
    verdict = paratransit.check(instance, plan(route("v#1", text, times)))
    assert verdict.feasible == (not verdict.violations)
    return [(fault.rule, fault.request) for fault in verdict.violations]


def test_each_term_by_hand():
    verdict = paratransit.check(street(A, B), plan(route("v#1", SHARED, TIMES)))
    assert verdict.feasible
    assert verdict.terms == {"fixed": 500, "travel": 80, "wait": 2.5, "delay": 2, "excess_ride": 2}
    assert verdict.objective == 586.5


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ({"max_wait": 4}, ("max_wait", "a")),
        ({"max_delay": 3}, ("max_delay", "a")),
        ({"vehicle": Vehicle("v#1", 0, ((4,),), earliest=86)}, ("shift", None)),
        ({"vehicle": Vehicle("v#1", 0, ((4,),), latest=177)}, ("shift", None)),
        ({"vehicle": Vehicle("v#1", 0, ((4,),), max_duration=92)}, ("duration", None)),
        ({"vehicle": Vehicle("v#1", 0, ((1,),))}, ("capacity", "b")),
    ],
)
def test_each_limit(rules, fault):
    assert broken(street(A, B, **rules), SHARED, TIMES) == [fault]


def test_a_ride_is_limited_by_the_direct_trip():
    assert broken(street(A, B, ride_constant=1), SHARED, TIMES) == [("ride", "a"), ("ride", "b")]
    assert not broken(street(A, B, ride_factor=1.1), SHARED, TIMES)


def test_times_must_be_those_of_driving_straight_on():
    day = street(A, B)
    assert broken(day, SHARED, [85, 100, 113, 125, 137, 179]) == [("idle", "b")]
    assert broken(day, SHARED, [85, 100, 111, 123, 135, 177]) == [("travel", "b")]
    assert broken(day, SHARED, [85, 99, 111, 123, 135, 177]) == [("window", "a")]
    assert broken(day, SHARED, [85, 100, 112, 124, 136, 170]) == [("travel", None)]


def test_nobody_waits_aboard_even_at_their_own_drop_off():
    day = street(Request("a", End(1, 100, 110), End(2, 115, 130)))
    assert broken(day, "+a -a", [90, 100, 115, 135]) == [("wait_aboard", "a")]
    assert not broken(day, "+a -a", [95, 105, 115, 135])
    assert not broken(day, "+a -a")


def test_a_route_without_times_leaves_when_it_is_cheapest():
    day = street(A, B)
    verdict = paratransit.check(day, plan(route("v#1", SHARED)))
    assert (verdict.feasible, verdict.objective) == (True, 584)
    assert PROBLEM.finish(day, plan(route("v#1", SHARED))).routes[0].start == 90
    assert not broken(day, SHARED, [None, 100, 112, 124, 136, None])


def test_a_wait_that_no_departure_cures_is_blamed_on_the_deadline():
    far = replace(B, pickup=End(2, 300, 310), dropoff=End(4))
    assert {rule for rule, _ in broken(street(A, far), "+a -a +b -b")} == {"max_delay"}


def test_a_narrow_gap_in_the_traffic_is_found():
    ride = Request("a", End(1, 0, 600), End(2), max_ride=10.0)
    day = street(ride, speeds={0: 0.5, 300: 1, 310: 0.5})
    assert PROBLEM.finish(day, plan(route("v#1", "+a -a"))).routes[0].stops[0].time == 300
    assert broken(street(replace(ride, max_ride=9.9), speeds={0: 0.5, 300: 1}), "+a -a")


def test_a_search_that_is_cut_short_is_undecided(monkeypatch):
    monkeypatch.setattr(departure, "MAX_STOPS_DRIVEN", 2)
    ride = Request("a", End(1, 0, 600), End(2), max_ride=10.0)
    day = street(ride, speeds={0: 0.5, 300: 1, 310: 0.5, 900: 0.4})
    verdict = paratransit.check(day, plan(route("v#1", "+a -a")))
    assert (verdict.feasible, verdict.violations) == (None, ())


def test_no_departure_on_a_scan_beats_the_one_chosen():
    """The scan is coarse over the day, and fine around the choice."""
    feasible = 0
    for seed in range(24):
        day = random_day(seed, requests=2)
        for stops in random.Random(seed).sample(list(orders(("r0", "r1"))), 2):
            chosen = paratransit.check(day, plan(Route("v0#1", stops)))
            starts = list(np.arange(0.2 * seed, 170, 4.9))
            if chosen.feasible:
                best = PROBLEM.finish(day, plan(Route("v0#1", stops))).routes[0].start
                starts += [max(best + step, 0.0) for step in (-2, -1, -0.1, 0.1, 1, 2)]
            scan = (plan(Route("v0#1", stops, start)) for start in starts)
            verdicts = [v for v in (paratransit.check(day, timed) for timed in scan) if v.feasible]
            feasible += bool(verdicts)
            assert all(chosen.feasible and chosen.objective <= v.objective + 1e-6 for v in verdicts)
    assert feasible > 10
