"""Quickest paths, against scipy and against a twin that relaxes every arc until none helps."""

import math
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from paratransit import Instance
from paratransit.instances.arrays.legs import latest_departure, leg, tabulate_legs, travel_legs
from paratransit.instances.errors import InputError
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.settings import Settings
from paratransit.instances.travel.roads import by_class, cache
from paratransit.instances.travel.roads.by_class import ByClass
from paratransit.instances.travel.roads.graph import ARC, Roads
from paratransit.instances.travel.roads.network import Network
from paratransit.instances.travel.speeds import Profile, Scaled

PLACES = 6


def random_network(seed, size=24):
    """A ring, so that chains of passing nodes abound, with chords, loops and parallel arcs."""
    rng = random.Random(seed)
    ends = [(k, (k + 1) % size) for k in range(size)]
    ends += [(b, a) for a, b in ends if rng.random() < 0.7] + rng.sample(ends, 2)
    ends += [(rng.randrange(size), rng.randrange(size)) for _ in range(seed % 4 * 5)]
    minutes = [rng.choice([0.0, 2.0, rng.uniform(0, 9), rng.uniform(0, 9)]) for _ in ends]
    arcs = [(*pair, m / 2, m, rng.randrange(3)) for pair, m in zip(ends, minutes, strict=True)]
    points = np.array([(k, k * k) for k in range(size)], dtype=float)
    roads = Roads(np.arange(size).astype(str), points, np.array(arcs, ARC), tuple("abc"), False)
    nodes = np.array([rng.randrange(size) for _ in range(PLACES)])
    return Network(roads, [tuple(point) for point in points[nodes].tolist()], nodes)


def random_profiles(seed):
    rng = random.Random(seed)
    changes = ({rng.randrange(400): rng.choice([0.2, 0.6, 1.3]) for _ in "12"} for _ in "abc")
    return [Profile.of(change) for change in changes]


def slow_arrivals(arcs, profiles, origin, leave):
    arrive, changed = {origin: leave}, True
    while changed:
        changed = False
        for tail, head, _, free, road_class in arcs:
            if tail in arrive:
                time = arrive[tail] + profiles[road_class].minutes(free, arrive[tail])
                if time < arrive.get(head, math.inf):
                    arrive[head], changed = time, True
    return arrive


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.plain_python
def test_constant_speeds_agree_with_scipy(seed):
    network = random_network(seed)
    dense = np.full((24, 24), np.inf)
    arcs = network.roads.arcs
    np.minimum.at(dense, (arcs["tail"], arcs["head"]), arcs["minutes"])
    expected = dijkstra(csgraph_from_dense(dense, np.inf))[np.ix_(network.nodes, network.nodes)]
    assert network.minutes_table == pytest.approx(expected)
    assert network.distance_table == pytest.approx(expected / 2)
    line = [int(x) for x, _ in network.path(0, 1)]
    assert (line[0], line[-1]) == tuple(network.nodes[:2])
    assert dense[line[:-1], line[1:]].sum() == pytest.approx(expected[0, 1])


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.plain_python
def test_speeds_by_class_agree_with_the_twin(seed):
    network, profiles = random_network(seed), random_profiles(seed)
    travel = ByClass(network, profiles, 15.0)
    legs, nodes = travel_legs(travel), network.nodes
    for leave in range(0, 450, 15):
        arrive = slow_arrivals(network.roads.arcs.tolist(), profiles, nodes[0], leave)
        for to in range(PLACES):
            minutes = travel.minutes(0, to, leave)
            assert minutes == pytest.approx(arrive[nodes[to]] - leave, abs=1e-9)
            assert travel.minutes(0, to) - 1e-9 <= minutes <= travel.most_minutes(0, to) + 1e-9
            between = travel.minutes(0, to, leave + 4)
            assert leave + minutes < leave + 4 + between
            assert leg(legs, 0, to, leave + 4) == pytest.approx(between, abs=1e-9)
            assert latest_departure(legs, 0, to, leave + 4 + between) == pytest.approx(leave + 4)
    least = travel.minutes_table
    assert travel.metric_minutes and (least[:, None] <= least[:, :, None] + least + 1e-9).all()
    assert pickle.loads(pickle.dumps(travel)) == travel


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.plain_python
def test_one_profile_needs_no_search_by_the_clock(seed):
    network, profile = random_network(seed), random_profiles(seed)[0]
    scaled, searched = Scaled(network, profile), ByClass(network, [profile] * 3, 10.0)
    for leave in range(0, 450, 7):
        assert scaled.minutes(0, 1, leave) == pytest.approx(searched.minutes(0, 1, leave))


def test_a_large_instance_has_rows_only_where_vehicles_can_leave(monkeypatch):
    monkeypatch.setattr(by_class, "SMALL_WORK", 0)
    travel = ByClass(random_network(1), random_profiles(1), 5.0)
    requests = (
        Request("a", End(1, 100, 122, 2), End(2, service=2), max_ride=60),
        Request("b", End(3, service=2), End(4, 250, 280, 2), max_ride=60),
    )
    instance = Instance(requests, (Vehicle("v#1", 0, ((2,),)),), travel)
    legs = tabulate_legs(instance)
    for place, span in enumerate([(0, 500), (102, 124), (104, 186), (190, 280), (252, 282)]):
        for leave in np.linspace(*span, 30):
            assert leg(legs, place, 5, leave) == pytest.approx(travel.minutes(place, 5, leave))
    late, soft = (
        tabulate_legs(replace(instance, settings=Settings(problem=name)))
        for name in ("multidepot", "soft")
    )
    assert leg(late, 4, 5, 312) == pytest.approx(travel.minutes(4, 5, 312))
    assert len(legs.table) <= len(late.table) < len(soft.table)
    monkeypatch.setattr(by_class, "MAX_TABLE_BYTES", 1000)
    with pytest.raises(InputError, match=r"Raise travel\.interval"):
        tabulate_legs(instance)


def test_the_cache_follows_content_survives_damage_and_stays_small(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(cache, "SLOW_SECONDS", 0)
    monkeypatch.setattr(cache, "MAX_BYTES", 2500)

    def value(made, content):
        return cache.cached(lambda: (np.full(100, made),), content)[0][0]

    assert [value(1.0, "a"), value(2.0, "a")] == [1, 1]
    (file,) = (tmp_path / "roads").iterdir()
    file.write_bytes(file.read_bytes()[:300])
    assert [value(3.0, "a"), value(4.0, "a"), value(5.0, "b"), value(6.0, "c")] == [3, 3, 5, 6]
    assert len(list((tmp_path / "roads").iterdir())) == 2
