import math
import random
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog
from support.two_run import morning, plan

import paratransit
from paratransit import Plan, Route, Stop
from paratransit.instances.errors import InputError
from paratransit.plans.checker.two_run.check import check, look_up
from paratransit.plans.two_run.routes import new_plan, new_route
from paratransit.validation.cases.two_run import draw


def broken(instance, *routes, **more):
    return sorted({v.rule for v in paratransit.check(instance, plan(*routes, **more)).violations})


@pytest.mark.parametrize(
    ("mobilities", "minutes"),
    [("a", 2.5), ("aaa", 3), ("w", 4), ("taa", 4), ("wt", 6), ("wtta", 9)],
)
def test_boarding_takes_exactly_its_time(mobilities, minutes):
    instance = morning([f"{k} A P {kind} 10" for k, kind in enumerate(mobilities)])

    def route(start):
        ids = range(len(mobilities))
        return " ".join(["u#1 A", *(f"+{k}@{start}" for k in ids), *(f"-{k}@480" for k in ids)])

    assert broken(instance, route(470 - minutes)) == []
    assert broken(instance, route(470 - minutes + 0.01)) == ["travel_time"]


@pytest.mark.parametrize(
    ("route", "rules"),
    [
        ("+a@395 -a@480", []),
        ("+a@394.99 -a@480", ["holding"]),
        ("+a@450 -a@479", ["window"]),
        ("+a@450 -a@510", []),
        ("+a@450 -a@510.01", ["window"]),
        ("+a -a@500", []),
        ("+a@390 -a", ["holding"]),
        ("+a@499 -a", ["window"]),
    ],
)
def test_windows_and_holding(route, rules):
    assert broken(morning(["a A P a 10"]), f"u#1 A {route}") == rules


def test_each_run_has_its_first_pickup():
    instance = morning(["a A Q a 10", "b B P a 10"], [(2, 4, 0)])
    assert broken(instance, "u#1 A +a@390 -a@400", "u#2 B +b@480 -b@500") == []
    assert broken(instance, "u#1 A +a@389 -a@400", "u#2 B +b -b") == ["window"]
    assert broken(instance, "u#1 A +a -a", "u#2 B +b@479 -b@500") == ["window"]


def test_the_link_between_runs():
    instance = morning(["a A P a 10", "b B P a 45"], [(2, 4, 0)])
    assert broken(instance, "u#1 A +a -a", "u#2 B +b -b") == []
    assert broken(instance, "u#1 B +b -b", "u#1 A +a -a") == ["window"]
    assert broken(instance, "u#1 A +a@450 -a@480", "u#1 B +b@520 -b@570") == ["link"]


def test_one_layout_a_day():
    riders = ["a A P a 1", "b A P a 2", "c B P o 1"]
    routes = "u#1 A +a +b -a -b", "u#1 B +c -c"
    assert broken(morning(riders, [(1, 2, 0, 1, 2)]), *routes) == ["layout"]
    assert broken(morning(riders, [(1, 4, 0, 2, 2)]), *routes) == []
    assert broken(morning(riders, [(1, 4, 1)]), *routes) == ["capacity"]
    assert broken(morning(riders, [(1, 4, 1)], oversized_places=1), *routes) == []


def test_a_transfer_rider_needs_places_in_some_layout():
    riders, route = ["a A P t 1", "b A P a 2"], "u#1 A +a +b -a -b"
    assert broken(morning(riders, [(1, 2, 0)]), route) == ["lift"]
    assert broken(morning(riders, [(1, 2, 0, 0, 1)]), route) == []


def test_homes_board_together_unless_no_vehicle_holds_them():
    riders, routes = ["a A P a 1", "b A P a 1", "c A P a 1"], ("u#1 A +a +b -a -b", "u#2 A +c -c")
    assert broken(morning(riders, [(2, 3, 0)]), *routes) == ["together"]
    assert broken(small := morning(riders, [(2, 2, 0)]), *routes) == []
    assert broken(small, "u#1 A +a@450 +b@460 -a -b", routes[1]) == ["together"]
    assert broken(morning(riders, [(2, 3, 0)]), routes[0], unserved=["c"]) == []


