"""From what the methods posted to a result. No plan gets past here without the checker."""

import logging
import math
from typing import Any

from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.job import Board, noise
from paratransit.plans.plan import Plan
from paratransit.plans.result import Result, SolverError, Status
from paratransit.problems.problem import Problem

log = logging.getLogger(__name__)


def post_start(problem: Problem, instance: Any, start: Plan, board: Board) -> None:
    """A start that keeps the rules is the plan to beat, so the result is never worse."""
    verdict = problem.check(instance, start)
    if verdict.feasible is None:
        return
    if not verdict.feasible:
        log.warning(
            "The starting plan breaks %d rule(s), and is repaired first. The first: %s.",
            len(verdict.violations),
            verdict.violations[0].message,
        )
        return
    try:
        plan = problem.finish(instance, start)
    except SolverError:  # it keeps the rules only within a tolerance that the user has widened
        return
    board.post_plan(plan, problem.check(instance, plan).objective)


def to_result(
    problem: Problem, instance: Any, board: Board, method: str, seed: int, seconds: float
) -> Result:
    bound, bound_method, posted = board.bound, board.bound_method, board.plan
    plan = None if posted is None else problem.finish(instance, posted)
    verdict = None if plan is None else _passed(problem.check(instance, plan), method)
    status: Status = "infeasible" if bound == math.inf else "unknown"
    details, gap = dict(board.details), None
    if plan is not None and verdict is not None:
        details["vehicles"] = len({route.vehicle for route in plan.routes})
        details |= verdict.measures | problem.compare(verdict, board)
        status = "partial" if plan.unserved else "feasible"
        if not plan.unserved and bound > -math.inf:
            gap = _gap(verdict.objective, bound, bound_method)
            if not gap:
                status, bound = "optimal", min(bound, verdict.objective)
        elif bound == math.inf:
            details["serving_all_is_infeasible"] = True
    return Result(
        problem=problem.name,
        method=method,
        seed=seed,
        seconds=round(seconds, 3),
        status=status,
        objective=verdict.objective if verdict else None,
        bound=bound if math.isfinite(bound) else None,
        bound_method=bound_method,
        gap=gap,
        terms=verdict.terms if verdict else {},
        details=details,
        plan=plan,
    )


def _passed(verdict: Verdict, method: str) -> Verdict:
    if not verdict.feasible:
        faults = "; ".join(violation.message for violation in verdict.violations[:3])
        raise SolverError(f"The checker failed the plan of {method}: {faults}.")
    return verdict


def _gap(objective: float, bound: float, bound_method: str | None) -> float:
    if bound > objective + noise(objective):
        raise SolverError(
            f"The bound of {bound_method}, {bound}, is above a checked plan that costs {objective}."
        )
    if objective - bound <= noise(objective):
        return 0.0
    return (objective - bound) / abs(objective) if objective else 1.0
