"""Booking times of the online problem: how they narrow windows, and order the requests."""

from dataclasses import replace

from paratransit.instances.limits import MAX_NUMBER
from paratransit.instances.routing import End, Instance, Request


def as_booked(request: Request) -> Request:
    """The request with no pickup before its call. Its window may then be empty."""
    if request.booked_at is None or request.booked_at <= request.pickup.earliest:
        return request
    return replace(request, pickup=replace(request.pickup, earliest=request.booked_at))


def all_booked(instance: Instance) -> Instance:
    """The hindsight instance: every call is known, and vehicles have no fixed cost."""
    return replace(
        instance,
        requests=tuple(map(as_booked, instance.requests)),
        vehicles=tuple(replace(vehicle, fixed_cost=0.0) for vehicle in instance.vehicles),
    )


def waits_from(request: Request) -> float | None:
    """When the rider is ready for pickup, or None if only an arrival time was asked for."""
    if not request.pickup.earliest and _width(request.dropoff) < _width(request.pickup):
        return None
    return as_booked(request).pickup.earliest


def in_call_order(instance: Instance) -> list[int]:
    """Request indices by time of call. Advance bookings come first, and ties keep their order."""
    times = [request.booked_at or 0.0 for request in instance.requests]
    return sorted(range(len(times)), key=times.__getitem__)


def _width(end: End) -> float:
    return min(end.latest, MAX_NUMBER) - end.earliest
