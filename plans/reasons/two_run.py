"""Reasons in the two-run problem."""

from functools import cache

from paratransit.instances.two_run.instance import Need, TwoRun
from paratransit.instances.two_run.unservable import unservable
from paratransit.plans.checker.two_run.times import Timetable, Visit
from paratransit.plans.plan import Plan
from paratransit.plans.reasons import CROWDED_OUT, VEHICLE_IDLE, used_vehicles, with_reasons

WITH_HOME = "it must board with the others of its home, and no route was found for them all"
ALONE = "no route was found for it, and on its own"


def explained(instance: TwoRun, plan: Plan) -> Plan:
    """The plan, with a reason for each unserved rider who has none."""
    if not plan.unserved:
        return plan
    riders, proven = {rider.id: rider for rider in instance.riders}, unservable(instance)
    left = {entry.request for entry in plan.unserved}
    used = used_vehicles(plan)

    @cache
    def idle_vehicle_holds(need: Need) -> bool:
        return any(van.name not in used and van.holds(need) for van in instance.vehicles)

    def reason(id: str) -> str:
        rider = riders[id]
        home = instance.homes[rider.home]
        if any(mate.id not in left for mate in home) and instance.some_vehicle_holds(home):
            return WITH_HOME
        visits = [Visit(True, [rider], None), Visit(False, [rider], None)]
        if faults := Timetable(instance, "", visits).faults():
            return f"{ALONE} {faults[0].message}"
        return VEHICLE_IDLE if idle_vehicle_holds(instance.need([rider])) else CROWDED_OUT

    return with_reasons(plan, lambda id: proven.get(id) or reason(id))
