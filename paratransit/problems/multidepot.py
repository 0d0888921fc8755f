"""Several depots, rush hours, and windows that may be missed at a price (Kim & Haghani 2011)."""

from dataclasses import replace

from msgspec import structs

from paratransit.instances.routing import Instance
from paratransit.instances.rules import (
    ANY_SPEEDS,
    BOOKING_TIMES,
)
from paratransit.instances.settings.tariff import tariff
from paratransit.plans.checker.multidepot.check import check
from paratransit.plans.checker.multidepot.departure import best_schedule
from paratransit.plans.checker.structure import look_up
from paratransit.plans.gap import with_bound
from paratransit.plans.job import Incumbent, cost_tolerance
from paratransit.plans.plan import Plan, Route, Stop
from paratransit.plans.reasons.multidepot import explained
from paratransit.plans.result import Result, SolverError
from paratransit.problems.problem import Method, Problem


def _finish(instance: Instance, plan: Plan) -> Plan:
    routes, prices = [], tariff(instance.settings)
    for tour in look_up(instance, plan)[0]:
        schedule, _ = best_schedule(instance, prices, tour)
        *times, end = schedule.times
        timed = zip(tour.route.stops, times, strict=True)
        stops = tuple(Stop(stop.request, stop.kind, time) for stop, time in timed)
        routes.append(Route(tour.vehicle.name, stops, schedule.start, end))
    return explained(instance, Plan(tuple(routes), plan.unserved))


def _conclude(result: Result, incumbent: Incumbent) -> Result:
    """Also sets the running cost beside a bound that holds for any number of vehicles."""
    result = with_bound(result, incumbent)
    if result.plan is None or result.objective is None:
        return result
    running = result.objective - result.terms["fixed"]
    least, gap = incumbent.details.get("running_cost_bound"), None
    if least is not None and not result.plan.unserved:
        if least > running + cost_tolerance(result.objective):
            raise SolverError(f"The running-cost bound, {least}, is above a plan's {running}.")
        gap = (running - least) / running if running - least > cost_tolerance(running) else 0.0
    more = {"running_cost": running, "gap_without_fixed_costs": gap}
    return structs.replace(result, details=result.details | more)


_COLUMNS = Method(
    "columns",
    "bound",
    "bounds.multidepot.columns",
    "column generation over routes",
    ANY_SPEEDS,
    dense=True,
)

PROBLEM = Problem(
    name="multidepot",
    objective="money: vehicles, driving, waiting, delay and excess ride",
    rules=ANY_SPEEDS,
    methods=(
        Method("lns", "heuristic", "heuristics.multidepot.lns", "ruin and recreate", ANY_SPEEDS),
        Method(
            "hsi",
            "heuristic",
            "heuristics.multidepot.framework:HSI",
            "the paper's sequential insertion",
            ANY_SPEEDS,
            default_seconds=None,
        ),
        Method(
            "hpi",
            "heuristic",
            "heuristics.multidepot.framework:HPI",
            "the paper's parallel insertion",
            ANY_SPEEDS,
            default_seconds=None,
        ),
        Method(
            "hcr",
            "heuristic",
            "heuristics.multidepot.framework:HCR",
            "the paper's cluster first, route second",
            ANY_SPEEDS,
            default_seconds=None,
        ),
        Method(
            "time-indexed",
            "exact",
            "bounds.multidepot.time_indexed_with_bound",
            "the paper's MIP, on a grid",
            ANY_SPEEDS,
            default_seconds=60,
        ),
        Method(
            "cuts",
            "bound",
            "bounds.multidepot.cuts",
            "an LP over arcs, on widened windows",
            ANY_SPEEDS,
            dense=True,
        ),
        _COLUMNS,
        Method(
            "workload", "bound", "bounds.multidepot.workload", "for a day of any size", ANY_SPEEDS
        ),
    ),
    best_bound=_COLUMNS,
    proof=replace(_COLUMNS, name="proof", module="bounds.multidepot.columns:PROOF"),
    unused_rules=frozenset({BOOKING_TIMES}),
    check=check,
    finish=_finish,
    generator="paratransit.instances.generators.multidepot",
    own_settings=(
        *("rules.max_wait", "rules.max_delay", "construction"),
        *("costs.travel", "costs.wait", "costs.delay", "costs.excess_ride"),
    ),
    conclude=_conclude,
)
