"""The cheapest waits once the limits on rides and on the day are weighed too.

Every term is a link: it prices the difference between two waits, by `low` a minute short of some
point and by `high` a minute past it. That is the dual of a minimum-cost flow. A link's flow is its
slope, or anything between the two when it is at the point. Waits are optimal when the flows
balance at every moment. So excess flow is pushed along such tight links, and where it is trapped,
the moments that hold it move earlier together until another link is tight.
"""

import numpy as np
from numba import int64

from paratransit.heuristics.soft.timing.tariff import Sheet, Tariff, overrun_price
from paratransit.kernels.jit import inline, inner

_UNREACHED, _SOURCE = -2, -1


@inner
def weigh_limits(tariff: Tariff, sheet: Sheet, last: int) -> None:
    """Improves the moments' `waited`. Midnight is one more moment, after the last."""
    moments, midnight, weight = sheet.moments, last + 1, tariff.weights
    count = _link_up(tariff, sheet, last)
    noise = 1e-12 * (weight.window_violation + weight.ride_violation + weight.duration_violation)
    for _ in range(50 * count):
        sink = _reach(sheet, count, midnight, noise)
        if sink >= 0:
            _push(sheet, sink)
        elif not _move_reached(sheet, count, midnight):
            break
    waited = 0.0
    for k in range(last + 1):
        waited = max(waited, moments[k].waited - moments[midnight].waited)
        moments[k].waited = waited


@inline
def _link_up(tariff: Tariff, sheet: Sheet, last: int) -> int:
    moments, midnight, outside = sheet.moments, last + 1, tariff.weights.window_violation
    moments[midnight].waited = 0.0
    for k in range(midnight + 1):
        sheet.nodes[k].excess = 0.0
    count = 0
    for k in range(last + 1):
        moment, stop = moments[k], tariff.stops[moments[k].stop]
        if stop.earliest > moment.elapsed:
            count = _link(sheet, count, midnight, k, stop.earliest - moment.elapsed, -outside, 0.0)
        if stop.latest < np.inf:
            count = _link(sheet, count, midnight, k, stop.latest - moment.elapsed, 0.0, outside)
        if moment.mate < k and 0 < moment.spare < np.inf:
            price = overrun_price(tariff, k, last)
            count = _link(sheet, count, int64(moment.mate), k, moment.spare, 0.0, price)
    count = _link(sheet, count, midnight, 0, 0.0, -np.inf, 0.0)
    for k in range(1, last + 1):
        count = _link(sheet, count, k - 1, k, 0.0, -np.inf, moments[k].price)
    return count


@inner
def _link(
    sheet: Sheet, count: int, tail: int, head: int, point: float, low: float, high: float
) -> int:
    """A tight link takes on what it can of its tail's excess, which leaves little to push."""
    link = sheet.links[count]
    link.tail, link.head, link.low, link.high = tail, head, low, high
    link.past = sheet.moments[head].waited - sheet.moments[tail].waited - point
    wanted = sheet.nodes[tail].excess if tail < head else 0.0
    link.flow = low if link.past < 0 else high if link.past > 0 else min(max(wanted, low), high)
    sheet.nodes[head].excess += link.flow
    sheet.nodes[tail].excess -= link.flow
    return count + 1


@inline
def _reach(sheet: Sheet, count: int, midnight: int, noise: float) -> int:
    """Marks where excess can be pushed to, and returns one such moment that is short, or −1."""
    nodes = sheet.nodes
    for k in range(midnight + 1):
        nodes[k].via = _SOURCE if nodes[k].excess > noise else _UNREACHED
    grew, forward = True, False
    while grew:
        grew, forward = False, not forward
        for step in range(count):
            index = step if forward else count - 1 - step
            link = sheet.links[np.uint32(index)]
            at_tail = nodes[link.tail].via != _UNREACHED
            if link.past != 0 or at_tail == (nodes[link.head].via != _UNREACHED):
                continue
            if link.flow < link.high if at_tail else link.flow > link.low:
                reached = link.head if at_tail else link.tail
                nodes[reached].via, grew = index, True
                if nodes[reached].excess < -noise:
                    return int64(reached)
    return -1


@inline
def _push(sheet: Sheet, sink: int) -> None:
    nodes, node, amount = sheet.nodes, sink, -sheet.nodes[sink].excess
    while nodes[node].via != _SOURCE:
        link = sheet.links[nodes[node].via]
        amount = min(amount, link.high - link.flow if link.head == node else link.flow - link.low)
        node = int64(link.tail if link.head == node else link.head)
    amount = min(amount, nodes[node].excess)
    nodes[node].excess -= amount
    nodes[sink].excess += amount
    node = sink
    while nodes[node].via != _SOURCE:
        link = sheet.links[nodes[node].via]
        link.flow += amount if link.head == node else -amount
        node = int64(link.tail if link.head == node else link.head)


@inline
def _move_reached(sheet: Sheet, count: int, midnight: int) -> bool:
    """Whether there was any excess, and so anything to move."""
    step = np.inf
    for index in range(count):
        if _pull(sheet, index) * sheet.links[index].past > 0:
            step = min(step, abs(sheet.links[index].past))
    if step == np.inf:
        return False
    for index in range(count):
        sheet.links[index].past -= _pull(sheet, index) * step
    for k in range(midnight + 1):
        sheet.moments[k].waited -= step if sheet.nodes[k].via != _UNREACHED else 0.0
    return True


@inline
def _pull(sheet: Sheet, index: int) -> int:
    """1 if moving the reached moments earlier shortens the link, and −1 if it lengthens it."""
    link, nodes = sheet.links[index], sheet.nodes
    return int(nodes[link.head].via != _UNREACHED) - int(nodes[link.tail].via != _UNREACHED)
