"""A day-ahead instance and a sample of late requests, as arrays.

The early trips come first. Trip t is picked up at stop 2t and dropped at stop 2t + 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.day_ahead.instance import DayAhead, Grid, Prices
from paratransit.instances.day_ahead.scenarios import Sample, Trips, tabulate
from paratransit.instances.rounding import ALLOWANCE
from paratransit.instances.travel.lazy_matrix import read_only
from paratransit.instances.travel.metrics import EARTH_RADIUS_KM, Floats, Globe, Plane, Travel
from paratransit.kernels.jit import inline

Records = NDArray[Any]

STOP = np.dtype(
    [(name, np.float64) for name in ("earliest", "latest", "service", "max_ride")]
    + [(name, np.float64) for name in ("opens", "closes", "taxi")]
    + [(name, np.int32) for name in ("place", "seats", "wheelchairs")],
    align=True,
)
"""Minutes. No route is at a stop before `opens` or after `closes`. `taxi` is the day-ahead fare at
the pickup, and zero at the drop-off."""

CAR, VAN, TAXI = 0, 1, 2
TABLED_PLACES = 2_000
_TABLE, _STREETS, _STRAIGHT, _ARC = range(4)


class Roads(NamedTuple):
    """Travel, as tables or as points. A long history has too many places for tables."""

    kind: int
    distance: Floats
    minutes: Floats
    points: Floats
    speed: float
    diameter: float


class DayAheadData(NamedTuple):
    stops: Records
    edges: NDArray[np.int64]
    """Scenario s has the trips from `edges[s]` up to `edges[s + 1]`."""
    roads: Roads
    special: NDArray[np.bool_]
    capacity: NDArray[np.int64]
    """By kind: seats and wheelchairs."""
    available: NDArray[np.int32]
    period: float
    prices: Prices
    clustering: bool


def pack_data(instance: DayAhead, late: Sample) -> DayAheadData:
    early, roads = tabulate(instance, instance.requests), pack_roads(instance.travel)
    special = np.zeros(max(len(roads.distance), len(roads.points)), dtype=bool)
    special[list(instance.special)] = True
    return DayAheadData(
        pack_stops(np.concatenate([early, late.trips]), instance.prices),
        len(early) + late.edges,
        roads,
        special,
        np.array(instance.capacities, dtype=np.int64),
        instance.available,
        float(instance.period),
        instance.prices,
        instance.settings.clustering,
    )


def pack_stops(trips: Trips, prices: Prices) -> Records:
    stops = np.zeros(2 * len(trips), dtype=STOP)
    pickups, dropoffs = stops[::2], stops[1::2]
    for ends, name, sign in ((pickups, "pickup", 1), (dropoffs, "dropoff", -1)):
        ends["earliest"], ends["latest"] = trips[f"{name}_earliest"], trips[f"{name}_latest"]
        ends["service"], ends["max_ride"] = trips["service"], trips["max_ride"]
        ends["seats"], ends["wheelchairs"] = sign * trips["seats"], sign * trips["wheelchairs"]
    pickups["place"], dropoffs["place"] = trips["origin"], trips["destination"]
    pickups["taxi"] = prices.taxi_fee + prices.taxi * trips["distance"]
    longest = trips["service"] + trips["max_ride"]
    pickups["opens"] = np.maximum(pickups["earliest"], dropoffs["earliest"] - longest)
    pickups["closes"] = np.minimum(pickups["latest"], dropoffs["latest"])
    dropoffs["opens"] = np.maximum(pickups["earliest"], dropoffs["earliest"])
    dropoffs["closes"] = np.minimum(dropoffs["latest"], pickups["latest"] + longest)
    return stops


def pack_roads(travel: Travel) -> Roads:
    if not isinstance(travel, Plane) or len(travel.points) <= TABLED_PLACES:
        tables = (_one_layout(table) for table in (travel.distance_table, travel.minutes_table))
        return Roads(_TABLE, next(tables), next(tables), np.zeros((0, 3)), 1.0, 0.0)
    none, points, speed = (
        _one_layout(np.zeros((0, 0))),
        np.array(travel.points),
        float(travel.speed),
    )
    if isinstance(travel, Globe):
        lat, lon = np.radians(points).T
        unit = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
        return Roads(_ARC, none, none, unit, speed, 2 * EARTH_RADIUS_KM * travel.detour)
    flat = np.column_stack([points, np.zeros(len(points))])
    return Roads(_STREETS if isinstance(travel, Grid) else _STRAIGHT, none, none, flat, speed, 0.0)


def _one_layout(table: Floats) -> Floats:
    """numba compiles anew for each memory layout, and for writable arrays."""
    return read_only(np.ascontiguousarray(table, dtype=float).view())


@inline
def leg(roads: Roads, origin: int, destination: int) -> tuple[float, float]:
    """Distance and minutes."""
    a, b = np.uint32(origin), np.uint32(destination)
    if roads.kind == _TABLE:
        return roads.distance[a, b], roads.minutes[a, b]
    points = roads.points
    x, y, z = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1], points[a, 2] - points[b, 2]
    distance = abs(x) + abs(y) if roads.kind == _STREETS else math.sqrt(x * x + y * y + z * z)
    if roads.kind == _ARC:
        distance = roads.diameter * math.asin(min(distance / 2, 1.0))
    return distance, distance / roads.speed


@inline
def periods(data: DayAheadData, start: float, minutes: float) -> tuple[int, int]:
    """A route's first and last period. It does not take one that begins as it ends."""
    final = data.available.shape[1] - 1.0
    first = int(min((start + ALLOWANCE) / data.period, final))
    return first, max(first, int(min((start + minutes - ALLOWANCE) / data.period, final)))
