"""Time-dependent Dijkstra search, with speeds that may change halfway along a link.

Links are first-in first-out, so the search is exact. Most nodes of a street map only mark a bend.
They skip the heap: the search runs straight on to the next junction.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.travel.metrics import Floats
from paratransit.instances.travel.roads.graph import Integers, Roads
from paratransit.instances.travel.speeds import Profile
from paratransit.kernels.heap import Heap, new_heap, pop, push
from paratransit.kernels.jit import inline, lean_kernel


class Graph(NamedTuple):
    first: Integers
    """The arcs out of node v are `arcs[first[v]:first[v + 1]]`."""
    arcs: NDArray[Any]
    number: Integers
    """Where each of `arcs` stands in `Roads.arcs`."""
    passing: NDArray[np.bool_]
    """Whether a node has at most two neighbours, and so is no junction."""


class Speeds(NamedTuple):
    ends: Floats
    """When each period ends. The last never does."""
    factors: Floats
    """By period and class of road."""


class Labels(NamedTuple):
    """The result of a search for each node, and its working arrays."""

    minutes: Floats
    km: Floats
    via: Integers
    """The arc by which the node is reached."""
    wanted: NDArray[np.bool_]
    heap: Heap
    stack: Integers


def as_graph(roads: Roads) -> Graph:
    size, number = len(roads.points), np.argsort(roads.arcs["tail"], kind="stable")
    arcs = roads.arcs[number]
    tail, head = arcs["tail"].astype(np.int64), arcs["head"].astype(np.int64)
    neighbours = np.unique(np.concatenate([tail * size + head, head * size + tail])) // size
    first = np.searchsorted(tail, np.arange(size + 1))
    # Parallel arcs make a junction. Each arc then adds at most one entry to the heap.
    pairs, copies = np.unique(tail * size + head, return_counts=True)
    passing = np.bincount(neighbours, minlength=size) <= 2
    passing[pairs[copies > 1] // size] = passing[pairs[copies > 1] % size] = False
    return Graph(first, arcs, number, passing)


def as_speeds(profiles: Sequence[Profile]) -> Speeds:
    starts = sorted({start for profile in profiles for start in profile.starts})
    factors = [[p.factors[p.period(start)] for p in profiles] for start in starts]
    return Speeds(np.array([*starts[1:], np.inf]), np.array(factors, dtype=float))


def new_labels(graph: Graph) -> Labels:
    nodes, room = len(graph.passing), len(graph.arcs) + 2
    found = np.empty(nodes), np.empty(nodes), np.empty(nodes, np.int64), np.zeros(nodes, np.bool_)
    return Labels(*found, new_heap(room), np.empty(room, np.int64))


@lean_kernel
def search(
    graph: Graph, speeds: Speeds, origin: int, leave: float, targets: Integers, labels: Labels
) -> None:
    """Label at least the `targets`, which are distinct, with their quickest trips."""
    labels.minutes[:] = np.inf
    labels.minutes[origin], labels.km[origin], labels.via[origin] = 0.0, 0.0, -1
    for target in targets:
        labels.wanted[target] = True
    unreached, enough = len(targets) - labels.wanted[origin], np.inf
    size, period = push(labels.heap, 0, 0.0, origin), 0
    while size:
        minutes, node = labels.heap.keys[0], labels.heap.items[0]
        size = pop(labels.heap, size)
        if not unreached and enough == np.inf:
            enough = 0.0
            for target in targets:
                enough = max(enough, labels.minutes[target])
        if minutes >= enough:
            break
        if minutes == labels.minutes[node]:
            while speeds.ends[period] - leave <= minutes:
                period += 1
            size, reached = _spread(graph, speeds, period, leave, node, labels, size)
            unreached -= reached
    for target in targets:
        labels.wanted[target] = False


@inline
def _spread(
    graph: Graph, speeds: Speeds, period: int, leave: float, node: int, labels: Labels, size: int
) -> tuple[int, int]:
    """Relax arcs up to the next junctions. Returns the heap's size and the new targets reached."""
    labels.stack[0], waiting, reached = node, 1, 0
    while waiting:
        waiting -= 1
        tail = labels.stack[waiting]
        for number in range(graph.first[tail], graph.first[tail + 1]):
            arc = graph.arcs[number]
            head = arc["head"]
            if labels.minutes[head] <= labels.minutes[tail]:
                continue
            minutes = _drive(speeds, period, leave, labels.minutes[tail], arc)
            if minutes < labels.minutes[head]:
                reached += labels.wanted[head] and labels.minutes[head] == np.inf
                labels.minutes[head], labels.via[head] = minutes, number
                labels.km[head] = labels.km[tail] + arc["km"]
                if graph.passing[head]:
                    labels.stack[waiting] = head
                    waiting += 1
                else:
                    size = push(labels.heap, size, minutes, head)
    return size, reached


@inline
def _drive(speeds: Speeds, period: int, leave: float, minutes: float, arc: Any) -> float:
    """Minutes since `leave` at the arc's head. `period` is not later than that at its tail."""
    free = arc["minutes"]
    while True:
        factor, ends = speeds.factors[period, arc["road_class"]], speeds.ends[period] - leave
        if ends > minutes:
            if free <= (ends - minutes) * factor:
                return minutes + free / factor
            free, minutes = free - (ends - minutes) * factor, ends
        period += 1
