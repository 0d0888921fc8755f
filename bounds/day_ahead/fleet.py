"""A bound without routes: requests pay for their shares, and rent their part of a vehicle's time.

Any rents give a bound, once the rent of the whole fleet is taken off. Subgradient steps raise them
in the periods where the requests want more than is on duty.
"""

import numpy as np

from paratransit.bounds.day_ahead.pairs import LOOSE
from paratransit.bounds.day_ahead.scenario import Scenario
from paratransit.bounds.day_ahead.shares import Shares, least_shares
from paratransit.bounds.day_ahead.shortcuts import direct
from paratransit.heuristics.day_ahead.data import CAR, TAXI, VAN, DayAheadData
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner, lean_kernel

_STEPS, _SHRINK = 100, 0.95


def fleet_bound(scenario: Scenario) -> float:
    day, taxis = scenario.day, scenario.taxis
    shares, rents = least_shares(day, scenario.pairs), np.zeros(day.available.shape)
    minutes = direct(day)[1] + 2 * day.stops["service"][::2]
    best, step = 0.0, taxis.sum() / max(len(taxis), 1)
    for _ in range(_STEPS):
        wanted = -day.available.astype(float)
        paid = _choose(day, shares, taxis, minutes, rents, wanted)
        best = max(best, paid - float((rents * day.available).sum()))
        wanted[(rents == 0) & (wanted < 0)] = 0.0
        if not (length := np.linalg.norm(wanted)):
            break
        rents, step = np.maximum(rents + step * wanted / length, 0.0), step * _SHRINK
    return best


@lean_kernel
def _choose(
    day: DayAheadData, shares: Shares, taxis: Floats, minutes: Floats, rents: Floats, wanted: Floats
) -> float:
    """What the trips pay, each in its cheapest way. Adds the vehicles they use to `wanted`."""
    total = 0.0
    for trip in range(len(taxis)):
        pickup, span = day.stops[2 * trip], (minutes[trip] - 2 * LOOSE) / day.period
        opens, closes = pickup.opens / day.period, (pickup.closes + LOOSE) / day.period
        least, chosen, begin = taxis[trip], TAXI, 0.0
        for kind in range(CAR, VAN + 1 if opens <= closes else CAR):
            rent, start = _cheapest_start(rents[kind], opens, closes, span)
            cost = shares.costs[kind, trip] + shares.parts[kind, trip] * rent
            if cost < least:
                least, chosen, begin = cost, kind, start
        total += least
        if chosen != TAXI:
            for period in _rented(rents[chosen], begin, span):
                wanted[chosen, period] += shares.parts[chosen, trip] * _overlap(period, begin, span)
    return total


@inner
def _cheapest_start(rents: Floats, opens: float, closes: float, span: float) -> tuple[float, float]:
    """The rent and the start, in periods. The rent bends only where an end meets an edge."""
    least, best = np.inf, opens
    for edge in range(int(opens), int(min(closes + span, max(len(rents), opens))) + 2):
        for wish in (float(edge), edge - span):
            start, rent = min(max(wish, opens), closes), 0.0
            for period in _rented(rents, start, span):
                rent += rents[period] * _overlap(period, start, span)
            if rent < least:
                least, best = rent, start
        if least == 0:
            break
    return least, best


@inline
def _rented(rents: Floats, start: float, span: float) -> range:
    """The last period has no end, and so no rent."""
    return range(int(start), min(int(start + span) + 1, len(rents) - 1))


@inline
def _overlap(period: int, start: float, span: float) -> float:
    return max(min(start + span, period + 1) - max(start, period), 0.0)
