"""The instance, its generator, and the samples of late requests."""

import pickle

import numpy as np
import pytest
from support.day_ahead import FLEET, generated, trip, written

import paratransit
from paratransit import InputError
from paratransit.instances.day_ahead.instance import CAR, VAN
from paratransit.instances.day_ahead.scenarios import sample

ONE = [trip("a", 1, 3, "08:00")]


def days(count):
    return [
        trip(d, 1, 2, 400 + d, day=f"2027-{1 + d // 28:02}-{1 + d % 28:02}") for d in range(count)
    ]


def test_the_generator_follows_the_paper():
    few, many = generated(3, late="5-10"), generated(3, late="20-25")
    assert few.requests == many.requests and len(few.requests) == 50
    assert few.available[:, [7 * 4, 10 * 4 - 1, 10 * 4]].tolist() == [[10, 10, 4], [3, 3, 3]]
    assert few.capacities == ((3, 0), (6, 6)) and few.prices == (0.8, 1, 1, 3, 1.2)
    assert pickle.loads(pickle.dumps(few)) == few


def test_late_requests_have_the_stated_distribution():
    instance = generated(late="20-25", special=0.3)
    late = sample(instance, "training", 1000)
    trips = late.trips
    assert set(np.diff(late.edges)) == set(range(20, 26))
    assert trips["wheelchairs"].mean() == pytest.approx(0.125, abs=0.01)
    for place in instance.special:
        assert (trips["origin"] == place).mean() == pytest.approx(0.3, abs=0.015)
    assert len(set(trips["origin"])) == len(set(trips["destination"])) == 49
    assert set(trips["distance"]) == set(range(1, 13))
    opens = np.maximum(trips["pickup_earliest"], trips["dropoff_earliest"] - trips["minutes"])
    assert (opens.min(), opens.max()) == (7 * 60, 10 * 60 - 1)


def test_each_purpose_has_its_own_stream_and_a_sample_only_grows():
    instance = generated()
    firsts = {
        sample(instance, p, 3).scenario(0).tobytes() for p in ("training", "fresh", "bounding")
    }
    assert len(firsts) == 3
    assert sample(instance, "fresh", 9).scenario(0).tobytes() in firsts


def test_history_is_split_into_days_that_choose_and_days_that_price(caplog):
    instance = written(ONE, history=days(41)).read()
    training, fresh = (
        set(sample(instance, purpose, 500).trips["pickup_latest"])
        for purpose in ("training", "fresh")
    )
    assert (len(training), len(fresh), len(training | fresh)) == (20, 21, 41)
    assert "too few days" not in caplog.text
    written(ONE, history=days(6)).read()
    assert "too few days: 6" in caplog.text


def test_a_row_with_only_its_day_is_a_day_without_late_requests():
    instance = written(ONE, history=[*days(2), {"day": "2027-06-01"}]).read()
    assert sorted(map(len, instance.late)) == [0, 1, 1]


def test_a_vehicle_counts_in_the_periods_that_its_shifts_cover_whole():
    fleet = [
        {"id": "car", "count": 2, "seats": 3, "earliest": "07:05", "latest": "08:05"},
        {"id": "car", "count": 1, "seats": 3, "earliest": "08:05", "latest": "08:40"},
    ]
    available = written(ONE, fleet).read().available
    assert available[CAR, 28:35].tolist() == [0, 2, 2, 2, 1, 1, 0] and not available[VAN].any()


def test_a_deadline_alone_gets_a_window():
    (request,) = written([trip("a", 1, 3, None, dropoff_latest="09:00")]).read().requests
    assert (request.dropoff.earliest, request.dropoff.latest) == (520, 540)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"costs__beta": 0.9}, "costs.beta cannot be 0.9"),
        ({"late__wheelchair": 1.5}, "late.wheelchair cannot be 1.5"),
        ({"late__special": -0.1}, "late.special cannot be -0.1"),
        ({"late__special": 0.6, "late__special_places": [[1, 1], [3, 1]]}, "at most 0.5"),
        ({"late__special_places": [[9, 9]]}, "late.special_places has"),
        ({"late__requests": "25-20"}, "late.requests cannot be '25-20'"),
        ({"late__earliest": "soon"}, "late.earliest cannot be 'soon'"),
        ({"files": {"history.csv": "day,pickup_x,pickup_y\n"}}, "history is empty"),
        ({"files": {"history.csv": ""}}, "history.csv"),
        ({"files": {"speeds.csv": "from,factor\n07:00,0.5\n"}}, "speeds.csv"),
        ({"requests": [trip("a", 1, 3, None)]}, "row 2, column pickup_time: the trip has no time"),
        ({"vehicles": [*FLEET, FLEET[0]]}, "on duty at the same time"),
    ],
)
def test_bad_input_is_refused_by_name(change, said):
    with pytest.raises(InputError, match=said):
        written(**{"requests": ONE} | change).read()


@pytest.mark.parametrize(("name", "value"), [("special", 1.2), ("late", "many")])
def test_a_bad_recipe_is_refused_by_name(tmp_path, name, value):
    with pytest.raises(InputError, match=f"{name} cannot be"):
        paratransit.generate("day-ahead", tmp_path, settings={name: value})
