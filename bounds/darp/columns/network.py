"""An instance as pricing sees it: whole ticks, shortest paths, and a few classes of vehicle."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.labels import LAST_TICK, Network, Ticks
from paratransit.instances.arrays.pruning import SLACK, Pruned
from paratransit.instances.routing import Instance, Vehicle
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.shortest_paths import take_shortcuts
from paratransit.plans.job import Job

MOST_CLASSES = 8


class VehicleClass(NamedTuple):
    """One vehicle that can do whatever any of its members can, and for no more."""

    depots: list[int]
    capacity: NDArray[np.int64]
    earliest: float
    latest: float
    max_duration: float
    fixed_cost: float
    names: list[str]


def vehicle_classes(kinds: list[list[Vehicle]]) -> list[VehicleClass]:
    """The kinds themselves if they are few. Otherwise like ones are merged."""
    ordered = sorted(kinds, key=lambda kind: (kind[0].depot, kind[0].fixed_cost, kind[0].earliest))
    classes = []
    for part in np.array_split(np.arange(len(kinds)), min(len(kinds), MOST_CLASSES)):
        members = [vehicle for k in part for vehicle in ordered[k]]
        classes.append(
            VehicleClass(
                depots=sorted({vehicle.depot for vehicle in members}),
                capacity=np.max([layout for v in members for layout in v.layouts], axis=0),
                earliest=min(vehicle.earliest for vehicle in members),
                latest=max(vehicle.latest for vehicle in members),
                max_duration=max(vehicle.max_duration for vehicle in members),
                fixed_cost=min(vehicle.fixed_cost for vehicle in members),
                names=[vehicle.name for vehicle in members],
            )
        )
    return classes


class Networks:
    """One network, whose depot is rewritten for each class in turn."""

    def __init__(self, instance: Instance, pruned: Pruned, job: Job, free: bool = False) -> None:
        """If `free`, driving costs nothing. If the job ends first, the result is unfit for use."""
        stops, travel, n = pruned.stops, instance.travel, len(instance.requests)
        self.classes = vehicle_classes(pruned.kinds)
        self.start, self.end = n, 2 * n + 1
        self.stops = np.delete(np.arange(2 * n + 2), [self.start, self.end])
        tables = [travel.distance_table, travel.minutes_table]
        cost, minutes = (table[np.ix_(stops.place, stops.place)] for table in tables)
        legs = [
            [
                (t[c.depots][:, stops.place].min(0), t[:, c.depots][stops.place].min(1))
                for t in tables
            ]
            for c in self.classes
        ]
        if not travel.metric:
            for k, table in enumerate((cost, minutes)):
                _shorten(table, [pair[k] for pair in legs], job)
        if free:
            for costs in (cost, *(leg for pair in legs for leg in pair[0])):
                costs[:] = 0.0
        longest = max(max(out.max(), back.max()) for _, (out, back) in legs)
        self._origin = stops.earliest.min() - longest
        span = (stops.latest + stops.service).max() + longest - self._origin
        self.span = float(span)
        self._rate = (LAST_TICK - 4) / max(span, 1.0)
        self._legs = [(*costs, *map(self._down, times)) for costs, times in legs]
        ticks, service = self._padded(self._down(minutes)), self._padded(self._down(stops.service))
        onward = ticks[:, n + 1 :].T.astype(np.int32) + service
        self.net = Network(
            cost=self._padded(cost),
            ticks=ticks,
            onward=np.ascontiguousarray(np.minimum(onward, LAST_TICK), dtype=np.int16),
            earliest=self._padded(self._down(stops.earliest - self._origin)),
            latest=self._padded(self._up(stops.latest - self._origin)),
            service=service,
            ride=self._up(np.append(stops.ride_limit, 0.0)),
            load=np.ascontiguousarray(np.pad(stops.load[:n].T, ((0, 0), (0, 1)))),
            capacity=np.zeros(len(instance.spaces), dtype=np.int64),
            prize=np.zeros(2 * n + 2),
            code=np.random.default_rng(0).integers(0, 2**50, n + 1),
        )

    def of_class(self, number: int, timed: bool) -> Network:
        """Unless `timed`, a route may last as long as the shift."""
        net, own, start, end = self.net, self.classes[number], self.start, self.end
        out, back, out_ticks, back_ticks = self._legs[number]
        net.cost[start, self.stops], net.cost[self.stops, end] = out, back
        net.ticks[start, self.stops], net.ticks[self.stops, end] = out_ticks, back_ticks
        net.onward[start] = np.minimum(net.ticks[:, end].astype(np.int32) + net.service, LAST_TICK)
        net.earliest[[start, end]] = self._down(np.array(own.earliest - self._origin))
        net.latest[[start, end]] = self._up(np.array(own.latest - self._origin))
        net.ride[start] = self._up(np.array(own.max_duration if timed else np.inf))
        net.capacity[:] = own.capacity
        return net

    def length(self, route: NDArray[np.int64]) -> float:
        """For the class that was asked for last."""
        cost = self.net.cost
        inside = cost[route[:-1], route[1:]].sum()
        return float(cost[self.start, route[0]] + inside + cost[route[-1], self.end])

    def _down(self, minutes: Floats) -> Ticks:
        return np.clip(np.floor(minutes * self._rate), 0, LAST_TICK).astype(np.int16)

    def _up(self, minutes: Floats) -> Ticks:
        return np.clip(np.ceil((minutes + SLACK) * self._rate), 0, LAST_TICK).astype(np.int16)

    def _padded(self, values: np.ndarray) -> np.ndarray:
        """With zeros for the two ends of the vehicle's day."""
        padded = np.zeros((self.end + 1,) * values.ndim, dtype=values.dtype)
        padded[np.ix_(*[self.stops] * values.ndim)] = values
        return padded


def _shorten(table: Floats, legs: list[tuple[Floats, Floats]], job: Job) -> None:
    """Replace the table, and the legs from and to the depots, by shortest paths."""
    take_shortcuts(table, lambda: job.over)
    for out, back in legs:
        out[:], back[:] = (out[:, None] + table).min(axis=0), (table + back).min(axis=1)
