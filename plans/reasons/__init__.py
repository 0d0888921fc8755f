"""Why a request is unserved, in words for a planner. A reason claims only what is known.

Each problem's module asks which vehicles could serve the request on its own. If none could, the
reason names the rule in the way. Otherwise it is one of the sentences here.
"""

from collections.abc import Callable

from msgspec.structs import replace

from paratransit.plans.plan import Plan, Unserved

NO_VEHICLES = "there are no vehicles"
CROWDED_OUT = "it fits a vehicle on its own, but no room was found for it among the other trips"
"""Every vehicle that could serve it has other trips."""
VEHICLE_IDLE = "it was left out, though a vehicle that could serve it has no trips"
NOT_FOUND = "no vehicle was found for it"
"""For when nothing more is known."""
OUT_OF_TIME = "the time ran out before it was placed; raise --time-limit"
INTERRUPTED = "the run was interrupted before it was placed"


def used_vehicles(plan: Plan) -> set[str]:
    return {route.vehicle for route in plan.routes if route.stops}


def with_reasons(plan: Plan, reason: Callable[[str], str]) -> Plan:
    """The plan, with `reason(id)` for each unserved request that has none."""
    unserved = (u if u.reason else Unserved(u.request, reason(u.request)) for u in plan.unserved)
    return replace(plan, unserved=tuple(unserved))


def stopped_early(plan: Plan, cause: str) -> Plan:
    """A first plan that was left unfinished, with `cause` for each request that might fit.

    There is no telling whether the method had looked for room for it.
    """
    unproven = VEHICLE_IDLE, CROWDED_OUT, NOT_FOUND
    unserved = (Unserved(u.request, cause) if u.reason in unproven else u for u in plan.unserved)
    return replace(plan, unserved=tuple(unserved))
