"""A bound from the direct trips' minutes, however rides are shared. It is for very busy days.

There, every stop has another close by, so bounds that add up short legs say little. Both
arguments need travel on which no detour is quicker than the least direct time.
"""

import numpy as np

from paratransit.bounds.multidepot.arcs import Fleet, longest_direct
from paratransit.heuristics.multidepot.timing import Timing
from paratransit.instances.travel.metrics import Floats, Travel
from paratransit.kernels.jit import lean_kernel


def _least_trips(travel: Travel, timing: Timing) -> Floats:
    place, n = timing.stops["place"], timing.requests
    return travel.minutes_table[place[:n], place[n : 2 * n]] * bool(travel.metric_minutes)


def least_driving(travel: Travel, fleet: Fleet) -> float:
    """Minutes, if the fullest kind of space were always full."""
    carried = _least_trips(travel, fleet.timing) @ fleet.load
    return float((carried / np.maximum(fleet.capacity, 1)).max(initial=0.0))


def least_running_cost(travel: Travel, fleet: Fleet) -> float:
    """Sharing saves driving and adds excess ride.

    If at most k requests are aboard during a ride, it pays at least 1/k of its driving. It then
    overlaps k − 1 others, and each overlap puts two services inside the pair's rides.
    """
    timing, prices, n = fleet.timing, fleet.timing.tariff, fleet.timing.requests
    least, most = _least_trips(travel, timing), np.zeros(n)
    _fill_longest(timing, most)
    driving = prices.travel * least
    overlap = prices.excess_ride * timing.stops["service"][: 2 * n].min(initial=1e9)
    aboard = np.clip(np.sqrt(driving / overlap), 1, n) if overlap else n
    shared = driving / aboard + overlap * (aboard - 1) - prices.excess_ride * (most - least)
    return max(float(shared.sum()), prices.travel * least_driving(travel, fleet))


@lean_kernel
def _fill_longest(timing: Timing, most: Floats) -> None:
    for request in range(timing.requests):
        most[request] = longest_direct(timing, request)
