"""A bound on minutes lost, from routes that are followed only from one pickup to the next.

A rider's wait is charged at the pickup. A rider's excess ride is at least what it would be in a
route with only the rider before, and at least that with only the rider after, so each such pair is
charged half of both. Time goes in ticks, rounded down. The cheapest path for any prizes on the
requests gives a Lagrangian bound, and column generation looks for good prizes.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.column_generation.cover_master import Master
from paratransit.bounds.online.steady import Steady
from paratransit.instances.arrays.pruning import SLACK, prune
from paratransit.instances.booking import all_booked, waits_from
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel
from paratransit.plans.job import Job

MOST_STATES = 12_000
_ROUNDS, _PATIENCE, _PATHS, _SWEEPS = 400, 40, 3, 40

RIDER = np.dtype(
    [(name, "i8") for name in ("first", "last", "offset")]
    + [(name, "f8") for name in ("opens", "ready")]
)
"""Its pickup's ticks and first state, and the times of its window's opening and of `waits_from`."""
PAIR = np.dtype([("apart", "i4"), ("not_before", "i4"), ("shared", "i4"), ("cost", "f8")])
"""Ticks to the next pickup, by the drop-off or with the rider aboard, and what that costs."""
LABEL = np.dtype([("cost", "f8"), ("rider", "i4"), ("parent", "i4")])
"""A path up to a pickup, with the rider before. A state has the best two with different such."""


class Chains(NamedTuple):
    tick: float
    riders: Any
    pairs: Any
    labels: Any


def least_minutes_lost(day: Steady, refusals: int, job: Job) -> Iterator[float]:
    """Bounds for the plans that refuse at most so many of the day's requests."""
    chains, fleet = _chains(day), len(day.day.vehicles)
    if (n := len(chains.riders)) <= max(refusals, 1):
        return
    # Refusing a request is a route of one stop, by a second class of vehicle.
    master, best, stalled = Master(np.ones(n), [fleet, refusals], np.ones(n)), 0.0, 0
    prizes, began = np.ones(n), job.seconds_left
    for turn in range(_ROUNDS):
        for request in np.argsort(-prizes)[: 2 * refusals]:
            master.add(np.array([request]), 1, 0.0)
        left = prizes.copy()
        for attempt in range(_PATHS):
            least, path = _cheapest(chains, left)
            if not attempt:
                bound = np.sort(prizes)[: n - refusals].sum() + fleet * least - 1e-6 * n
            if len(path):
                master.add(path, 0, max(least + left[path].sum(), 0.0))
            left[path] = 0.0
        stalled = 0 if bound > best + 1e-3 * abs(best) or turn < n / 3 else stalled + 1
        if bound > best:
            yield (best := float(bound))
        if job.over or stalled > _PATIENCE:
            return
        done = max(turn / _ROUNDS, 1 - job.seconds_left / began, stalled / _PATIENCE)
        step = max(prizes.mean(), 1.0) * 0.3 * 0.05**done
        prizes = master.step(step, _SWEEPS, 0.5)[:n].clip(0.0)


def _chains(steady: Steady) -> Chains:
    day, n = steady.day, len(steady.day.requests)
    pruned = prune(all_booked(day))
    stops, place = pruned.stops, pruned.stops.place
    opens, closes = stops.earliest[:n], stops.latest[:n] + SLACK
    tick = max(np.clip(stops.service.min(), 0.25, 1.0), (closes - opens).sum() / MOST_STATES)
    # From the start of one service to reaching the next stop, by pickup (0) or drop-off (1).
    steps = stops.service[:, None] + day.travel.minutes_table[np.ix_(place, place)]
    (pp, pd), (dp, dd) = ((steps[a, :n], steps[a, n:]) for a in (slice(n), slice(n, 2 * n)))
    trip = stops.service[:n] + [steady.direct[request.id] for request in day.requests]
    own, most = pd.diagonal(), stops.service[:n] + stops.ride_limit + SLACK
    lead = np.maximum(pp, opens - closes[:, None])
    boards, due = np.maximum(opens[:, None] + pp, opens), stops.latest[n:] + SLACK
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
    kept = _a_tick_apart(riders, pairs)
    riders, widths = riders[kept], (riders["last"] - riders["first"] + 1)[kept]
    riders["offset"] = np.cumsum(widths) - widths
    return Chains(float(tick), riders, pairs[np.ix_(kept, kept)], np.zeros(2 * widths.sum(), LABEL))


def _a_tick_apart(riders: Any, pairs: Any) -> list[int]:
    """Of two pickups that could share a tick, one is left out, and so is served for nothing."""
    instant = (pairs["apart"] == 0) | (pairs["shared"] == 0) & (pairs["cost"] < np.inf)
    meet = riders["first"][:, None] <= riders["last"]
    clash, kept = (instant | instant.T) & meet & meet.T, list[int]()
    for request in range(len(riders)):
        if not clash[request, kept].any():
            kept.append(request)
    return kept


def _cheapest(chains: Chains, prizes: Floats) -> tuple[float, Any]:
    """The least cost less prizes of any path, the empty one included, and its requests."""
    least, at = _search(chains, prizes)
    path = []
    while at >= 0:
        path.append(np.searchsorted(chains.riders["offset"], at // 2, side="right") - 1)
        at = chains.labels[at]["parent"]
    return least, np.array(path, dtype=int)


def compile_kernel() -> None:
    _search(Chains(1.0, np.zeros(1, RIDER), np.zeros((1, 1), PAIR), np.zeros(2, LABEL)), np.ones(1))


@lean_kernel
def _search(chains: Chains, prizes: Floats) -> tuple[float, int]:
    riders, labels, least, best, tick = chains.riders, chains.labels, 0.0, -1, 0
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
                _offer(labels, at, labels[k].cost, labels[k].rider, labels[k].parent)
            gain = max(max(tick * chains.tick, rider.opens) - rider.ready, 0.0) - prizes[i]
            if labels[at].cost + gain < least:
                least, best = labels[at].cost + gain, at
            if labels[at].cost + gain < 0:  # or else a path would do better to start afresh
                _extend(chains, i, tick, at, gain)
        tick = following
    return least, best


@inline
def _extend(chains: Chains, i: int, tick: int, at: int, gain: float) -> None:
    labels = chains.labels
    for j in range(len(chains.riders)):
        rider, pair = chains.riders[j], chains.pairs[i, j]
        if j == i or rider.last <= tick:
            continue
        parent = at + (labels[at].rider == j)
        cost, base = labels[parent].cost + gain, rider.offset - rider.first
        apart = max(tick + pair.apart, pair.not_before, rider.first)
        shared = max(tick + pair.shared, rider.first)
        if apart <= rider.last:
            _offer(labels, 2 * (base + apart), cost, i, parent)
        if shared < apart and shared <= rider.last:
            _offer(labels, 2 * (base + shared), cost + pair.cost, i, parent)


@inline
def _offer(labels: Any, at: int, cost: float, rider: int, parent: int) -> None:
    first, second = labels[at], labels[at + 1]
    if cost < first.cost:
        if first.rider != rider:
            second.cost, second.rider, second.parent = first.cost, first.rider, first.parent
        first.cost, first.rider, first.parent = cost, rider, parent
    elif cost < second.cost and rider != first.rider:
        second.cost, second.rider, second.parent = cost, rider, parent
