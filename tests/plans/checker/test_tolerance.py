from dataclasses import replace

import pytest
from support.routing import plan, route

import paratransit
from paratransit import Instance
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.settings import Rules, Settings
from paratransit.instances.travel.metrics import Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.plans.formats.reading import as_given
from paratransit.plans.job import Incumbent
from paratransit.problems.registry import PROBLEMS
from paratransit.running.results import post_start

HARD = ["darp", "online", "multidepot"]
STREET = Plane(tuple((10.0 * k, 0.0) for k in range(3)))


def day(problem, *requests, tolerance=1e-6, travel=STREET):
    rules = Rules(max_delay=0) if problem == "multidepot" else Rules()
    settings = Settings(problem=problem, rules=rules, tolerance=tolerance)
    return Instance(requests, (Vehicle("van#1", 0, ((4,),)),), travel, settings=settings)


def started(instance, start):
    incumbent = Incumbent()
    post_start(PROBLEMS[instance.problem], instance, as_given(start), incumbent)
    return incumbent.plan


@pytest.mark.parametrize("problem", HARD)
@pytest.mark.parametrize("times", [[470, 480, 483, 493, 493, 513], None])
def test_a_route_with_no_valid_timetable_is_not_excused(problem, times):
    a, b = (Request(id, End(1, t, t), End(2), max_ride=10) for id, t in (("a", 480), ("b", 483)))
    instance, shared = day(problem, a, b, tolerance=3), plan(route("van#1", "+a +b -a -b", times))
    assert paratransit.check(instance, shared).feasible is False
    assert started(instance, shared) is None


@pytest.mark.parametrize("problem", [*HARD, "soft"])
def test_rounded_times_are_excused_and_a_start_gets_exact_ones(problem):
    instance = day(problem, Request("a", End(1, 480.4, 490), End(2)))
    rounded, wide = plan(route("van#1", "+a -a", [470.4, 480, 490, 510])), {"tolerance": 0.5}
    assert paratransit.check(instance, rounded).feasible is False
    assert paratransit.check(instance, rounded, settings=wide).feasible
    loose = day(problem, *instance.requests, tolerance=0.5)
    assert paratransit.check(instance, started(loose, rounded)).feasible


@pytest.mark.parametrize("problem", HARD)
@pytest.mark.parametrize("travel", [STREET, Scaled(STREET, Profile.of({900: 0.5}))])
@pytest.mark.parametrize("late", [0, 6e-7, 1e-6, 1.5e-6])
def test_the_allowance_holds_once_whatever_the_tolerance(problem, travel, late):
    request = Request("a", End(1, 480, 480), End(2, 0, 490 - late))
    instance, direct = day(problem, request, travel=travel), plan(route("van#1", "+a -a"))
    assert paratransit.check(instance, direct).feasible == (late <= 1e-6)
    shaved = plan(route("van#1", "+a -a", [470, 480, 490 - late / 2, 510 - late / 2]))
    assert paratransit.check(instance, shaved).feasible == (late <= 1e-6)
    if late <= 1e-6:
        strict = replace(instance, settings=day(problem, tolerance=0).settings)
        assert paratransit.check(strict, started(strict, direct)).feasible
