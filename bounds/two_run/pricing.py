"""Pricing: the routes of one ending whose parties' duals exceed the dual of their layout.

Labels grow from the first pickup inwards. A table of completion bounds, which lets parties repeat,
prunes them. Where labels are still too many, those of least potential are dropped and that
potential is remembered, so even a narrow search ends with a valid limit.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.column_generation.label_store import (
    LINKS,
    NO_LABEL,
    LabelStore,
    link,
    new_store,
    unlink,
)
from paratransit.bounds.two_run.network import Ending, Network
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel

TICKS, BLOCK = 96, 32
_FLOAT32_ERROR = 1e-5
"""Of the table's single precision, for duals of the order of 1."""

LABEL = np.dtype(
    [
        ("collected", "f8"),  # the duals of its parties
        ("left", "f8"),  # minutes from the start of its last pickup to reach the facility in
        ("potential", "f8"),  # no route that begins so gains more over its charge
        ("party", "i4"),
        ("memory", "i4"),  # which of the party's nearest it has served, as bits
        ("origin", "i4"),  # its first party
        *LINKS,
    ],
    align=True,
)


class Pricing(NamedTuple):
    duals: Floats
    charge: Floats
    """By seats and wheelchair places. Infinite for a load that no layout holds."""
    margin: float
    """Routes that gain no more than this are of no interest."""
    width: int
    """The labels kept for each party and load."""
    tick: float
    """Minutes in a step of the completion bounds' table."""
    skip_free: bool
    """Whether a party with no dual can be left out of any route."""


class Workspace(NamedTuple):
    table: Any
    """By load, party and ticks left: the most of further duals less the final charge."""
    store: LabelStore
    """It has a chain for each load and party. Labels are extended in order of load, not queued."""
    most: Floats
    """By load: the most that a whole route collects."""
    best: Any
    """By first party: the label of the route that gains most."""
    gain: Floats


def new_workspace(loads: tuple[int, int], parties: int, labels: int) -> Workspace:
    return Workspace(
        np.zeros((*loads, parties, TICKS + BLOCK), np.float32),
        new_store(LABEL, labels, loads[0] * loads[1] * parties),
        np.zeros(loads),
        np.zeros(parties, np.int32),
        np.zeros(parties),
    )


def compile_kernels() -> None:
    none, floats, square = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0))
    network = Network(none, none, square, square.astype(np.int64), square.astype(np.int8))
    ending = Ending(floats, floats, floats, network.near)
    for kernel in (fill_table, find_routes):
        kernel(
            network, ending, Pricing(floats, square, 0.0, 1, 1.0, True), new_workspace((0, 0), 0, 1)
        )


@lean_kernel
def fill_table(network: Network, ending: Ending, pricing: Pricing, work: Workspace) -> None:
    """Steps are rounded down to ticks. Greater loads come first, since each step adds to it."""
    charge, tick, parties = pricing.charge, pricing.tick, len(pricing.duals)
    for seats in range(charge.shape[0] - 1, -1, -1):
        for places in range(charge.shape[1] - 1, -1, -1):
            for i in range(parties if charge[seats, places] < np.inf else 0):
                if not _usable(ending, pricing, i):
                    continue
                row, last = work.table[seats, places, i], int(ending.deadline[i] / tick)
                for t in range(TICKS):
                    row[t] = (
                        -charge[seats, places] if (t + 1) * tick > ending.finish[i] else -np.inf
                    )
                for j in ending.successors[i]:
                    if network.step[i, j] + ending.to_go[j] > ending.deadline[i]:
                        break
                    s, w = seats + network.seats[j], places + network.places[j]
                    if _usable(ending, pricing, j) and _holds(charge, s, w):
                        shift, first = int(network.step[i, j] / tick), int(ending.to_go[j] / tick)
                        _raise(row, work.table[s, w, j], pricing.duals[j], shift, first, last)
                for t in range(last + 1, TICKS):
                    row[t] = row[last]


@inline
def _raise(row: Any, onward: Any, price: float, shift: int, first: int, last: int) -> None:
    """In whole blocks, which compile to vector instructions. Ticks past `last` do not matter."""
    gain, count = np.float32(price), (last - shift - first) // BLOCK + 1
    for block in range(count):
        at = first + BLOCK * block
        for t in range(BLOCK):
            value, here = onward[np.uint64(at + t)] + gain, np.uint64(at + shift + t)
            row[here] = value if value > row[here] else row[here]


