"""One scenario by itself, as the bounds take it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.day_ahead.pairs import Pairs, find_pairs
from paratransit.bounds.day_ahead.shortcuts import narrowed
from paratransit.heuristics.day_ahead.data import DayAheadData, Roads
from paratransit.instances.travel.metrics import Floats

MOST_PAIRED = 1000


class Scenario(NamedTuple):
    day: DayAheadData
    """Its roads are the shortcuts."""
    roads: Roads
    """As they are driven."""
    taxis: Floats
    pairs: Pairs | None
    """None with more than `MOST_PAIRED` trips."""


def cut_out(day: DayAheadData, ways: Roads, taxis: Floats, trips: NDArray[np.int64]) -> Scenario:
    alone = narrowed(day._replace(stops=day.stops.reshape(-1, 2)[trips].ravel(), roads=ways))
    pairs = find_pairs(alone) if len(trips) <= MOST_PAIRED else None
    return Scenario(alone, day.roads, taxis[trips], pairs)
