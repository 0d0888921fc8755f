"""The cost of a partial route, as a convex function of when service starts at its last stop.

It is base + slope × t + Σ rise × max(at − t, 0) over its breakpoints, which are in order of time.
It is defined for times from `soonest` to `latest`. Every change here is exact or lowers it.
"""

from typing import Any

import numpy as np

from paratransit.kernels.jit import inline

BREAKPOINTS = 4
_COST_ERROR = 1e-9

COST_FUNCTION = [
    ("soonest", "f8"),
    ("latest", "f8"),
    ("base", "f8"),
    ("slope", "f8"),
    ("breakpoints", "i8"),
    ("at", "f8", (BREAKPOINTS + 3,)),
    ("rise", "f8", (BREAKPOINTS + 3,)),
]


@inline
def value(function: Any, time: float) -> float:
    total = function.base + function.slope * time
    for k in range(function.breakpoints):
        total += function.rise[k] * max(function.at[k] - time, 0.0)
    return total


@inline
def advance(source: Any, function: Any, minutes: float, cost: float) -> None:
    """Set `function` to `source`, so much later and dearer, from its own `soonest` on."""
    function.base = source.base + cost - source.slope * minutes
    function.slope, function.breakpoints = source.slope, 0
    for k in range(source.breakpoints):
        if source.at[k] + minutes > function.soonest:
            function.at[function.breakpoints] = source.at[k] + minutes
            function.rise[function.breakpoints] = source.rise[k]
            function.breakpoints += 1


@inline
def charge_window(function: Any, earliest: float, latest: float, price: float) -> None:
    """Add `price` for each minute outside the window."""
    _add_breakpoint(function, earliest, price)
    if latest < function.latest:
        function.base, function.slope = function.base - price * latest, function.slope + price
        _add_breakpoint(function, latest, price)


@inline
def allow_waiting(function: Any, price: float) -> None:
    """Where the function rises faster than a wait would, serve the stop sooner and then wait."""
    while function.slope > price:
        k, surplus = function.breakpoints - 1, function.slope - price
        if k >= 0 and function.rise[k] <= surplus:
            function.base += function.rise[k] * function.at[k]
            function.slope, function.breakpoints = function.slope - function.rise[k], k
            continue
        function.base += surplus * (function.at[k] if k >= 0 else function.soonest)
        function.slope = price
        if k >= 0:
            function.rise[k] -= surplus


@inline
def wait_after_latest(function: Any, price: float) -> None:
    """Extend the function past `latest`, by serving the stop then and waiting."""
    while function.breakpoints and function.at[function.breakpoints - 1] >= function.latest:
        function.breakpoints -= 1
        function.base += function.rise[function.breakpoints] * function.at[function.breakpoints]
        function.slope -= function.rise[function.breakpoints]
    if function.slope < price:
        _add_breakpoint(function, function.latest, price - function.slope)
        function.base -= (price - function.slope) * function.latest
        function.slope = price


@inline
def simplify(function: Any) -> None:
    """Merge breakpoints at their weighted mean, which gives a function that is nowhere higher."""
    while function.breakpoints > BREAKPOINTS:
        first, least = 0, np.inf
        for k in range(function.breakpoints - 1):
            a, b = function.rise[k], function.rise[k + 1]
            loss = (function.at[k + 1] - function.at[k]) * a * b / (a + b)
            if loss < least:
                first, least = k, loss
        a, b = function.rise[first], function.rise[first + 1]
        function.at[first] = (a * function.at[first] + b * function.at[first + 1]) / (a + b)
        function.rise[first], function.breakpoints = a + b, function.breakpoints - 1
        for k in range(first + 1, function.breakpoints):
            function.at[k], function.rise[k] = function.at[k + 1], function.rise[k + 1]


@inline
def trim_dominated(function: Any, other: Any, credit: float) -> bool:
    """Cut from each end of the domain the times at which `other`, less `credit`, is no dearer.

    Returns whether nothing is left.
    """
    if other.soonest <= function.soonest <= other.latest:
        end = min(function.latest, other.latest)
        until = _dominated_until(function, other, credit, function.soonest, end)
        if until >= function.latest:
            return True
        if not np.isnan(until):
            function.soonest = until
    if other.soonest <= function.latest <= other.latest:
        end = max(function.soonest, other.soonest)
        since = _dominated_until(function, other, credit, function.latest, end)
        if since <= function.soonest:
            return True
        if not np.isnan(since):
            function.latest = since
    return False


@inline
def _dominated_until(function: Any, other: Any, credit: float, time: float, end: float) -> float:
    """How far from `time` towards `end` `other` stays no dearer. NaN if it is dearer at once."""
    lead = value(function, time) + credit + _COST_ERROR - value(other, time)
    if lead < 0:
        return np.nan
    while time != end:
        following = _next_breakpoint(other, time, _next_breakpoint(function, time, end))
        then = value(function, following) + credit + _COST_ERROR - value(other, following)
        if then < 0:
            return time + (following - time) * lead / (lead - then)
        time, lead = following, then
    return end


@inline
def _next_breakpoint(function: Any, time: float, end: float) -> float:
    for k in range(function.breakpoints):
        if (function.at[k] - time) * (end - function.at[k]) > 0:
            end = function.at[k]
    return end


@inline
def _add_breakpoint(function: Any, at: float, rise: float) -> None:
    if at <= function.soonest or rise <= 0:
        return
    k = function.breakpoints
    while k > 0 and function.at[k - 1] > at:
        function.at[k], function.rise[k] = function.at[k - 1], function.rise[k - 1]
        k -= 1
    function.at[k], function.rise[k], function.breakpoints = at, rise, function.breakpoints + 1
