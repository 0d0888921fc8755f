"""Reasons where every rule is hard."""

from paratransit.instances.clock import clock
from paratransit.instances.routing import Instance, Request, Vehicle
from paratransit.plans.plan import Plan
from paratransit.plans.reasons import used_vehicles, with_reasons
from paratransit.plans.reasons.direct_trip import TIME_RULES, DirectTrip, Fleet, room
from paratransit.plans.timetables.time_dependent import RouteTimer

ALONE = "it cannot be served on its own"
"""Where a detour may be quicker than the direct leg, nothing is known of a shared route."""


def explained(instance: Instance, plan: Plan) -> Plan:
    """The plan, with a reason for each unserved request that has none."""
    requests, fleet = {r.id: r for r in instance.requests}, Fleet(instance, used_vehicles(plan))
    return with_reasons(plan, lambda id: reason(fleet, requests[id]))


def reason(fleet: Fleet, request: Request) -> str:
    trip, instance = DirectTrip(fleet, request), fleet.instance
    if why := room(trip):
        return why
    why, varies = trip.obstacle(TIME_RULES), instance.travel.varies

    def serves(vehicle: Vehicle) -> bool:
        stops = (request, True), (request, False)
        return not varies or RouteTimer(instance, vehicle, stops).earliest() is not None

    if not why and (left_out := trip.left_out(serves)):
        return left_out
    if varies:
        return f"{ALONE}: {_at_its_time_of_day(fleet, request)}"
    return f"{why}" if instance.travel.metric_minutes else f"{ALONE}: {why}"


def _at_its_time_of_day(fleet: Fleet, request: Request) -> str:
    pickup, dropoff = request.pickup, request.dropoff
    direct = fleet.instance.travel.minutes(pickup.place, dropoff.place, dropoff.earliest)
    leave = max(pickup.earliest + pickup.service, dropoff.earliest - direct)
    trip = DirectTrip(fleet, request, leave)
    if why := trip.obstacle((room, *TIME_RULES)):
        return f"{why}, at the speeds of {clock(leave)}"
    return f"at the speeds of that time of day, {trip.no_vehicle} keeps its times"
