"""Which arcs cross which cuts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.cuts.journeys import Reach, Times, measure, usable
from paratransit.bounds.darp.cuts.separation import OUT, Graph, Numbers
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import lean_kernel


class Cut(NamedTuple):
    """Some arc that the journey can use leaves the `side` (OUT), or enters it (IN)."""

    journey: int
    way: int
    side: Numbers


@lean_kernel
def list_crossing(
    times: Times, graph: Graph, cut: Cut, reach: Reach, inside: NDArray[np.bool_], found: Numbers
) -> int:
    """Write the graph's arcs that cross into `found`, and return their number."""
    measure(times, cut.journey, reach)
    for node in cut.side:
        inside[node] = True
    count = 0
    for node in cut.side:
        for k in range(graph.first[cut.way, node], graph.first[cut.way, node + 1]):
            arc = graph.touching[cut.way, k]
            if not inside[graph.end[1 - cut.way, arc]]:
                found[count] = arc
                count += usable(times, reach, graph.end[0, arc], graph.end[1, arc])
    for node in cut.side:
        inside[node] = False
    return count


@lean_kernel
def discount(
    times: Times, cut: Cut, dual: float, reach: Reach, inside: NDArray[np.bool_], reduced: Floats
) -> None:
    """Subtract the cut's dual from every arc that crosses, in a table by node and node."""
    measure(times, cut.journey, reach)
    for node in cut.side:
        inside[node] = True
    for tail in range(len(inside)):
        if inside[tail] != (cut.way == OUT) or reach.leaves[tail] == np.inf:
            continue
        for k in range(len(inside) if cut.way == OUT else len(cut.side)):
            head = k if cut.way == OUT else cut.side[k]
            if inside[head] != inside[tail] and usable(times, reach, tail, head):
                reduced[tail, head] -= dual
    for node in cut.side:
        inside[node] = False
