"""Which trips go to taxis tomorrow: Cremers, Klein Haneveld & van der Vlerk (2008)."""

import math

from msgspec.structs import replace

from paratransit.instances.day_ahead.instance import Prices
from paratransit.plans.checker.day_ahead.check import check, timetabled
from paratransit.plans.gap import gap
from paratransit.plans.job import Incumbent
from paratransit.plans.result import Result
from paratransit.problems.problem import Method, Problem


def _conclude(result: Result, incumbent: Incumbent) -> Result:
    """A cost that is sampled is never called optimal.

    A statistical bound is not on the incumbent, where it could end the run, but among the details.
    It may lie above an estimate by chance, and the gap is then 0.
    """
    details = dict(result.details)
    estimate = max(details.pop("_estimates", {}).values(), default=None)
    bound, method = (
        incumbent.bound if math.isfinite(incumbent.bound) else None,
        incumbent.bound_method,
    )
    proven = bound is not None and details.get("fresh_scenarios") == 0
    if estimate and (bound is None or estimate.bound > bound):
        bound, method = estimate.bound, estimate.method
        details |= {"bound_confidence": estimate.confidence, "bound_scenarios": estimate.scenarios}
    result = replace(result, bound=bound, bound_method=method, details=details)
    if bound is None or result.objective is None:
        return result
    least = bound if proven else min(bound, result.objective)
    return replace(result, gap=gap(result.objective, least, method))


_METHODS = "paratransit.heuristics.day_ahead.methods."
_HEURISTICS = "paratransit.heuristics.day_ahead."
_BOUNDS = "paratransit.bounds.day_ahead."
_BEST = Method("best", "bound", _BOUNDS + "best", "sample-average where it applies")

PROBLEM = Problem(
    name="day-ahead",
    objective="expected cost of taxis today, and of own vehicles and taxis tomorrow",
    methods=(
        Method(
            "local-search", "heuristic", _HEURISTICS + "local_search", "regroups, then races moves"
        ),
        Method(
            "genetic", "heuristic", _HEURISTICS + "genetic", "the paper's genetic algorithm", None
        ),
        Method("myopic", "heuristic", _HEURISTICS + "myopic", "ignores late requests", None),
        Method("vehicle-index", "exact", _METHODS + "vehicle_index", "the model as printed", 60),
        Method("mip", "exact", _METHODS + "mip", "both stages, over sampled scenarios", 60),
        Method("sample-average", "bound", _BOUNDS + "sample_average", "mip on repeated samples"),
        Method("wait-and-see", "bound", _BOUNDS + "wait_and_see", "each scenario known in advance"),
    ),
    best_bound=_BEST,
    proof=_BEST,
    check=check,
    finish=timetabled,
    generator="paratransit.instances.generators.day_ahead",
    priced_by=(
        *("rules.period", "grid", "late.requests", "scenarios.training", "scenarios.fresh"),
        *(f"costs.{name}" for name in Prices._fields),
    ),
    conclude=_conclude,
)
