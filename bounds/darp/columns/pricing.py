"""Runs the search for a route: its memory, its clock and its results."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.bucket_queue import emptied, new_queue
from paratransit.bounds.darp.columns.dominance import NEED, NEVER, RIVAL, SLOT, Settled
from paratransit.bounds.darp.columns.labels import LABEL, LAST_TICK, SEATS, Network
from paratransit.bounds.darp.columns.search import OFFER, STATE, Search, advance
from paratransit.bounds.darp.columns.successors import LIMITS, Successors
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.shortest_paths import compile_shortcuts

Route = NDArray[np.int64]
"""Its stops, without the depot."""

BATCH = 5_000
"""Offers between two looks at the clock."""
SHIFT = 7
PERIODS = (LAST_TICK >> SHIFT) + 1


class Priced(NamedTuple):
    least: float
    """The least length of a route less its prizes, of those found. The empty route counts."""
    routes: list[Route]
    """The best first."""
    burden: Floats
    """By request: its share of the work."""
    work: int
    complete: bool


class Progress(NamedTuple):
    tick: int
    work: int
    fill: float
    """The share of the memory for labels that is in use."""


def compile_search() -> None:
    """On a network with nothing but the vehicle."""
    compile_shortcuts()
    tables = np.zeros((2, 2)), np.zeros((2, 2), np.int16), np.zeros((1, 2), np.int16)
    windows, one = np.zeros((3, 2), np.int16), np.zeros(1, np.int64)
    rest = np.zeros(1, np.int16), np.zeros((1, 1), np.int64), one, np.zeros(2), one
    Pricer(16).price(Network(*tables, *windows, *rest), 0, 0, lambda _: True)  # type: ignore[call-arg]


class Pricer:
    """The arrays are reserved once. The system gives them memory only as they fill."""

    def __init__(self, labels: int) -> None:
        self._labels = np.empty(labels, LABEL)
        self._agenda = new_queue(OFFER, labels, labels // 4)

    def price(
        self, net: Network, width: int, expected: int, go_on: Callable[[Progress], bool]
    ) -> Priced:
        """Exact with a `width` of 0. About `expected` offers get the best speed.

        `go_on` may lower the prizes. The result then holds for the prizes as it leaves them.
        """
        search = self._begin(net, width, expected)
        state = search.state[0]
        while not (ended := advance(net, search, BATCH)):
            tick, fill = (state["period"] + 1) << state["shift"], state["used"] / len(self._labels)
            if not go_on(Progress(int(tick), int(state["work"]), float(fill))):
                break
        lasts = np.argsort(search.best)[: 10 + len(net.ride) // 16]
        routes = (self._route(last, search.before[last], len(net.prize)) for last in lasts)
        return Priced(
            least=min(float(search.best.min()), 0.0),
            routes=[route for route in routes if len(route)],
            burden=search.burden[:-1],
            work=int(state["work"]),
            complete=ended and not state["full"],
        )

    def _begin(self, net: Network, width: int, expected: int) -> Search:
        m, shift = len(net.ride), SHIFT if width else SHIFT - 1
        state = np.zeros(1, STATE)
        state["width"], state["shift"], state["used"] = width, shift, 1
        slots = np.zeros(1 << min(max((expected // 2).bit_length(), 10), 23), SLOT)
        slots["newest"], slots["floor"] = -1, np.inf
        agenda = emptied(self._agenda, (LAST_TICK >> shift) + 1)
        first, vehicle = self._labels[0], m - 1
        first["cost"], first["stop"], first["ready"] = 0.0, vehicle, net.earliest[vehicle]
        first["count"], first["served"], first["rider"] = 1, vehicle, vehicle
        first["left"] = min(net.ride[vehicle], net.latest[-1] - net.earliest[vehicle])
        first["due"] = net.latest[-1]
        agenda.current[0], state["queued"], state["quota"] = (0.0, -1, vehicle), 1, 1
        needs, fits = np.full(2 * m, NEVER, np.int32).view(NEED), np.zeros(m + 8 - m % 8, bool)
        chains, stops = np.empty(SEATS**2, np.int32), np.empty(len(fits) + SEATS, np.uint32)
        return Search(
            state,
            agenda,
            Settled(self._labels, slots, np.empty(64, RIVAL), needs, np.zeros(m, bool), chains),
            Successors(stops, fits, fits.view(np.int64), np.zeros(1, LIMITS)),
            best=np.full(2 * m, np.inf),
            before=np.full(2 * m, -1, np.int32),
            burden=np.zeros(m),
        )

    def _route(self, last: int, number: int, stops: int) -> Route:
        """Empty if there is none, or if it goes round in circles for many times the `stops`."""
        parents, visited = self._labels["parent"], self._labels["stop"]
        backwards = [last]
        while number >= 0 and len(backwards) < 8 * stops:
            if (parent := parents[number]) < 0:
                return np.array(backwards[::-1], dtype=np.int64)
            backwards.append(visited[number])
            number = parent
        return np.zeros(0, dtype=np.int64)
