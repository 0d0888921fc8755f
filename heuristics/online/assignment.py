"""The assignment problem of the paper's section 3.1: chains of requests, and reduced costs.

There is a node for each request that is not aboard, and a start and an end for each vehicle in use.
Request r is node r, and vehicle v is node n + v: its start as a tail, and its end as a head.

The paper leaves the weight p̄ of an arc to another. Here, for j after i, it is the least over the
three orders of their stops that begin with i's pickup of: the driving beyond i's own trip, the
waiting, and `LATENESS` times the minutes by which windows are missed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.online.evaluation import OnlineRules
from paratransit.heuristics.online.nearest import keep_least
from paratransit.instances.arrays.legs import leg
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel

Numbers = NDArray[np.int64]

LATENESS = 10.0
SUCCESSORS = 32
"""Each node keeps its cheapest arcs to requests. The rest could not be in a sparse graph."""
_UNITS = 100
"""Of the solver's whole numbers, in a minute."""
_MAX_WEIGHT = 1e5


class Assignment(NamedTuple):
    chains: dict[int, list[int]]
    """By vehicle: its requests in order. Those on subtours are in none."""
    tails: Numbers
    heads: Numbers
    reduced: Numbers
    """Ascending."""


def assign(rules: OnlineRules, data: SearchData, used: Numbers) -> Assignment:
    n, free = data.requests, np.flatnonzero(rules.riders["vehicle"] < 0)
    nodes, width = np.concatenate([free, n + used]), min(SUCCESSORS, len(free))
    heads = np.zeros((len(nodes), width + len(used)), np.int32)
    weights = np.full(heads.shape, np.inf)
    _arc_weights(rules, data, nodes, len(free), heads, weights)
    tail, head = np.repeat(np.arange(len(nodes)), heads.shape[1]), heads.ravel().astype(np.int64)
    cost = np.rint(_UNITS * weights.ravel().clip(0, _MAX_WEIGHT)).astype(np.int64)
    kept = np.isfinite(weights.ravel()) & (tail != head)
    # A request on a subtour of its own, or an idle vehicle, keeps the problem feasible.
    loops = np.arange(len(nodes))
    alone = np.where(loops < len(free), 2 * cost[kept].max(initial=1), 0)
    tail, head = np.append(tail[kept], loops), np.append(head[kept], loops)
    cost = np.append(cost[kept], alone)
    solver = SimpleLinearSumAssignment()
    solver.add_arcs_with_cost(tail.astype(np.int32), head.astype(np.int32), cost)
    solved = solver.solve() == solver.OPTIMAL
    after = np.array([solver.right_mate(node) for node in loops], int) if solved else loops
    reduced = reduced_costs(tail, head, cost, after)
    order = np.argsort(reduced, kind="stable")
    order = order[(tail != head)[order]]
    chains: dict[int, list[int]] = {}
    for node, vehicle in enumerate(used.tolist(), start=len(free)):
        chains[vehicle] = []
        while (node := after[node]) < len(free):
            chains[vehicle].append(int(free[node]))
    return Assignment(chains, nodes[tail[order]], nodes[head[order]], reduced[order])


def reduced_costs(tail: Numbers, head: Numbers, cost: Numbers, after: Numbers) -> Numbers:
    """OR-Tools gives no duals. They are shortest paths in the residual graph (Bellman–Ford)."""
    chosen, duals = np.zeros((2, len(after)), np.int64)
    chosen[tail[after[tail] == head]] = cost[after[tail] == head]
    extra, source = cost - chosen[tail], after[tail]
    for _ in range(len(after)):
        before = duals.copy()
        np.minimum.at(duals, head, duals[source] + extra)
        if (before == duals).all():
            break
    return extra + duals[source] - duals[head]


@lean_kernel
def _arc_weights(
    rules: OnlineRules, data: SearchData, nodes: Numbers, free: int, heads: Any, weights: Floats
) -> None:
    """For each node, its cheapest arcs to requests, and then those to the vehicles' ends."""
    n, width = data.requests, heads.shape[1] - (len(nodes) - free)
    for row in range(len(nodes)):
        for column in range(free):
            if column != row:
                most = weights[row, width - 1]
                weight = _weight(rules, data, nodes[row], nodes[column], most)
                keep_least(weights[row, :width], heads[row, :width], weight, column)
        for column in range(free, len(nodes) if row < free else 0):
            dropoff, depot = data.stops[n + nodes[row]], data.stops[n + nodes[column]]
            leave = dropoff.opens + dropoff.service
            heads[row, width + column - free] = column
            weights[row, width + column - free] = _advance(rules, dropoff.place, leave, depot)[1]


@inline
def _weight(rules: OnlineRules, data: SearchData, i: int, j: int, most: float) -> float:
    """p̄, or infinity if the windows alone put it above `most`."""
    n, stops = data.requests, data.stops
    if i >= n:
        return _advance(rules, rules.starts[i - n], stops[n + i].opens, stops[j])[1]
    if LATENESS * (stops[i].opens - stops[j].closes) > most:
        return np.inf
    least, leaves = np.inf, stops[i].opens + stops[i].service
    for order in ((n + i, j, n + j), (j, n + i, n + j), (j, n + j, n + i)):
        place, leave, weight = stops[i].place, leaves, 0.0
        for stop in order:
            leave, step = _advance(rules, place, leave, stops[stop])
            place, weight = stops[stop].place, weight + step
        least = min(least, weight)
    return least - leg(rules.timing.legs, stops[i].place, stops[n + i].place, leaves)


@inline
def _advance(rules: OnlineRules, place: int, leave: float, stop: Any) -> tuple[float, float]:
    """When the vehicle leaves the next stop, and the weight of getting there."""
    start = max(leave + leg(rules.timing.legs, place, stop.place, leave), stop.opens)
    return start + stop.service, start - leave + LATENESS * max(start - stop.closes, 0.0)