@lean_kernel
def find_routes(network: Network, ending: Ending, pricing: Pricing, work: Workspace) -> float:
    """Needs a cleared store. Returns the most that a route which was passed over might gain."""
    charge, labels, lost = pricing.charge, work.store.labels, pricing.margin
    work.best[:] = NO_LABEL
    work.gain[:] = pricing.margin
    new, work.store.state[0].size = labels[0], 1
    for i in range(len(pricing.duals)):
        s, w = network.seats[i], network.places[i]
        if _usable(ending, pricing, i) and _holds(charge, s, w):
            new.collected, new.left = pricing.duals[i], ending.deadline[i]
            new.potential = new.collected + work.table[s, w, i, int(new.left / pricing.tick)]
            new.party, new.memory, new.parent, new.origin = i, 1, NO_LABEL, i
            lost = max(lost, _keep(work.store, _chain(pricing, s, w, i), pricing.width))
    for s in range(charge.shape[0]):
        for w in range(charge.shape[1]):
            for i in range(len(pricing.duals)):
                at = work.store.heads[_chain(pricing, s, w, i)]
                while at != NO_LABEL:
                    _finish(ending, pricing, work, at, s, w)
                    lost = max(lost, _extend(network, ending, pricing, work, at, s, w))
                    at = labels[at].next
    return lost + _FLOAT32_ERROR


@inline
def _chain(pricing: Pricing, seats: int, places: int, party: int) -> int:
    return (seats * pricing.charge.shape[1] + places) * len(pricing.duals) + party


@inline
def _usable(ending: Ending, pricing: Pricing, party: int) -> bool:
    return ending.deadline[party] >= 0 and (pricing.duals[party] > 0 or not pricing.skip_free)


@inline
def _holds(charge: Floats, seats: int, places: int) -> bool:
    return seats < charge.shape[0] and places < charge.shape[1] and charge[seats, places] < np.inf


@inline
def _finish(
    ending: Ending, pricing: Pricing, work: Workspace, at: int, seats: int, places: int
) -> None:
    label = work.store.labels[at]
    if label.left >= ending.finish[label.party]:
        work.most[seats, places] = max(work.most[seats, places], label.collected)
        gain = label.collected - pricing.charge[seats, places]
        if gain > work.gain[label.origin]:
            work.gain[label.origin], work.best[label.origin] = gain, at


@inline
def _extend(
    network: Network,
    ending: Ending,
    pricing: Pricing,
    work: Workspace,
    at: int,
    seats: int,
    places: int,
) -> float:
    """Returns the highest potential dropped. The label at 0 is scratch."""
    label, new = work.store.labels[at], work.store.labels[0]
    i, lost = label.party, -np.inf
    for j in ending.successors[i]:
        left = label.left - network.step[i, j]
        if left < ending.to_go[j]:
            break
        s, w, rank = seats + network.seats[j], places + network.places[j], network.rank[i, j]
        if not _usable(ending, pricing, j) or not _holds(pricing.charge, s, w):
            continue
        new.left, new.collected = min(left, ending.deadline[j]), label.collected + pricing.duals[j]
        new.potential = new.collected + work.table[s, w, j, int(new.left / pricing.tick)]
        if new.potential <= pricing.margin or (rank >= 0 and label.memory >> rank & 1):
            continue
        new.party, new.memory, new.parent, new.origin = j, 1, at, label.origin
        for bit in range(network.near.shape[1]):
            if label.memory >> bit & 1 and network.rank[j, network.near[i, bit]] >= 0:
                new.memory |= 1 << network.rank[j, network.near[i, bit]]
        lost = max(lost, _keep(work.store, _chain(pricing, s, w, j), pricing.width))
    return lost


@inline
def _keep(store: LabelStore, chain: int, width: int) -> float:
    """Put the scratch label in its chain unless it is dominated, and drop those that it dominates.

    Returns the potential of a label that was dropped for want of room, or −∞.
    """
    labels, state = store.labels, store.state[0]
    new, free, worst, length, previous = labels[0], NO_LABEL, NO_LABEL, 0, NO_LABEL
    at = store.heads[chain]
    while at != NO_LABEL:
        old = labels[at]
        if _dominates(old, new):
            return -np.inf
        if _dominates(new, old):
            free = at
            unlink(store, chain, previous, old)
        else:
            previous, length = at, length + 1
            if worst == NO_LABEL or old.potential < labels[worst].potential:
                worst = at
        at = old.next
    if length >= width or (free == NO_LABEL and state.size == len(labels)):
        if worst == NO_LABEL or labels[worst].potential >= new.potential:
            return new.potential
        lost, new.next = labels[worst].potential, labels[worst].next
        labels[worst] = new
        return lost
    if free == NO_LABEL:
        free, state.size = state.size, state.size + 1
    labels[free] = new
    link(store, chain, free)
    return -np.inf


@inline
def _dominates(a: Any, b: Any) -> bool:
    return a.collected >= b.collected and a.left >= b.left and not a.memory & ~b.memory