@pytest.mark.parametrize(
    ("routes", "rules"),
    [
        (["u#1 A +a +b -b -a"], []),
        (["u#1 A +a -a +b -b"], ["pickups_first"]),
        (["u#1 B +a +b -b -a"], ["run"]),
        (["u#1 C +a +b -b -a"], ["run"]),
        (["u#1 A +a -a", "u#1 A +b -b"], ["vehicle_reused"]),
        (["u#1 A +a -a"], ["missing"]),
        (["u#9 A +a +b -b -a"], ["unknown_vehicle"]),
        (["u#1 A +a +b +z -b -a"], ["unknown_request"]),
        (["u#1 A +a +b -b"], ["pairing"]),
    ],
)
def test_structure(routes, rules):
    assert broken(morning(["a A P a 1", "b A Q a 2"]), *routes) == rules


def test_plans_without_times_agree_with_a_linear_program():
    outcomes = set()
    for seed in range(60):
        instance = draw(rng := random.Random(seed)).read()
        routes = [
            new_route("u#1", sorted(riders, key=lambda r: r.place), rng.sample(riders, len(riders)))
            for run in "AB"
            if (riders := [rider for rider in instance.riders if rider.run == run])
        ]
        drawn = new_plan(instance, routes)
        rules = {v.rule for v in check(instance, drawn).violations}
        visits = [visit for tour in look_up(instance, drawn)[0][0] for visit in tour.visits]
        outcomes.add(feasible := has_timetable(instance, visits))
        assert feasible != bool(rules & {"window", "holding", "link", "travel_time"}), seed
    assert outcomes == {True, False}


def has_timetable(instance, visits):
    rules, unit, rows, limits = instance.rules, np.eye(len(visits)), [np.zeros(len(visits))], [0]
    for k, (a, b) in enumerate(pairwise(visits)):
        stay = instance.boarding(a.riders) if a.is_pickup else rules.facility_visit
        rows.append(unit[k] - unit[k + 1])
        limits.append(-stay - instance.travel.minutes(a.place, b.place))
    for rider in instance.riders:
        boards, leaves = (k for k, visit in enumerate(visits) if rider in visit.riders)
        rows.append(unit[leaves] - unit[boards])
        limits.append(rules.max_holding - rules.facility_visit)
    windows = [
        (instance.opens[r.run], None) if v.is_pickup else (r.facility.earliest, r.facility.latest)
        for v, r in ((visit, visit.riders[0]) for visit in visits)
    ]
    return linprog(np.zeros(len(visits)), rows, limits, bounds=windows).status == 0


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (",A,", ",C,", "column run"),
        ("ambulatory", "stretcher", "column mobility"),
        (",F", ",Nowhere", "column facility"),
    ],
)
def test_unknown_names_are_refused_with_their_row(tmp_path, old, new, told):
    paratransit.generate("two-run", tmp_path, settings={"riders": 8})
    lines = (tmp_path / "riders.csv").read_text().splitlines(keepends=True)
    row = next(k for k, line in enumerate(lines) if old in line)
    lines[row] = lines[row].replace(old, new)
    (tmp_path / "riders.csv").write_text("".join(lines))
    with pytest.raises(InputError, match=f"riders.csv, row {row + 1}.*{told}"):
        paratransit.read(tmp_path)


def test_speeds_and_bad_times_are_refused_by_name(tmp_path):
    paratransit.generate("two-run", tmp_path, settings={"riders": 4})
    assert paratransit.read(tmp_path, settings={"two_run.a_from": "6:45"}).opens["A"] == 405
    with pytest.raises(InputError, match=r"two_run\.b_from"):
        paratransit.read(tmp_path, settings={"two_run.b_from": "soon"})
    (tmp_path / "speeds.csv").write_text("from,factor\n07:00,0.5\n")
    with pytest.raises(InputError, match=r"speeds\.csv"):
        paratransit.read(tmp_path)


@pytest.mark.parametrize("first", [450.0, math.nan])
def test_a_time_that_is_no_number_is_a_fault(first):
    instance = morning(["a A P a 10", "b A P a 10"])
    pickups = Stop("a", "pickup", first), Stop("b", "pickup", math.nan)
    route = Route("u#1", (*pickups, Stop("a", "dropoff"), Stop("b", "dropoff")))
    assert not paratransit.check(instance, Plan((route,))).feasible
