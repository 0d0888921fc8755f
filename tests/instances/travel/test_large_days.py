import math
import random
from dataclasses import replace

import numpy as np
import pytest

import paratransit
from paratransit.instances.arrays.legs import leg, travel_legs
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel import lazy_matrix
from paratransit.instances.travel.metrics import Globe, Matrix, Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.kernels.jit import lean_kernel
from paratransit.validation.brute_force import optimum
from paratransit.validation.cases.multidepot import random_day
from paratransit.validation.cases.soft import soft_instance
from paratransit.validation.routing import random_instance

pytestmark = pytest.mark.plain_python


@pytest.fixture
def nothing_stored(monkeypatch):
    monkeypatch.setattr(lazy_matrix, "MAX_STORED", 1)


@lean_kernel
def _leg(legs, origin, destination, leave):
    return leg(legs, origin, destination, leave)


def points(spread):
    rng = random.Random(0)
    return tuple((40 + spread * rng.random(), -74 + spread * rng.random()) for _ in range(6))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Plane(points(20), 0.5),
        lambda: Globe(points(0.5), 0.4, 1.3),
        lambda: Globe(points(30), 0.4, 1.3),
        lambda: Scaled(Plane(points(20), 2.0), Profile.of({5: 0.5, 20: 1.5})),
    ],
)
def test_an_unstored_table_agrees_with_the_checker_in_python_and_in_kernels(nothing_stored, make):
    travel, pairs = make(), list(np.ndindex(6, 6))
    assert not lazy_matrix.is_stored(travel.minutes_table)
    table = travel.minutes_table[np.ix_(range(6), range(6))]
    assert table.ravel() == pytest.approx([travel.minutes(*pair) for pair in pairs], abs=1e-9)
    legs = [_leg(travel_legs(travel), *pair, 3.0) for pair in pairs]
    assert legs == pytest.approx([travel.minutes(*pair, 3.0) for pair in pairs], abs=1e-9)


def test_places_at_nodes_share_their_rows(nothing_stored):
    by_node, node = np.arange(9.0).reshape(3, 3), np.array([2, 0, 2, 1])
    table, stored = lazy_matrix.between_nodes(by_node, node), by_node[np.ix_(node, node)]
    everywhere = np.ix_(range(4), range(4))
    assert (table[everywhere] == stored).all() and (table.T[everywhere] == stored.T).all()
    assert (lazy_matrix.farthest(table) == stored.max(axis=1)).all()
    travel = Matrix(("a",), np.zeros((1, 1)))
    assert _leg(travel_legs(travel)._replace(table=table), 0, 3, 0.0) == stored[0, 3]


def test_a_bound_that_needs_stored_tables_gives_way_to_workload(nothing_stored):
    day = random_instance(1, slack=3)
    assert paratransit.bound(day).bound_method == "workload"
    with pytest.raises(paratransit.InputError, match="Use the method auto or workload"):
        paratransit.bound(day, "cuts")


@pytest.mark.parametrize("seed", range(8))
def test_workload_is_never_above_brute_force(seed):
    darp = random_instance(seed, 3, metric=seed % 3 > 0)
    for day in (darp, random_day(seed), soft_instance(seed, 2, metric=seed % 3 > 0)):
        result = paratransit.bound(day, "workload")
        assert (math.inf if result.bound is None else result.bound) <= optimum(day) + 1e-9


def test_workload_counts_full_vehicles():
    """Six riders go ten minutes at once, two to a car."""
    trips = tuple(Request(str(k), End(0, 0, 0), End(1, 0, 10)) for k in range(6))
    cars = tuple(Vehicle(f"car#{k}", 0, ((2,),), fixed_cost=100.0) for k in range(1, 5))
    day = Instance(trips, cars, Plane(((0.0, 0.0), (10.0, 0.0))))
    assert paratransit.bound(day, "workload").bound == pytest.approx(330)
    assert paratransit.bound(replace(day, vehicles=cars[:2]), "workload").status == "infeasible"
