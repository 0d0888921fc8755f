"""The legs that a plan may drive, as arrays. The fleet has one depot, as near as the nearest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats

ROUNDING = 1e-11
"""The share of a sum's terms that is given up, to cover floating-point error."""


class Arcs(NamedTuple):
    """Request r of n is picked up at stop r and dropped at n + r."""

    table: Floats
    """The cost from place to place. It is never negative."""
    place: NDArray[np.int64]
    allowed: NDArray[np.bool_]
    """By stop and stop."""
    opening: Floats
    """By stop: the cost of beginning a route there, the vehicle's included, or infinity."""
    closing: Floats
    fewest: int
    """The number of routes is from `fewest` to `most`."""
    most: int

    def costs_from(self, stops: slice) -> Floats:
        """Some rows of the table by stop and stop, with infinity where there is no arc."""
        costs = self.table[self.place[stops]].take(self.place, axis=1)
        costs[~self.allowed[stops]] = np.inf
        return costs

    def blocks(self) -> list[slice]:
        """The stops, in parts whose costs take little memory and time."""
        count = len(self.place)
        size = max(500_000 // count, 1)
        return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def list_arcs(instance: Instance, pruned: Pruned, fewest: int) -> Arcs:
    table, place, n = instance.travel.distance_table, pruned.stops.place, len(instance.requests)
    opening, closing = np.full((2, 2 * n), np.inf)
    cheapest = min(vehicle.fixed_cost for vehicle in instance.vehicles)
    for (vehicle, *_), first, last in zip(pruned.kinds, pruned.first, pruned.last, strict=True):
        out = cheapest + table[vehicle.depot, place[:n]]
        np.minimum(opening[:n], out, out=opening[:n], where=first)
        np.minimum(closing[n:], table[place[n:], vehicle.depot], out=closing[n:], where=last)
    return Arcs(table, place, pruned.arcs, opening, closing, fewest, min(len(instance.vehicles), n))
