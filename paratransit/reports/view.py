"""A checked plan of any problem as vehicle duties, visits and riders. Times are in minutes."""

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
from paratransit.reports.instance_view import InstanceView
from paratransit.reports.text import window_text

Action = Literal["start", "pickup", "dropoff", "end"]
Outcome = Literal["served", "taxi", "unserved", "cancelled"]


@dataclass(frozen=True)
class Visit:
    """A stop or a depot. The drive to it runs from `drive_start` to `arrival`, and its service
    from `time` to `departure`.
    """

    action: Action
    request: Request | None
    place: int
    drive_start: float
    arrival: float
    time: float
    departure: float
    load: Load
    """Aboard on leaving."""
    line: tuple[Point, ...]
    """The path from the previous visit. Empty where places have no position."""
    distance: float
    cancelled: bool
    """The vehicle had set off for the stop when the rider cancelled."""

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
        return self.tours[0].visits[0].time, self.tours[-1].visits[-1].departure

    @property
    def trips(self) -> int:
        return sum(visit.action == "pickup" and not visit.cancelled for visit in self.visits)

    @property
    def distance(self) -> float:
        return sum(visit.distance for visit in self.visits)


@dataclass
class Rider:
    request: Request
    outcome: Outcome = "unserved"
    reason: str = ""
    vehicle: str | None = None
    stops: list[Visit] = field(default_factory=list)
    """The pickup and the drop-off, if the rider is served."""
    direct: float | None = None
    """The minutes of the direct trip."""

    @property
    def by_appointment(self) -> bool:
        """Whether only the drop-off has a requested time."""
        return waits_from(self.request) is None

    @property
    def requested_window(self) -> str:
        ends = ("pickup", self.request.pickup), ("drop-off", self.request.dropoff)
        name, end = ends[self.by_appointment]
        return window_text(end) and f"{name} {window_text(end)}"

    @property
    def requested_time(self) -> float:
        request = self.request
        return request.dropoff.latest if self.by_appointment else request.pickup.earliest

    @property
    def ride(self) -> float | None:
        return self.stops[1].time - self.stops[0].departure if self.stops else None

    @property
    def wait(self) -> float | None:
        """From being ready until the pickup, or from the drop-off until the appointment."""
        ready, request = waits_from(self.request), self.request
        if not self.stops:
            return None
        if ready is None:
            early = request.dropoff.latest - self.stops[1].time
            return max(early, 0.0) if early < math.inf else None
        has_window = ready or window_text(request.pickup)
        return max(self.stops[0].time - ready, 0.0) if has_window else None

    @property
    def late(self) -> float:
        return max((visit.late for visit in self.stops), default=0.0)


@dataclass(frozen=True)
class PlanView:
    day: InstanceView
    result: Result
    duties: list[Duty]
    riders: list[Rider]
    """In the order of the planner's file."""

    @property
    def unanswered(self) -> int:
        """The calls that a replay did not reach. They are unserved, but nobody refused them."""
        return self.result.details.get("unanswered_calls", 0)

    def with_outcome(self, outcome: Outcome) -> list[Rider]:
        return [rider for rider in self.riders if rider.outcome == outcome]


def plan_view(day: InstanceView, result: Result) -> PlanView:
    plan = result.plan or Plan()
    riders = {request.id: Rider(request) for request in day.requests}
    for entry in plan.unserved:
        riders[entry.request].reason = entry.reason
    for id in plan.subcontracted:
        riders[id].outcome = "taxi"
    tours: dict[str, list[Tour]] = {}
    for route in (route for route in plan.routes if route.stops):
        visits = list(_visits(day, route))
        tours.setdefault(route.vehicle, []).append(Tour(route.run, visits))
        for visit in visits:
            if visit.request is not None:
                _record_visit(day, riders[visit.request.id], route.vehicle, visit)
    duties = [_duty(day, vehicle, own) for vehicle, own in tours.items()]
    return PlanView(day, result, duties, list(riders.values()))


def _record_visit(day: InstanceView, rider: Rider, vehicle: str, visit: Visit) -> None:
    rider.outcome, rider.vehicle = "cancelled" if visit.cancelled else "served", vehicle
    if visit.cancelled:
        return
    rider.stops.append(visit)
    if visit.action == "pickup":
        rider.direct = day.travel.minutes(visit.place, rider.request.dropoff.place, visit.departure)


def _duty(day: InstanceView, vehicle: str, tours: list[Tour]) -> Duty:
    loads = [visit.load for tour in tours for visit in tour.visits]
    peak = tuple(map(max, zip(*loads, strict=True)))
    fitting = (each for each in day.fleet[vehicle].layouts if all(map(operator.le, peak, each)))
    return Duty(vehicle, next(fitting, peak), sorted(tours, key=lambda tour: tour.visits[0].time))


def _visits(day: InstanceView, route: Route) -> Iterator[Visit]:
    travel, depot = day.travel, day.fleet[route.vehicle].depot
    steps: list[tuple[Action, Stop | None, float | None, float]] = [
        (stop.kind, stop, stop.time, service)
        for stop, service in zip(route.stops, day.services(route), strict=True)
    ]
    if depot is not None:
        steps = [("start", None, route.start, 0.0), *steps, ("end", None, route.end, 0.0)]
    load, last = (0,) * len(day.spaces), None
    for action, stop, time, service in steps:
        request = day.by_id[stop.request] if stop else None
        place = getattr(request, action).place if request else depot
        cancelled = stop is not None and stop.cancelled
        assert place is not None and time is not None
        if request and not cancelled:
            sign = 1 if action == "pickup" else -1
            load = tuple(int(a + sign * b) for a, b in zip(load, request.load, strict=True))
        drive_start, arrival, distance, line = time, time, 0.0, tuple[Point, ...]()
        if last is not None and last.place != place:
            drive_start = last.departure if stop is None or stop.left_at is None else stop.left_at
            arrival = min(drive_start + travel.minutes(last.place, place, drive_start), time)
            line = travel.path(last.place, place, drive_start)
            distance = travel.distance(last.place, place)
        times = drive_start, arrival, time, time if cancelled else time + service
        yield (last := Visit(action, request, place, *times, load, line, distance, cancelled))
