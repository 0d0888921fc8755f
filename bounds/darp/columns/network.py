"""An instance as pricing sees it: whole ticks, requests in order of time, and classes of vehicle.

Everything here relaxes the instance, so that each real route is a route of its class's network,
at no higher cost.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.labels import INDEX_SHIFT, LAST_TICK, Network, Ticks
from paratransit.bounds.darp.columns.travel import (
    WINDOW_ALLOWANCE,
    close_triangles,
    least_minutes,
    longest_rides,
)
from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.arrays.stops import Stops
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

Route = NDArray[np.int64]
"""Its stops in a network, without the depot."""

_MAX_CELLS = 400


class VehicleClass(NamedTuple):
    """One vehicle that can do whatever any of its members can, and for no more."""

    depots: list[int]
    capacity: NDArray[np.int64]
    earliest: float
    latest: float
    max_duration: float
    fixed_cost: float
    serves: NDArray[np.bool_]
    """By request of the instance."""
    names: list[str]


def vehicle_classes(pruned: Pruned, most: int) -> list[VehicleClass]:
    """The kinds of vehicle themselves if they are few. Otherwise like ones are merged."""
    models = [kind[0] for kind in pruned.kinds]
    order = np.lexsort(np.transpose([(v.earliest, v.fixed_cost, v.depot) for v in models]))
    classes = []
    for kinds in np.array_split(order, min(len(order), most)):
        members = [vehicle for k in kinds for vehicle in pruned.kinds[k]]
        classes.append(
            VehicleClass(
                depots=sorted({vehicle.depot for vehicle in members}),
                capacity=np.max([layout for v in members for layout in v.layouts], axis=0),
                earliest=min(vehicle.earliest for vehicle in members),
                latest=max(vehicle.latest for vehicle in members),
                max_duration=max(vehicle.max_duration for vehicle in members),
                fixed_cost=min(vehicle.fixed_cost for vehicle in members),
                serves=np.asarray(pruned.serves[kinds].any(axis=0)),
                names=[vehicle.name for vehicle in members],
            )
        )
    return classes


class Networks:
    """The network of each class. They share their arrays, so only the latest asked for is valid.

    Args:
        data: an instance in which every request fits some vehicle.
        job: if it ends first, the result is unfit for use.
        free: whether driving costs nothing.
        duration_in_labels: whether pricing keeps the longest duration of a route exactly, which is
            slow where it binds. Otherwise the master has rows for it.
        merged: whether many kinds of vehicle are merged into a few classes.
    """

    def __init__(
        self,
        data: ProblemData,
        job: Job,
        free: bool = False,
        duration_in_labels: bool = False,
        merged: bool = True,
    ) -> None:
        pruned, n = data.pruned, len(data.requests)
        self.classes = vehicle_classes(pruned, (8 if n <= 1_000 else 3) if merged else 2**31)
        self.duration_in_labels = duration_in_labels
        self.requests = np.argsort(pruned.stops.earliest[:n], kind="stable")
        """By request of the network: its number in the instance."""
        self.start, self.end = n, 2 * n + 1
        self._stops = np.delete(np.arange(2 * n + 2), [self.start, self.end])
        self._in_instance = np.append(self.requests, n + self.requests)
        self._in_network = self._stops[np.argsort(self._in_instance)]
        by_stop = (field[self._in_instance] for field in pruned.stops[:-1])
        stops = Stops._make([*by_stop, pruned.stops.ride_limit[self.requests]])
        cost, minutes = self._tables(data, stops, free, job)
        out, back = minutes[2 * n :: 2, : 2 * n], minutes[: 2 * n, 2 * n + 1 :: 2]
        opens, closes = stops.earliest.min(), (stops.latest + stops.service).max()
        self._origin = max(opens - out.max(), min(opens, *(c.earliest for c in self.classes)))
        closes = min(closes + back.max(), max(closes, *(c.latest for c in self.classes)))
        self.span = float(closes - self._origin)
        """Minutes from the first start to the last end that a route can need."""
        self._rate = (LAST_TICK - 4) / max(self.span, 1.0)
        self._depot_legs: list[tuple[np.ndarray, ...]] = [
            (cost[k, : 2 * n].copy(), cost[: 2 * n, k + 1].copy(), *map(self._down, times))
            for k, *times in zip(range(2 * n, len(cost), 2), out, back.T, strict=True)
        ]
        ticks, service = self._down(minutes[: 2 * n, : 2 * n]), self._down(stops.service)
        ticks, service = self._padded(ticks), self._padded(service)
        onward = ticks[:, n + 1 :].T.astype(np.int32) + service
        earliest = self._padded(self._down(stops.earliest - self._origin - WINDOW_ALLOWANCE))
        self._latest = self._padded(self._up(stops.latest - self._origin))
        index = np.arange((LAST_TICK >> INDEX_SHIFT) + 2) << INDEX_SHIFT
        self._net = Network(
            cost=self._padded(cost[: 2 * n, : 2 * n]),
            ticks=ticks,
            onward=np.ascontiguousarray(np.minimum(onward, LAST_TICK), dtype=np.int16),
            earliest=earliest,
            latest=self._latest.copy(),
            service=service,
            ride=self._up(np.append(longest_rides(data, stops, self.requests), 0.0)),
            load=np.ascontiguousarray(np.pad(stops.load[:n].T, ((0, 0), (0, 1)))),
            capacity=np.zeros(len(data.spaces), dtype=np.int64),
            closed=np.searchsorted(np.maximum.accumulate(self._latest[:n]), index),
            opened=np.searchsorted(earliest[:n], index + (1 << INDEX_SHIFT)),
            code=np.random.default_rng(0).integers(0, 2**50, n + 1),
            dual=np.zeros(2 * n + 2),
            cell_cost=np.zeros(1),
            cell_ticks=LAST_TICK + 1,
            duration=LAST_TICK,
        )
        # No route comes back to its start, so no label on the road dominates a later start.
        self._net.cost[self._stops, self.start] = np.inf
        self._net.ticks[self._stops, self.start] = LAST_TICK
        self._grids = [self._grid(own, 120 if n <= 300 else 60) for own in self.classes]
        self._current = -1

    def cells(self, number: int) -> int:
        """In the grid of the class's start times. With one, it has no rows for route duration."""
        return self._grids[number][0]

    def of_class(self, number: int) -> Network:
        """The class's network. The caller sets `dual`, and replaces `cell_cost` if it is not 0."""
        net, own, start, end = self._net, self.classes[number], self.start, self.end
        if number != self._current:
            self._current, stops = number, self._stops
            out, back, out_ticks, back_ticks = self._depot_legs[number]
            net.cost[start, stops], net.cost[stops, end] = out, back
            net.ticks[start, stops], net.ticks[stops, end] = out_ticks, back_ticks
            home = net.ticks[:, end].astype(np.int32) + net.service
            net.onward[start] = np.minimum(home, LAST_TICK)
            net.earliest[[start, end]], net.latest[[start, end]] = self._shift(own)
            net.latest[:start] = np.where(own.serves[self.requests], self._latest[:start], -1)
            net.capacity[:] = own.capacity
        net.ride[start] = self._up(own.max_duration if self.duration_in_labels else np.inf)
        cells, cell_ticks, duration = self._grids[number]
        return net._replace(cell_cost=np.zeros(cells), cell_ticks=cell_ticks, duration=duration)

    def from_instance(self, stops: list[int]) -> Route:
        """A route whose stops are numbered as in `instances.arrays.stops`."""
        return self._in_network[stops]

    def to_instance(self, route: Route) -> list[int]:
        """The inverse of `from_instance`."""
        return self._in_instance[route - (route > self.start)].tolist()

    def _tables(self, data: ProblemData, stops: Stops, free: bool, job: Job) -> list[Floats]:
        """Cost and minutes between the stops, which each class's start and end follow."""
        travel, count = data.travel, len(stops.place)
        cost, minutes = np.zeros((2, count + 2 * len(self.classes), count + 2 * len(self.classes)))
        minutes[:count, :count] = least_minutes(data, stops, stops.place)
        if not free:
            cost[:count, :count] = travel.distance_table[np.ix_(stops.place, stops.place)]
        for start, own in zip(range(count, len(cost), 2), self.classes, strict=True):
            depots = np.array(own.depots)
            minutes[start, :count] = travel.minutes_table[np.ix_(depots, stops.place)].min(axis=0)
            minutes[:count, start + 1] = least_minutes(data, stops, depots).min(axis=1)
            if not free:
                distance = travel.distance_table
                cost[start, :count] = distance[np.ix_(depots, stops.place)].min(axis=0)
                cost[:count, start + 1] = distance[np.ix_(stops.place, depots)].min(axis=1)
        for table in cost, minutes:
            np.fill_diagonal(table, 0.0)
        # A label's times are rounded to ticks, so its paths may pass the windows by a few.
        ready, due = stops.earliest + stops.service, stops.latest + stops.service
        span = due.max() - stops.earliest.min() + 2 * minutes.max()
        span = min(span, max(due.max(), *(own.latest for own in self.classes)))
        ready = np.append(ready, [-1e18, np.inf] * len(self.classes))
        due = np.append(due + 8 * max(span, 1.0) / LAST_TICK, [-np.inf, 1e18] * len(self.classes))
        if travel.varies or not travel.metric_minutes:
            close_triangles(minutes, minutes, ready, due, job)
        if not free and not travel.metric:
            close_triangles(cost, minutes, ready, due, job)
        return [cost, minutes]

    def _shift(self, own: VehicleClass) -> tuple[int, int]:
        earliest, latest = own.earliest - self._origin, own.latest - self._origin
        return int(self._down(earliest)), int(self._up(latest))

    def _grid(self, own: VehicleClass, cells_a_route: int) -> tuple[int, int, int]:
        """The cells, the ticks of each, and those of the longest route."""
        (earliest, latest), duration = self._shift(own), int(self._up(own.max_duration))
        if self.duration_in_labels or (spare := latest - earliest - duration) <= 0:
            return 1, LAST_TICK + 1, LAST_TICK
        cell_ticks = math.ceil(max(duration / cells_a_route, spare / _MAX_CELLS))
        return spare // cell_ticks + 1, cell_ticks, duration

    def _down(self, minutes: Floats | float) -> Ticks:
        return np.clip(np.floor(minutes * self._rate), 0, LAST_TICK).astype(np.int16)

    def _up(self, minutes: Floats | float) -> Ticks:
        return np.clip(np.ceil((minutes + WINDOW_ALLOWANCE) * self._rate), 0, LAST_TICK).astype(
            np.int16
        )

    def _padded(self, values: np.ndarray) -> np.ndarray:
        """With zeros for the start and the end."""
        padded = np.zeros((self.end + 1,) * values.ndim, dtype=values.dtype)
        padded[np.ix_(*[self._stops] * values.ndim)] = values
        return padded
