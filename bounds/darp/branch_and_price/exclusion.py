"""Labelling that leaves out given routes (after Villeneuve & Desaulniers 2005).

The routes form a tree of prefixes. Its labels dominate nothing, and the search starts from every
extension that leaves the tree. No completion of such a label is one of the routes, so dominance
holds as before.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.labels import Network, closing_cost, extend
from paratransit.bounds.darp.columns.search import Search, enqueue
from paratransit.bounds.darp.columns.subsets import count_visit, keep_bits
from paratransit.kernels.jit import lean_kernel


class Prefixes(NamedTuple):
    """The first is the empty route, and each comes after its parent."""

    parent: NDArray[np.int64]
    stop: NDArray[np.int64]
    leaves: NDArray[np.bool_]
    """By prefix and stop: whether a real route may leave the tree so, or go home."""


def list_prefixes(net: Network, routes: Collection[tuple[int, ...]]) -> Prefixes:
    """Of routes that repeat no request. The empty route is always left out too."""
    n = len(net.ride) - 1
    ordered = sorted({(), *(route[: k + 1] for route in routes for k in range(len(route)))})
    number = {prefix: k for k, prefix in enumerate(ordered)}
    parent = np.array([number[prefix[:-1]] for prefix in ordered])
    stop = np.array([prefix[-1] if prefix else n for prefix in ordered])
    made = np.zeros((len(ordered), 2 * n + 2), bool)
    for k, prefix in enumerate(ordered):
        made[k, list(prefix)] = True
    aboard, leaves = made[:, :n] & ~made[:, n + 1 : -1], np.zeros_like(made)
    room = net.capacity - aboard @ net.load[:, :n].T
    leaves[:, :n] = ~made[:, :n] & (net.load[:, :n] <= room[:, :, None]).all(axis=1)
    leaves[:, n + 1 : -1], leaves[:, -1] = aboard, ~aboard.any(axis=1)
    leaves[parent[1:], stop[1:]] = False
    leaves[[0, *(number[route] for route in routes)], -1] = False
    return Prefixes(parent, stop, leaves)


@lean_kernel
def start_from_prefixes(net: Network, search: Search, prefixes: Prefixes) -> None:
    """Replace the start of a search that has one label at the depot.

    The prefixes are kept among the empty labels, each as a fragment of one stop.
    """
    state, empties, subsets = search.state[0], search.empties, search.settled.subsets
    scratch = search.candidate[0]
    state.queued, state.full = 0, len(prefixes.stop) > len(empties.ends)
    for k in range(0 if state.full else len(prefixes.stop)):
        label, end, parent = empties.labels[k], empties.ends[k], prefixes.parent[k]
        state.empties = state.trail = k + 1
        if k:
            empties.trail[k] = prefixes.stop[k]
            end.total, end.through, end.first, end.size, end.before = np.inf, np.inf, k, 1, parent
            old = empties.labels[parent]
            fits = old.cost < np.inf and extend(net, old, np.uint32(prefixes.stop[k]), label)  # type: ignore[arg-type]
            if not (fits and count_visit(subsets, ~parent, label)):
                label.cost = np.inf
                continue
            keep_bits(subsets, ~k)
        if prefixes.leaves[k, -1]:
            end.total = label.cost + closing_cost(net, label.stop, label.ready)
        for stop in range(len(net.dual) - 1):
            if prefixes.leaves[k, stop] and extend(net, label, np.uint32(stop), scratch):  # type: ignore[arg-type]
                enqueue(net, search, label, ~k, stop)
