"""A dispatcher's state: the calls so far, what each vehicle has driven, and what it will.

Calls are numbered in the order in which they came. Call c is picked up at stop 2c and dropped at
stop 2c + 1. A vehicle waits where it is, and sets off just in time for its next stop. From then on
that stop and its time are fixed.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from paratransit.dispatch.travel_tables import TravelTables
from paratransit.instances.routing import End, Instance, Load, Request, Vehicle
from paratransit.instances.travel.locator import location_of, locator_for
from paratransit.instances.travel.speeds import TimeDependent
from paratransit.plans.plan import Plan, Route, Stop, Unserved


class DrivenStop(NamedTuple):
    """A stop that the vehicle has set off for, its start of service, and when it set off."""

    stop: int
    time: float
    left_at: float


@dataclass
class Duty:
    """One vehicle's day."""

    vehicle: Vehicle
    depot: int
    """The depot's slot in the travel tables."""
    kind: int
    """Shared by the vehicles that differ only in name and fixed cost."""
    driven: list[DrivenStop] = field(default_factory=list)
    ahead: list[int] = field(default_factory=list)
    times: list[float] = field(default_factory=list)
    """Of the stops ahead."""
    planned_at: float = 0.0
    left_for_depot: float | None = None

    @property
    def due(self) -> float:
        """The latest return to the depot, given when the route began."""
        start = self.driven[0].left_at if self.driven else math.inf
        return min(self.vehicle.latest, start + self.vehicle.max_duration)


