"""Reasons where times may be missed at a price, so that only a lack of room rules a vehicle out."""

from paratransit.instances.routing import Instance
from paratransit.plans.plan import Plan
from paratransit.plans.reasons import NOT_FOUND, used_vehicles, with_reasons
from paratransit.plans.reasons.direct_trip import DirectTrip, Fleet, room


def explained(instance: Instance, plan: Plan) -> Plan:
    """The plan, with a reason for each unserved request that has none."""
    requests, fleet = {r.id: r for r in instance.requests}, Fleet(instance, used_vehicles(plan))

    def reason(id: str) -> str:
        trip = DirectTrip(fleet, requests[id])
        return room(trip) or trip.left_out() or NOT_FOUND

    return with_reasons(plan, reason)
