"""The classic problem: every rule is hard, and the cost is distance plus fixed costs."""

from paratransit.instances.routing import Instance
from paratransit.plans.checker.hard_times import UNDECIDED, broken_times
from paratransit.plans.checker.structure import look_up
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.plan import Plan


def check(instance: Instance, plan: Plan) -> Verdict:
    tours, violations = look_up(instance, plan)
    for tour in tours:
        violations += broken_times(instance, tour, instance.settings.tolerance)
    legs = [leg for tour in tours for leg in tour.legs()]
    terms = {"distance": sum((instance.travel.distance(*leg) for leg in legs), 0.0)}
    if any(vehicle.fixed_cost for vehicle in instance.vehicles):
        terms["fixed"] = sum((tour.vehicle.fixed_cost for tour in tours), 0.0)
    unserved = tuple(entry.request for entry in plan.unserved)
    proved = tuple(violation for violation in violations if violation.rule != UNDECIDED)
    feasible = None if violations and not proved else not proved
    return Verdict(feasible, sum(terms.values()), terms, proved, unserved)
