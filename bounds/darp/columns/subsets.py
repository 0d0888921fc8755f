"""Rows of the master on subsets of requests, as labelling prices them.

A route's coefficient in such a row is the number of its pickups in the subset, halved and rounded
down (Jepsen, Petersen, Spoorendonk & Pisinger 2008). So a label needs one bit for each row: whether
that number is odd. The bit is cleared once the subset's pickups have all closed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.labels import INDEX_SHIFT, Network
from paratransit.kernels.jit import inline

Bits = NDArray[np.uint8]

FORBIDDEN = 1e30
"""The penalty of a row in which no route may have a coefficient."""


class Subsets(NamedTuple):
    """Each byte holds the bits of eight rows. A row's dual is a penalty or a reward."""

    member: Bits
    """By stop and byte."""
    open: Bits
    """By tick >> INDEX_SHIFT, and byte: the rows with a pickup that has not closed."""
    rewarded: Bits
    dual: NDArray[np.float64]
    """By byte and set of its rows: the sum of their duals."""
    size: NDArray[np.float64]
    """Likewise, of the most that one label can lose in each against another."""
    reward: NDArray[np.float64]
    """By request: the sum of the rewards of its rows."""
    odd: Bits
    """By label and byte. The ring comes first, and the k-th empty label has place ~k."""
    own: Bits
    """Those of the label under test."""


def no_subsets() -> Subsets:
    bits, sums = np.zeros((0, 0), np.uint8), np.zeros((0, 0))
    none = np.zeros(0, np.uint8)
    return Subsets(bits, bits, none, sums, sums, np.zeros(0), bits, none)


@inline
def most_gain(net: Network, subsets: Subsets, request: int) -> float:
    """The most reduced cost that a route loses by leaving the request out."""
    reward = subsets.reward[request] if len(subsets.own) else 0.0
    return max(net.dual[request] + reward, 0.0)


@inline
def count_visit(subsets: Subsets, parent: int, label: Any) -> bool:
    """Charge a label that extends the one at place `parent`, and fill `own`. False if forbidden."""
    for byte in range(len(subsets.own)):
        odd, member = subsets.odd[parent, byte], subsets.member[label.stop, byte]
        label.cost -= subsets.dual[byte, odd & member]
        subsets.own[byte] = (odd ^ member) & subsets.open[label.ready >> INDEX_SHIFT, byte]
    return label.cost < FORBIDDEN / 2


@inline
def keep_bits(subsets: Subsets, place: int) -> None:
    for byte in range(len(subsets.own)):
        subsets.odd[place, byte] = subsets.own[byte]


@inline
def most_loss(subsets: Subsets, other: int, ready: int) -> float:
    """The most that the label at place `other` can lose in the rows against the one under test.

    It loses in a penalised row where it alone is odd, and in a rewarded row where it alone is even.
    """
    loss = 0.0
    for byte in range(len(subsets.own)):
        odd = subsets.odd[other, byte]
        worse = (odd ^ subsets.own[byte]) & (odd ^ subsets.rewarded[byte])
        loss += subsets.size[byte, worse & subsets.open[ready >> INDEX_SHIFT, byte]]
    return loss
