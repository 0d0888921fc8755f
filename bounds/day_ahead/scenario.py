"""One scenario by itself, as the bounds take it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.day_ahead.pairs import Pairs, find_pairs
from paratransit.bounds.day_ahead.shortest_legs import narrowed
from paratransit.heuristics.day_ahead.data import DayAheadData, Roads
from paratransit.instances.travel.metrics import Floats

MAX_PAIRED = 1000


class Scenario(NamedTuple):
    data: DayAheadData
    """Its roads are the `shortest_legs`."""
    roads: Roads
    """As they are driven."""
    taxis: Floats
    pairs: Pairs | None
    """None with more than `MAX_PAIRED` trips."""


def scenario_of(
    data: DayAheadData, shortest: Roads, taxis: Floats, trips: NDArray[np.int64]
) -> Scenario:
    alone = narrowed(data._replace(stops=data.stops.reshape(-1, 2)[trips].ravel(), roads=shortest))
    pairs = find_pairs(alone) if len(trips) <= MAX_PAIRED else None
    return Scenario(alone, data.roads, taxis[trips], pairs)
