"""Finds where less than one vehicle can make a journey, by maximum flows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.cuts.journeys import Reach, Times, ends, measure, usable
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inner, lean_kernel

Numbers = NDArray[np.int64]

OUT, IN = 0, 1
ENOUGH = 0.97
"""A journey with so much flow is not worth a cut."""
TRICKLE = 1e-3


class Graph(NamedTuple):
    """Some arcs. Those that leave node v are `touching[OUT, first[OUT, v] : first[OUT, v + 1]]`."""

    end: Numbers
    """By OUT or IN, and arc: its tail and its head."""
    first: Numbers
    touching: Numbers


class Flow(NamedTuple):
    room: Floats
    """By arc."""
    sent: Floats
    came_by: Numbers
    """By node: the arc that reached it, or -1. A search's own origin has the number of arcs."""
    queue: Numbers


def graph_of(tails: Numbers, heads: Numbers, nodes: int) -> Graph:
    end = np.stack([tails, heads])
    touching = np.argsort(end, axis=1, kind="stable")
    first = [np.searchsorted(end[way, touching[way]], np.arange(nodes + 1)) for way in (OUT, IN)]
    return Graph(end, np.stack(first), touching)


@lean_kernel
def separate(
    times: Times, graph: Graph, shares: Floats, journey: int, reach: Reach, flow: Flow, way: int
) -> int:
    """The number of nodes on one side of a short cut, or 0. They are left in `flow.queue`.

    With OUT it is the side of the journey's origin, and with IN that of its goal.
    """
    measure(times, journey, reach)
    for arc in range(len(shares)):
        open_to_it = usable(times, reach, graph.end[OUT, arc], graph.end[IN, arc])
        flow.room[arc], flow.sent[arc] = shares[arc] if open_to_it else 0.0, 0.0
    origin, goal = ends(times, journey)
    if way == IN:
        origin, goal = goal, origin
    total = 0.0
    while total < ENOUGH:
        reached = _search(graph, flow, origin, goal, way)
        if flow.came_by[goal] < 0:
            return reached
        total += _augment(graph, flow, origin, goal, way)
    return 0


@inner
def _search(graph: Graph, flow: Flow, origin: int, goal: int, way: int) -> int:
    for node in range(len(flow.came_by)):
        flow.came_by[node] = -1
    flow.queue[0], flow.came_by[origin], done, reached = origin, len(flow.room), 0, 1
    while done < reached and flow.came_by[goal] < 0:
        node = flow.queue[done]
        done += 1
        for side in range(2):
            for k in range(graph.first[side, node], graph.first[side, node + 1]):
                arc = graph.touching[side, k]
                left = flow.room[arc] - flow.sent[arc] if side == way else flow.sent[arc]
                other = graph.end[1 - side, arc]
                if left > TRICKLE and flow.came_by[other] < 0:
                    flow.came_by[other], flow.queue[reached] = arc, other
                    reached += 1
    return reached


@inner
def _augment(graph: Graph, flow: Flow, origin: int, goal: int, way: int) -> float:
    amount = np.inf
    for sending in range(2):
        node = goal
        while node != origin:
            arc = flow.came_by[node]
            along = graph.end[1 - way, arc] == node
            if sending:
                flow.sent[arc] += amount if along else -amount
            else:
                amount = min(amount, flow.room[arc] - flow.sent[arc] if along else flow.sent[arc])
            node = graph.end[way if along else 1 - way, arc]
    return amount
