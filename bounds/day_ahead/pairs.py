"""Which two requests can be aboard together, and how far that takes each out of its way."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import DayAheadData, leg
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner, lean_kernel

LENIENCY = 5 * PROOF_ALLOWANCE
"""Minutes by which a limit may be passed. A window here can rest on several limits."""


class Pairs(NamedTuple):
    together: NDArray[np.bool_]
    """Whether the second trip can be picked up while the first is aboard."""
    ridden: Floats
    """The least distance that the first trip rides if it ever shares with the second."""


def find_pairs(data: DayAheadData) -> Pairs:
    """`data.roads` must be the `shortest_legs`."""
    shape = (len(data.stops) // 2,) * 2
    pairs = Pairs(np.zeros(shape, dtype=bool), np.full(shape, np.inf))
    _pair(data, pairs)
    return pairs


@lean_kernel
def _pair(data: DayAheadData, pairs: Pairs) -> None:
    for one in range(len(pairs.together) if data.clustering else 0):
        for other in range(len(pairs.together)):
            if one != other and _in_reach(data, 2 * one, 2 * other):
                _try_order(data, pairs, one, other, one, other)
                _try_order(data, pairs, one, other, other, one)


@inline
def _in_reach(data: DayAheadData, one: int, other: int) -> bool:
    stops = data.stops
    return stops[one].opens - LENIENCY <= stops[other].closes and (
        stops[other].opens - LENIENCY <= stops[one + 1].closes
    )


@inner
def _try_order(
    data: DayAheadData, pairs: Pairs, one: int, other: int, sooner: int, later: int
) -> None:
    """Other stops only lengthen a ride, but they may fill a wait, so waiting is allowed here."""
    codes = 2 * one, 2 * other, 2 * sooner + 1, 2 * later + 1
    clock, far, other_far, ride, other_ride = data.stops[2 * one].opens, 0.0, 0.0, 0.0, 0.0
    for k in range(1, 4):
        last, stop = data.stops[codes[k - 1]], data.stops[codes[k]]
        length, minutes = leg(data.roads, last.place, stop.place)
        clock = max(clock + last.service + minutes, stop.opens)
        if clock > stop.closes + LENIENCY:
            return
        if k < 3 or later == one:
            far, ride = far + length, ride + minutes + last.service * (k > 1)
        if k == 2 or (k == 3 and later == other):
            other_far += length
            other_ride = other_ride + minutes + last.service * (k > 2)
    overrun = max(ride - data.stops[2 * one].max_ride, other_ride - data.stops[2 * other].max_ride)
    if overrun <= LENIENCY:
        pairs.together[one, other] = True
        pairs.ridden[one, other] = min(pairs.ridden[one, other], far)
        pairs.ridden[other, one] = min(pairs.ridden[other, one], other_far)
