"""Timetables for hard rules where speeds vary, and no linear program can give them.

The earliest timetable is exact. A ride that is too long puts off its pickup, to the first time at
which the limit allows both the drop-off as it stands and the drive there with no waiting. That
moves the drop-off only by leaping over times at which the ride cannot be made, so it ends.

It is then improved for riders and driver. Waiting is moved to where the vehicle is empty, or before
it leaves the depot. Each such step is kept only if it keeps every rule.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple, cast

from paratransit.instances.rounding import ALLOWANCE, FLOAT_ERROR
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.speeds import TimeDependent
from paratransit.plans.plan import Plan
from paratransit.plans.result import SolverError
from paratransit.plans.sequences import to_plan, to_sequences

_SLACKS = (2 * FLOAT_ERROR, ALLOWANCE + FLOAT_ERROR)
"""Minutes by which an upper limit may be passed. The second is only for a route that needs it."""
_STEP = 1e-6
"""Minutes. The least step past a breakpoint, so that float error cannot stall the walk."""

Times = list[float]


def timetabled_time_dependent(instance: Instance, plan: Plan) -> Plan:
    """The same routes, with times. Raises `SolverError` if one has no timetable."""
    sequences, n = to_sequences(instance, plan), len(instance.requests)
    times = {}
    for vehicle in instance.vehicles:
        if route := sequences.get(vehicle.name):
            timer = RouteTimer(
                instance, vehicle, [(instance.requests[stop % n], stop < n) for stop in route]
            )
            if (found := timer.timetable()) is None:
                raise SolverError(f"A method gave {vehicle.name} a route that has no timetable.")
            times[vehicle.name] = found
    return to_plan(instance, sequences, times)


class Ride(NamedTuple):
    """Two positions in a route. With no request it is the driver's, from depot to depot."""

    first: int
    last: int
    request: Request | None


