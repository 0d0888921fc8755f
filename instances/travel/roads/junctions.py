"""Quickest times from one node to many, at steady speeds, on the junctions alone.

Two nodes in three of a street map have degree two, and only mark a bend. They are contracted
beforehand, so a search has a third of the nodes to label. A dispatcher's call takes four searches.
"""

from collections.abc import Iterator

import numpy as np

from paratransit.instances.travel.metrics import Floats
from paratransit.instances.travel.roads.graph import ARC, Integers
from paratransit.instances.travel.roads.quickest import Graph, as_speeds, new_labels, search
from paratransit.instances.travel.speeds import Profile


class Junctions:
    """The graph contracted to its junctions, for one-to-many searches. Not thread-safe."""

    def __init__(self, graph: Graph, minutes: Floats) -> None:
        """`minutes` are by arc of the graph."""
        self._first, self._heads = graph.first.tolist(), graph.arcs["head"].tolist()
        self._minutes, self._passing = minutes.tolist(), graph.passing.tolist()
        self._numbers, arcs = np.cumsum(~graph.passing) - 1, []
        # A bend is reached from at most two junctions, one on either side.
        self._sources = np.zeros((len(self._passing), 2), np.int64)
        self._offsets = np.full(self._sources.shape, np.inf)
        for number, junction in enumerate(np.flatnonzero(~graph.passing).tolist()):
            self._sources[junction, 0], self._offsets[junction, 0] = number, 0.0
            for node, spent in self._walk(junction):
                if self._passing[node]:
                    side = int(self._offsets[node, 0] < np.inf)
                    self._sources[node, side], self._offsets[node, side] = number, spent
                else:
                    arcs.append((number, self._numbers[node], 0.0, spent, 0))
        # Every search starts at one more node, whose two arcs are pointed at the first junctions.
        self._start = start = int(np.count_nonzero(~graph.passing))
        links = np.array(arcs + [(start, start, 0.0, 0.0, 0)] * 2, ARC)
        first = np.searchsorted(links["tail"], np.arange(start + 2))
        self._graph = Graph(first, links, np.arange(len(links)), np.zeros(start + 1, bool))
        self._labels, self._speeds = new_labels(self._graph), as_speeds([Profile()])

    def minutes(self, origin: int, targets: Integers) -> Floats:
        near = {origin: 0.0}
        for node, spent in self._walk(origin) if self._passing[origin] else ():
            near[node] = min(spent, near.get(node, spent))
        firsts = [(self._numbers[n], spent) for n, spent in near.items() if not self._passing[n]]
        for arc, (head, spent) in zip((-2, -1), firsts + [(self._start, 0.0)] * 2, strict=False):
            self._graph.arcs["head"][arc], self._graph.arcs["minutes"][arc] = head, spent
        sources = self._sources[targets]
        search(self._graph, self._speeds, self._start, 0.0, np.unique(sources), self._labels)
        minutes = (self._labels.minutes[sources] + self._offsets[targets]).min(axis=1)
        for node, spent in near.items():
            np.minimum(minutes, spent, out=minutes, where=targets == node)
        return minutes

    def _walk(self, origin: int) -> Iterator[tuple[int, float]]:
        """Each node up to and including the next junction in each direction, with its minutes."""
        heads, first = self._heads, self._first
        for arc in range(first[origin], first[origin + 1]):
            before, node, spent = origin, heads[arc], self._minutes[arc]
            while node != origin:
                yield node, spent
                ways = range(first[node], first[node + 1]) if self._passing[node] else ()
                if not (onward := [way for way in ways if heads[way] not in (before, node)]):
                    break
                before, node, spent = node, heads[onward[0]], spent + self._minutes[onward[0]]