class State:
    def __init__(self, instance: Instance) -> None:
        """The instance's requests are not read."""
        self.locator = locator = locator_for(instance.travel, instance.settings.travel.max_snap)
        self.tables, self.clock = TravelTables(locator), 0.0
        depots = dict.fromkeys(vehicle.depot for vehicle in instance.vehicles)
        places = {depot: locator.place(location_of(instance.travel, depot)) for depot in depots}
        slots = {depot: self.tables.add(place) for depot, place in places.items()}
        kinds: dict[Vehicle, int] = {}
        self.duties = [
            Duty(
                replace(vehicle, depot=places[vehicle.depot]),
                slots[vehicle.depot],
                kinds.setdefault(replace(vehicle, name="", fixed_cost=0.0), len(kinds)),
            )
            for vehicle in instance.vehicles
        ]
        fleet = tuple(duty.vehicle for duty in self.duties)
        self._base = replace(instance, requests=(), vehicles=fleet, travel=locator.travel)
        self.calls: list[Request] = []
        self.numbers: dict[str, int] = {}
        self.refused: dict[int, str] = {}
        """The reason, by call."""
        self.cancelled: set[int] = set()
        self.slots: dict[int, int] = {}
        """Slots in the travel tables, for the stops ahead and each vehicle's last driven stop."""
        self.aboard: dict[int, float] = {}
        """The latest drop-off under the ride limit, for calls whose pickup is fixed."""

    @property
    def base(self) -> Instance:
        """The fleet, the rules and the map so far, without requests."""
        if self._base.travel is not self.locator.travel:
            self._base = replace(self._base, travel=self.locator.travel)
        return self._base

    def end(self, stop: int) -> End:
        return self.calls[stop >> 1].dropoff if stop & 1 else self.calls[stop >> 1].pickup

    def load(self, call: int) -> Load:
        load = self.calls[call].load
        return (0,) * len(load) if call in self.cancelled else load

    def add_call(self, request: Request) -> int:
        self.numbers[request.id] = len(self.calls)
        self.calls.append(request)
        return len(self.calls) - 1

    def remove_last_call(self) -> None:
        """Forget a call that could not be answered."""
        self.release_slots(2 * len(self.calls) - 2, 2 * len(self.calls) - 1)
        del self.numbers[self.calls.pop().id]

    def allocate_slots(self, *stops: int) -> None:
        for stop in stops:
            self.slots[stop] = self.tables.add(self.end(stop).place)

    def release_slots(self, *stops: int) -> None:
        for stop in stops:
            if stop in self.slots:
                self.tables.release(self.slots.pop(stop))

    def next_origin(self, duty: Duty) -> tuple[int, int, float]:
        """The place from which a vehicle will next set off, its slot, and the soonest time."""
        if not duty.driven:
            return duty.vehicle.depot, duty.depot, duty.vehicle.earliest
        stop, time, _ = duty.driven[-1]
        return self.end(stop).place, self.slots[stop], time + self.end(stop).service

    def advance(self, clock: float) -> None:
        """Move the clock on, and fix each stop that a vehicle must set off for before it."""
        for duty in self.duties:
            while duty.left_for_depot is None and (duty.ahead or duty.driven):
                place, slot, free = self.next_origin(duty)
                to = self.slots[duty.ahead[0]] if duty.ahead else duty.depot
                arrival = duty.times[0] if duty.ahead else duty.due
                # This spares most vehicles the search for a path.
                if arrival - self.tables.minutes[slot, to] * self.locator.slowest > clock + 1e-6:
                    break
                goal = int(self.tables.places[to])
                left_at = max(free, duty.planned_at, self._departure(place, goal, arrival))
                if left_at >= clock:
                    break
                if duty.ahead:
                    self.drive(duty, DrivenStop(duty.ahead.pop(0), duty.times.pop(0), left_at))
                else:
                    duty.left_for_depot = left_at
        self.clock = clock

    def drive(self, duty: Duty, driven: DrivenStop) -> None:
        if duty.driven:
            self.release_slots(duty.driven[-1].stop)
        duty.driven.append(driven)
        if driven.stop & 1:
            del self.aboard[driven.stop >> 1]
        else:
            request = self.calls[driven.stop >> 1]
            leave = driven.time + request.pickup.service
            self.aboard[driven.stop >> 1] = leave + self.base.ride_limit(request, leave)

    def layouts(self, duty: Duty) -> tuple[Load, ...]:
        """The vehicle's seat layouts that fit every load that it has carried so far."""
        layouts, aboard = duty.vehicle.layouts, [0] * len(self._base.spaces)
        for stop, _, _ in duty.driven if len(layouts) > 1 else ():
            sign = -1 if stop & 1 else 1
            aboard = [a + sign * b for a, b in zip(aboard, self.load(stop >> 1), strict=True)]
            layouts = tuple(fit for fit in layouts if all(map(int.__le__, aboard, fit)))
        return layouts

    def plan(self) -> tuple[Instance, Plan]:
        """The day as it will be driven if nobody else calls, and the instance that it answers."""
        routes = tuple(self._route(duty) for duty in self.duties if duty.driven or duty.ahead)
        unserved = tuple(Unserved(self.calls[c].id, why) for c, why in sorted(self.refused.items()))
        visited = {stop.request for route in routes for stop in route.stops}
        calls = (r for c, r in enumerate(self.calls) if c not in self.cancelled or r.id in visited)
        return replace(self.base, requests=tuple(calls)), Plan(routes, unserved)

    def as_stop(self, stop: int, time: float, left_at: float | None = None) -> Stop:
        id, cancelled = self.calls[stop >> 1].id, stop >> 1 in self.cancelled
        return Stop(id, "dropoff" if stop & 1 else "pickup", time, left_at, cancelled)

    def _route(self, duty: Duty) -> Route:
        stops = [self.as_stop(*driven) for driven in duty.driven]
        place, _, free = self.next_origin(duty)
        for stop, time in zip(duty.ahead, duty.times, strict=True):
            end = self.end(stop)
            left_at = max(free, duty.planned_at, self._departure(place, end.place, time))
            stops.append(self.as_stop(stop, time, left_at))
            place, free = end.place, time + end.service
        leave = max(free, self.clock) if duty.left_for_depot is None else duty.left_for_depot
        back = leave + self.locator.travel.minutes(place, duty.vehicle.depot, leave)
        return Route(duty.vehicle.name, tuple(stops), stops[0].left_at, back)

    def _departure(self, origin: int, destination: int, arrival: float) -> float:
        if isinstance(travel := self.locator.travel, TimeDependent):
            return travel.latest_departure(origin, destination, arrival)
        return arrival - travel.minutes(origin, destination)
