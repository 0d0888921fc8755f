"""What the time of a call means for a request of the on-line problem."""

from dataclasses import replace

from paratransit.instances.limits import MAX_NUMBER
from paratransit.instances.routing import End, Instance, Request


def as_booked(request: Request) -> Request:
    """Nobody is picked up before asking to be. The window may then close before it opens."""
    if request.booked_at is None or request.booked_at <= request.pickup.earliest:
        return request
    return replace(request, pickup=replace(request.pickup, earliest=request.booked_at))


def all_booked(instance: Instance) -> Instance:
    """The day for a planner who knows every call. Vehicles cost nothing in this problem."""
    return replace(
        instance,
        requests=tuple(map(as_booked, instance.requests)),
        vehicles=tuple(replace(vehicle, fixed_cost=0.0) for vehicle in instance.vehicles),
    )


def waits_from(request: Request) -> float | None:
    """When the rider is ready. None for one who names only an arrival, and is told when to be."""
    if not request.pickup.earliest and _width(request.dropoff) < _width(request.pickup):
        return None
    return as_booked(request).pickup.earliest


def in_call_order(instance: Instance) -> list[int]:
    """The requests' numbers. Those known in advance come first, and ties keep their order."""
    times = [request.booked_at or 0.0 for request in instance.requests]
    return sorted(range(len(times)), key=times.__getitem__)


def _width(end: End) -> float:
    return min(end.latest, MAX_NUMBER) - end.earliest
