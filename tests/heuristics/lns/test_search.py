from dataclasses import replace

import numpy as np
import pytest

import paratransit
from paratransit.heuristics.darp.lns import set_up
from paratransit.heuristics.lns import neighbours
from paratransit.instances.arrays import compatibility
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.settings import Settings
from paratransit.instances.travel.metrics import Matrix, Plane
from paratransit.plans.job import Job


def search(instance, iterations=300, **options):
    options |= {"iterations": iterations, "threads": 1, "bound": False}
    return paratransit.solve(instance, "lns", **options)


@pytest.mark.plain_python
def test_two_riders_who_are_each_other_s_shortcut_are_served():
    table = np.array([[0, 2, 30, 30], [2, 0, 2, 30], [30, 2, 0, 2], [5, 30, 2, 0]], float)
    trips = (Request(id, End(k), End(k + 2), max_ride=10) for k, id in enumerate("AB"))
    result = search(Instance((*trips,), (Vehicle("v#1", 0, ((4,),)),), Matrix((*"abcd",), table)))
    assert (result.status, result.objective) == ("feasible", 11)


@pytest.mark.plain_python
def test_two_riders_who_fill_each_other_s_wait_are_served():
    trips = (
        Request("A", End(0, 480, 480), End(1, 510, 530)),
        Request("B", End(2, 495, 495), End(3, 525, 540)),
    )
    plane = Plane(((0, 0), (10, 0), (0, 15), (10, 15)))
    day = Instance(trips, (Vehicle("v#1", 0, ((4,),)),), plane, settings=Settings("multidepot"))
    late = {"rules.max_delay": 10}
    assert search(replace(day, requests=trips[:1]), settings=late).plan.unserved
    assert search(day, settings=late).status == "feasible"


def test_a_rule_in_can_carry_is_all_that_the_engine_needs(tmp_path, monkeypatch):
    day = paratransit.generate("darp", tmp_path, settings={"requests": 30, "vehicles": 6})
    needs = {r.id: day.vehicles[k % 6].name for k, r in enumerate(day.requests[:6])}

    def kept(result):
        used = {stop.request: route.vehicle for route in result.plan.routes for stop in route.stops}
        return all(used[id] == name for id, name in needs.items())

    free = search(day, 2000)
    assert not kept(free)
    monkeypatch.setattr(compatibility, "can_carry", lambda v, r: needs.get(r.id, v.name) == v.name)
    monkeypatch.setattr(compatibility, "_request_key", lambda request: needs.get(request.id))
    monkeypatch.setattr(compatibility, "_vehicle_key", lambda vehicle: vehicle.name)
    assert kept(search(day, 2000))


@pytest.mark.parametrize("seconds", [np.inf, 1e6])
def test_neighbours_match_a_full_sort(tmp_path, seconds):
    data = set_up(paratransit.generate("darp", tmp_path, settings={"requests": 50})).data
    stops = data.stops[:100]
    opens, closes = stops["opens"], stops["closes"]
    between = np.maximum(opens - closes[:, None], opens[:, None] - closes).clip(0)
    middle = (opens + closes) / 2
    apart = data.minutes[np.ix_(stops["place"], stops["place"])] + 0.2 * between
    apart += 0.02 * np.abs(middle - middle[:, None])
    found = neighbours.with_neighbours(data, Job().within_seconds(seconds)).neighbours
    assert np.take_along_axis(apart, found, 1) == pytest.approx(np.sort(apart)[:, :64], abs=1e-3)
    assert neighbours.with_neighbours(data, Job(deadline=0.0)) is None
