"""A network on which every node is a place, so that trips can be asked for as calls come."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import cast

import numpy as np

from paratransit.instances.travel.metrics import Floats
from paratransit.instances.travel.roads import quickest
from paratransit.instances.travel.roads.graph import Integers, Roads
from paratransit.instances.travel.roads.junctions import Junctions
from paratransit.instances.travel.roads.network import Network
from paratransit.instances.travel.speeds import Profile

_QUANTUM = 2.0**-40
"""Arcs take multiples of this, so a path's minutes add up the same from either end."""
_CACHED_TRIPS = 5_000_000
"""Trips from the latest searches, which spare a search of their own."""


class OpenNetwork(Network):
    """A network without stored tables: each trip is searched for on first use."""

    def __init__(self, roads: Roads, factors: Sequence[float] = (1.0,)) -> None:
        """`both_ways` drives at these factors on free speed: one for each class, or one for all."""
        self.roads, self.points = roads, tuple(map(tuple, roads.points.tolist()))
        self.nodes = self.targets = self.column = np.arange(len(roads.points))
        arcs = roads.arcs.copy()
        arcs["minutes"] = np.round(arcs["minutes"] / _QUANTUM) * _QUANTUM
        self.graph = quickest.as_graph(replace(roads, arcs=arcs))
        arcs["tail"], arcs["head"] = roads.arcs["head"], roads.arcs["tail"]
        by_class, self._caches = np.resize(factors, len(roads.classes)), set(factors) == {1.0}
        self._directions = [
            Junctions(graph, graph.arcs["minutes"] / by_class[graph.arcs["road_class"]])
            for graph in (self.graph, quickest.as_graph(replace(roads, arcs=arcs)))
        ]
        self.free_speeds = quickest.as_speeds([Profile()] * len(roads.classes))
        self._minutes, self._km = self.tables(self.free_speeds)
        self._labels, self._latest = (
            quickest.new_labels(self.graph),
            dict[int, tuple[Integers, Floats]](),
        )

    def minutes(self, origin: int, destination: int, leave: float | None = None) -> float:
        for way, (node, other) in enumerate(((origin, destination), (destination, origin))):
            if known := self._latest.get(node):
                targets, minutes = known
                if targets[at := min(int(targets.searchsorted(other)), len(targets) - 1)] == other:
                    return float(minutes[way, at])
        return super().minutes(origin, destination)

    def tables(self, speeds: quickest.Speeds) -> tuple[Floats, Floats]:
        minutes, km = (cast(Floats, _LazyTable(self, speeds, field)) for field in ("minutes", "km"))
        return minutes, km

    def both_ways(self, node: int, others: Integers) -> Floats:
        """Minutes to the others and from them. For one thread at a time."""
        targets, which = np.unique(others, return_inverse=True)
        minutes = np.array([way.minutes(node, targets) for way in self._directions])
        if self._caches and len(targets):
            self._latest[node] = targets, minutes
            while len(self._latest) * len(targets) > _CACHED_TRIPS:
                del self._latest[next(iter(self._latest))]
        return minutes[:, which]

    def everywhere(self, node: int, speeds: quickest.Speeds, leave: float) -> Floats:
        """Minutes to each drivable node, by node. The next search writes over them."""
        quickest.search(self.graph, speeds, node, leave, self.roads.drivable, self._labels)
        return self._labels.minutes


class _LazyTable:
    """Indexed by one origin and one destination, as a table is."""

    def __init__(self, network: Network, speeds: quickest.Speeds, field: str) -> None:
        @lru_cache(maxsize=200_000)
        def trip(origin: int, destination: int) -> float:
            labels = network.trip(origin, destination, speeds, 0.0)
            return float(getattr(labels, field)[destination])

        self._trip = trip

    def __getitem__(self, pair: tuple[int, int]) -> float:
        return self._trip(*pair)
