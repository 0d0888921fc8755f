"""The report and the drivers' sheets, of a stored result or of a plan that a planner changed."""

import dataclasses
import logging
import math
import os
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance, Request, Vehicle
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.formats.reading import PlanSource, as_given, as_result
from paratransit.plans.job import Incumbent
from paratransit.plans.plan import Plan, Route
from paratransit.plans.result import Result, SolverError
from paratransit.problems.problem import Problem
from paratransit.problems.registry import find_problem
from paratransit.reports.outputs import result_paths, write_result
from paratransit.reports.text import GIVEN
from paratransit.running.arguments import Changes, Source, configured
from paratransit.running.results import to_result

log = logging.getLogger(__name__)

MAX_FAULTS = 20


def write(
    instance: Source, plan: PlanSource, out: str | os.PathLike[str], *, settings: Changes = None
) -> list[Path]:
    """Check a plan, and write its result, report, drivers' sheets and GeoJSON.

    The files are replaced together: after a failure, all are as they were.

    Args:
        instance: An instance, or anything that `read` takes.
        plan: A plan or a result, as an object, a dictionary or a JSON file; or the drivers'
            sheets. Missing times are filled in. A result keeps its bound if its cost is unchanged.
        out: A folder for all the files, or one file ending in .json, .html, .xlsx or .geojson.
        settings: Overrides of the instance's settings, as in `{"rules.window": 20}`.

    Returns:
        The paths that were written.

    Raises:
        InputError: The instance or the plan cannot be read, the plan breaks a rule or belongs to
            another problem, or a file cannot be written.
    """
    day = configured(instance, settings)
    paths = result_paths(day, Path(out))
    write_result(day, checked_result(day, plan), paths)
    return paths


def checked_result(instance: Any, source: PlanSource) -> Result:
    """A given plan as a checked result. Only a stored result of unchanged cost keeps its bound."""
    problem, stored = find_problem(instance.problem), as_result(source)
    if stored is not None and stored.problem != problem.name:
        raise InputError(
            f"The result is of the problem {stored.problem}, and the instance of {problem.name}. "
            "Give the instance and the settings that it was solved with."
        )
    if stored is not None and stored.plan is None:
        return stored
    given = as_given(source)
    verdict = given.located(problem.check(instance, given.plan))
    if verdict.violations:
        faults = "".join(f"\n  {fault.message}" for fault in verdict.violations[:MAX_FAULTS])
        raise InputError(
            f"The plan breaks {len(verdict.violations):,} rule(s), so nothing is written. "
            f"Mend it, or have `solve --start` repair it.{faults}"
        )
    if stored is not None and _cost_is_unchanged(stored, given.plan, verdict):
        return stored
    if stored is not None:
        log.warning(
            "The plan or the instance has changed since it was solved: the bound is dropped."
        )
    incumbent = Incumbent()
    try:
        incumbent.post_plan(_timed(instance, problem, given.plan), problem.cost(verdict))
        return to_result(problem, instance, incumbent, GIVEN, 0, 0.0)
    except SolverError as error:
        raise InputError(
            f"No times were found for the plan ({error}) Give it times, or use `solve --start`."
        ) from None


def _cost_is_unchanged(stored: Result, plan: Plan, verdict: Verdict) -> bool:
    """Costs that are estimated from scenarios depend on the seed, and are not compared."""
    if not all(route.timed for route in plan.routes) or stored.objective is None:
        return False
    then = {"objective": stored.objective, **stored.terms}
    now = {"objective": verdict.objective, **verdict.terms}
    certain = ["taxis_today"] if stored.problem == "day-ahead" else list(now)
    return all(math.isclose(then.get(n, math.nan), now[n], abs_tol=1e-6) for n in certain)


def _timed(instance: Any, problem: Problem, plan: Plan) -> Plan:
    """The plan with its missing times filled in, and those that it has unchanged.

    `problem.finish` would time every route afresh. So it gets only the routes that lack times,
    in an instance whose windows are narrowed to the times that they have.
    """
    untimed = [route for route in plan.routes if route.stops and not route.timed]
    if not untimed or problem.name not in ("darp", "online"):
        return plan
    finished = problem.finish(_with_times_fixed(instance, untimed), Plan(tuple(untimed)))
    timed = {route.vehicle: route for route in finished.routes}
    for route in untimed:
        ends = {"start": route.start, "end": route.end}
        given = {name: time for name, time in ends.items() if time is not None}
        timed[route.vehicle] = replace(timed[route.vehicle], **given)
    return replace(plan, routes=tuple(timed.get(r.vehicle, r) for r in plan.routes if r.stops))


def _with_times_fixed(instance: Instance, routes: list[Route]) -> Instance:
    known = {request.id: request for request in instance.requests}
    fleet = {vehicle.name: vehicle for vehicle in instance.vehicles}
    requests: dict[str, Request] = {}
    for stop in (stop for route in routes for stop in route.stops):
        request = requests.setdefault(stop.request, known[stop.request])
        if stop.time is not None:
            end = getattr(request, stop.kind)
            end = dataclasses.replace(end, earliest=stop.time, latest=stop.time)
            requests[stop.request] = dataclasses.replace(request, **{str(stop.kind): end})
    vehicles = tuple(_shift(fleet[route.vehicle], route) for route in routes)
    return dataclasses.replace(instance, requests=tuple(requests.values()), vehicles=vehicles)


def _shift(vehicle: Vehicle, route: Route) -> Vehicle:
    """The vehicle, with a shift in which any timetable extends to the route's start and end."""
    earliest, latest = vehicle.earliest, vehicle.latest
    if route.start is not None:
        earliest, latest = route.start, min(latest, route.start + vehicle.max_duration)
    if route.end is not None:
        earliest, latest = max(earliest, route.end - vehicle.max_duration), route.end
    return dataclasses.replace(vehicle, earliest=earliest, latest=latest)
