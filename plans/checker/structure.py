"""The rules that do not depend on time: names, coverage, precedence and capacity."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, get_args

from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.plans.checker.verdict import Violation
from paratransit.plans.plan import Kind, Plan, Route


class Visit(NamedTuple):
    request: Request
    is_pickup: bool
    time: float | None

    @property
    def end(self) -> End:
        return self.request.pickup if self.is_pickup else self.request.dropoff

    def __str__(self) -> str:
        return f"the {'pickup' if self.is_pickup else 'drop-off'} of {self.request.id}"


class Tour(NamedTuple):
    """A route whose names have been looked up. It has at least one visit."""

    vehicle: Vehicle
    visits: list[Visit]
    route: Route

    @property
    def times(self) -> list[float | None]:
        """The given times of leaving the depot, of each visit, and of coming back."""
        return [self.route.start, *(visit.time for visit in self.visits), self.route.end]

    @property
    def has_times(self) -> bool:
        return any(time is not None for time in self.times)

    def without_times(self) -> "Tour":
        visits = [visit._replace(time=None) for visit in self.visits]
        return Tour(self.vehicle, visits, self.route.without_times())

    def legs(self) -> list[tuple[int, int]]:
        depot = self.vehicle.depot
        return list(pairwise([depot, *(visit.end.place for visit in self.visits), depot]))

    def rides(self) -> Iterator[tuple[int, int]]:
        """The positions of each pickup and of the drop-off that follows it."""
        boarded = {}
        for position, visit in enumerate(self.visits):
            if visit.is_pickup:
                boarded[visit.request.id] = position
            elif visit.request.id in boarded:
                yield boarded.pop(visit.request.id), position

    def broken(self, rule: str, visit: Visit | None, message: str) -> Violation:
        return Violation(rule, self.vehicle.name, visit.request.id if visit else None, message)


def look_up(instance: Instance, plan: Plan) -> tuple[list[Tour], list[Violation]]:
    """The plan's tours, and all that is wrong with them whatever their times."""
    requests = {request.id: request for request in instance.requests}
    vehicles = {vehicle.name: vehicle for vehicle in instance.vehicles}
    tours, faults, used = [], list[Violation](), set()
    for route in plan.routes:
        name = route.vehicle
        faults += unknown_names(route, requests, vehicles)
        visits = [
            Visit(requests[stop.request], stop.kind == "pickup", stop.time)
            for stop in route.stops
            if stop.request in requests
        ]
        if name in vehicles and visits:
            if name in used:
                faults.append(Violation("vehicle_reused", name, None, f"{name} has two routes"))
            used.add(name)
            tours.append(Tour(vehicles[name], visits, route))
            faults += _capacity(instance, tours[-1])
    return tours, [*coverage((request.id for request in instance.requests), plan), *faults]


def unknown_names(
    route: Route, ids: Container[str], vehicles: Container[str], noun: str = "request"
) -> Iterator[Violation]:
    """The requests and the vehicle that a route names, and the instance lacks."""
    name = route.vehicle
    for id in dict.fromkeys(stop.request for stop in route.stops if stop.request not in ids):
        yield Violation("unknown_request", name, id, f"there is no {noun} {id}")
    if name not in vehicles:
        message = f"there is no vehicle {name}; vehicles are named ID#K, as in van#1"
        yield Violation("unknown_vehicle", name, None, message)


def coverage(ids: Iterable[str], plan: Plan) -> Iterator[Violation]:
    """Each request is picked up and then dropped off by one vehicle, or listed as unserved."""
    seen: dict[str, list[tuple[int, str]]] = {id: [] for id in ids}
    for number, route in enumerate(plan.routes):
        for stop in route.stops:
            seen.get(stop.request, []).append((number, stop.kind))
    declared = Counter(entry.request for entry in plan.unserved)
    for id in (id for id in declared if id not in seen):
        yield Violation("unknown_request", None, id, f"there is no request {id}")
    for id, stops in seen.items():
        vehicle = plan.routes[stops[0][0]].vehicle if stops else None
        kinds = [kind for _, kind in stops]
        if not stops and not declared[id]:
            yield Violation("missing", None, id, f"{id} is in no route, nor listed as unserved")
        elif declared[id] + bool(stops) > 1:
            yield Violation("duplicate", vehicle, id, f"{id} is listed as unserved, and elsewhere")
        elif odd := [kind for kind in kinds if kind not in get_args(Kind)]:
            message = f"{id} has a stop of the kind {odd[0]!r}; write pickup or dropoff"
            yield Violation("pairing", vehicle, id, message)
        elif len(set(kinds)) < len(kinds):
            yield Violation("duplicate", vehicle, id, f"{id} is picked up or dropped twice")
        elif len(kinds) == 1:
            lacking = "dropped off" if kinds == ["pickup"] else "picked up"
            yield Violation("pairing", vehicle, id, f"{id} is never {lacking}")
        elif stops and stops[0][0] != stops[1][0]:
            yield Violation("pairing", vehicle, id, f"{id} boards one vehicle and leaves another")
        elif kinds == ["dropoff", "pickup"]:
            yield Violation(
                "precedence", vehicle, id, f"{id} is dropped off before being picked up"
            )


def _capacity(instance: Instance, tour: Tour) -> list[Violation]:
    """One layout must hold all day. The faults given are those of the layout with the fewest."""
    by_layout = [list(_overloads(instance, tour, layout)) for layout in tour.vehicle.layouts]
    return min(by_layout, key=len)


def _overloads(instance: Instance, tour: Tour, layout: tuple[int, ...]) -> Iterator[Violation]:
    aboard: dict[str, Request] = {}
    for visit in tour.visits:
        if not visit.is_pickup:
            aboard.pop(visit.request.id, None)
            continue
        aboard[visit.request.id] = visit.request
        for space, name in enumerate(instance.spaces):
            load = sum(request.load[space] for request in aboard.values())
            if load > layout[space] and visit.request.load[space]:
                choice = " in the layout that fits best" if len(tour.vehicle.layouts) > 1 else ""
                message = (
                    f"after {visit}, {name} needed: {load}; available: {layout[space]}{choice}"
                )
                yield tour.broken("capacity", visit, message)