class RouteTimer:
    """One route. Times are for leaving the depot, the start of each service, and coming back."""

    def __init__(
        self, instance: Instance, vehicle: Vehicle, stops: Sequence[tuple[Request, bool]]
    ) -> None:
        """Each of the `stops` is a request, and whether this is its pickup."""
        self.instance, self.vehicle = instance, vehicle
        self.travel, self.slack = cast(TimeDependent, instance.travel), _SLACKS[0]
        depot = End(vehicle.depot, vehicle.earliest, vehicle.latest)
        self.ends = [depot, *(r.pickup if boards else r.dropoff for r, boards in stops), depot]
        self.aboard = [0, *accumulate(1 if boards else -1 for _, boards in stops), 0]
        position = {(r.id, boards): k for k, (r, boards) in enumerate(stops, start=1)}
        self.rides = [Ride(0, len(stops) + 1, None)] + [
            Ride(position[r.id, True], position[r.id, False], r) for r, boards in stops if boards
        ]

    def earliest(self) -> Times | None:
        """The earliest timetable, or None if the route has none."""
        for self.slack in _SLACKS:
            if times := self._earliest([end.earliest for end in self.ends]):
                return times
        return None

    def timetable(self) -> Times | None:
        """The earliest timetable with its waits moved to empty legs. None if there is none."""
        if not (times := self.earliest()):
            return None
        opens = [end.earliest for end in self.ends]
        pickups, last = {ride.first for ride in self.rides}, len(opens) - 1
        emptied = {k for k in range(1, last + 1) if not self.aboard[k]}
        # The shortest day that ends as early, and then the shortest rides within it.
        for held_late, held_early in (({last}, {0}), (emptied, pickups)):
            late = self._latest(times, held_late)
            floor = [late[k] if k in held_early else opens[k] for k in range(last + 1)]
            improved = self._earliest(floor)
            if improved and improved[last] <= times[last] + ALLOWANCE / 2:
                times = improved
        return times

    def _earliest(self, floor: Times) -> Times | None:
        times = list(floor)
        moved: int | None = 0
        while moved is not None:
            for k in range(moved + 1, len(times)):
                times[k] = max(times[k], self._arrival(k - 1, times[k - 1]))
            if any(t > end.latest + self.slack for t, end in zip(times, self.ends, strict=True)):
                return None
            moved = None
            for ride in reversed(self.rides):
                if times[ride.last] > self._due(ride, times[ride.first]) + self.slack + FLOAT_ERROR:
                    start = self._first_start(ride, times[ride.first], times[ride.last])
                    if start <= times[ride.first]:  # too small a step for a float
                        start = math.nextafter(times[ride.first], math.inf)
                    times[ride.first], moved = start, ride.first
                    if start == math.inf:
                        return None
                    break
        return times

    def _latest(self, early: Times, held: set[int]) -> Times:
        """From `early`, put off all but the `held` positions as far as the rules seem to allow."""
        times = [early[k] if k in held else end.latest for k, end in enumerate(self.ends)]
        for _ in self.rides:
            for k in reversed(range(len(times) - 1)):
                times[k] = max(early[k], min(times[k], self._start(k, times[k + 1])))
            settled = True
            for ride in self.rides:
                due = max(early[ride.last], self._due(ride, times[ride.first]))
                if times[ride.last] > due + FLOAT_ERROR:
                    times[ride.last], settled = due, False
            if settled:
                break
        return times

    def _first_start(self, ride: Ride, start: float, dropoff: float) -> float:
        """The first start that keeps the limit, over the segments on which all is linear."""
        start, closes = max(start, dropoff - self._longest(ride) - self.slack), math.inf
        for k in reversed(range(ride.first, ride.last)):
            closes = self._start(k, min(closes, self.ends[k + 1].latest + self.slack))
        drive, knot = self._drive(ride, start)
        while start <= min(closes, self.ends[ride.first].latest + self.slack):
            if max(dropoff, drive) <= self._due(ride, start) + self.slack + FLOAT_ERROR / 2:
                return start
            end = knot if knot < math.inf else start + max(dropoff - start, 0.0) + 1
            next_drive, next_knot = self._drive(ride, end)
            due, next_due = (self._due(ride, time) + self.slack for time in (start, end))
            waited = _not_above_zero(dropoff - due, dropoff - next_due)
            driven = _not_above_zero(drive - due, next_drive - next_due)
            if (share := max(waited[0], driven[0])) <= min(waited[1], driven[1]):
                return start + share * (end - start)
            if knot == math.inf:
                break
            start, drive, knot = end, next_drive, next_knot
        return math.inf

    def _drive(self, ride: Ride, start: float) -> tuple[float, float]:
        """When the ride would end with no waiting, and the next start where its slope changes."""
        times, interval = [start], self.travel.interval
        for k in range(ride.first, ride.last):
            times.append(self._arrival(k, times[-1]))
        knot = math.inf
        for k in reversed(range(ride.first, ride.last)):
            service = self.ends[k].service
            slot = math.floor((times[k - ride.first] + service + _STEP) / interval) + 1
            own = slot * interval - service if slot <= self.travel.last_slot else math.inf
            knot = min(own, self._start(k, knot))
        return times[-1], max(knot, start + _STEP)

    def _longest(self, ride: Ride) -> float:
        if ride.request is None:
            return self.vehicle.max_duration
        return ride.request.pickup.service + self.instance.ride_limit(ride.request)

    def _due(self, ride: Ride, start: float) -> float:
        if ride.request is None:
            return start + self.vehicle.max_duration
        leave = start + ride.request.pickup.service
        return leave + self.instance.ride_limit(ride.request, leave)

    def _arrival(self, k: int, start: float) -> float:
        leave = start + self.ends[k].service
        return leave + self.travel.minutes(self.ends[k].place, self.ends[k + 1].place, leave)

    def _start(self, k: int, arrival: float) -> float:
        here, there = self.ends[k], self.ends[k + 1]
        return self.travel.latest_departure(here.place, there.place, arrival) - here.service


def _not_above_zero(first: float, last: float) -> tuple[float, float]:
    """The part of [0, 1] on which the line from `first` to `last` is not above zero."""
    if first > 0:
        return (first / (first - last), 1.0) if last <= 0 else (math.inf, -math.inf)
    return 0.0, 1.0 if last <= 0 else first / (first - last)
