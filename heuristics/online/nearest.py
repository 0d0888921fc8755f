"""Neighbour lists for the dispatcher, which builds them anew for each call."""

from typing import Any

import numpy as np

from paratransit.heuristics.lns.search_data import SearchData
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel

NEIGHBOURS = 48
_APART = 0.2
"""A minute between the middles of two windows counts as this much driving."""


def with_neighbours(data: SearchData) -> SearchData:
    stops = data.stops[: 2 * data.requests]
    middles = (stops["opens"] + np.minimum(stops["closes"], stops["opens"] + 60)) / 2
    order = np.argsort(middles, kind="stable")
    nearest = np.zeros((len(stops), min(NEIGHBOURS, len(stops))), np.int32)
    keys = np.empty(nearest.shape[1])
    _fill(data.minutes, stops["place"][order], middles[order], order, nearest, keys)
    return data._replace(neighbours=nearest)


@lean_kernel
def _fill(
    minutes: Floats, places: Any, middles: Floats, order: Any, nearest: Any, keys: Floats
) -> None:
    """Looks outwards in time from each stop, until time alone rules out the rest."""
    for k in range(len(order)):
        found = nearest[order[k]]
        keys[:] = np.inf
        keep_least(keys, found, -1.0, order[k])
        for step in range(1, len(order)):
            open = False
            for other in (k - step, k + step):
                if 0 <= other < len(order):
                    apart = _APART * abs(middles[other] - middles[k])
                    open |= apart < keys[-1]
                    keep_least(keys, found, apart + minutes[places[k], places[other]], order[other])
            if not open:
                break


@inline
def keep_least(keys: Floats, entries: Any, key: float, entry: int) -> None:
    """`keys` are ascending. The entry takes its place among them, and the last drops out."""
    k = len(keys) - 1
    if key < keys[k]:
        while k and keys[k - 1] > key:
            keys[k], entries[k] = keys[k - 1], entries[k - 1]
            k -= 1
        keys[k], entries[k] = key, entry
