"""Turns a run's incumbent into a result. Every plan passes the checker here."""

import logging
from typing import Any

from msgspec.structs import replace

from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.formats.reading import Given
from paratransit.plans.job import Incumbent
from paratransit.plans.result import Result, SolverError
from paratransit.problems.problem import Problem
from paratransit.running.signals import on_interrupt

log = logging.getLogger(__name__)


def post_start(problem: Problem, instance: Any, given: Given, incumbent: Incumbent) -> None:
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
    try:
        plan = problem.finish(instance, start)
    except SolverError:  # it keeps the rules only within a tolerance that the user has widened
        return
    incumbent.post_plan(plan, problem.cost(problem.check(instance, plan)))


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
        with on_interrupt(lambda: None):  # the search has ended, and its plan must not be lost
            plan = problem.finish(instance, posted)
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


def _passed(verdict: Verdict, method: str) -> Verdict:
    if not verdict.feasible:
        faults = "; ".join(violation.message for violation in verdict.violations[:3])
        raise SolverError(f"The checker failed the plan of {method}: {faults}.")
    return verdict
