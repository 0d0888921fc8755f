"""The checker, timetables and reasons where speeds vary."""

import math
import random
from collections import Counter
from dataclasses import replace

import pytest
from support.routing import plan, route
from support.rush_hours import random_plan, rush_hour_instance

from paratransit import Instance, check
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.settings import Rules, Settings
from paratransit.instances.travel.metrics import Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.plans.result import SolverError
from paratransit.plans.timetables.hard import timetabled

RUSH = Scaled(Plane(((0, 0), (10, 0), (30, 0))), Profile.of({480: 0.5, 600: 1.0}))
VAN = Vehicle("v#1", 0, ((3,),))
ALONE = plan(route("v#1", "+a -a"))


def trip(earliest, latest, max_ride=None, **rules):
    """It takes 20 minutes, and 40 from 08:00 to 10:00."""
    request = Request("a", End(1, earliest, latest), End(2), max_ride=max_ride)
    return Instance((request,), (VAN,), RUSH, settings=Settings(rules=Rules(**rules)))


def rules_broken(instance, times):
    return [v.rule for v in check(instance, plan(route("v#1", "+a -a", times))).violations]


def test_times_are_judged_at_the_speed_of_their_moment():
    instance = trip(0, 900, ride_constant=5, ride_factor=1)
    assert rules_broken(instance, [390, 400, 420, 450]) == []
    assert rules_broken(instance, [480, 500, 540, 600]) == []
    assert rules_broken(instance, [480, 500, 539.9, 600]) == ["travel"]
    assert rules_broken(instance, [480, 500, 545, 700]) == []
    (late,) = check(instance, plan(route("v#1", "+a -a", [390, 400, 426, 470]))).violations
    assert "limit of 25 min, by 1 min" in late.message


def test_a_ride_waits_for_the_rush_to_end():
    instance = trip(490, 620, max_ride=30)
    assert check(instance, ALONE).feasible is True
    (timed,) = timetabled(instance, ALONE).routes
    assert [timed.start, *(stop.time for stop in timed.stops)] == pytest.approx([560, 580, 610])
    too_early = check(trip(490, 570, max_ride=30), ALONE)
    assert (too_early.feasible, too_early.violations[0].rule) == (False, "ride")


def test_a_ride_that_never_fits_is_ruled_out_with_no_window_to_stop_it():
    instance = replace(trip(490, math.inf, 30), travel=replace(RUSH, profile=Profile.of({9: 0.5})))
    assert check(instance, ALONE).feasible is False


def test_a_near_miss_is_undecided_and_never_infeasible():
    instance = trip(490, 620, max_ride=39.999)
    verdict = check(instance, ALONE)
    assert (verdict.feasible, verdict.violations) == (None, ())
    assert check(instance, timetabled(instance, ALONE)).feasible


def test_the_checker_and_the_timetable_agree():
    outcomes = Counter()
    for seed in range(500):
        instance = rush_hour_instance(seed, requests=2 + seed % 2)
        untimed = random_plan(instance, random.Random(seed))
        verdict = check(instance, untimed)
        if any(violation.rule == "capacity" for violation in verdict.violations):
            continue
        outcomes[verdict.feasible] += 1
        if verdict.feasible:
            assert check(instance, timetabled(instance, untimed)).feasible, seed
        elif verdict.feasible is False:
            with pytest.raises(SolverError):
                timetabled(instance, untimed)
    assert min(outcomes[True], outcomes[False]) > 50 and outcomes[None] < 5


@pytest.mark.parametrize("seed", range(40))
def test_rules_drawn_tight_around_a_timetable_are_never_called_infeasible(seed):
    instance, rng = rush_hour_instance(seed), random.Random(seed)
    untimed, requests = random_plan(instance, rng), {r.id: r for r in instance.requests}
    start = leave = rng.uniform(0, 100)
    place = 0
    for stop in untimed.routes[0].stops:
        request = requests[stop.request]
        end = getattr(request, stop.kind)
        time = leave + instance.travel.minutes(place, end.place, leave) + rng.choice([0, 0, 9])
        end = replace(end, earliest=max(time - rng.choice([0, 50]), 0), latest=time + 0.01)
        ride = time - (request.max_ride or 0) if stop.kind == "dropoff" else time + end.service
        requests[stop.request] = replace(request, max_ride=ride, **{stop.kind: end})
        place, leave = end.place, time + end.service
    duration = leave + instance.travel.minutes(place, 0, leave) - start
    vehicle = Vehicle("v0#1", 0, ((9, 9),), max_duration=duration)
    instance = replace(instance, requests=tuple(requests.values()), vehicles=(vehicle,))
    assert check(instance, untimed).feasible is not False
    assert check(instance, timetabled(instance, untimed)).feasible


def test_nobody_waits_aboard_or_leaves_the_depot_early():
    requests = (
        Request("a", End(1, 400, 560), End(2)),
        Request("b", End(1, 540, 560), End(2)),
        Request("c", End(1), End(2, 800, 830)),
    )
    shared = plan(route("v#1", "+a +b -a -b +c -c"))
    (timed,) = timetabled(Instance(requests, (VAN,), RUSH), shared).routes
    times = [timed.start, *(stop.time for stop in timed.stops), timed.end]
    assert times == pytest.approx([540, 560, 560, 600, 600, 780, 800, 830])
