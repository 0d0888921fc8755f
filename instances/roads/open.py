"""A network on which every node is a place, so that trips can be asked for as calls come."""

from functools import lru_cache
from typing import cast

import numpy as np

from paratransit.instances.roads.graph import Integers, Roads
from paratransit.instances.roads.network import Network
from paratransit.instances.roads.quickest import Speeds, as_graph, as_speeds, new_labels, search
from paratransit.instances.speeds import Profile
from paratransit.instances.travel import Floats


class OpenNetwork(Network):
    """It has no tables. Each trip is searched for when it is first asked about."""

    def __init__(self, roads: Roads) -> None:
        self.roads, self.points = roads, tuple(map(tuple, roads.points.tolist()))
        self.nodes = self.targets = self.column = np.arange(len(roads.points))
        self.graph = as_graph(roads)
        self.free_speeds = as_speeds([Profile()] * len(roads.classes))
        self._minutes, self._km = self.tables(self.free_speeds)
        arcs = roads.arcs.copy()
        arcs["tail"], arcs["head"] = roads.arcs["head"], roads.arcs["tail"]
        self._backwards = as_graph(Roads(roads.names, roads.points, arcs, roads.classes))
        self._labels = new_labels(self.graph)

    def tables(self, speeds: Speeds) -> tuple[Floats, Floats]:
        minutes, km = (cast(Floats, _Trips(self, speeds, field)) for field in ("minutes", "km"))
        return minutes, km

    def both_ways(self, node: int, others: Integers, speeds: Speeds) -> tuple[Floats, Floats]:
        """Minutes to the others and from them, at steady speeds. For one thread at a time."""
        targets, found = np.unique(others), []
        for graph in (self.graph, self._backwards):
            search(graph, speeds, node, 0.0, targets, self._labels)
            found.append(self._labels.minutes[others])
        return found[0], found[1]

    def everywhere(self, node: int, speeds: Speeds, leave: float) -> Floats:
        """Minutes to each drivable node, by node. The next search writes over them."""
        search(self.graph, speeds, node, leave, self.roads.drivable, self._labels)
        return self._labels.minutes


class _Trips:
    """Indexed by one origin and one destination, as a table is."""

    def __init__(self, network: Network, speeds: Speeds, field: str) -> None:
        @lru_cache(maxsize=200_000)
        def trip(origin: int, destination: int) -> float:
            labels = network.trip(origin, destination, speeds, 0.0)
            return float(getattr(labels, field)[destination])

        self._trip = trip

    def __getitem__(self, pair: tuple[int, int]) -> float:
        return self._trip(*pair)
