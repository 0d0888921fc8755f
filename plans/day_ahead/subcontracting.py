"""Between a day-ahead plan and the routes that solvers keep."""

from collections.abc import Sequence
from itertools import accumulate

from paratransit.instances.day_ahead.instance import CAR, DayAhead
from paratransit.plans.plan import Plan, Route, Stop

StopOrder = tuple[int, ...]
"""A route's stops. Request r is picked up at 2r and dropped at 2r + 1."""


def to_plan(
    instance: DayAhead, orders: Sequence[StopOrder], spans: Sequence[tuple[int, int, int]]
) -> Plan:
    """A span is a route's kind, first period and last. Requests in no route are subcontracted.

    Vehicles are counted, not rostered, so a route may get one whose own shift does not cover it.
    """
    requests, period, routes = instance.requests, instance.period, []
    busy_from: dict[str, int] = {}
    for k in sorted(range(len(orders)), key=lambda k: -spans[k][2]):
        kind, first, last = spans[k]
        idle = [
            vehicle
            for vehicle in instance.vehicles
            if vehicle.kind == kind and busy_from.get(vehicle.name, last + 1) > last
        ]
        on_duty = (
            vehicle
            for vehicle in idle
            if any(a <= first * period and (last + 1) * period <= b for a, b in vehicle.shifts)
        )
        name = next(on_duty, idle[0]).name
        busy_from[name] = first
        stops = (Stop(requests[s // 2].id, "dropoff" if s % 2 else "pickup") for s in orders[k])
        routes.append((first, name, Route(name, tuple(stops))))
    kept = {stop // 2 for order in orders for stop in order}
    return Plan(
        routes=tuple(route for *_, route in sorted(routes, key=lambda entry: entry[:2])),
        subcontracted=tuple(request.id for r, request in enumerate(requests) if r not in kept),
    )


def kept_routes(instance: DayAhead, plan: Plan) -> tuple[list[StopOrder], list[int]]:
    """The routes and their kinds. A request in a malformed route, or nowhere, gets its own."""
    number = {request.id: r for r, request in enumerate(instance.requests)}
    kinds = {vehicle.name: vehicle.kind for vehicle in instance.vehicles}
    left = set(number.values()) - {number.get(id) for id in plan.subcontracted}
    found: dict[StopOrder, int] = {}
    for route in plan.routes:
        order = tuple(2 * number.get(s.request, -1) + (s.kind == "dropoff") for s in route.stops)
        trips = {stop // 2 for stop in order}
        allowed = len(trips) == 1 or instance.settings.clustering
        if trips and trips <= left and allowed and is_whole(order):
            found[order] = kinds.get(route.vehicle, CAR)
            left -= trips
    found |= {(2 * trip, 2 * trip + 1): CAR for trip in sorted(left)}
    return list(found), list(found.values())


def is_whole(order: StopOrder) -> bool:
    """Each request is picked up and then dropped, and the vehicle is empty only at the end."""
    position = {stop: k for k, stop in enumerate(order)}
    paired = all(position.get(stop - 1, k) < k for k, stop in enumerate(order) if stop % 2)
    aboard = list(accumulate(-1 if stop % 2 else 1 for stop in order))
    return len(position) == len(order) and paired and all(aboard[:-1]) and not any(aboard[-1:])
