"""The cheapest waits of a route once the limits on rides and on its duration count too.

Every term of the cost is an arc: it charges for the difference between two cumulative waits, `low`
for each minute short of some point and `high` for each past it. That is the dual of a minimum-cost
flow, which is solved by the primal-dual method. An arc's flow is its slope, or anything between the
two when it is tight, at the point. Waits are optimal when the flows balance at every event. So
excess flow is pushed along tight arcs, and where it is trapped, the events that hold it move
earlier together until another arc is tight.
"""

import numpy as np
from numba import int64

from paratransit.heuristics.soft.timing.cost_data import CostData, Workspace, violation_weight
from paratransit.kernels.jit import inline, inner

_UNREACHED, _SOURCE = -2, -1


@inner
def optimise_with_limits(costs: CostData, work: Workspace, last: int) -> None:
    """Improves the events' `waited`. Midnight is one more event, after the last."""
    events, midnight, weight = work.events, last + 1, costs.weights
    count = _build_network(costs, work, last)
    noise = 1e-12 * (weight.window_violation + weight.ride_violation + weight.duration_violation)
    for _ in range(50 * count):
        sink = _reach(work, count, midnight, noise)
        if sink >= 0:
            _push(work, sink)
        elif not _move_reached(work, count, midnight):
            break
    waited = 0.0
    for k in range(last + 1):
        waited = max(waited, events[k].waited - events[midnight].waited)
        events[k].waited = waited


@inline
def _build_network(costs: CostData, work: Workspace, last: int) -> int:
    events, midnight, outside = work.events, last + 1, costs.weights.window_violation
    events[midnight].waited = 0.0
    for k in range(midnight + 1):
        work.nodes[k].excess = 0.0
    count = 0
    for k in range(last + 1):
        event, stop = events[k], costs.stops[events[k].stop]
        if stop.earliest > event.elapsed:
            count = _add_arc(work, count, midnight, k, stop.earliest - event.elapsed, -outside, 0.0)
        if stop.latest < np.inf:
            count = _add_arc(work, count, midnight, k, stop.latest - event.elapsed, 0.0, outside)
        if event.mate < k and 0 < event.spare < np.inf:
            wait_cost = violation_weight(costs, k, last)
            count = _add_arc(work, count, int64(event.mate), k, event.spare, 0.0, wait_cost)
    count = _add_arc(work, count, midnight, 0, 0.0, -np.inf, 0.0)
    for k in range(1, last + 1):
        count = _add_arc(work, count, k - 1, k, 0.0, -np.inf, events[k].wait_cost)
    return count


@inner
def _add_arc(
    work: Workspace, count: int, tail: int, head: int, point: float, low: float, high: float
) -> int:
    """A tight arc takes on what it can of its tail's excess, which leaves little to push."""
    arc = work.arcs[count]
    arc.tail, arc.head, arc.low, arc.high = tail, head, low, high
    arc.past = work.events[head].waited - work.events[tail].waited - point
    wanted = work.nodes[tail].excess if tail < head else 0.0
    arc.flow = low if arc.past < 0 else high if arc.past > 0 else min(max(wanted, low), high)
    work.nodes[head].excess += arc.flow
    work.nodes[tail].excess -= arc.flow
    return count + 1


@inline
def _reach(work: Workspace, count: int, midnight: int, noise: float) -> int:
    """Marks where excess can be pushed to, and returns one such event that is short, or −1."""
    nodes = work.nodes
    for k in range(midnight + 1):
        nodes[k].via = _SOURCE if nodes[k].excess > noise else _UNREACHED
    grew, forward = True, False
    while grew:
        grew, forward = False, not forward
        for step in range(count):
            index = step if forward else count - 1 - step
            arc = work.arcs[np.uint32(index)]
            at_tail = nodes[arc.tail].via != _UNREACHED
            if arc.past != 0 or at_tail == (nodes[arc.head].via != _UNREACHED):
                continue
            if arc.flow < arc.high if at_tail else arc.flow > arc.low:
                reached = arc.head if at_tail else arc.tail
                nodes[reached].via, grew = index, True
                if nodes[reached].excess < -noise:
                    return int64(reached)
    return -1


@inline
def _push(work: Workspace, sink: int) -> None:
    nodes, node, amount = work.nodes, sink, -work.nodes[sink].excess
    while nodes[node].via != _SOURCE:
        arc = work.arcs[nodes[node].via]
        amount = min(amount, arc.high - arc.flow if arc.head == node else arc.flow - arc.low)
        node = int64(arc.tail if arc.head == node else arc.head)
    amount = min(amount, nodes[node].excess)
    nodes[node].excess -= amount
    nodes[sink].excess += amount
    node = sink
    while nodes[node].via != _SOURCE:
        arc = work.arcs[nodes[node].via]
        arc.flow += amount if arc.head == node else -amount
        node = int64(arc.tail if arc.head == node else arc.head)


@inline
def _move_reached(work: Workspace, count: int, midnight: int) -> bool:
    """Whether there was any excess, and so anything to move."""
    step = np.inf
    for index in range(count):
        if _pull(work, index) * work.arcs[index].past > 0:
            step = min(step, abs(work.arcs[index].past))
    if step == np.inf:
        return False
    for index in range(count):
        work.arcs[index].past -= _pull(work, index) * step
    for k in range(midnight + 1):
        work.events[k].waited -= step if work.nodes[k].via != _UNREACHED else 0.0
    return True


@inline
def _pull(work: Workspace, index: int) -> int:
    """1 if moving the reached events earlier shortens the arc, and −1 if it lengthens it."""
    arc, nodes = work.arcs[index], work.nodes
    return int(nodes[arc.head].via != _UNREACHED) - int(nodes[arc.tail].via != _UNREACHED)
