"""Which trips go to taxis tomorrow: Cremers, Klein Haneveld & van der Vlerk (2008)."""

import dataclasses
import math

from msgspec.structs import replace

from paratransit.instances.day_ahead.instance import Prices
from paratransit.instances.rules import (
    BOOKING_TIMES,
    CAPACITY,
    CLUSTERING,
    RIDE_LIMITS,
    SERVICE_TIMES,
    SHIFTS,
    TIME_WINDOWS,
)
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


_DAY_AHEAD = frozenset({TIME_WINDOWS, SERVICE_TIMES, CAPACITY, SHIFTS, RIDE_LIMITS, CLUSTERING})
_BEST = Method(
    "best", "bound", "bounds.day_ahead.best", "sample-average where it applies", _DAY_AHEAD
)

PROBLEM = Problem(
    name="day-ahead",
    objective="expected cost of taxis today, and of own vehicles and taxis tomorrow",
    rules=_DAY_AHEAD,
    methods=(
        Method(
            "local-search",
            "heuristic",
            "heuristics.day_ahead.local_search",
            "regroups, then races moves",
            _DAY_AHEAD,
        ),
        Method(
            "genetic",
            "heuristic",
            "heuristics.day_ahead.genetic",
            "the paper's genetic algorithm",
            _DAY_AHEAD,
            default_seconds=None,
        ),
        Method(
            "myopic",
            "heuristic",
            "heuristics.day_ahead.myopic",
            "ignores late requests",
            _DAY_AHEAD,
            default_seconds=None,
        ),
        Method(
            "vehicle-index",
            "exact",
            "bounds.day_ahead.model_with_bound:VEHICLE_INDEX",
            "the model as printed",
            _DAY_AHEAD,
            default_seconds=60,
        ),
        Method(
            "mip",
            "exact",
            "bounds.day_ahead.model_with_bound:MIP",
            "both stages, over sampled scenarios",
            _DAY_AHEAD,
            default_seconds=60,
        ),
        Method(
            "sample-average",
            "bound",
            "bounds.day_ahead.sample_average",
            "mip on repeated samples",
            _DAY_AHEAD - {CLUSTERING},
        ),
        Method(
            "wait-and-see",
            "bound",
            "bounds.day_ahead.wait_and_see",
            "each scenario known in advance",
            _DAY_AHEAD,
        ),
    ),
    best_bound=_BEST,
    proof=dataclasses.replace(_BEST, name="proof", module="bounds.day_ahead.proof"),
    unused_rules=frozenset({BOOKING_TIMES}),
    check=check,
    finish=timetabled,
    generator="paratransit.instances.generators.day_ahead",
    own_settings=(
        *("rules.period", "grid", "late", "scenarios", "clustering", "recourse"),
        *("genetic.population", "genetic.iterations"),
        *(f"costs.{name}" for name in Prices._fields),
    ),
    conclude=_conclude,
)
