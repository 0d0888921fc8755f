"""Why a request is left out, in words for a planner."""

from msgspec.structs import replace

from paratransit.instances.arrays.stops import vehicle_kinds
from paratransit.instances.clock import clock
from paratransit.instances.routing import Instance, Request, Vehicle
from paratransit.plans.plan import Plan, Unserved
from paratransit.plans.timetables.time_dependent import Run

_SLACK = 1e-6
CROWDED_OUT = "it fits a vehicle on its own, but no room was found for it among the other trips"


def explained(instance: Instance, plan: Plan, hard_times: bool = True) -> Plan:
    """The plan, with a reason for each unserved request that lacks one."""
    requests = {request.id: request for request in instance.requests}
    fleet = [kind[0] for kind in vehicle_kinds(instance)]

    def reason(request: Request) -> str:
        if not fleet:
            return "there are no vehicles"
        roomy = [vehicle for vehicle in fleet if _holds(vehicle, request)]
        if not roomy:
            needs = zip(instance.spaces, request.load, strict=True)
            return f"no vehicle has room for it ({', '.join(f'{s}: {n}' for s, n in needs if n)})"
        too_slow = _too_slow_by_clock if instance.travel.varies else _too_slow
        return (too_slow(instance, request, roomy) if hard_times else None) or CROWDED_OUT

    unserved = (
        u if u.reason else Unserved(u.request, reason(requests[u.request])) for u in plan.unserved
    )
    return replace(plan, unserved=tuple(unserved))


def _holds(vehicle: Vehicle, request: Request) -> bool:
    return any(
        all(need <= room for need, room in zip(request.load, layout, strict=True))
        for layout in vehicle.layouts
    )


def _too_slow_by_clock(instance: Instance, request: Request, fleet: list[Vehicle]) -> str | None:
    """Whether it fits is decided exactly. Why not is told at the speeds of its own time of day."""
    alone = [(request, True), (request, False)]
    if any(Run(instance, vehicle, alone).timetable() for vehicle in fleet):
        return None
    pickup, dropoff = request.pickup, request.dropoff
    direct = instance.travel.minutes(pickup.place, dropoff.place, dropoff.earliest)
    leave = max(pickup.earliest + pickup.service, dropoff.earliest - direct)
    if reason := _too_slow(instance, request, fleet, leave):
        return f"{reason}, at the speeds of {clock(leave)}"
    return "at the speeds of that time of day, no vehicle can serve it in time, even on its own"


def _too_slow(
    instance: Instance, request: Request, fleet: list[Vehicle], leave: float | None = None
) -> str | None:
    """The rule that the request breaks even with a vehicle to itself."""
    pickup, dropoff = request.pickup, request.dropoff

    def minutes(origin: int, destination: int) -> float:
        return instance.travel.minutes(origin, destination, leave)

    direct, limit = minutes(pickup.place, dropoff.place), instance.ride_limit(request, leave)
    if direct > limit + _SLACK:
        return f"the direct trip takes {direct:.1f} min, and its ride limit is {limit:.1f}"
    if pickup.earliest + pickup.service + direct > dropoff.latest + _SLACK:
        return (
            f"the direct trip takes {direct:.1f} min, too long for a pickup from "
            f"{clock(pickup.earliest)} and a drop-off by {clock(dropoff.latest)}"
        )
    if pickup.latest + pickup.service + limit < dropoff.earliest - _SLACK:
        return (
            f"a pickup by {clock(pickup.latest)} and a drop-off from {clock(dropoff.earliest)} "
            f"are further apart than its ride limit of {limit:.1f} min"
        )
    latest = min(pickup.latest, dropoff.latest - direct - pickup.service)
    reached = returned = False
    for vehicle in fleet:
        out, home = minutes(vehicle.depot, pickup.place), minutes(dropoff.place, vehicle.depot)
        boards = max(pickup.earliest, vehicle.earliest + out)
        if boards > latest + _SLACK:
            continue
        reached = True
        alights = max(dropoff.earliest, boards + pickup.service + direct)
        if alights + dropoff.service + home > vehicle.latest + _SLACK:
            continue
        returned = True
        trip = max(pickup.service + direct, dropoff.earliest - latest)
        if out + trip + dropoff.service + home <= vehicle.max_duration + _SLACK:
            return None
    if not reached:
        return f"no vehicle can reach it by {clock(latest)}"
    if not returned:
        return "no vehicle that can reach it would be back before its shift ends"
    return "the trip alone is longer than any vehicle that can reach it may be out"
