"""The checker, on plans that can be priced on paper."""

import itertools
import json
import math
from collections import Counter
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from support.day_ahead import generated, trip, written

import paratransit
from paratransit import Plan, Route, Stop
from paratransit.plans.checker.day_ahead.expected_cost import Evaluator, interval

REQUESTS = [
    trip("a", 1, 5, "08:00"),
    trip("b", 2, 4, "08:10"),
    trip("w", 5, 3, "08:00", wheelchairs=1),
]


def plan(*routes, subcontracted=()):
    """A route is written "car#1 +a -a"."""
    return {
        "subcontracted": list(subcontracted),
        "routes": [
            {
                "vehicle": vehicle,
                "stops": [
                    {"request": s[1:], "kind": "pickup" if s[0] == "+" else "dropoff"}
                    for s in stops
                ],
            }
            for vehicle, *stops in map(str.split, routes)
        ],
    }


def test_the_price_of_a_plan():
    verdict = paratransit.check(
        written(REQUESTS).read(), plan("car#1 +a +b -b -a", subcontracted="w")
    )
    assert verdict.feasible and verdict.interval == pytest.approx((8.2, 8.2))
    assert verdict.terms == pytest.approx(
        {"taxis_today": 5, "own_vehicles": 3.2, "taxis_tomorrow": 0}
    )
    # Myopic clusters b with the van request, for 5 units, and gives a the car.
    assert verdict.measures["myopic_cost"] == pytest.approx(5 + 0.8 * 4)


def test_a_late_request_that_saves_more_takes_the_car_from_an_early_one():
    history = [
        trip("x", 9, 1, "08:00", day="2027-01-01"),
        trip("y", 9, 8, "12:00", day="2027-01-02"),
    ]
    car = [{"id": "car", "seats": 3}]
    instance = written(REQUESTS[1:2], car, history, scenarios__fresh=0).read()
    verdict = paratransit.check(instance, plan("car#1 +b -b"))
    crowded, quiet = 0.8 * 8 + 1.2 * (3 + 2), 0.8 * (2 + 1)
    assert verdict.objective == pytest.approx((crowded + quiet) / 2)
    assert verdict.measures["cost_percentiles"][::100] == pytest.approx([quiet, crowded])


@pytest.mark.parametrize(
    ("routes", "taxis", "settings", "rules"),
    [
        (["car#1 +a -a"], "w", {}, {"missing"}),
        (["car#1 +a -a"], "abw", {}, {"duplicate"}),
        (["car#1 -a +a"], "bw", {}, {"precedence"}),
        (["car#1 +a"], "bw", {}, {"pairing"}),
        (["bus#1 +a -a"], "bw", {}, {"unknown_vehicle"}),
        (["car#1 +z -z"], "abwq", {}, {"unknown_request"}),
        (["car#1 +w -w"], "ab", {}, {"capacity"}),
        (["car#1 +a -a", "car#1 +b -b"], "w", {}, {"vehicle_count", "vehicle_reused"}),
        (["van#1 +w -w +b -b"], "a", {}, {"empty"}),
        (["van#1 +a +w -a -w"], "b", {}, {"window"}),
        (["car#1 +a +b -a -b"], "w", {"rules__ride_constant": 19}, {"ride"}),
        (["car#1 +a +b -b -a"], "w", {"clustering": False}, {"clustering"}),
    ],
)
def test_each_broken_rule_is_named(routes, taxis, settings, rules):
    verdict = paratransit.check(
        written(REQUESTS, **settings).read(), plan(*routes, subcontracted=taxis)
    )
    assert not verdict.feasible and {fault.rule for fault in verdict.violations} == rules


@pytest.mark.parametrize(
    ("pickup", "rule"),
    [(Stop("a", "pick-up"), "pairing"), (Stop("a", "pickup", math.nan), "timetable")],
)
def test_a_stop_that_is_built_wrongly_in_python_is_a_fault(pickup, rule):
    route = Route("car#1", (pickup, Stop("a", "dropoff")))
    verdict = paratransit.check(written(REQUESTS).read(), Plan((route,), (), ("b", "w")))
    assert [fault.rule for fault in verdict.violations] == [rule]


def test_a_result_checks_to_its_own_cost_and_its_times_cannot_be_moved():
    instance = generated(settings={"scenarios.fresh": 20})
    result = paratransit.solve(instance, "myopic", bound=False)
    document = json.loads(result.to_json())
    verdict = paratransit.check(instance, document)
    assert (verdict.objective, verdict.interval) == (result.objective, result.interval)
    document["plan"]["routes"][0]["stops"][0]["time"] += 1
    assert [fault.rule for fault in paratransit.check(instance, document).violations] == [
        "timetable"
    ]


def assignment_cost(assigner, rides, kinds):
    given = list(zip(rides, kinds, strict=True))
    busy = Counter((k, t) for r, k in given if k is not None for t in assigner.periods(r))
    if any(count > assigner.available[k][t] for (k, t), count in busy.items()):
        return np.inf
    return sum(1.2 * r.taxi if k is None else (0.8, 1)[k] * r.distance for r, k in given)


def least_assignment_cost(assigner, rides):
    choices = [[None, *(k for k in (0, 1) if ride.fits[k])] for ride in rides]
    return min(assignment_cost(assigner, rides, kinds) for kinds in itertools.product(*choices))


def test_optimal_assignment_against_every_assignment():
    for seed in range(6):
        evaluator = Evaluator(generated(seed, requests=7, late=0, cars=1, vans=1))
        rides, assigner = evaluator.early, evaluator.assigner
        cost = partial(assignment_cost, assigner, rides)
        least = least_assignment_cost(assigner, rides)
        assert cost(assigner.optimal([rides], 1.2)[0]) == pytest.approx(least)
        assert least - 1e-9 <= cost(assigner.greedy(rides, 1.2)) < np.inf


def test_a_day_whose_linear_program_is_fractional_is_assigned_whole():
    """The choices of vehicle conflict in a cycle of seven, so half of each is best."""
    assigner = Evaluator(written(REQUESTS).read()).assigner

    def ride(first, periods, fits):
        start, minutes = 480 + first * assigner.period, periods * assigner.period
        return SimpleNamespace(start=start, minutes=minutes, fits=fits, distance=1.0, taxi=10.0)

    both, car, van = (True, True), (True, False), (False, True)
    rides = [ride(0, 1, both), ride(2, 1, both), ride(0, 3, car), ride(0, 2, van), ride(1, 2, van)]
    assert assigner._solve([rides], 1.2, False) == [None]
    (kinds,) = assigner.optimal([rides], 1.2)
    least = least_assignment_cost(assigner, rides)
    assert assignment_cost(assigner, rides, kinds) == pytest.approx(least)


def test_a_request_may_not_be_left_unserved_and_a_route_starts_at_its_first_stop():
    instance = written(REQUESTS).read()
    left_out = plan("car#1 +a +b -b -a") | {"unserved": ["w"]}
    assert "unserved" in {v.rule for v in paratransit.check(instance, left_out).violations}
    for terminal in ("start", "end"):
        mistimed = plan("car#1 +a +b -b -a", subcontracted="w")
        mistimed["routes"][0][terminal] = 60
        (violation,) = paratransit.check(instance, mistimed).violations
        assert violation.rule == "timetable" and f"route's {terminal}" in violation.message


def test_the_interval_is_students():
    assert interval(np.array([1.0, 2, 3])) == pytest.approx((2 - 2.4841, 2 + 2.4841), abs=1e-4)
