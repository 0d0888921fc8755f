"""The two bounds of the on-line problem, as they stand on an incumbent.

One is on the refusals of any plan. The other is on the minutes lost by any plan with at most so
many refusals. `Incumbent.bound` is that for none.
"""

import math

from paratransit.plans.job import Incumbent, cost_tolerance

REFUSALS = "refusals_bound"
_LOST = "minutes_lost_with_refusals "


def post_refusals(incumbent: Incumbent, least: float, method: str) -> None:
    """`least` may be a solver's figure, a little above the whole number that it stands for."""
    incumbent.post_least(REFUSALS, max(math.ceil(least - 1e-4), 0))
    incumbent.bound_method = method


def post_minutes_lost(incumbent: Incumbent, refusals: int, least: float, method: str) -> None:
    if refusals:
        incumbent.post_least(f"{_LOST}{refusals}", least)
    else:
        incumbent.post_bound(least, method)


def least_refusals(incumbent: Incumbent) -> int:
    return int(incumbent.details.get(REFUSALS, 0))


def least_minutes_lost(incumbent: Incumbent, refusals: int) -> float:
    """A bound that allows more refusals holds for fewer too."""
    bounds = [0.0 if refusals else incumbent.bound, 0.0]
    for name, least in incumbent.details.copy().items():
        if name.startswith(_LOST) and int(name.removeprefix(_LOST)) >= refusals:
            bounds.append(least)
    return max(bounds)


def proven(incumbent: Incumbent, gap: float) -> bool:
    """Whether no plan refuses fewer than the incumbent's, and its minutes lost are within `gap`."""
    plan, lost = incumbent.plan, incumbent.cost
    if (
        plan is None
        or incumbent.bound_method is None
        or len(plan.unserved) > least_refusals(incumbent)
    ):
        return False
    return lost - least_minutes_lost(incumbent, len(plan.unserved)) <= gap * lost + cost_tolerance(
        lost
    )


def is_bound(detail: str) -> bool:
    return detail == REFUSALS or detail.startswith(_LOST)
