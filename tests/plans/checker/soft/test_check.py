import itertools
import math
import random
from dataclasses import replace

import pytest
from support.routing import plan, route
from support.soft import random_order

import paratransit
from paratransit import InputError, Instance
from paratransit.instances.formats.benchmarks.heterogeneous import SPACES
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.instances.weights import Weights, riders, weights
from paratransit.plans.checker.soft.check import timetabled
from paratransit.plans.sequences import to_plan
from paratransit.validation.cases.soft import priced, soft_instance
from paratransit.validation.routing import with_rush_hour

ORDER = "+a +b -a -b"
TIMES = [0, 10, 30, 42, 54, 96]
MINUTES = {
    "travel": 80,
    "excess_ride": (42 - 12 - 20) + (54 - 32 - 20),
    "wait": 8 * 2,
    "duration": 96,
    "window_violation": 5 + 5 + 2 + 6,
    "ride_violation": 42 - 10 - 25,
    "duration_violation": 96 - 80,
}


def line(seats=3, fixed_cost=0.0):
    """Stops ten minutes apart on a line. `TIMES` breaks every soft rule, and waits with two."""
    a = Request("a", End(1, 15, 20, 2), End(3, 0, 40, 2), (2,), 25)
    b = Request("b", End(2, 30, 35, 2), End(4, service=2), (1,))
    van = Vehicle("v#1", 0, ((seats,),), 5, 90, 80, fixed_cost)
    return priced(Instance((a, b), (van,), Plane(tuple((10.0 * k, 0.0) for k in range(5)))))


def test_each_term_is_priced_as_by_hand():
    verdict = paratransit.check(line(), plan(route("v#1", ORDER, TIMES)))
    paper = dict(zip(MINUTES, (8, 3, 1, 1, 2, 2, 2), strict=True))
    assert verdict.feasible
    assert verdict.terms == {name: paper[name] * MINUTES[name] for name in MINUTES}
    assert verdict.objective == sum(verdict.terms.values())
    assert verdict.measures == {
        "route_duration": 96,
        "average_route_duration": 96,
        "waiting_time": 8,
        "average_waiting_time": 2,
        "ride_time": 52,
        "average_ride_time": 26,
    }


@pytest.mark.parametrize("name", Weights._fields)
def test_a_zero_weight_switches_its_term_off(name):
    timed = plan(route("v#1", ORDER, TIMES))
    full = paratransit.check(line(), timed)
    without = paratransit.check(line(), timed, settings={f"costs.{name}": 0})
    assert full.terms[name] > 0
    assert without.terms == full.terms | {name: 0}


@pytest.mark.parametrize(("name", "value"), [("wait", -1), ("comfort", 1), ("travel", "nan")])
def test_a_negative_or_unknown_weight_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"costs.{name}"):
        paratransit.read("example:soft", settings={f"costs.{name}": value})


def test_capacity_stays_hard():
    verdict = paratransit.check(priced(line(seats=2), [0] * 7), plan(route("v#1", ORDER)))
    assert not verdict.feasible
    assert [(v.rule, v.request) for v in verdict.violations] == [("capacity", "b")]


def test_a_fixed_cost_is_an_eighth_term():
    assert paratransit.check(line(fixed_cost=70), plan(route("v#1", ORDER))).terms["fixed"] == 70


@pytest.mark.parametrize(
    ("times", "broken"),
    [
        ([0, 10, 21, 42, 54, 96], [("travel", "b")]),
        ([0, 10, 30, 42, 54, 95], [("travel", None)]),
        ([None, None, None, 33, None, None], [("travel", "a")]),
        ([-1, 10, 30, 42, 54, 96], [("shift", None)]),
        ([None, None, None, 34 - 1e-7, None, None], []),
    ],
)
def test_no_price_buys_time(times, broken):
    verdict = paratransit.check(line(), plan(route("v#1", ORDER, times)))
    assert [(v.rule, v.request) for v in verdict.violations] == broken
    assert math.isfinite(verdict.objective)


def test_open_times_are_the_cheapest_of_all_whole_minutes():
    instance = priced(line(), [8, 1, 0.5, 1, 6, 2, 3])

    def cost(start, *waits):
        steps = (leg + wait for leg, wait in zip((10, 12, 12, 12, 42), (*waits, 0, 0), strict=True))
        times = list(itertools.accumulate(steps, initial=start))
        return paratransit.check(instance, plan(route("v#1", ORDER, times))).objective

    grid = {point: cost(*point) for point in itertools.product(range(11), *[range(5)] * 3)}
    untimed = paratransit.check(instance, plan(route("v#1", ORDER)))
    pinned = paratransit.check(instance, plan(route("v#1", ORDER, [9, *[None] * 5])))
    assert untimed.objective == pytest.approx(min(grid.values()))
    assert pinned.objective == pytest.approx(min(c for p, c in grid.items() if p[0] == 9))
    assert pinned.objective > untimed.objective


def test_with_varying_speeds_open_times_are_driveable_and_not_called_cheapest():
    for seed in range(15):
        instance = with_rush_hour(soft_instance(seed, 4, 1))
        roomy = replace(instance.vehicles[0], layouts=((9, 9),))
        instance = replace(instance, vehicles=(roomy,))
        untimed = to_plan(instance, {roomy.name: random_order(random.Random(seed), 4)})
        guessed = paratransit.check(instance, untimed)
        exact = paratransit.check(instance, timetabled(instance, untimed))
        assert guessed.feasible and exact.feasible
        assert guessed.objective == exact.objective
        assert guessed.measures.keys() - exact.measures.keys() == {"timetables_not_proven_cheapest"}


def test_a_rider_who_counts_against_several_spaces_waits_once():
    instance = replace(line(), spaces=SPACES)
    assert riders(instance, replace(instance.requests[0], load=(1, 1, 1, 1))) == 2


def test_the_example_and_the_generator_have_the_papers_weights(tmp_path):
    generated = paratransit.generate("soft", tmp_path, settings={"requests": 10})
    assert generated.problem == "soft"
    assert weights(generated) == (8, 3, 1, 1, 10, 10, 10)
    assert [math.isinf(r.pickup.latest) for r in generated.requests] == [True] * 5 + [False] * 5
    assert weights(paratransit.read("example:soft"))[:4] == (8, 3, 1, 1)
