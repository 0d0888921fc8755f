"""The routes of one ending that collect more in prices than their load is charged.

Labels grow from the first pickup inwards. A table of the most that any continuation could add,
which lets parties repeat, cuts off the hopeless. Where labels are still too many, the least
promising go, and their promise is remembered: so even a narrow search ends with a true limit.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.two_run.network import Ending, Network
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel

TICKS, BLOCK = 96, 32
ROUNDING = 1e-5
"""Of the table's single precision, for prices of the order of 1."""

LABEL = np.dtype(
    [(name, "f8") for name in ("prize", "left", "promise")]
    + [(name, "i4") for name in ("party", "memory", "parent", "next", "origin")],
    align=True,
)
"""`left` is the minutes from the start of its last pickup within which to reach the facility."""


class Search(NamedTuple):
    prices: Floats
    charge: Floats
    """By seats and wheelchair places. Infinite for a load that no layout holds."""
    margin: float
    """Routes that gain no more than this are of no interest."""
    width: int
    """The labels kept for each party and load."""
    tick: float
    skip_free: bool
    """Whether a party with no price can be left out of any route."""


class Work(NamedTuple):
    table: Any
    """By load, party and ticks left: the most of further prices less the final charge."""
    labels: Any
    heads: Any
    """By load and party: the first of a chain of labels."""
    most: Floats
    """By load: the greatest prize of a whole route."""
    best: Any
    """By first party: the label of its most gainful route."""
    gain: Floats


def new_work(loads: tuple[int, int], parties: int, labels: int) -> Work:
    return Work(
        np.zeros((*loads, parties, TICKS + BLOCK), np.float32),
        np.zeros(labels, LABEL),
        np.zeros((*loads, parties), np.int32),
        np.zeros(loads),
        np.zeros(parties, np.int32),
        np.zeros(parties),
    )


def compile_kernels() -> None:
    none, floats, square = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0))
    network = Network(none, none, square, square.astype(np.int64), square.astype(np.int8))
    ending = Ending(floats, floats, floats, network.near)
    for kernel in (fill_table, find_routes):
        kernel(network, ending, Search(floats, square, 0.0, 1, 1.0, True), new_work((0, 0), 0, 1))


@lean_kernel
def fill_table(network: Network, ending: Ending, search: Search, work: Work) -> None:
    """Steps are rounded down to ticks. Greater loads come first, since each step adds to it."""
    charge, tick, parties = search.charge, search.tick, len(search.prices)
    for seats in range(charge.shape[0] - 1, -1, -1):
        for places in range(charge.shape[1] - 1, -1, -1):
            for i in range(parties if charge[seats, places] < np.inf else 0):
                if not _usable(ending, search, i):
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
                    if _usable(ending, search, j) and _holds(charge, s, w):
                        shift, first = int(network.step[i, j] / tick), int(ending.to_go[j] / tick)
                        _raise(row, work.table[s, w, j], search.prices[j], shift, first, last)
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
def find_routes(network: Network, ending: Ending, search: Search, work: Work) -> float:
    """Returns the most that a route which was passed over might gain."""
    charge, labels, count, lost = search.charge, work.labels, 1, search.margin
    work.heads[:] = -1
    work.best[:] = -1
    work.gain[:] = search.margin
    new = labels[0]
    for i in range(len(search.prices)):
        s, w = network.seats[i], network.places[i]
        if _usable(ending, search, i) and _holds(charge, s, w):
            new.prize, new.left = search.prices[i], ending.deadline[i]
            new.promise = new.prize + work.table[s, w, i, int(new.left / search.tick)]
            new.party, new.memory, new.parent, new.origin = i, 1, -1, i
            count, lost = _keep(search, work, s, w, count, lost)
    for seats in range(charge.shape[0]):
        for places in range(charge.shape[1]):
            for i in range(len(search.prices)):
                at = work.heads[seats, places, i]
                while at >= 0:
                    _finish(ending, search, work, at, seats, places)
                    count, lost = _extend(
                        network, ending, search, work, at, seats, places, count, lost
                    )
                    at = labels[at].next
    return lost + ROUNDING


@inline
def _usable(ending: Ending, search: Search, party: int) -> bool:
    return ending.deadline[party] >= 0 and (search.prices[party] > 0 or not search.skip_free)


@inline
def _holds(charge: Floats, seats: int, places: int) -> bool:
    return seats < charge.shape[0] and places < charge.shape[1] and charge[seats, places] < np.inf


@inline
def _finish(ending: Ending, search: Search, work: Work, at: int, seats: int, places: int) -> None:
    label = work.labels[at]
    if label.left >= ending.finish[label.party]:
        work.most[seats, places] = max(work.most[seats, places], label.prize)
        gain = label.prize - search.charge[seats, places]
        if gain > work.gain[label.origin]:
            work.gain[label.origin], work.best[label.origin] = gain, at


@inline
def _extend(
    network: Network,
    ending: Ending,
    search: Search,
    work: Work,
    at: int,
    seats: int,
    places: int,
    count: int,
    lost: float,
) -> tuple[int, float]:
    """The label at 0 is scratch."""
    label, new, i = work.labels[at], work.labels[0], work.labels[at].party
    for j in ending.successors[i]:
        left = label.left - network.step[i, j]
        if left < ending.to_go[j]:
            break
        s, w, rank = seats + network.seats[j], places + network.places[j], network.rank[i, j]
        if not _usable(ending, search, j) or not _holds(search.charge, s, w):
            continue
        new.left, new.prize = min(left, ending.deadline[j]), label.prize + search.prices[j]
        new.promise = new.prize + work.table[s, w, j, int(new.left / search.tick)]
        if new.promise <= search.margin or (rank >= 0 and label.memory >> rank & 1):
            continue
        new.party, new.memory, new.parent, new.origin = j, 1, at, label.origin
        for bit in range(network.near.shape[1]):
            if label.memory >> bit & 1 and network.rank[j, network.near[i, bit]] >= 0:
                new.memory |= 1 << network.rank[j, network.near[i, bit]]
        count, lost = _keep(search, work, s, w, count, lost)
    return count, lost


@inline
def _keep(
    search: Search, work: Work, seats: int, places: int, count: int, lost: float
) -> tuple[int, float]:
    """Put the scratch label in its chain, unless one there is as good, and drop those it beats."""
    labels, heads = work.labels, work.heads[seats, places]
    new, free, worst, length, before = labels[0], -1, -1, 0, -1
    at = heads[new.party]
    while at >= 0:
        old = labels[at]
        if old.prize >= new.prize and old.left >= new.left and not old.memory & ~new.memory:
            return count, lost
        if new.prize >= old.prize and new.left >= old.left and not new.memory & ~old.memory:
            free = at
            if before < 0:
                heads[new.party] = old.next
            else:
                labels[before].next = old.next
        else:
            before, length = at, length + 1
            if worst < 0 or old.promise < labels[worst].promise:
                worst = at
        at = old.next
    if length >= search.width or (free < 0 and count == len(labels)):
        if worst < 0 or labels[worst].promise >= new.promise:
            return count, max(lost, new.promise)
        lost, new.next = max(lost, labels[worst].promise), labels[worst].next
        labels[worst] = new
        return count, lost
    if free < 0:
        free, count = count, count + 1
    new.next, heads[new.party] = heads[new.party], free
    labels[free] = new
    return count, lost
