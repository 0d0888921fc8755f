"""The day-ahead instance: early requests, cars and vans by period, and late requests."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.routing import Request
from paratransit.instances.settings import Settings
from paratransit.instances.travel.metrics import Floats, Plane, Travel

CAR, VAN = 0, 1
KINDS = ("car", "van")
HORIZON = 2880.0
"""Any later time counts as the last period."""
DEFAULT_PERIOD = 15.0


@dataclass(frozen=True)
class Grid(Plane):
    """Manhattan distances between x/y points."""

    def distance(self, origin: int, destination: int) -> float:
        (x, y), (to_x, to_y) = self.points[origin], self.points[destination]
        return abs(to_x - x) + abs(to_y - y)

    def distances(self, point: Floats, points: Floats) -> Floats:
        return np.abs(points - point).sum(axis=1)


class Prices(NamedTuple):
    """Car, van and taxi are for a unit of distance. The defaults are from Cremers et al. (2008)."""

    car: float = 0.8
    van: float = 1.0
    taxi: float = 1.0
    taxi_fee: float = 3.0
    beta: float = 1.2


@dataclass(frozen=True, slots=True)
class OwnVehicle:
    """A CAR or VAN of the agency's own, with its shifts in minutes after midnight."""

    name: str
    kind: int
    shifts: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Distribution:
    """Independent late requests, each with one rider and a window at one end.

    A day has `fewest` to `most` of them, with pickups from `earliest` to `latest` (minutes after
    midnight). `wheelchair` is the probability that one needs a wheelchair place.
    """

    fewest: int
    most: int
    earliest: float
    latest: float
    wheelchair: float
    probabilities: tuple[float, ...]
    """By place, the probability of a trip's end. Stored studies hash this field's name."""


@dataclass(frozen=True)
class DayAhead:
    """The early requests and the fleet of one day. A load is (seats, wheelchair places).

    `special` holds the places that late requests favour.
    """

    requests: tuple[Request, ...] = field(repr=False)
    vehicles: tuple[OwnVehicle, ...] = field(repr=False)
    capacities: tuple[tuple[int, int], ...]
    """The seats and wheelchair places of a car and of a van."""
    travel: Travel = field(repr=False)
    late: Distribution | tuple[tuple[Request, ...], ...] = field(repr=False)
    """A distribution, or the late requests of past days."""
    special: frozenset[int]
    settings: Settings

    @property
    def problem(self) -> str:
        return self.settings.problem

    @property
    def prices(self) -> Prices:
        given = {name: getattr(self.settings.costs, name) for name in Prices._fields}
        return Prices(**{name: float(value) for name, value in given.items() if value is not None})

    @property
    def period(self) -> float:
        return self.settings.rules.period or DEFAULT_PERIOD

    @cached_property
    def available(self) -> NDArray[np.int32]:
        """By kind and period, the vehicles that are on duty for the whole of it."""
        opens = self.period * np.arange(math.ceil(HORIZON / self.period))
        counts = np.zeros((len(KINDS), len(opens)), dtype=np.int32)
        for vehicle in self.vehicles:
            for earliest, latest in vehicle.shifts:
                whole = (earliest <= opens + 1e-9) & (opens + self.period <= latest + 1e-9)
                counts[vehicle.kind] += whole
        return counts
