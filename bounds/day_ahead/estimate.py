"""From bounds on single samples to a bound on the expected cost."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Incumbent

CONFIDENCE = 0.95
RISK, FLOOR_RISK = 0.024, 0.001
"""A result shows the highest of up to four estimates, two of each risk, which add up to 5%."""
_ENOUGH_TO_FIT = 6


class Estimate(NamedTuple):
    """The expected cost of every decision is above `bound`, with this `confidence`."""

    bound: float
    method: str
    scenarios: int
    confidence: float = CONFIDENCE


def lower_limit(values: Floats, controls: Floats, risk: float) -> float:
    """The one-sided limit of the values' expectation. There must be two or more.

    `controls` is a figure that moves with them, known for these samples and for more after them.
    Regressing on it takes out most of the luck of the draw (double sampling).
    """
    count = len(values)
    seen = controls[:count] - controls[:count].mean()
    if count < _ENOUGH_TO_FIT or len(controls) < 2 * count or not seen @ seen > 1e-9:
        error = values.std(ddof=1) / math.sqrt(count)
        return float(values.mean() - stdtrit(count - 1, 1 - risk) * error)
    slope, shift = seen @ values / (seen @ seen), controls.mean() - controls[:count].mean()
    noise = np.square(values - values.mean() - slope * seen).sum() / (count - 2)
    variance = noise * (1 / count + shift**2 / (seen @ seen))
    variance += slope**2 * controls.var(ddof=1) / len(controls)
    margin = stdtrit(count - 2, 1 - risk) * math.sqrt(variance)
    return float(values.mean() + slope * shift - margin)


def post(incumbent: Incumbent, series: str, estimate: Estimate) -> None:
    """Replace the series' last estimate even if lower: the highest of many would be biased.

    It is not the incumbent's own bound, which can end a run.
    """
    incumbent.details["_estimates"] = incumbent.details.get("_estimates", {}) | {series: estimate}
