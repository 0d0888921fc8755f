"""The fewest vehicles that can serve every request, by three counting arguments."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from paratransit.instances.arrays.pruning import Flags, Pruned
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

_BLOCK = 256
_BREAKPOINTS = 40
_STARTS = 40
_MAX_ARCS = 1_000_000
"""scipy holds the GIL, and finds a maximum flow of this size in about 0.2 s."""


def fewest_vehicles(instance: Instance, pruned: Pruned, job: Job) -> int:
    """If the job ends first, the number is lower and still valid."""
    return max(
        1, _by_workload(instance, pruned, job), _by_clique(pruned, job), _by_matching(pruned, job)
    )


def _by_workload(instance: Instance, pruned: Pruned, job: Job) -> int:
    """Each stop keeps a vehicle busy for its service and for its shortest leg onward."""
    stops, minutes, n = pruned.stops, instance.travel.minutes_table, len(instance.requests)
    depots = sorted({vehicle.depot for vehicle in instance.vehicles})
    onward = np.full(2 * n, np.inf)
    onward[n:] = minutes[:, depots][stops.place[n:]].min(axis=1)
    for start in range(0, 2 * n, _BLOCK):
        if job.over:
            return 0
        rows = slice(start, start + _BLOCK)
        legs = np.where(pruned.arcs[rows], minutes[stops.place[rows]].take(stops.place, 1), np.inf)
        onward[rows] = np.minimum(onward[rows], legs.min(axis=1))
    work = stops.service + np.where(np.isfinite(onward), onward, 0.0)
    days = [min(v.max_duration, v.latest - v.earliest) + PROOF_ALLOWANCE for v in instance.vehicles]
    by_days = np.searchsorted(np.cumsum(np.sort(days)[::-1]), work.sum() - PROOF_ALLOWANCE * n) + 1
    # Within a period, a stop does the least of its work if it is as early or as late as can be.
    breakpoints = np.quantile(
        np.append(stops.earliest, stops.latest + work), np.linspace(0, 1, _BREAKPOINTS)
    )
    busy = 0.0
    for k, begin in enumerate(breakpoints[:-1]):
        end = breakpoints[k + 1 :, None]
        inside = np.minimum(stops.earliest + work - begin, end - stops.latest)
        inside = np.clip(inside - PROOF_ALLOWANCE, 0.0, np.minimum(work, end - begin))
        busy = max(busy, (inside.sum(axis=1) / (end[:, 0] - begin + PROOF_ALLOWANCE)).max())
    return max(int(by_days), math.ceil(busy - 1e-6))


def _by_matching(pruned: Pruned, job: Job) -> int:
    """A route ends at each stop that a maximum matching leaves without a successor.

    It is found by Dinic's method. scipy's own matching takes minutes on graphs ordered by time.
    """
    if job.over or np.count_nonzero(pruned.arcs) > _MAX_ARCS:
        return 0
    count, (tails, heads) = len(pruned.arcs), np.nonzero(pruned.arcs)
    stops, source, sink = np.arange(count), 2 * count, 2 * count + 1
    tails = np.concatenate([tails, count + stops, np.full(count, source)])
    heads = np.concatenate([count + heads, np.full(count, sink), stops])
    graph = csr_array((np.ones(len(tails), np.int32), (tails, heads)), (sink + 1, sink + 1))
    return count - int(maximum_flow(graph, source, sink, method="dinic").flow_value)


def _by_clique(pruned: Pruned, job: Job) -> int:
    """A clique of the conflict graph, found greedily: no two of its requests fit in one route."""
    stops, n = pruned.stops, len(pruned.shares)
    before = np.empty((n, n), dtype=bool)
    free = (stops.earliest + stops.service)[n:] - PROOF_ALLOWANCE
    for start in range(0, n, _BLOCK):
        if job.over:
            return 0
        rows = slice(start, start + _BLOCK)
        legs = pruned.quickest(stops.place[n:][rows, None], stops.place[:n])
        before[rows] = free[rows, None] + legs <= stops.latest[:n]
    conflict = ~(before | before.T | pruned.shares)
    np.fill_diagonal(conflict, False)
    largest = 0
    for first in np.argsort(-conflict.sum(axis=1))[:_STARTS]:
        if not job.over:
            largest = max(largest, _grow_clique(conflict, first))
    return largest


def _grow_clique(conflict: Flags, first: int) -> int:
    size, others = 1, np.flatnonzero(conflict[first])
    while len(others):
        sample = others[:: len(others) // _BLOCK + 1]
        chosen = sample[conflict[np.ix_(sample, sample)].sum(axis=1).argmax()]
        size, others = size + 1, others[conflict[chosen, others]]
    return size
