"""Travel between places on a road network, at free speed."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.travel.lazy_matrix import between_nodes
from paratransit.instances.travel.metrics import Floats, Point, Travel
from paratransit.instances.travel.roads import quickest
from paratransit.instances.travel.roads.cache import Arrays, cached
from paratransit.instances.travel.roads.graph import Integers, Roads
from paratransit.instances.travel.speeds import Profile

MAX_NODES = 15_000
"""The most distinct nodes that places may be served at. The tables between so many take 3.6 GB."""


class Network(Travel):
    """Travel along quickest paths. Distance is their km, and so a detour can be shorter."""

    metric = False
    metric_minutes = True

    def __init__(self, roads: Roads, points: Sequence[Point], nodes: Integers) -> None:
        """Place i is at `points[i]`, and is served at the drivable node `nodes[i]`."""
        self.roads, self.points, self.nodes = roads, tuple(points), nodes
        self.graph = quickest.as_graph(roads)
        self.free_speeds = quickest.as_speeds([Profile()] * len(roads.classes))
        self.targets, self.column = np.unique(nodes, return_inverse=True)
        """The distinct nodes, and which of them each place has."""
        if len(self.targets) > MAX_NODES:
            raise InputError(
                f"The places lie at {len(self.targets):,} nodes of the network, and the limit is "
                f"{MAX_NODES:,}. Split the work by time of day or by area, or leave out "
                "travel.network."
            )
        self._minutes, self._km = self.tables(self.free_speeds)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Network)
            and (self.roads.key, self.points) == (other.roads.key, other.points)
            and np.array_equal(self.nodes, other.nodes)
        )

    def __hash__(self) -> int:
        return hash(self.roads.key)

    @property
    def geographic(self) -> bool:
        return self.roads.geographic

    def distance(self, origin: int, destination: int) -> float:
        return float(self._km[origin, destination])

    def minutes(self, origin: int, destination: int, leave: float | None = None) -> float:
        return float(self._minutes[origin, destination])

    def path(self, origin: int, destination: int, leave: float = 0.0) -> tuple[Point, ...]:
        return self.line(origin, destination, self.free_speeds, leave)

    @property
    def distance_table(self) -> Floats:
        return self._km

    @property
    def minutes_table(self) -> Floats:
        return self._minutes

    def trip(
        self, origin: int, destination: int, speeds: quickest.Speeds, leave: float
    ) -> quickest.Labels:
        labels, target = quickest.new_labels(self.graph), np.array([self.nodes[destination]])
        quickest.search(self.graph, speeds, self.nodes[origin], float(leave), target, labels)
        return labels

    def line(
        self, origin: int, destination: int, speeds: quickest.Speeds, leave: float
    ) -> tuple[Point, ...]:
        via, node = self.trip(origin, destination, speeds, leave).via, self.nodes[destination]
        roads, backwards = self.roads, [self.points[destination]]
        while True:
            backwards.append(tuple(roads.points[node].tolist()))
            if via[node] < 0:
                break
            arc = self.graph.number[via[node]]
            if roads.bends and (bends := roads.bends[arc]) is not None:
                backwards += map(tuple, bends[::-1].tolist())
            node = roads.arcs[arc]["tail"]
        line = [self.points[origin], *reversed(backwards)]
        return (line[0], *(b for a, b in pairwise(line) if a != b))

    def tables(self, speeds: quickest.Speeds) -> tuple[Floats, Floats]:
        """Minutes and km from place to place, at speeds that do not change."""

        def make() -> Arrays:
            size, labels = len(self.targets), quickest.new_labels(self.graph)
            minutes, km = np.empty((size, size)), np.empty((size, size))
            for row, node in enumerate(self.targets):
                quickest.search(self.graph, speeds, node, 0.0, self.targets, labels)
                minutes[row], km[row] = labels.minutes[self.targets], labels.km[self.targets]
            return minutes, km

        minutes, km = cached(make, "tables", self.roads.key, self.targets, *speeds)
        return between_nodes(minutes, self.column), between_nodes(km, self.column)
