"""Runs the labelling algorithm: its memory, its clock and its results."""

import math
from collections.abc import Callable
from itertools import cycle
from typing import NamedTuple

import numpy as np

from paratransit.bounds.column_generation.bucket_queue import emptied, new_queue
from paratransit.bounds.column_generation.label_store import NO_LABEL
from paratransit.bounds.darp.columns.completion import Completion, new_completion
from paratransit.bounds.darp.columns.dominance import DOMINATOR, LIMIT, NEVER, SLOT, Settled
from paratransit.bounds.darp.columns.labels import LABEL, LAST_TICK, SEATS, Network
from paratransit.bounds.darp.columns.network import Route
from paratransit.bounds.darp.columns.schedule import Routes
from paratransit.bounds.darp.columns.search import (
    EXTENSION,
    FRAGMENT_END,
    STATE,
    Empties,
    Search,
    advance,
)
from paratransit.bounds.darp.columns.successors import LIMITS, Successors
from paratransit.instances.travel.metrics import Floats

MAX_LABELS = 2**24
"""With their queue and their index, at most 1.9 GB."""

BATCH = 5_000
"""Extensions between two looks at the clock."""
_BEAM_SHIFT, _EXACT_SHIFT = 7, 6
_FRAGMENTS_A_REQUEST, _LEAST_BREADTH = 6, 6
_RANKINGS = [(0.75, 0.27), (1.0, 0.0), (0.5, 0.4), (1.0, 0.15), (0.7, 0.0)]
"""Beam searches take turns with these weights, since each finds routes that the others miss."""


class Labelling(NamedTuple):
    """The result of one search."""

    least: float
    """The least reduced cost of a route, of those found. The empty route counts."""
    routes: list[Route]
    """The best first, with different last stops."""
    fragments: Routes
    """Those on the best routes."""
    effort: Floats
    """By request: its share of the work."""
    work: int
    complete: bool


class Progress(NamedTuple):
    tick: int
    work: int
    fill: float
    """The share of the memory for labels that is needed."""


class Pricer:
    """The arrays are reserved once. The system gives them memory only as they fill.

    Args:
        labels: how many can be alive at once. It is rounded up to a power of two.
    """

    def __init__(self, labels: int = MAX_LABELS) -> None:
        labels = 1 << (labels - 1).bit_length()
        empties = labels // 32 + 1024
        self._labels = np.empty(labels, LABEL)
        self._rankings = cycle(_RANKINGS)
        self._queue = new_queue(EXTENSION, labels, labels // 4 + 1024)
        self._empties = Empties(
            np.empty(empties, LABEL), np.empty(empties, FRAGMENT_END), np.empty(32 * empties, "u2")
        )

    def price(
        self,
        net: Network,
        width: int,
        expected: int,
        go_on: Callable[[Progress], bool],
        completion: Completion | None = None,
        level: float = -math.inf,
    ) -> Labelling:
        """Search for the route of least reduced cost.

        Args:
            net: with its duals. The result holds for them as `go_on` and repair leave them.
            width: the labels kept at each stop in each period. With 0, all, which is exact.
            expected: about how many extensions there will be, which sizes the hash table.
            go_on: is asked now and then. It may lower the duals.
            completion: ranks the fragments, and guides repair.
            level: the reduced cost below which routes are repaired, by charging for drop-offs.
        """
        search = self._begin(net, width, expected, completion or new_completion(len(net.dual)))
        state = search.state[0]
        state["level"] = level
        while not (ended := advance(net, search, BATCH)):
            tick, fill = (state["period"] + 1) << state["shift"], state["reach"] / len(self._labels)
            if not go_on(Progress(int(tick), int(state["work"]), float(fill))):
                break
        ends = self._empties.ends[: state["empties"]]
        return Labelling(
            least=float(ends["total"].min()),
            routes=self._best_routes(ends, 10 + len(net.ride) // 16),
            fragments=self._best_fragments(ends, _FRAGMENTS_A_REQUEST * len(net.ride)),
            effort=search.effort[:-1],
            work=int(state["work"]),
            complete=ended and not state["full"],
        )

    def _begin(self, net: Network, width: int, expected: int, completion: Completion) -> Search:
        m, shift = len(net.ride), _BEAM_SHIFT if width else _EXACT_SHIFT
        state = np.zeros(1, STATE)
        state["width"], state["shift"] = width, shift
        state["breadth"] = width * max(_LEAST_BREADTH, m * m // 2_000)
        state["tree"], state["duals"] = next(self._rankings)
        slots = np.zeros(1 << min(max((expected // 2).bit_length(), 10), 23), SLOT)
        slots["newest"] = NO_LABEL
        queue = emptied(self._queue, (LAST_TICK >> shift) + 1)
        state["queued"] = state["empties"] = count = self._start_labels(net)
        starts = queue.current[:count]
        starts["parent"], starts["stop"] = ~np.arange(count), m - 1
        limits, fits = np.full(2 * m, NEVER, np.int32).view(LIMIT), np.zeros(m + 8 - m % 8, bool)
        chains, stops = np.empty(SEATS**2, np.int32), np.empty(len(fits) + SEATS, np.uint32)
        dominators = np.empty(64, DOMINATOR)
        return Search(
            state,
            queue,
            Settled(self._labels, slots, dominators, limits, np.zeros(m, bool), chains),
            self._empties,
            np.zeros(1, LABEL),
            Successors(stops, fits, fits.view(np.int64), np.zeros(1, LIMITS)),
            completion,
            waiting=np.full(2 * m, np.inf),
            kept=np.zeros(2 * m, np.int32),
            effort=np.zeros(m),
        )

    def _start_labels(self, net: Network) -> int:
        """One at the beginning of each cell that is cheaper than the one before."""
        cells, vehicle = np.flatnonzero(np.diff(net.cell_cost, prepend=np.inf)), len(net.ride) - 1
        labels, ready = (
            self._empties.labels[: len(cells)],
            net.earliest[-1] + cells * net.cell_ticks,
        )
        labels["cost"], labels["stop"], labels["ready"] = net.cell_cost[cells], vehicle, ready
        labels["count"], labels["served"], labels["rider"] = 1, vehicle, vehicle
        labels["left"][:, 0] = np.minimum(net.ride[vehicle], net.latest[-1] - ready)
        labels["due"] = net.latest[-1]
        self._empties.ends[: len(cells)] = np.inf, np.inf, 0, 0, NO_LABEL
        return len(cells)

    def _best_routes(self, ends: np.ndarray, count: int) -> list[Route]:
        order = np.argsort(ends["total"])[: np.isfinite(ends["total"]).sum()]
        firsts = np.unique(self._empties.labels["stop"][order], return_index=True)[1]
        routes = []
        for number in order[np.sort(firsts)[:count]].tolist():
            parts = []
            while (end := ends.item(number))[3] > 0:
                *_, first, size, number = end
                parts.append(self._empties.trail[first : first + size])
            if parts and end[3] == 0:
                routes.append(np.concatenate(parts)[::-1].astype(np.int64))
        return routes

    def _best_fragments(self, ends: np.ndarray, count: int) -> Routes:
        ends = ends[ends["size"] > 0]
        ends = ends[np.argsort(ends["through"])[:count]]
        starts = np.append(0, ends["size"].cumsum())
        places = np.repeat(ends["first"] + starts[1:] - 1, ends["size"]) - np.arange(starts[-1])
        return Routes(self._empties.trail[places].astype(np.int64), starts)
