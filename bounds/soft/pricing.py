"""The route of least reduced cost, when each request served earns its price.

Pickups and drop-offs are paired, capacity holds, and time is continuous. A route may serve a
request twice, once it has been far enough away to forget it (the ng-route relaxation).
"""

from typing import Any

import numpy as np

from paratransit.bounds.soft.curve import (
    advance,
    allow_waiting,
    charge_window,
    simplify,
    wait_after_latest,
)
from paratransit.bounds.soft.labels import (
    MOST_ABOARD,
    Labels,
    admit,
    outdone,
    rider,
    soonest_queued,
    toggled,
)
from paratransit.bounds.soft.relaxed import Fleet, Relaxed
from paratransit.bounds.soft.useful import Reach, Useful
from paratransit.kernels.jit import inline, lean_kernel

DEPOT = -1


@lean_kernel
def extend_labels(
    relaxed: Relaxed, fleet: Fleet, worth: Useful, reach: Reach, store: Labels, most: int
) -> None:
    """Extends up to `most` labels, the depot's first. The queue is empty once all is done."""
    counts, current = store.counts[0], store.labels[0]
    for _ in range(most):
        if counts.labels + relaxed.requests + MOST_ABOARD + 2 > len(store.labels):
            counts.queued, counts.complete = 0, False
            return
        if not counts.labels:
            index, counts.labels, counts.complete, counts.now = DEPOT, 2, True, 0.0
            counts.round += 1
            _leave_depot(relaxed, fleet, current)
        elif not counts.queued:
            return
        else:
            index = soonest_queued(store)
            if outdone(relaxed, store, index):
                store.labels[index].latest = -1.0
                continue
            store.labels[0] = store.labels[index]
        wait_after_latest(current, _rate(relaxed, current.riders))
        if index != DEPOT and not current.riders:
            store.labels[index].closed = _go_home(relaxed, fleet, current, store.labels[1])
        for k in range(-current.riders, relaxed.requests if current.riders < reach.riders else 0):
            stop = k if k >= 0 else relaxed.requests + rider(relaxed, current.aboard, -k - 1)
            _extend(relaxed, fleet, worth, reach, store, index, stop)


@inline
def _rate(relaxed: Relaxed, riders: int) -> float:
    """The price of a minute."""
    return relaxed.weights.duration + relaxed.weights.excess_ride * riders


@inline
def _leave_depot(relaxed: Relaxed, fleet: Fleet, label: Any) -> None:
    label.stop, label.riders, label.aboard, label.served = DEPOT, 0, 0, 0
    label.soonest, label.latest = 0.0, relaxed.horizon
    label.base, label.slope, label.knees = fleet.fixed_cost, 0.0, 0
    charge_window(label, fleet.earliest, fleet.latest, relaxed.weights.window_violation)
    allow_waiting(label, relaxed.weights.duration)


@inline
def _go_home(relaxed: Relaxed, fleet: Fleet, current: Any, end: Any) -> float:
    weight, drive = relaxed.weights, fleet.home[current.stop]
    step = relaxed.stops.service[current.stop] + drive
    end.soonest, end.latest = current.soonest + step, np.inf
    advance(current, end, step, weight.duration * step + weight.travel * drive)
    charge_window(end, fleet.earliest, fleet.latest, weight.window_violation)
    allow_waiting(end, 0.0)
    return end.base


@inline
def _extend(
    relaxed: Relaxed,
    fleet: Fleet,
    worth: Useful,
    reach: Reach,
    store: Labels,
    index: int,
    stop: int,
) -> None:
    """Adds the label for going on to this stop, unless it is outdone."""
    current, label = store.labels[0], store.labels[store.counts[0].labels]
    n, weight, stops = relaxed.requests, relaxed.weights, relaxed.stops
    drive = fleet.out[stop] if index == DEPOT else relaxed.minutes[current.stop, stop]
    step = drive + (0.0 if index == DEPOT else stops.service[current.stop])
    label.soonest, label.latest = (
        max(current.soonest + step, worth.soonest[stop]),
        worth.latest[stop],
    )
    if label.soonest > label.latest or not _suits_riders(
        relaxed, worth, current, label, stop, step
    ):
        return
    if stop < n and not _may_board(relaxed, fleet, reach, current, stop):
        return
    if stop < n and current.riders == min(MOST_ABOARD, 63 // relaxed.bits):
        store.counts[0].complete = False
        return
    label.stop, label.parent, label.closed = stop, index, np.inf
    label.aboard = toggled(relaxed, current.aboard, current.riders, stop % n)
    label.riders = current.riders + (1 if stop < n else -1)
    cost = _rate(relaxed, current.riders) * step + weight.travel * drive
    if stop < n:
        cost -= worth.prices[stop] + weight.excess_ride * relaxed.direct[stop]
    advance(current, label, step, cost)
    charge_window(label, stops.earliest[stop], stops.latest[stop], weight.window_violation)
    allow_waiting(label, _rate(relaxed, label.riders))
    simplify(label)
    _remember(relaxed, worth, reach, current, label)
    if not outdone(relaxed, store, store.counts[0].labels):
        admit(store)


@inline
def _suits_riders(
    relaxed: Relaxed, worth: Useful, current: Any, label: Any, stop: int, step: float
) -> bool:
    """Whether all aboard can still pay their way. Brings the label's `latest` forward for them."""
    n, service = relaxed.requests, relaxed.stops.service
    for k in range(current.riders):
        request = rider(relaxed, current.aboard, k)
        onward = 0.0 if stop == n + request else service[stop] + relaxed.minutes[stop, n + request]
        label.latest = min(label.latest, worth.latest[n + request] - onward)
        ridden = (
            0.0
            if current.stop == request
            else service[request] + relaxed.minutes[request, current.stop]
        )
        if request == stop or ridden + step + onward > worth.longest[request]:
            return False
    return label.soonest <= label.latest


@inline
def _may_board(relaxed: Relaxed, fleet: Fleet, reach: Reach, current: Any, request: int) -> bool:
    if current.served:
        slot = reach.slots[current.stop % relaxed.requests, request]
        if slot >= 0 and current.served >> slot & 1:
            return False
    for space in range(len(fleet.capacity)):
        load = relaxed.stops.load[request, space]
        for k in range(current.riders):
            load += relaxed.stops.load[rider(relaxed, current.aboard, k), space]
        if load > fleet.capacity[space]:
            return False
    return True


@inline
def _remember(relaxed: Relaxed, worth: Useful, reach: Reach, current: Any, label: Any) -> None:
    here, before = label.stop % relaxed.requests, current.stop % relaxed.requests
    leaves, served, late = label.soonest + relaxed.stops.service[label.stop], 1, 0
    for k in range(reach.neighbours.shape[1]):
        request = reach.neighbours[here, k]
        slot = reach.slots[before, request]
        served |= (slot >= 0 and current.served >> slot & 1) << k
        late |= (leaves + relaxed.minutes[label.stop, request] > worth.latest[request]) << k
    label.served, label.barred = served & ~late, served | late if reach.exact else -1
