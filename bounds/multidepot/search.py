"""The relaxed route of least reduced cost, by label setting in order of time."""

from typing import Any

import numpy as np

from paratransit.bounds.column_generation.label_store import (
    NO_LABEL,
    LabelStore,
    chain_of,
    link,
    pop,
    push,
)
from paratransit.bounds.multidepot.arcs import SLACK
from paratransit.bounds.multidepot.labels import SEATS, Objective, dominates, extend
from paratransit.bounds.multidepot.network import Network
from paratransit.kernels.jit import inline, inner, lean_kernel


@lean_kernel
def advance(net: Network, objective: Objective, store: LabelStore, work: int) -> bool:
    """Go on for about `work` steps. True when the search has ended, or the store is full."""
    state, timing = store.state[0], net.fleet.timing
    if not state.size:
        _leave_depot(net, objective, store)
    until = state.work + work
    while state.work < until:
        number = pop(store)
        if number == NO_LABEL or state.full:
            return True
        label = store.labels[number]
        if _dominated(store, label):
            continue
        link(store, _chain(store, label), number)
        if not label.count:
            home = net.fleet.terminals[label.stop - timing.requests].home
            if home < np.inf and label.time + home <= label.deadline + SLACK:
                label.closed = label.cost + objective.weight * timing.tariff.travel * home
        pickups = objective.successors.count[label.stop]
        for k in range(-label.count, pickups):
            new = store.labels[state.size]
            if k < 0:
                to = timing.requests + label.rider[~k]
            else:
                to = objective.successors.pickups[label.stop, k]
            if not extend(net, objective, label, to, new):
                continue
            if new.count > SEATS:
                state.full = True
            elif not _dominated(store, new):
                new.parent, new.closed = number, np.inf
                push(store, new.time, new.cost)
        state.work += pickups
    return False


@inline
def _leave_depot(net: Network, objective: Objective, store: LabelStore) -> None:
    timing, tariff = net.fleet.timing, net.fleet.timing.tariff
    for request in range(timing.requests):
        terminal, stop = net.fleet.terminals[request], timing.stops[request]
        if terminal.out == np.inf:
            continue
        label, start = store.labels[store.state[0].size], max(terminal.reached, stop.opens)
        cost = tariff.travel * terminal.out + tariff.delay * max(start - stop.latest, 0)
        label.cost, label.closed = objective.weight * cost - objective.duals[request], np.inf
        label.time, label.deadline = start + stop.service, terminal.deadline
        label.stop, label.parent, label.code = request, NO_LABEL, net.riders[request].code
        label.count, label.remembered, label.rider[0], label.ride[0] = 1, 0, request, 0.0
        push(store, label.time, label.cost)


@inline
def _chain(store: LabelStore, label: Any) -> Any:
    return chain_of(store, label.code + label.stop * 7919)


@inner
def _dominated(store: LabelStore, label: Any) -> bool:
    """Only by a label that has been extended."""
    number = store.heads[_chain(store, label)]
    while number != NO_LABEL:
        other = store.labels[number]
        store.state[0].work += 1
        if dominates(other, label):
            return True
        number = other.next
    return False
