"""Calls that are answered as they come (Wolfler Calvo, Colorni, Soldano, Valandro & Cordone)."""

import math

from msgspec.structs import replace

from paratransit.instances.booking import all_booked
from paratransit.instances.routing import Instance
from paratransit.instances.rules import (
    ANY_SPEEDS,
    BOOKING_TIMES,
    STANDARD,
)
from paratransit.plans.checker.online.check import check
from paratransit.plans.checker.online.timetable import least_lost
from paratransit.plans.checker.structure import look_up
from paratransit.plans.gap import gap
from paratransit.plans.job import Incumbent
from paratransit.plans.online.refusals import (
    is_bound,
    least_minutes_lost,
    least_refusals,
    post_refusals,
)
from paratransit.plans.plan import Plan, Route, Stop
from paratransit.plans.reasons.online import explained
from paratransit.plans.result import Result, SolverError, Status
from paratransit.problems.problem import Method, Problem


def _finish(instance: Instance, plan: Plan) -> Plan:
    routes = (
        route if route.timed else _timed(instance, route) for route in plan.routes if route.stops
    )
    return explained(instance, replace(plan, routes=tuple(routes)))


def _timed(instance: Instance, route: Route) -> Route:
    if any(stop.cancelled for stop in route.stops):
        raise SolverError(f"{route.vehicle} has a cancelled stop, and so needs all its times.")
    if instance.travel.varies:
        from paratransit.plans.timetables.time_dependent import timetabled_time_dependent

        return timetabled_time_dependent(all_booked(instance), Plan((route,))).routes[0]
    (tour,), _ = look_up(instance, Plan((route,)))
    if (times := least_lost(instance, tour)) is None:
        raise SolverError(f"A method gave {route.vehicle} a route that has no timetable.")
    timed = zip(route.stops, times[1:-1], strict=True)
    stops = tuple(Stop(stop.request, stop.kind, time) for stop, time in timed)
    return Route(route.vehicle, stops, times[0], times[-1])


def _conclude(result: Result, incumbent: Incumbent) -> Result:
    """`optimal` takes both proofs: no plan refuses fewer, and none as good loses fewer minutes."""
    details = {name: value for name, value in result.details.items() if not is_bound(name)}
    result, method = replace(result, details=details), incumbent.bound_method
    if method is None:
        return result
    least = least_refusals(incumbent)
    if (
        incumbent.bound == math.inf and result.plan is None
    ):  # only a changed model has no plan at all
        return replace(result, status="infeasible", bound_method=method)
    result = replace(result, bound=float(least), bound_method=method)
    if result.plan is None or result.objective is None:
        proven = {"minutes_lost_bound": least_minutes_lost(incumbent, least)}
        return replace(result, details=details | proven)
    lost, fewest = (
        result.terms["minutes_lost"],
        least_minutes_lost(incumbent, int(result.objective)),
    )
    share, lost_share = gap(result.objective, least, method), gap(lost, fewest, method)
    status: Status = result.status if share or lost_share else "optimal"
    proven = {"minutes_lost_bound": min(fewest, lost), "minutes_lost_gap": lost_share}
    return replace(result, status=status, gap=share, details=details | proven)


_ONLINE = ANY_SPEEDS | {BOOKING_TIMES}
_HINDSIGHT = Method(
    "hindsight", "bound", "bounds.online.hindsight", "had every call been known", _ONLINE
)

PROBLEM = Problem(
    name="online",
    objective="refusals, and then minutes lost",
    rules=_ONLINE,
    methods=(
        Method("lns", "heuristic", "heuristics.online.lns", "ruin and recreate", _ONLINE),
        Method(
            "insertion",
            "heuristic",
            "heuristics.online.insertion",
            "the paper's answer, alone",
            _ONLINE,
            default_seconds=None,
        ),
        Method(
            "granular-tabu",
            "heuristic",
            "heuristics.online.granular_tabu",
            "the paper's search",
            _ONLINE,
        ),
        Method(
            "mip",
            "exact",
            "models.online.mip",
            "the paper's model",
            STANDARD | {BOOKING_TIMES},
            default_seconds=60,
        ),
        _HINDSIGHT,
    ),
    best_bound=_HINDSIGHT,
    proof=Method("proof", "bound", "bounds.online.hindsight:PROOF", "with its plans", _ONLINE),
    check=check,
    finish=_finish,
    generator="paratransit.instances.generators.online",
    own_settings=("online",),
    conclude=_conclude,
    cost=lambda verdict: verdict.terms.get("minutes_lost", math.inf),
    post_bound=post_refusals,
)
