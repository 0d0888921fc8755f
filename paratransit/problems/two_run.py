"""Two morning runs to day facilities, in the fewest routes (Houle 2011)."""

from msgspec.structs import replace

from paratransit.instances.rules import (
    CAPACITY,
    RIDE_LIMITS,
    RUNS,
    SEAT_LAYOUTS,
    TIME_WINDOWS,
)
from paratransit.instances.two_run.instance import TwoRun
from paratransit.plans.checker.two_run.check import check, look_up, timetable_of
from paratransit.plans.gap import gap, with_bound
from paratransit.plans.job import Incumbent
from paratransit.plans.plan import Plan, Route, Stop
from paratransit.plans.reasons.two_run import explained
from paratransit.plans.result import Result
from paratransit.plans.two_run.routes import SERVABLE_BOUND, new_plan, rank
from paratransit.problems.problem import Method, Problem


def _finish(instance: TwoRun, plan: Plan) -> Plan:
    routes = []
    for day in look_up(instance, plan)[0]:
        timetable = timetable_of(instance, day)
        times = iter(timetable.without_early_pickups())
        for tour in day:
            stops = tuple(
                Stop(rider.id, "pickup" if visit.is_pickup else "dropoff", time)
                for visit, time in zip(tour.visits, times, strict=False)
                for rider in visit.riders
            )
            start, end = stops[0].time, (stops[-1].time or 0.0) + instance.rules.facility_visit
            routes.append(Route(tour.van.name, stops, start, end, tour.run))
    return explained(instance, new_plan(instance, routes))


def _conclude(result: Result, incumbent: Incumbent) -> Result:
    """A plan that leaves out only those whom none can serve gets a gap of its own."""
    result = with_bound(result, incumbent)
    details = result.details
    if result.plan is None or result.objective is None or SERVABLE_BOUND not in details:
        return result
    if len(result.plan.unserved) > details["unservable_riders"]:
        return result
    share = gap(result.objective, details[SERVABLE_BOUND], SERVABLE_BOUND)
    return replace(result, details=details | {"servable_gap": share})


_TWO_RUN = frozenset({RUNS, TIME_WINDOWS, CAPACITY, SEAT_LAYOUTS, RIDE_LIMITS})
_COLUMNS = Method(
    "columns", "bound", "bounds.two_run.columns", "capacity, with cuts that know time", _TWO_RUN
)

PROBLEM = Problem(
    name="two-run",
    objective="routes, then driving",
    rules=_TWO_RUN,
    methods=(
        Method("lns", "heuristic", "heuristics.two_run.lns", "ruin and recreate", _TWO_RUN),
        Method(
            "damp",
            "heuristic",
            "heuristics.two_run.damp.method",
            "the thesis's method",
            _TWO_RUN,
            default_seconds=None,
        ),
        Method(
            "mip",
            "exact",
            "models.two_run.mip_method",
            "the thesis's program, made linear",
            _TWO_RUN,
            default_seconds=60,
        ),
        Method(
            "capacity",
            "bound",
            "bounds.two_run.capacity",
            "the fewest routes that seat everyone",
            _TWO_RUN,
        ),
        _COLUMNS,
        Method(
            "relaxation",
            "bound",
            "bounds.two_run.relaxation",
            "the LP of mip, for small cases",
            _TWO_RUN,
            default_seconds=60,
        ),
    ),
    best_bound=_COLUMNS,
    proof=Method(
        "proof", "bound", "bounds.two_run.proof", "columns, and then mip if it is small", _TWO_RUN
    ),
    check=check,
    finish=_finish,
    generator="paratransit.instances.generators.two_run",
    own_settings=("two_run",),
    conclude=_conclude,
    cost=lambda verdict: rank(verdict.objective, verdict.measures["driving_minutes"]),
)
