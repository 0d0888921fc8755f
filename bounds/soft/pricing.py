"""The route of least reduced cost, by labelling.

Pickups and drop-offs are paired, capacity holds, and time is continuous. A route may serve a
request twice, once it has been far enough away to forget it (the ng-route relaxation).
"""

from typing import Any

import numpy as np

from paratransit.bounds.column_generation.label_store import NO_LABEL, LabelStore, pop
from paratransit.bounds.soft.cost_function import (
    advance,
    allow_waiting,
    charge_window,
    simplify,
    wait_after_latest,
)
from paratransit.bounds.soft.labels import MAX_ABOARD, dominated, keep, rider, toggled
from paratransit.bounds.soft.relaxed import Relaxed, VehicleClass
from paratransit.bounds.soft.search_limits import Limits, Memory
from paratransit.kernels.jit import inline, lean_kernel

DEPOT = NO_LABEL


@lean_kernel
def extend_labels(
    relaxed: Relaxed,
    vehicles: VehicleClass,
    limits: Limits,
    memory: Memory,
    store: LabelStore,
    most: int,
) -> bool:
    """Extend up to `most` labels, the depot's first. True once all are done, or the store is full.

    Label 0 is a copy of the one being extended, and label 1 is scratch.
    """
    state, current = store.state[0], store.labels[0]
    for _ in range(most):
        if not state.size:
            index, state.size = DEPOT, 2
            _leave_depot(relaxed, vehicles, current)
        else:
            index = pop(store)
            if index == NO_LABEL:
                return True
            if dominated(relaxed, store, index):
                store.labels[index].latest = -1.0
                continue
            store.labels[0] = store.labels[index]
        wait_after_latest(current, _rate(relaxed, current.riders))
        if index != DEPOT and not current.riders:
            store.labels[index].closed = _go_home(relaxed, vehicles, current, store.labels[1])
        for k in range(-current.riders, relaxed.requests if current.riders < memory.riders else 0):
            stop = k if k >= 0 else relaxed.requests + rider(relaxed, current.aboard, -k - 1)
            _extend(relaxed, vehicles, limits, memory, store, index, stop)
            if state.full:
                return True
    return False


@inline
def _rate(relaxed: Relaxed, riders: int) -> float:
    """The price of a minute."""
    return relaxed.weights.duration + relaxed.weights.excess_ride * riders


@inline
def _leave_depot(relaxed: Relaxed, vehicles: VehicleClass, label: Any) -> None:
    label.stop, label.riders, label.aboard, label.served = DEPOT, 0, 0, 0
    label.soonest, label.latest = 0.0, relaxed.horizon
    label.base, label.slope, label.breakpoints = vehicles.fixed_cost, 0.0, 0
    charge_window(label, vehicles.earliest, vehicles.latest, relaxed.weights.window_violation)
    allow_waiting(label, relaxed.weights.duration)


@inline
def _go_home(relaxed: Relaxed, vehicles: VehicleClass, current: Any, end: Any) -> float:
    weight, drive = relaxed.weights, vehicles.home[current.stop]
    step = relaxed.stops.service[current.stop] + drive
    end.soonest, end.latest = current.soonest + step, np.inf
    advance(current, end, step, weight.duration * step + weight.travel * drive)
    charge_window(end, vehicles.earliest, vehicles.latest, weight.window_violation)
    allow_waiting(end, 0.0)
    return end.base


@inline
def _extend(
    relaxed: Relaxed,
    vehicles: VehicleClass,
    limits: Limits,
    memory: Memory,
    store: LabelStore,
    index: int,
    stop: int,
) -> None:
    """Adds the label for going on to this stop, unless it is dominated."""
    current, label = store.labels[0], store.labels[store.state[0].size]
    n, weight, stops = relaxed.requests, relaxed.weights, relaxed.stops
    drive = vehicles.out[stop] if index == DEPOT else relaxed.minutes[current.stop, stop]
    step = drive + (0.0 if index == DEPOT else stops.service[current.stop])
    label.soonest = max(current.soonest + step, limits.soonest[stop])
    label.latest = limits.latest[stop]
    if label.soonest > label.latest:
        return
    if not _suits_riders(relaxed, limits, current, label, stop, step):
        return
    if stop < n and not _may_board(relaxed, vehicles, memory, current, stop):
        return
    if stop < n and current.riders == min(MAX_ABOARD, 63 // relaxed.bits):
        store.state[0].full = True
        return
    label.stop, label.parent, label.closed = stop, index, np.inf
    label.aboard = toggled(relaxed, current.aboard, current.riders, stop % n)
    label.riders = current.riders + (1 if stop < n else -1)
    cost = _rate(relaxed, current.riders) * step + weight.travel * drive
    if stop < n:
        cost -= limits.duals[stop] + weight.excess_ride * relaxed.direct[stop]
    advance(current, label, step, cost)
    charge_window(label, stops.earliest[stop], stops.latest[stop], weight.window_violation)
    allow_waiting(label, _rate(relaxed, label.riders))
    simplify(label)
    _remember(relaxed, limits, memory, current, label)
    if not dominated(relaxed, store, store.state[0].size):
        keep(store)


@inline
def _suits_riders(
    relaxed: Relaxed, limits: Limits, current: Any, label: Any, stop: int, step: float
) -> bool:
    """Whether all aboard can keep their limits. Brings the label's `latest` forward for them."""
    n, service = relaxed.requests, relaxed.stops.service
    for k in range(current.riders):
        request = rider(relaxed, current.aboard, k)
        onward = 0.0 if stop == n + request else service[stop] + relaxed.minutes[stop, n + request]
        label.latest = min(label.latest, limits.latest[n + request] - onward)
        ridden = 0.0
        if current.stop != request:
            ridden = service[request] + relaxed.minutes[request, current.stop]
        if request == stop or ridden + step + onward > limits.longest[request]:
            return False
    return label.soonest <= label.latest


@inline
def _may_board(
    relaxed: Relaxed, vehicles: VehicleClass, memory: Memory, current: Any, request: int
) -> bool:
    if current.served:
        slot = memory.slots[current.stop % relaxed.requests, request]
        if slot >= 0 and current.served >> slot & 1:
            return False
    for space in range(len(vehicles.capacity)):
        load = relaxed.stops.load[request, space]
        for k in range(current.riders):
            load += relaxed.stops.load[rider(relaxed, current.aboard, k), space]
        if load > vehicles.capacity[space]:
            return False
    return True


@inline
def _remember(relaxed: Relaxed, limits: Limits, memory: Memory, current: Any, label: Any) -> None:
    here, before = label.stop % relaxed.requests, current.stop % relaxed.requests
    leaves, served, late = label.soonest + relaxed.stops.service[label.stop], 1, 0
    for k in range(memory.neighbours.shape[1]):
        request = memory.neighbours[here, k]
        slot = memory.slots[before, request]
        served |= (slot >= 0 and current.served >> slot & 1) << k
        late |= (leaves + relaxed.minutes[label.stop, request] > limits.latest[request]) << k
    label.served, label.barred = served & ~late, served | late if memory.exact else -1
