"""The gap between a checked plan and a bound, and the status that follows from it."""

import math

from msgspec.structs import replace

from paratransit.plans.job import Incumbent, cost_tolerance
from paratransit.plans.result import Result, SolverError


def gap(objective: float, bound: float, bound_method: str | None) -> float:
    """A bound above a checked plan is an error to report, never a gap of zero."""
    if bound > objective + cost_tolerance(objective):
        raise SolverError(
            f"The bound of {bound_method}, {bound}, is above a checked plan that costs {objective}."
        )
    if objective - bound <= cost_tolerance(objective):
        return 0.0
    return (objective - bound) / abs(objective) if objective else 1.0


def with_bound(result: Result, incumbent: Incumbent) -> Result:
    """Adds the incumbent's bound, which holds for the plans that serve every request."""
    bound = incumbent.bound
    result = replace(
        result, bound=bound if math.isfinite(bound) else None, bound_method=incumbent.bound_method
    )
    if result.plan is None or result.objective is None:
        return replace(result, status="infeasible") if bound == math.inf else result
    if result.plan.unserved or bound == -math.inf:
        proven = {"serving_all_is_infeasible": True} if bound == math.inf else {}
        return replace(result, details=result.details | proven)
    if share := gap(result.objective, bound, incumbent.bound_method):
        return replace(result, gap=share)
    return replace(result, status="optimal", bound=min(bound, result.objective), gap=0.0)
