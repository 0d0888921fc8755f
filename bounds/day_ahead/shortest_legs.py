"""The least distance and time between places, whatever stops are made on the way."""

import numpy as np

from paratransit.heuristics.day_ahead.data import DayAheadData, Roads, leg
from paratransit.instances.arrays.quickest import CLOSURE_PLACES
from paratransit.instances.travel.metrics import Floats, Travel
from paratransit.kernels.jit import lean_kernel
from paratransit.kernels.shortest_paths import take_shortcuts


def shortest_legs(travel: Travel, data: DayAheadData) -> Roads:
    """On a user's matrix, a way past other stops can be shorter than the direct one."""
    roads = data.roads
    if travel.metric or not data.clustering:
        return roads
    distance = _closure(roads.distance)
    if travel.metric_minutes:
        return roads._replace(distance=distance)
    same = np.array_equal(roads.distance, roads.minutes)
    return roads._replace(distance=distance, minutes=distance if same else _closure(roads.minutes))


def _closure(legs: Floats) -> Floats:
    """With many places, a detour counts only its shortest first leg and last leg."""
    table = legs.copy()
    if len(table) <= CLOSURE_PLACES:
        take_shortcuts(table)
    else:
        np.fill_diagonal(table, np.inf)
        np.add(table.min(axis=1)[:, None], table.min(axis=0), out=table)
        np.minimum(table, legs, out=table)
    table.flags.writeable = False
    return table


def direct(data: DayAheadData) -> Floats:
    """The distances of the trips, and their minutes."""
    legs = np.zeros((2, len(data.stops) // 2))
    _measure(data, legs)
    return legs


@lean_kernel
def _measure(data: DayAheadData, legs: Floats) -> None:
    for trip in range(legs.shape[1]):
        pickup, dropoff = data.stops[2 * trip], data.stops[2 * trip + 1]
        legs[0, trip], legs[1, trip] = leg(data.roads, pickup.place, dropoff.place)


def narrowed(data: DayAheadData) -> DayAheadData:
    """Windows tightened to leave time for the direct trip between pickup and drop-off."""
    stops = data.stops.copy()
    pickups, dropoffs = stops[::2], stops[1::2]
    minutes = pickups["service"] + direct(data)[1]
    pickups["closes"] = np.minimum(pickups["closes"], dropoffs["closes"] - minutes)
    dropoffs["opens"] = np.maximum(dropoffs["opens"], pickups["opens"] + minutes)
    return data._replace(stops=stops)
