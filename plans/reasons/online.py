"""Reasons for refusing a call."""

from collections.abc import Container
from dataclasses import replace

from paratransit.instances.booking import as_booked
from paratransit.instances.clock import clock
from paratransit.instances.rounding import ALLOWANCE, FLOAT_ERROR
from paratransit.instances.routing import Instance, Request
from paratransit.plans.plan import Plan
from paratransit.plans.reasons import (
    CROWDED_OUT,
    NOT_FOUND,
    VEHICLE_IDLE,
    darp,
    used_vehicles,
    with_reasons,
)
from paratransit.plans.reasons.direct_trip import Fleet

SHORT_NOTICE = (
    "the call came too late for any vehicle that waits at its depot, and none on the road was "
    "found to take it"
)


def explained(instance: Instance, plan: Plan) -> Plan:
    """A plan made with hindsight, with a reason for each refusal that has none."""
    requests, fleet = {r.id: r for r in instance.requests}, Fleet(instance, used_vehicles(plan))
    return with_reasons(plan, lambda id: _with_hindsight(fleet, requests[id]))


def refusal(instance: Instance, request: Request, used: Container[str]) -> str:
    """Why a dispatcher has refused a call. `used` names the vehicles that have trips.

    Unlike a planner with hindsight, it sends no vehicle off before the call.
    """
    instance = replace(instance, requests=(request,))
    why = _with_hindsight(Fleet(instance, used), request)
    if why not in (VEHICLE_IDLE, CROWDED_OUT):
        return why
    now = request.booked_at or 0.0
    waiting = tuple(replace(v, earliest=max(v.earliest, now)) for v in instance.vehicles)
    why = _with_hindsight(Fleet(replace(instance, vehicles=waiting), used), request)
    if why in (VEHICLE_IDLE, NOT_FOUND):  # the vehicle may not stay idle, and the reason is kept
        return NOT_FOUND
    return why if why == CROWDED_OUT else SHORT_NOTICE


def _with_hindsight(fleet: Fleet, request: Request) -> str:
    booked, closes = request.booked_at, min(request.pickup.latest, request.dropoff.latest)
    if booked is not None and booked > closes + ALLOWANCE + FLOAT_ERROR:
        return f"it was booked at {clock(booked)}, after its window closed at {clock(closes)}"
    return darp.reason(fleet, as_booked(request))
