"""Speeds by time of day, against a twin that integrates them."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import brentq

import paratransit
from paratransit.instances.arrays.legs import latest_departure, leg, tabulate_legs, travel_legs
from paratransit.instances.arrays.stops import ride_terms, tabulate
from paratransit.instances.errors import InputError
from paratransit.instances.travel.metrics import Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.kernels.jit import lean_kernel


@lean_kernel
def there_and_back(legs, origin, destination, leave):
    minutes = leg(legs, origin, destination, leave)
    return minutes, latest_departure(legs, origin, destination, leave + minutes)


def slow_minutes(changes, free, leave):
    marks = sorted({0: 1.0, **changes}.items())
    ends = [start for start, _ in marks[1:]] + [math.inf]

    def short(arrive):
        spans = zip(marks, ends, strict=True)
        return free - sum(f * max(min(e, arrive) - max(s, leave), 0) for (s, f), e in spans)

    return brentq(short, leave - 1, leave + 1e4, xtol=1e-12) - leave if free else 0.0


def random_travel(seed):
    rng = random.Random(seed)
    changes = {rng.randrange(0, 300, 5): rng.choice([0.1, 0.5, 1, 1.4]) for _ in range(seed % 9)}
    plane = Plane(tuple((rng.uniform(0, 60), rng.uniform(0, 60)) for _ in range(4)))
    return changes, Scaled(plane, Profile.of(changes), rng.choice([7.5, 10, 60]))


@pytest.mark.parametrize("seed", range(18))
def test_times_are_exact_at_multiples_and_linear_between(seed):
    changes, travel = random_travel(seed)
    step = travel.interval
    for slot in range(int(360 / step)):
        low, high = (
            slow_minutes(changes, travel.distance(0, 1), (slot + k) * step) for k in (0, 1)
        )
        assert travel.minutes(0, 1, slot * step) == pytest.approx(low, abs=1e-8)
        assert travel.minutes(0, 1, (slot + 0.25) * step) == pytest.approx(0.75 * low + 0.25 * high)


@pytest.mark.parametrize("seed", range(18))
def test_the_kernel_agrees_and_later_is_never_earlier(seed):
    _, travel = random_travel(seed)
    legs = travel_legs(travel)
    for trip in [(0, 1), (2, 3), (1, 1)]:
        leaves = np.arange(-20, 400, 2.5)
        minutes = np.array([travel.minutes(*trip, leave) for leave in leaves])
        assert (np.diff(leaves + minutes) > 0).all()
        assert travel.minutes_table[trip] - 1e-9 <= minutes.min()
        assert travel.most_minutes_table[trip] + 1e-9 >= minutes.max()
        for leave, expected in zip(leaves, minutes, strict=True):
            assert there_and_back(legs, *trip, leave) == pytest.approx((expected, leave), abs=1e-8)
            assert travel.latest_departure(*trip, leave + expected) == pytest.approx(
                leave, abs=1e-8
            )
    assert there_and_back(legs, 0, 1, math.inf)[1] == math.inf


def folder(path, speeds, places="x"):
    if places == "x":
        trips = "pickup_x,pickup_y,dropoff_x,dropoff_y\n0,0,20,0\n"
        fleet, settings = "depot_x,depot_y,seats\n0,0,3\n", ""
    else:
        trips, fleet = "pickup_node,dropoff_node\na,b\n", "depot_node,seats\na,3\n"
        settings = "[travel]\nmatrix = 'minutes.csv'\n"
        (path / "minutes.csv").write_text(",a,b\na,0,20\nb,7,0\n")
    (path / "settings.toml").write_text(settings + "[rules]\nride_constant = 5\nride_factor = 2\n")
    (path / "requests.csv").write_text(trips)
    (path / "vehicles.csv").write_text(fleet)
    (path / "speeds.csv").write_text("road_class,from,factor\n" + speeds)
    return paratransit.read(path)


@pytest.mark.parametrize("places", ["x", "node"])
def test_a_folder_slows_down_halfway_and_past_midnight(tmp_path, places):
    instance = folder(tmp_path, ",25:00,0.25\n,08:00,0.5\n", places)
    travel, (request,) = instance.travel, instance.requests
    leaves = [0, 470, 475, 480, 1450, 3000]
    assert travel.varies
    assert [travel.minutes(0, 1, leave) for leave in leaves] == [20, 30, 35, 40, 40, 80]
    assert travel.distance(0, 1) == travel.minutes(0, 1) == 20
    assert instance.ride_limit(request, 470) == 65
    assert tabulate(instance).ride_limit[0] == 165
    assert [terms[0] for terms in ride_terms(instance)] == [5, 2]


def test_one_factor_all_day_is_constant(tmp_path):
    instance = folder(tmp_path, ",00:00,0.5\n,09:00,0.5\n")
    assert not instance.travel.varies
    assert there_and_back(tabulate_legs(instance), 0, 1, 3.0) == (40, 3)
    assert len(there_and_back.signatures) == 1


@pytest.mark.parametrize(
    ("speeds", "message"),
    [
        (",08:00,0\n", "row 2, column factor: at a speed factor of 0"),
        (",08:00,-1\n", "above zero"),
        (",08:00,60\n", "write 0.6"),
        (",,0.5\n", "column from: the cell is empty"),
        (",08:00,0.5\n,480,0.6\n", "row 3, column from: an earlier row also starts at 08:00"),
        ("primary,08:00,0.5\n", "needs a network"),
    ],
)
def test_faults_in_speeds_are_named(tmp_path, speeds, message):
    with pytest.raises(InputError, match=message):
        folder(tmp_path, speeds)
