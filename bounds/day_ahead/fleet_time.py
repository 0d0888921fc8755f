"""A bound without routes: requests pay for their shares of distance and of a vehicle's time.

It is the Lagrangian relaxation of the vehicles on duty, with a dual for each kind and period.
Subgradient steps raise the duals of the periods in which the requests want more than is on duty.
"""

import numpy as np

from paratransit.bounds.day_ahead.pairs import LENIENCY
from paratransit.bounds.day_ahead.scenario import Scenario
from paratransit.bounds.day_ahead.shares import Shares, least_shares
from paratransit.bounds.day_ahead.shortest_legs import direct
from paratransit.heuristics.day_ahead.data import CAR, TAXI, VAN, DayAheadData
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner, lean_kernel

_STEPS, _SHRINK = 100, 0.95


def fleet_bound(scenario: Scenario) -> float:
    data, taxis = scenario.data, scenario.taxis
    shares, duals = least_shares(data, scenario.pairs), np.zeros(data.available.shape)
    minutes = direct(data)[1] + 2 * data.stops["service"][::2]
    best, step = 0.0, taxis.sum() / max(len(taxis), 1)
    for _ in range(_STEPS):
        wanted = -data.available.astype(float)
        paid = _choose(data, shares, taxis, minutes, duals, wanted)
        best = max(best, paid - float((duals * data.available).sum()))
        wanted[(duals == 0) & (wanted < 0)] = 0.0
        if not (length := np.linalg.norm(wanted)):
            break
        duals, step = np.maximum(duals + step * wanted / length, 0.0), step * _SHRINK
    return best


@lean_kernel
def _choose(
    data: DayAheadData,
    shares: Shares,
    taxis: Floats,
    minutes: Floats,
    duals: Floats,
    wanted: Floats,
) -> float:
    """What the trips pay, each in its cheapest way. Adds the vehicles they use to `wanted`."""
    total = 0.0
    for trip in range(len(taxis)):
        pickup, span = data.stops[2 * trip], (minutes[trip] - 2 * LENIENCY) / data.period
        opens, closes = pickup.opens / data.period, (pickup.closes + LENIENCY) / data.period
        least, chosen, begin = taxis[trip], TAXI, 0.0
        for kind in range(CAR, VAN + 1 if opens <= closes else CAR):
            charge, start = _cheapest_start(duals[kind], opens, closes, span)
            cost = shares.costs[kind, trip] + shares.parts[kind, trip] * charge
            if cost < least:
                least, chosen, begin = cost, kind, start
        total += least
        if chosen != TAXI:
            for period in _charged_periods(duals[chosen], begin, span):
                wanted[chosen, period] += shares.parts[chosen, trip] * _overlap(period, begin, span)
    return total


@inner
def _cheapest_start(duals: Floats, opens: float, closes: float, span: float) -> tuple[float, float]:
    """The charge and the start, in periods. The charge bends only where an end meets an edge."""
    least, best = np.inf, opens
    for edge in range(int(opens), int(min(closes + span, max(len(duals), opens))) + 2):
        for wish in (float(edge), edge - span):
            start, charge = min(max(wish, opens), closes), 0.0
            for period in _charged_periods(duals, start, span):
                charge += duals[period] * _overlap(period, start, span)
            if charge < least:
                least, best = charge, start
        if least == 0:
            break
    return least, best


@inline
def _charged_periods(duals: Floats, start: float, span: float) -> range:
    """The last period has no end, and so no dual."""
    return range(int(start), min(int(start + span) + 1, len(duals) - 1))


@inline
def _overlap(period: int, start: float, span: float) -> float:
    return max(min(start + span, period + 1) - max(start, period), 0.0)
