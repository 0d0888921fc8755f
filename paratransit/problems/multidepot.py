"""Several depots, rush hours, and windows that may be missed at a price (Kim & Haghani 2011)."""

from dataclasses import replace

from msgspec import structs

from paratransit.instances.arrays.stops import vehicle_kinds
from paratransit.instances.routing import Instance, Request, Vehicle
from paratransit.instances.rules import (
    ANY_SPEEDS,
    BOOKING_TIMES,
)
from paratransit.instances.settings.tariff import tariff
from paratransit.plans.checker.multidepot.check import check
from paratransit.plans.checker.multidepot.departure import best_drive
from paratransit.plans.checker.structure import look_up
from paratransit.plans.gap import with_bound
from paratransit.plans.job import Incumbent, noise
from paratransit.plans.plan import Plan, Route, Stop, Unserved
from paratransit.plans.reasons import CROWDED_OUT, explained
from paratransit.plans.result import Result, SolverError
from paratransit.problems.problem import Method, Problem


def _finish(instance: Instance, plan: Plan) -> Plan:
    routes, prices = [], tariff(instance.settings)
    for tour in look_up(instance, plan)[0]:
        day, _ = best_drive(instance, prices, tour)
        *times, end = day.times
        timed = zip(tour.route.stops, times, strict=True)
        stops = tuple(Stop(stop.request, stop.kind, time) for stop, time in timed)
        routes.append(Route(tour.vehicle.name, stops, day.start, end))
    requests = {request.id: request for request in instance.requests}
    fleet = [kind[0] for kind in vehicle_kinds(instance)]
    unserved = (
        Unserved(entry.request, _why_not_alone(instance, requests[entry.request], fleet))
        if entry.reason == CROWDED_OUT
        else entry
        for entry in explained(instance, plan, hard_times=False).unserved
    )
    return Plan(tuple(routes), tuple(unserved))


def _why_not_alone(instance: Instance, request: Request, fleet: list[Vehicle]) -> str:
    stops, reason = (Stop(request.id, "pickup"), Stop(request.id, "dropoff")), CROWDED_OUT
    for vehicle in fleet:
        alone = replace(instance, requests=(request,), vehicles=(vehicle,))
        faults = check(alone, Plan((Route(vehicle.name, stops),))).violations
        if not faults:
            return CROWDED_OUT
        if all(fault.rule != "capacity" for fault in faults):
            reason = f"no vehicle can serve it on its own: with {vehicle.name}, {faults[0].message}"
    return reason


def _conclude(result: Result, incumbent: Incumbent) -> Result:
    """Also sets the running cost beside a bound that holds for any number of vehicles."""
    result = with_bound(result, incumbent)
    if result.plan is None or result.objective is None:
        return result
    running = result.objective - result.terms["fixed"]
    least, gap = incumbent.details.get("running_cost_bound"), None
    if least is not None and not result.plan.unserved:
        if least > running + noise(result.objective):
            raise SolverError(f"The running-cost bound, {least}, is above a plan's {running}.")
        gap = (running - least) / running if running - least > noise(running) else 0.0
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
            "heuristics.multidepot.hsi",
            "the paper's sequential insertion",
            ANY_SPEEDS,
            default_seconds=None,
        ),
        Method(
            "hpi",
            "heuristic",
            "heuristics.multidepot.hpi",
            "the paper's parallel insertion",
            ANY_SPEEDS,
            default_seconds=None,
        ),
        Method(
            "hcr",
            "heuristic",
            "heuristics.multidepot.hcr",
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
    proof=_COLUMNS,
    unused_rules=frozenset({BOOKING_TIMES}),
    check=check,
    finish=_finish,
    generator="paratransit.instances.generators.multidepot",
    own_settings=(
        *("rules.max_wait", "rules.max_delay"),
        *("costs.travel", "costs.wait", "costs.delay", "costs.excess_ride"),
    ),
    conclude=_conclude,
)
