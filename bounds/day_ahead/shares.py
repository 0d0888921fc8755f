"""The least that each request can cost in an own vehicle, if each leg is paid for by load."""

from typing import NamedTuple

import numpy as np

from paratransit.bounds.day_ahead.pairs import Pairs
from paratransit.bounds.day_ahead.shortest_legs import direct
from paratransit.heuristics.day_ahead.data import DayAheadData
from paratransit.instances.travel.metrics import Floats


class Shares(NamedTuple):
    """By kind and trip."""

    costs: Floats
    """Infinite where it does not fit."""
    parts: Floats
    """Its least part of the load."""


def least_shares(data: DayAheadData, pairs: Pairs | None = None) -> Shares:
    """`data.roads` must be the `shortest_legs`. Without `pairs`, every vehicle is full."""
    pickups, distance = data.stops[::2], direct(data)[0]
    count_chairs = not pickups["seats"].all()
    loads = pickups["seats"] + count_chairs * pickups["wheelchairs"]
    shares = Shares(np.full((2, len(loads)), np.inf), np.ones((2, len(loads))))
    for kind, rate in enumerate((data.prices.car, data.prices.van)):
        seats, chairs = data.capacity[kind]
        fits = (pickups["seats"] <= seats) & (pickups["wheelchairs"] <= chairs)
        own, room, paid = loads[fits], max(seats + count_chairs * chairs, 1), distance[fits]
        if pairs is not None:
            paid, shares.parts[kind, fits] = _shared(paid, pairs.ridden[fits][:, fits], own, room)
        elif data.clustering:
            paid, shares.parts[kind, fits] = paid * own / room, own / room
        shares.costs[kind, fits] = rate * paid
    return shares


def _shared(alone: Floats, ridden: Floats, loads: Floats, room: int) -> tuple[Floats, Floats]:
    """The least distance paid for, and the least part of the load.

    A ride of a given length can have aboard only the partners that need no longer a one.
    """
    nearest = np.argsort(ridden, axis=1)
    lengths = np.column_stack([alone, np.take_along_axis(ridden, nearest, axis=1)])
    aboard = np.column_stack([loads, loads[nearest]]).cumsum(axis=1)
    parts, possible = loads[:, None] / aboard.clip(1, room), np.isfinite(lengths)
    paid = parts * np.where(possible, lengths, 0.0)
    return paid.min(axis=1, where=possible, initial=np.inf), parts.min(1, where=possible, initial=1)
