"""A plan as vehicles, stops and riders, whatever the problem. Its names must all be known."""

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from paratransit.instances.booking import waits_from
from paratransit.instances.routing import End, Load, Request
from paratransit.instances.travel.metrics import Point
from paratransit.plans.plan import Plan, Route, Stop
from paratransit.plans.result import Result
from paratransit.reports.cast import Cast
from paratransit.reports.wording import window_text

Action = Literal["start", "pickup", "dropoff", "end"]
Fate = Literal["served", "taxi", "unserved", "cancelled"]


@dataclass(frozen=True)
class Visit:
    """The vehicle `sets_off` for it, `arrives`, starts service at `time`, and then `leaves`."""

    action: Action
    request: Request | None
    place: int
    sets_off: float
    arrives: float
    time: float
    leaves: float
    load: Load
    """Aboard on leaving."""
    line: tuple[Point, ...]
    """The way here from the visit before. Empty where places have no position."""
    distance: float
    cancelled: bool
    """The vehicle had set off for the stop when the rider called off."""

    @property
    def end(self) -> End | None:
        if self.request is None:
            return None
        return self.request.pickup if self.action == "pickup" else self.request.dropoff

    @property
    def late(self) -> float:
        return max(self.time - self.end.latest, 0.0) if self.end and not self.cancelled else 0.0


@dataclass(frozen=True)
class Tour:
    """A route, with its depot if it has one."""

    run: str | None
    visits: list[Visit]


@dataclass(frozen=True)
class Duty:
    """One vehicle's day."""

    vehicle: str
    layout: Load
    """The seating that holds the day's load."""
    tours: list[Tour]

    @property
    def visits(self) -> list[Visit]:
        return [visit for tour in self.tours for visit in tour.visits]

    @property
    def span(self) -> tuple[float, float]:
        return self.tours[0].visits[0].time, self.tours[-1].visits[-1].leaves

    @property
    def trips(self) -> int:
        return sum(visit.action == "pickup" and not visit.cancelled for visit in self.visits)

    @property
    def distance(self) -> float:
        return sum(visit.distance for visit in self.visits)


@dataclass
class Rider:
    request: Request
    fate: Fate = "unserved"
    reason: str = ""
    vehicle: str | None = None
    stops: list[Visit] = field(default_factory=list)
    """The pickup and the drop-off of one who is served."""
    direct: float | None = None

    @property
    def by_appointment(self) -> bool:
        """Whether it is only the drop-off that was asked for."""
        return waits_from(self.request) is None

    @property
    def wish(self) -> str:
        ends = ("pickup", self.request.pickup), ("drop-off", self.request.dropoff)
        name, end = ends[self.by_appointment]
        return window_text(end) and f"{name} {window_text(end)}"

    @property
    def wanted_at(self) -> float:
        request = self.request
        return request.dropoff.latest if self.by_appointment else request.pickup.earliest

    @property
    def ride(self) -> float | None:
        return self.stops[1].time - self.stops[0].leaves if self.stops else None

    @property
    def wait(self) -> float | None:
        """From being ready until the pickup, or from the drop-off until the appointment."""
        ready, request = waits_from(self.request), self.request
        if not self.stops:
            return None
        if ready is None:
            early = request.dropoff.latest - self.stops[1].time
            return max(early, 0.0) if early < math.inf else None
        return (
            max(self.stops[0].time - ready, 0.0) if ready or window_text(request.pickup) else None
        )

    @property
    def late(self) -> float:
        return max((visit.late for visit in self.stops), default=0.0)


@dataclass(frozen=True)
class View:
    cast: Cast
    result: Result
    duties: list[Duty]
    riders: list[Rider]
    """In the order of the planner's file."""

    def with_fate(self, fate: Fate) -> list[Rider]:
        return [rider for rider in self.riders if rider.fate == fate]


def view_of(cast: Cast, result: Result) -> View:
    plan = result.plan or Plan()
    riders = {request.id: Rider(request) for request in cast.requests}
    for entry in plan.unserved:
        riders[entry.request].reason = entry.reason
    for id in plan.subcontracted:
        riders[id].fate = "taxi"
    tours: dict[str, list[Tour]] = {}
    for route in (route for route in plan.routes if route.stops):
        visits = list(_drive(cast, route))
        tours.setdefault(route.vehicle, []).append(Tour(route.run, visits))
        for visit in visits:
            if visit.request is not None:
                _seat(cast, riders[visit.request.id], route.vehicle, visit)
    duties = [_duty(cast, vehicle, its) for vehicle, its in tours.items()]
    return View(cast, result, duties, list(riders.values()))


def _seat(cast: Cast, rider: Rider, vehicle: str, visit: Visit) -> None:
    rider.fate, rider.vehicle = "cancelled" if visit.cancelled else "served", vehicle
    if visit.cancelled:
        return
    rider.stops.append(visit)
    if visit.action == "pickup":
        rider.direct = cast.travel.minutes(visit.place, rider.request.dropoff.place, visit.leaves)


def _duty(cast: Cast, vehicle: str, tours: list[Tour]) -> Duty:
    loads = [visit.load for tour in tours for visit in tour.visits]
    peak = tuple(map(max, zip(*loads, strict=True)))
    roomy = (each for each in cast.fleet[vehicle].layouts if all(map(operator.le, peak, each)))
    return Duty(vehicle, next(roomy, peak), sorted(tours, key=lambda tour: tour.visits[0].time))


def _drive(cast: Cast, route: Route) -> Iterator[Visit]:
    travel, depot = cast.travel, cast.fleet[route.vehicle].depot
    steps: list[tuple[Action, Stop | None, float | None, float]] = [
        (stop.kind, stop, stop.time, service)
        for stop, service in zip(route.stops, cast.services(route), strict=True)
    ]
    if depot is not None:
        steps = [("start", None, route.start, 0.0), *steps, ("end", None, route.end, 0.0)]
    load, last = (0,) * len(cast.spaces), None
    for action, stop, time, service in steps:
        request = cast.by_id[stop.request] if stop else None
        place = getattr(request, action).place if request else depot
        cancelled = stop is not None and stop.cancelled
        assert place is not None and time is not None
        if request and not cancelled:
            sign = 1 if action == "pickup" else -1
            load = tuple(int(a + sign * b) for a, b in zip(load, request.load, strict=True))
        sets_off, arrives, distance, line = time, time, 0.0, tuple[Point, ...]()
        if last is not None and last.place != place:
            sets_off = last.leaves if stop is None or stop.left_at is None else stop.left_at
            arrives = min(sets_off + travel.minutes(last.place, place, sets_off), time)
            line = travel.path(last.place, place, sets_off)
            distance = travel.distance(last.place, place)
        times = sets_off, arrives, time, time if cancelled else time + service
        yield (last := Visit(action, request, place, *times, load, line, distance, cancelled))
