"""The classic problem: every rule is hard, and the cost is distance plus fixed costs."""

from collections.abc import Callable, Iterable

from paratransit.instances.routing import Instance
from paratransit.plans.checker.hard_times import broken_times
from paratransit.plans.checker.structure import Tour, look_up
from paratransit.plans.checker.verdict import Verdict, Violation, decide
from paratransit.plans.plan import Plan

ROUTE_RULES: tuple[Callable[[Instance, Tour], Iterable[Violation]], ...] = (broken_times,)
"""Each gives one route's violations. A new rule is one more function here.

A rule on the difference of two times belongs in `hard_times._limits` instead, so that it also
binds a route that gives no times.
"""


def check(instance: Instance, plan: Plan) -> Verdict:
    """Every rule that the plan breaks, and its cost."""
    tours, violations = look_up(instance, plan)
    violations += (fault for t in tours for rule in ROUTE_RULES for fault in rule(instance, t))
    legs = [leg for tour in tours for leg in tour.legs()]
    terms = {"distance": sum((instance.travel.distance(*leg) for leg in legs), 0.0)}
    if any(vehicle.fixed_cost for vehicle in instance.vehicles):
        terms["fixed"] = sum((tour.vehicle.fixed_cost for tour in tours), 0.0)
    feasible, proved = decide(violations)
    unserved = tuple(entry.request for entry in plan.unserved)
    return Verdict(feasible, sum(terms.values()), terms, proved, unserved)
