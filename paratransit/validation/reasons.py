"""What each reason for an unserved request claims, tested by brute force."""

from collections.abc import Callable, Iterator

from paratransit.plans import reasons
from paratransit.plans.plan import Plan
from paratransit.plans.reasons.two_run import WITH_HOME

AbleVehicles = Callable[[str, bool], set[str]]
"""The vehicles that can serve a request: on its own if the flag is set, or else in any company."""


def false_reasons(plan: Plan, able_vehicles: AbleVehicles) -> Iterator[str]:
    """A sentence on each reason that is false, or that claims more than is so."""
    used = {route.vehicle for route in plan.routes}
    for entry in plan.unserved:
        id, reason = entry.request, entry.reason
        alone = able_vehicles(id, True)
        if reason == reasons.CROWDED_OUT:
            true = bool(alone) and alone <= used
        elif reason == reasons.VEHICLE_IDLE:
            true = bool(alone - used)
        elif reason in (reasons.OUT_OF_TIME, reasons.INTERRUPTED):
            true = bool(alone)
        elif reason in (reasons.NOT_FOUND, WITH_HOME):
            true = True  # it tells only what the method did
        elif "on its own" in reason:
            true = not alone
        else:
            true = bool(reason) and not able_vehicles(id, False)
        if not true:
            able = ", ".join(sorted(alone or able_vehicles(id, False))) or "no vehicle"
            idle = ", ".join(sorted(alone - used)) or "none"
            yield f"It says of {id}: {reason!r}. Brute force serves it with {able}; idle: {idle}."
