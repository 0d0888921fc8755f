"""The classic problem in whole numbers, which is all that the other libraries take.

Every figure is rounded the safe way, so a plan that they accept keeps our rules. Stops are numbered
as in `instances.stops`, and the depots follow them.
"""

import importlib.util
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.arrays.stops import tabulate
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance, Vehicle
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_plan

Whole = NDArray[np.int64]

TICKS = 10_000
"""In a minute."""
MOST_REQUESTS = 2_500
_MOST_COST = 2e9
"""VROOM's sums have 32 bits."""


@dataclass(frozen=True)
class WholeDay:
    instance: Instance
    vehicles: list[Vehicle]
    depots: list[int]
    """The stop of each vehicle's depot."""
    ticks: Whole
    cost: Whole
    fixed_cost: list[int]
    earliest: list[int]
    latest: list[int]
    service: list[int]
    horizon: int

    def shift(self, vehicle: Vehicle) -> tuple[int, int]:
        begins = up(vehicle.earliest)
        return begins, max(begins, self.down(vehicle.latest))

    def down(self, minutes: float) -> int:
        return math.floor(min(minutes * TICKS + 1e-4, self.horizon))

    @property
    def open_requests(self) -> list[int]:
        """Those whose windows have not been shut by rounding."""
        n, is_open = len(self.instance.requests), np.less_equal(self.earliest, self.latest)
        return np.flatnonzero(is_open[:n] & is_open[n:]).tolist()

    def post(self, routes: Sequence[Sequence[int]], job: Job) -> None:
        """`routes` are in the order of `vehicles`."""
        instance, place, cost = self.instance, tabulate(self.instance).place, 0.0
        for vehicle, stops in zip(self.vehicles, routes, strict=True):
            if stops:
                places = [vehicle.depot, *place[list(stops)], vehicle.depot]
                cost += instance.travel.distance_table[places[:-1], places[1:]].sum()
                cost += vehicle.fixed_cost
        names = (vehicle.name for vehicle in self.vehicles)
        job.incumbent.post_plan(to_plan(instance, dict(zip(names, routes, strict=True))), cost)

    def post_nothing(self, job: Job) -> bool:
        """Posts the plan that serves nobody, and says whether there can be no other."""
        self.post([[]] * len(self.vehicles), job)
        return not self.vehicles or not self.open_requests


def up(minutes: float) -> int:
    return math.ceil(minutes * TICKS - 1e-4)


def in_whole_numbers(instance: Instance, like_ticks: bool = False) -> WholeDay:
    """With `like_ticks`, an average leg costs about as much as it takes."""
    stops, travel, vehicles = tabulate(instance), instance.travel, list(instance.vehicles)
    depots = sorted({vehicle.depot for vehicle in vehicles})
    places = np.ix_(*[np.append(stops.place, depots).astype(int)] * 2)
    minutes, distance = travel.minutes_table[places], travel.distance_table[places]
    given = [*stops.earliest, *(vehicle.earliest for vehicle in vehicles), 0.0]
    busy = stops.service.sum() + minutes.max(axis=1, initial=0.0).sum() * 1.01 + 1
    closes = max((vehicle.latest for vehicle in vehicles), default=0.0)
    horizon = up(min(max(given) + busy, max(closes, *given), 2e9 / TICKS))
    fixed = np.array([vehicle.fixed_cost for vehicle in vehicles])
    dearest = distance.max(axis=1, initial=0.0).sum() + len(fixed) * distance.max(initial=0.0)
    # Above the cost of all driving, a fixed cost does no more than put vehicles first.
    fixed *= min(1.0, dearest / min(fixed[fixed > 0], default=1.0)) or 1.0
    scale = _MOST_COST / max(dearest + fixed.sum(), 1.0)
    if like_ticks and minutes.any() and distance.any():
        scale = min(TICKS * minutes.sum() / distance.sum(), 1000 * scale)
    return WholeDay(
        instance,
        vehicles,
        [len(stops.place) + depots.index(vehicle.depot) for vehicle in vehicles],
        np.ceil(minutes * TICKS - 1e-4).astype(np.int64),
        np.rint(distance * scale).astype(np.int64),
        np.rint(fixed * scale).astype(int).tolist(),
        [up(time) for time in stops.earliest],
        [math.floor(min(time * TICKS + 1e-4, horizon)) for time in stops.latest],
        [up(time) for time in stops.service],
        horizon,
    )


def require(package: str, method: str) -> None:
    if importlib.util.find_spec(package) is None:
        raise InputError(
            f"{method} is not installed. Install paratransit with its `peers` extra, as in "
            "`pip install '.[peers]'`."
        )


def refuse_unfit(instance: Instance, method: str, rides: bool, durations: bool) -> None:
    """`rides` and `durations` say which limits it can honour. One that cannot bind is no rule."""
    if (count := len(instance.requests)) > MOST_REQUESTS:
        raise InputError(f"{method} takes {MOST_REQUESTS:,} requests, not {count:,}. Use lns.")
    broken = {
        "travel times that vary with the time of day (speeds.csv)": instance.travel.varies,
        "a second seat layout (alt_seats, alt_wheelchairs)": any(
            len(vehicle.layouts) > 1 for vehicle in instance.vehicles
        ),
        "ride limits (max_ride, ride_constant, ride_factor)": not rides
        and any(
            instance.ride_limit(r) < r.dropoff.latest - r.pickup.earliest - r.pickup.service
            for r in instance.requests
        ),
        "a limit on a route's duration (max_duration)": not durations
        and any(v.max_duration < v.latest - v.earliest for v in instance.vehicles),
    }
    if rules := [rule for rule, is_broken in broken.items() if is_broken]:
        raise InputError(f"{method} cannot honour {', nor '.join(rules)}. Use the method lns.")
