"""A bound on minutes lost, from routes that are followed only from one pickup to the next.

A rider's wait is charged at the pickup. A rider's excess ride is at least what it would be in a
route with only the rider before, and at least that with only the rider after, so each such pair is
charged half of both. Time goes in ticks, rounded down. The cheapest path for any duals of the
requests gives a Lagrangian bound, and column generation looks for good duals.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.column_generation.label_store import path
from paratransit.bounds.column_generation.loop import ColumnGeneration, Priced, Stage
from paratransit.bounds.column_generation.master import Column
from paratransit.bounds.column_generation.proximal import ProximalMaster
from paratransit.bounds.online.constant_speeds import Relaxed
from paratransit.instances.booking import waits_from
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel
from paratransit.plans.job import Job

MAX_STATES = 12_000
_SLACK = 5 * PROOF_ALLOWANCE
"""Minutes. A tightened window can rest on several limits, each with its allowance."""
_ITERATIONS, _PATIENCE, _PATHS, _SWEEPS = 400, 40, 3, 40

RIDER = np.dtype(
    [(name, "i8") for name in ("first", "last", "offset")]
    + [(name, "f8") for name in ("opens", "ready")]
)
"""Its pickup's ticks and first state, and the times of its window's opening and of `waits_from`."""
PAIR = np.dtype([("apart", "i4"), ("not_before", "i4"), ("shared", "i4"), ("cost", "f8")])
"""Ticks to the next pickup, by the drop-off or with the rider aboard, and what that costs."""
LABEL = np.dtype([("cost", "f8"), ("rider", "i4"), ("parent", "i4")])
"""A path to a pickup, and its previous rider. A state keeps the best two that differ in it."""


class Graph(NamedTuple):
    """A state is a pickup at a tick. Arcs lead only to later ticks."""

    tick: float
    """Minutes."""
    riders: Any
    pairs: Any
    labels: Any


def least_minutes_lost(relaxed: Relaxed, refusals: int, job: Job) -> Iterator[float]:
    """Rising bounds for the plans that refuse at most so many of the day's requests."""
    graph, fleet = _graph(relaxed), len(relaxed.day.vehicles)
    if (n := len(graph.riders)) <= max(refusals, 1):
        return

    def pricing(duals: Floats, job: Job) -> Priced:
        """A refusal is a column too. Each path after the first avoids the ones before it."""
        duals = duals[:n]
        columns = [Column([r, n + 1], 0.0) for r in np.argsort(-duals)[: 2 * refusals]]
        left, costs = duals.copy(), []
        for _ in range(_PATHS):
            least, requests = _cheapest_path(graph, left)
            if len(requests):
                columns.append(Column([*requests, n], max(least + left[requests].sum(), 0.0)))
            left[requests] = 0.0
            costs.append(least)
        served = np.sort(duals)[: n - refusals].sum()
        return Priced(columns, float(served + fleet * costs[0] - n * PROOF_ALLOWANCE), exact=True)

    master = ProximalMaster(_SWEEPS, move=0.5)
    master.add_rows(">=", np.ones(n), 1.0)
    master.add_rows("<=", [fleet, refusals])
    generation = ColumnGeneration(master, lambda duals: max(duals[:n].mean(), 1.0))
    stage = Stage(pricing, (0.3, 0.015), _ITERATIONS, _PATIENCE, 1e-3, warm_up=n // 3)
    for priced in generation.run(stage, job, best=0.0):
        if priced.value == generation.bound > 0:
            yield priced.value


def _graph(relaxed: Relaxed) -> Graph:
    day, n = relaxed.day, len(relaxed.day.requests)
    pruned = day.booked.pruned
    stops, place = pruned.stops, pruned.stops.place
    opens, closes = stops.earliest[:n], stops.latest[:n] + _SLACK
    tick = max(np.clip(stops.service.min(), 0.25, 1.0), (closes - opens).sum() / MAX_STATES)
    # From the start of one service to reaching the next stop, by pickup (0) or drop-off (1).
    steps = stops.service[:, None] + day.travel.minutes_table[np.ix_(place, place)]
    (pp, pd), (dp, dd) = ((steps[a, :n], steps[a, n:]) for a in (slice(n), slice(n, 2 * n)))
    trip = stops.service[:n] + [relaxed.direct[request.id] for request in day.requests]
    own, most = pd.diagonal(), stops.service[:n] + stops.ride_limit + _SLACK
    lead = np.maximum(pp, opens - closes[:, None])
    boards, due = np.maximum(opens[:, None] + pp, opens), stops.latest[n:] + _SLACK
    cost = np.full((n, n), np.inf)
    for first, second in ((pd.T, pd.T + dd), (own + dd.T, own + 0 * dd)):  # from the second pickup
        fits = (lead + first <= most[:, None]) & (second <= most) & pruned.shares
        fits &= (boards + first <= due[:, None]) & (boards + second <= due)
        lost = (lead + first - trip[:, None]).clip(0) + (second - trip).clip(0)
        np.minimum(cost, lost / 2, out=cost, where=fits)
    pairs, riders = np.zeros((n, n), PAIR), np.zeros(n, RIDER)

    def ticks(minutes: Floats) -> Any:
        return np.floor(minutes / tick).clip(0, 2**30)

    pairs["apart"], pairs["shared"], pairs["cost"] = ticks(own[:, None] + dp), ticks(pp), cost
    pairs["not_before"] = ticks(stops.earliest[n:, None] + dp)
    riders["first"], riders["last"], riders["opens"] = ticks(opens), ticks(closes), opens
    riders["ready"] = [np.inf if (t := waits_from(r)) is None else t for r in day.requests]
    kept = _in_distinct_ticks(riders, pairs)
    riders, widths = riders[kept], (riders["last"] - riders["first"] + 1)[kept]
    riders["offset"] = np.cumsum(widths) - widths
    return Graph(float(tick), riders, pairs[np.ix_(kept, kept)], np.zeros(2 * widths.sum(), LABEL))


def _in_distinct_ticks(riders: Any, pairs: Any) -> list[int]:
    """Of two pickups that could share a tick, one is left out, and so is served for nothing."""
    instant = (pairs["apart"] == 0) | (pairs["shared"] == 0) & (pairs["cost"] < np.inf)
    meet = riders["first"][:, None] <= riders["last"]
    clash, kept = (instant | instant.T) & meet & meet.T, list[int]()
    for request in range(len(riders)):
        if not clash[request, kept].any():
            kept.append(request)
    return kept


def _cheapest_path(graph: Graph, duals: Floats) -> tuple[float, Any]:
    """The least cost less duals of any path, the empty one included, and its requests."""
    least, at = _search(graph, duals)
    states = np.array(path(graph.labels, at), dtype=int) // 2
    return least, np.searchsorted(graph.riders["offset"], states, side="right") - 1


def compile_kernel() -> None:
    _search(Graph(1.0, np.zeros(1, RIDER), np.zeros((1, 1), PAIR), np.zeros(2, LABEL)), np.ones(1))


@lean_kernel
def _search(graph: Graph, duals: Floats) -> tuple[float, int]:
    riders, labels, least, best, tick = graph.riders, graph.labels, 0.0, -1, 0
    for label in labels:
        label.cost, label.rider, label.parent = np.inf, -2, -1
    for rider in riders:
        labels[2 * rider.offset].cost = 0.0
    while tick < 2**31:
        following = 2**31
        for i in range(len(riders)):
            rider = riders[i]
            if tick < rider.last:
                following = min(following, max(rider.first, tick + 1))
            if not rider.first <= tick <= rider.last:
                continue
            at = 2 * (rider.offset + tick - rider.first)
            for k in range(at - 2, at if tick > rider.first else 0):  # the vehicle may wait
                _relax_arc(labels, at, labels[k].cost, labels[k].rider, labels[k].parent)
            gain = max(max(tick * graph.tick, rider.opens) - rider.ready, 0.0) - duals[i]
            if labels[at].cost + gain < least:
                least, best = labels[at].cost + gain, at
            if labels[at].cost + gain < 0:  # or else a path would do better to start afresh
                _extend(graph, i, tick, at, gain)
        tick = following
    return least, best


@inline
def _extend(graph: Graph, i: int, tick: int, at: int, gain: float) -> None:
    labels = graph.labels
    for j in range(len(graph.riders)):
        rider, pair = graph.riders[j], graph.pairs[i, j]
        if j == i or rider.last <= tick:
            continue
        parent = at + (labels[at].rider == j)
        cost, base = labels[parent].cost + gain, rider.offset - rider.first
        apart = max(tick + pair.apart, pair.not_before, rider.first)
        shared = max(tick + pair.shared, rider.first)
        if apart <= rider.last:
            _relax_arc(labels, 2 * (base + apart), cost, i, parent)
        if shared < apart and shared <= rider.last:
            _relax_arc(labels, 2 * (base + shared), cost + pair.cost, i, parent)


@inline
def _relax_arc(labels: Any, at: int, cost: float, rider: int, parent: int) -> None:
    first, second = labels[at], labels[at + 1]
    if cost < first.cost:
        if first.rider != rider:
            second.cost, second.rider, second.parent = first.cost, first.rider, first.parent
        first.cost, first.rider, first.parent = cost, rider, parent
    elif cost < second.cost and rider != first.rider:
        second.cost, second.rider, second.parent = cost, rider, parent
