"""Turns a run's incumbent into a result. Every plan passes the checker here."""

import dataclasses
import logging
from contextlib import suppress
from typing import Any

from msgspec.structs import replace

from paratransit.instances.rounding import ALLOWANCE
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.formats.reading import GivenPlan
from paratransit.plans.job import Incumbent
from paratransit.plans.plan import Plan, Unserved
from paratransit.plans.reasons import INTERRUPTED, OUT_OF_TIME, stopped_early
from paratransit.plans.result import Result, SolverError
from paratransit.problems.problem import Problem
from paratransit.running.signals import interrupts_ignored

log = logging.getLogger(__name__)


def post_start(problem: Problem, instance: Any, given: GivenPlan, incumbent: Incumbent) -> None:
    """A start that keeps the rules is the plan to beat, so the result is never worse."""
    start = given.plan
    verdict = given.located(problem.check(instance, start))
    cancelled = any(stop.cancelled for route in start.routes for stop in route.stops)
    if verdict.feasible is None or cancelled:  # the instance still asks for a cancelled trip
        return
    if not verdict.feasible:
        log.warning(
            "The starting plan breaks %d rule(s). The first: %s. A method that builds on a start "
            "repairs it first.",
            len(verdict.violations),
            verdict.violations[0].message,
        )
        return
    unexplained = tuple(Unserved(entry.request) for entry in start.unserved)  # they may be stale
    with suppress(SolverError):  # on speeds that vary, the checker may not have ruled it out
        post_given(problem, instance, replace(start, unserved=unexplained), incumbent)


def post_given(problem: Problem, instance: Any, plan: Plan, incumbent: Incumbent) -> None:
    """Post a user's plan that the checker has passed.

    Times that pass only thanks to the setting `tolerance` are worked out afresh, so that the plan
    is priced as the bounds price it. Raises `SolverError` if no timetable is found.
    """
    routes = tuple(route for route in plan.routes if route.stops)
    if instance.settings.tolerance > ALLOWANCE:
        instance = dataclasses.replace(instance, settings=replace(instance.settings, tolerance=0.0))
        if not problem.check(instance, plan).feasible:
            routes = tuple(route.without_times() for route in routes)
    plan = problem.finish(instance, replace(plan, routes=routes))
    incumbent.post_plan(plan, problem.cost(_passed(problem.check(instance, plan), "the user")))


def to_result(
    problem: Problem, instance: Any, incumbent: Incumbent, method: str, seed: int, seconds: float
) -> Result:
    posted = incumbent.plan
    result = Result(
        problem=problem.name,
        method=method,
        seed=seed,
        seconds=round(seconds, 3),
        status="unknown",
        details=dict(incumbent.details),
    )
    if posted is not None:
        with interrupts_ignored():  # the search has ended, and its plan must not be lost
            plan = _with_cause_of_stop(problem.finish(instance, posted), incumbent)
            verdict = _passed(problem.check(instance, plan), method)
        vehicles = len({route.vehicle for route in plan.routes})
        result = replace(
            result,
            status="partial" if verdict.unserved else "feasible",
            objective=verdict.objective,
            interval=verdict.interval,
            terms=verdict.terms,
            details=result.details | {"vehicles": vehicles} | verdict.measures,
            plan=plan,
        )
    return problem.conclude(result, incumbent)


def _with_cause_of_stop(plan: Plan, incumbent: Incumbent) -> Plan:
    """Requests that the method had no time for must not read as proof of too small a fleet."""
    interrupted = incumbent.details.get("interrupted")
    if incumbent.details.get("iterations") or not (interrupted or incumbent.timed_out):
        return plan  # a search that has begun to iterate has tried every request
    plan = stopped_early(plan, INTERRUPTED if interrupted else OUT_OF_TIME)
    if left := sum(entry.reason == OUT_OF_TIME for entry in plan.unserved):
        log.warning(
            "The time ran out with %s request(s) still to place, so this does not show that the "
            "fleet is too small. Raise --time-limit.",
            f"{left:,}",
        )
    return plan


def _passed(verdict: Verdict, method: str) -> Verdict:
    if not verdict.feasible:
        faults = "; ".join(violation.message for violation in verdict.violations[:3])
        raise SolverError(f"The checker failed the plan of {method}: {faults}.")
    return verdict
