"""The least time between two places, whatever stops are made on the way.

On a user's matrix a detour can be quicker than the direct leg, so a rule that reasons about
"some time later" must not use the matrix itself.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from paratransit.instances.arrays.stops import Stops
from paratransit.instances.travel.metrics import Floats, Travel
from paratransit.kernels.shortest_paths import take_shortcuts

Quickest = Callable[[Any, Any], Floats]
"""Minutes from origins to destinations: places, or arrays of them that broadcast."""

CLOSURE_PLACES = 500
"""Up to here the times are exact. The work grows with the cube of the places."""


def quickest_times(travel: Travel, stops: Stops) -> Quickest:
    """Never above the time from leaving one place to reaching the other, in any route."""
    direct = travel.minutes_table
    if travel.metric_minutes:
        return lambda origins, destinations: direct[origins, destinations]
    stay = np.full(len(direct), np.inf)
    np.minimum.at(stay, stops.place, stops.service)
    if len(direct) <= CLOSURE_PLACES:
        closure = direct.copy()
        take_shortcuts(closure, stay=stay)
        return lambda origins, destinations: closure[origins, destinations]
    leaving, entering = _cheapest_legs(direct, stay)
    return lambda origins, destinations: np.minimum(
        direct[origins, destinations], leaving[origins] + entering[destinations]
    )


def _cheapest_legs(direct: Floats, stay: Floats) -> tuple[Floats, Floats]:
    """A detour has a first leg to another place, a stay there, and a last leg from another."""
    leaving, entering = np.empty(len(direct)), np.full(len(direct), np.inf)
    for place, legs in enumerate(direct):
        legs = legs.copy()
        legs[place] = np.inf
        leaving[place] = (legs + stay).min()
        if np.isfinite(stay[place]):
            np.minimum(entering, legs, out=entering)
    return leaving, entering
