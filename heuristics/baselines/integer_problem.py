"""The classic problem in integers, which is all that the baseline libraries take.

Times are in ticks, and rounded the safe way, so a plan that a library accepts keeps our rules.
Request r has stops r and n + r, and the depots follow them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance

TICKS_PER_MINUTE = 10_000
_FLOAT_ERROR = 1e-4
"""Ticks. A time that is a whole number of ticks must not be rounded past itself."""
_MAX_SUM = 2e9
"""VROOM's sums of costs and of times have 32 bits."""


class IntegerVehicle(NamedTuple):
    depot: int
    """Its stop."""
    capacity: tuple[int, ...]
    fixed_cost: int
    earliest: int
    latest: int
    max_duration: int


class IntegerProblem(NamedTuple):
    """`travel` and `cost` are matrices over stops and depots. No time exceeds `horizon`."""

    vehicles: list[IntegerVehicle]
    travel: NDArray[np.uint32]
    cost: NDArray[np.int64]
    earliest: list[int]
    latest: list[int]
    service: list[int]
    load: list[list[int]]
    """The change in load, by stop and space."""
    max_ride: list[int]
    horizon: int

    @property
    def open_requests(self) -> list[int]:
        """The requests whose windows are open and in order, and whose direct trip is not too long.

        OR-Tools would take minutes to rule out one that misses by little, since it narrows each
        window by that little at a time.
        """
        n, is_open = len(self.max_ride), np.less_equal(self.earliest, self.latest)
        too_long = self.travel.diagonal(n)[:n] > self.max_ride
        in_order = np.less_equal(self.earliest[:n], self.latest[n:])
        return np.flatnonzero(is_open[:n] & is_open[n:] & in_order & ~too_long).tolist()


def to_integers(instance: Instance, cost_like_time: bool) -> IntegerProblem:
    """Costs are scaled to fill 32 bits, or so that an average leg costs its ticks."""
    stops, travel, vehicles = pack(instance).stops, instance.travel, instance.vehicles
    depots = sorted({vehicle.depot for vehicle in vehicles})
    places = np.ix_(*[np.append(stops.place, depots).astype(int)] * 2)
    minutes, distance = travel.minutes_table[places], travel.distance_table[places]
    last_opening = max([*stops.earliest, *(vehicle.earliest for vehicle in vehicles), 0.0])
    busy = stops.service.sum() + minutes.max(axis=1, initial=0.0).sum() * 1.01 + 1
    closing = max([last_opening, *(vehicle.latest for vehicle in vehicles)])
    horizon = _up(min(last_opening + busy, closing, _MAX_SUM / TICKS_PER_MINUTE))
    fixed = np.array([vehicle.fixed_cost for vehicle in vehicles], dtype=float)
    # VROOM bounds a plan's cost by the longest legs out of the stops, and by those into them.
    legs = max(distance.max(axis=axis, initial=0.0).sum() for axis in (0, 1))
    max_driving = legs + len(fixed) * distance.max(initial=0.0)
    # Above the cost of all driving, a fixed cost does no more than put vehicles first.
    fixed *= min(1.0, max_driving / min(fixed[fixed > 0], default=1.0)) or 1.0
    scale = _MAX_SUM / max(max_driving + fixed.sum(), 1.0)
    if cost_like_time and minutes.any() and distance.any():
        scale = min(TICKS_PER_MINUTE * minutes.sum() / distance.sum(), 1000 * scale)

    def down(time: float) -> int:
        return math.floor(min(time * TICKS_PER_MINUTE + _FLOAT_ERROR, horizon))

    fleet = [
        IntegerVehicle(
            len(stops.place) + depots.index(vehicle.depot),
            vehicle.layouts[0],
            round(fixed_cost * scale),
            _up(vehicle.earliest),
            max(_up(vehicle.earliest), down(vehicle.latest)),
            down(vehicle.max_duration),
        )
        for vehicle, fixed_cost in zip(vehicles, fixed.tolist(), strict=True)
    ]
    # In place, since each matrix may have 25 million entries.
    minutes *= TICKS_PER_MINUTE
    minutes -= _FLOAT_ERROR
    distance *= scale
    return IntegerProblem(
        fleet,
        np.ceil(minutes, out=minutes).clip(0, horizon + 1, out=minutes).astype(np.uint32),
        np.rint(distance, out=distance).astype(np.int64),
        [_up(time) for time in stops.earliest],
        [down(time) for time in stops.latest],
        [_up(time) for time in stops.service],
        stops.load.tolist(),
        [down(limit) for limit in stops.ride_limit],
        horizon,
    )


def _up(minutes: float) -> int:
    return math.ceil(minutes * TICKS_PER_MINUTE - _FLOAT_ERROR)
