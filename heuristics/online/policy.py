"""How a method answers a call, and what it does between calls. Its module has one as `POLICY`."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from paratransit.heuristics.lns.worker import Snapshot, Worker

Improver = Callable[[Worker, int], Iterator[Snapshot | None]]
"""Spends so many iterations on the worker's plan. Every few milliseconds it yields, with the best
plan so far if that has changed. The caller may stop at any yield."""


class Policy(NamedTuple):
    lost_weight: float
    """As in `OnlineRules`."""
    shortlist: int
    """As in `SearchData`."""
    improve: Improver | None = None
    iterations: int = 0
    """Of one round of improvement, unless the user gives another number."""
    make_room: Callable[[Worker, int], None] | None = None
    """Spends up to so many iterations on fitting in the one request that insertion left out."""
