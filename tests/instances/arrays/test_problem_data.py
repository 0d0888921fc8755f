import pickle
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import paratransit
from paratransit.instances.arrays.compatibility import can_carry, compatibility
from paratransit.instances.arrays.problem_data import derived, pack
from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.arrays.stops import Stops
from paratransit.validation.routing import random_instance


def test_threads_share_one_computation():
    calls = []

    @derived
    def slow(data):
        calls.append(data)
        time.sleep(0.01)
        return object()

    data = pack(random_instance(0))
    with ThreadPoolExecutor(4) as threads:
        assert len(set(threads.map(slow, [data] * 8))) == len(calls) == 1


def test_a_changed_or_pickled_copy_has_its_own_arrays():
    data = pack(random_instance(0, 3))
    assert pack(data) is data and data.pruned is data.pruned
    assert len(replace(data, requests=data.requests[:1]).pruned.stops.place) == 2
    copy = pickle.loads(pickle.dumps(data))
    assert copy.pruned is not data.pruned and (copy.pruned.arcs == data.pruned.arcs).all()


def test_the_compatibility_table_is_can_carry_for_every_pair():
    day = paratransit.read("example:darp")
    allowed, group = compatibility(day.vehicles, day.requests)
    assert allowed[:, group].tolist() == [
        [can_carry(v, r) for r in day.requests] for v in day.vehicles
    ]
    assert not allowed.all() and allowed.shape[1] < len(day.requests)


@pytest.mark.parametrize("problem", ["darp", "soft", "online", "multidepot"])
def test_a_default_solve_packs_its_instance_once(problem, monkeypatch):
    day, calls = paratransit.read(f"example:{problem}"), Counter()
    requests = pack(day).booked.requests

    def counted(cls, *fields, **named):
        caller = sys._getframe(1)
        given = caller.f_locals.get("instance")
        if given is not None and given.requests == requests and given.travel is day.travel:
            calls[caller.f_code.co_name] += 1
        return constructors[cls](cls, *fields, **named)

    constructors = {Stops: Stops.__new__, Pruned: Pruned.__new__}
    for record in constructors:
        monkeypatch.setattr(record, "__new__", counted)
    paratransit.solve(day, time_limit=1, threads=2)
    assert calls["tabulate"] == 1 and calls["prune"] <= 1
