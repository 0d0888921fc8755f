"""Reasons in the multi-depot problem.

Riders may not wait aboard, so two may fit together where neither does alone. A reason about time
therefore speaks only of the request on its own.
"""

from dataclasses import replace

import numpy as np

from paratransit.instances.clock import clock
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.routing import Instance, Request, Vehicle
from paratransit.instances.settings.tariff import Tariff, tariff
from paratransit.plans.checker.multidepot.check import violations_without_times
from paratransit.plans.checker.multidepot.schedule import schedule_from
from paratransit.plans.checker.structure import Tour, Visit
from paratransit.plans.plan import Plan, Route
from paratransit.plans.reasons import used_vehicles, with_reasons
from paratransit.plans.reasons.direct_trip import TIME_RULES, DirectTrip, Fleet, room

ALONE = "no vehicle can serve it on its own"


def explained(instance: Instance, plan: Plan) -> Plan:
    """The plan, with a reason for each unserved request that has none."""
    requests, fleet = {r.id: r for r in instance.requests}, Fleet(instance, used_vehicles(plan))
    prices = tariff(instance.settings)
    return with_reasons(plan, lambda id: _reason(fleet, prices, requests[id]))


def _reason(fleet: Fleet, prices: Tariff, request: Request) -> str:
    instance, ends = fleet.instance, (request.pickup, request.dropoff)
    pickup, dropoff = (replace(end, latest=end.latest + prices.max_delay) for end in ends)
    trip = DirectTrip(fleet, replace(request, pickup=pickup, dropoff=dropoff))
    if why := room(trip):
        return why
    leave = pickup.latest + pickup.service + PROOF_ALLOWANCE
    arrival = leave + instance.travel.minutes(pickup.place, dropoff.place, leave)
    if arrival + PROOF_ALLOWANCE < dropoff.earliest:
        return (
            f"{ALONE}: after a pickup at {clock(pickup.latest)}, the latest allowed, the rider "
            f"would wait aboard until {clock(dropoff.earliest)}, and riders may not wait aboard"
        )

    def tour(vehicle: Vehicle) -> Tour:
        visits = [Visit(request, True, None), Visit(request, False, None)]
        return Tour(vehicle, visits, Route(vehicle.name, ()))

    def serves(vehicle: Vehicle) -> bool:
        """One departure that needs no wait mostly spares the search for the best."""
        boards = max(pickup.earliest, dropoff.earliest - trip.minutes - pickup.service)
        start = max(vehicle.earliest, boards - instance.travel.minutes(vehicle.depot, pickup.place))
        if not schedule_from(instance, prices, tour(vehicle), start).broken():
            return True
        return not violations_without_times(instance, prices, tour(vehicle))

    nearest = np.where(trip.able, fleet.earliest + trip.out, np.inf).argmin()
    if not trip.obstacle(TIME_RULES) and (left_out := trip.left_out(serves)):
        return left_out
    vehicle = fleet.vehicles[nearest]
    faults = violations_without_times(instance, prices, tour(vehicle))
    return f"{ALONE}: with {vehicle.name}, {faults[0].message}" if faults else ALONE
