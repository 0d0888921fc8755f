"""The cost of a partial route, as a convex function of when service starts at its last stop.

A curve is base + slope × t + Σ rise × max(at − t, 0) over its knees, which are in order of time.
It speaks only for times from `soonest` to `latest`. Every change here is exact or lowers it.
"""

from typing import Any

import numpy as np

from paratransit.kernels.jit import inline

KNEES = 4
ROUNDING = 1e-9

CURVE = [
    ("soonest", "f8"),
    ("latest", "f8"),
    ("base", "f8"),
    ("slope", "f8"),
    ("knees", "i8"),
    ("at", "f8", (KNEES + 3,)),
    ("rise", "f8", (KNEES + 3,)),
]


@inline
def value(curve: Any, time: float) -> float:
    total = curve.base + curve.slope * time
    for k in range(curve.knees):
        total += curve.rise[k] * max(curve.at[k] - time, 0.0)
    return total


@inline
def advance(source: Any, curve: Any, minutes: float, cost: float) -> None:
    """`curve` is `source`, so many minutes later and so much dearer, from its own `soonest` on."""
    curve.base, curve.slope, curve.knees = (
        source.base + cost - source.slope * minutes,
        source.slope,
        0,
    )
    for k in range(source.knees):
        if source.at[k] + minutes > curve.soonest:
            curve.at[curve.knees], curve.rise[curve.knees] = source.at[k] + minutes, source.rise[k]
            curve.knees += 1


@inline
def charge_window(curve: Any, earliest: float, latest: float, price: float) -> None:
    _add_knee(curve, earliest, price)
    if latest < curve.latest:
        curve.base, curve.slope = curve.base - price * latest, curve.slope + price
        _add_knee(curve, latest, price)


@inline
def allow_waiting(curve: Any, price: float) -> None:
    """Where the curve rises faster than a wait would, serve the stop sooner and then wait."""
    while curve.slope > price:
        k, surplus = curve.knees - 1, curve.slope - price
        if k >= 0 and curve.rise[k] <= surplus:
            curve.base += curve.rise[k] * curve.at[k]
            curve.slope, curve.knees = curve.slope - curve.rise[k], k
            continue
        curve.base += surplus * (curve.at[k] if k >= 0 else curve.soonest)
        curve.slope = price
        if k >= 0:
            curve.rise[k] -= surplus


@inline
def wait_after_latest(curve: Any, price: float) -> None:
    """Extend the curve past `latest`, by serving the stop then and waiting."""
    while curve.knees and curve.at[curve.knees - 1] >= curve.latest:
        curve.knees -= 1
        curve.base += curve.rise[curve.knees] * curve.at[curve.knees]
        curve.slope -= curve.rise[curve.knees]
    if curve.slope < price:
        _add_knee(curve, curve.latest, price - curve.slope)
        curve.base, curve.slope = curve.base - (price - curve.slope) * curve.latest, price


@inline
def simplify(curve: Any) -> None:
    """Two knees that are joined at their centre of weight give a curve that is nowhere higher."""
    while curve.knees > KNEES:
        first, least = 0, np.inf
        for k in range(curve.knees - 1):
            a, b = curve.rise[k], curve.rise[k + 1]
            loss = (curve.at[k + 1] - curve.at[k]) * a * b / (a + b)
            if loss < least:
                first, least = k, loss
        a, b = curve.rise[first], curve.rise[first + 1]
        curve.at[first] = (a * curve.at[first] + b * curve.at[first + 1]) / (a + b)
        curve.rise[first], curve.knees = a + b, curve.knees - 1
        for k in range(first + 1, curve.knees):
            curve.at[k], curve.rise[k] = curve.at[k + 1], curve.rise[k + 1]


@inline
def give_way(curve: Any, rival: Any, credit: float) -> bool:
    """Cuts from each end of the curve the times at which the rival, less `credit`, is no dearer.

    Returns whether nothing is left.
    """
    if rival.soonest <= curve.soonest <= rival.latest:
        until = _beaten(curve, rival, credit, curve.soonest, min(curve.latest, rival.latest))
        if until >= curve.latest:
            return True
        if until == until:
            curve.soonest = until
    if rival.soonest <= curve.latest <= rival.latest:
        since = _beaten(curve, rival, credit, curve.latest, max(curve.soonest, rival.soonest))
        if since <= curve.soonest:
            return True
        if since == since:
            curve.latest = since
    return False


@inline
def _beaten(curve: Any, rival: Any, credit: float, time: float, end: float) -> float:
    """How far from `time` towards `end` the rival stays no dearer. NaN if it is dearer at once."""
    lead = value(curve, time) + credit + ROUNDING - value(rival, time)
    if lead < 0:
        return np.nan
    while time != end:
        following = _next_knee(rival, time, _next_knee(curve, time, end))
        then = value(curve, following) + credit + ROUNDING - value(rival, following)
        if then < 0:
            return time + (following - time) * lead / (lead - then)
        time, lead = following, then
    return end


@inline
def _next_knee(curve: Any, time: float, end: float) -> float:
    for k in range(curve.knees):
        if (curve.at[k] - time) * (end - curve.at[k]) > 0:
            end = curve.at[k]
    return end


@inline
def _add_knee(curve: Any, at: float, rise: float) -> None:
    if at <= curve.soonest or rise <= 0:
        return
    k = curve.knees
    while k > 0 and curve.at[k - 1] > at:
        curve.at[k], curve.rise[k] = curve.at[k - 1], curve.rise[k - 1]
        k -= 1
    curve.at[k], curve.rise[k], curve.knees = at, rise, curve.knees + 1
