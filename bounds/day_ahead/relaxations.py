"""Relaxations of the routes' rules for pricing, each weaker and quicker than the one before.

Where routes may wait, one that is earlier is never worse, and so dominates many more.

The loosest rules search only a part of each vehicle. Give each of its riders one of Q places, for
the whole ride. The riders of any m places make routes of their own, with waits and shortcuts, that
are together no longer than the vehicle's. Averaged over all choices of m places, those routes
carry each rider once, and at m / Q of the rate they cost no more than the vehicle did.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.day_ahead.scenario import Scenario
from paratransit.heuristics.day_ahead.data import DayAheadData

_ALL = 1 << 30


class Relaxation(NamedTuple):
    waits: bool
    most_aboard: int = _ALL

    def data(self, scenario: Scenario) -> DayAheadData:
        """Parts of one route may share a period, so any vehicle on duty is enough for them all.

        A part that takes no time, at the route's very end, falls in the period after it.
        """
        data = scenario.data
        if self.most_aboard == _ALL:
            return data._replace(roads=scenario.roads)
        car, van = (self.most_aboard / np.maximum(_most_riders(data), self.most_aboard)).tolist()
        prices = data.prices._replace(car=car * data.prices.car, van=van * data.prices.van)
        on_duty = np.sign(data.available + np.roll(data.available, 1, axis=1))
        return data._replace(prices=prices, available=on_duty * len(scenario.taxis))


def _most_riders(data: DayAheadData) -> NDArray[np.int64]:
    """By kind, the requests that can be aboard at once."""
    pickups, (seats, chairs) = data.stops[::2], data.capacity.T
    unseated = pickups["wheelchairs"][pickups["seats"] == 0]
    return seats + np.minimum(chairs, np.count_nonzero(unseated)) + np.sum(unseated == 0)


RELAXATIONS = (
    Relaxation(False),
    Relaxation(True),
    Relaxation(True, 4),
    Relaxation(True, 3),
    Relaxation(True, 2),
)
