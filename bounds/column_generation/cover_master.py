"""The master problem of column generation, on the routes met so far.

It covers each stop with routes, within the size of each class of vehicle, and with at least the
fewest vehicles. Those are its rows, in that order.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.proximal import Columns, Rows, proximal_step
from paratransit.instances.travel.metrics import Floats

PATIENCE = 30
"""A route that has had no share for so many steps is dropped."""


class Column(NamedTuple):
    rows: NDArray[np.uint32]
    cost: float


class Master:
    def __init__(self, needs: Floats, sizes: list[int], prices: Floats) -> None:
        self.stops = len(needs)
        self.needs = np.concatenate([needs, sizes, [0.0]])
        self.prices = np.concatenate([prices, np.zeros(len(sizes) + 1)])
        self.lowest, self.highest = np.zeros(len(self.needs)), np.full(len(self.needs), np.inf)
        self.lowest[self.stops : -1], self.highest[self.stops : -1] = -np.inf, 0.0
        self.columns: dict[bytes, Column] = {}
        self.shares, self._idle = np.zeros(0), np.zeros(0, dtype=int)

    def add(self, stops: np.ndarray, vehicle_class: int, cost: float) -> None:
        """Of the routes of one class that visit the same stops, only the cheapest is kept."""
        fleet = [self.stops + vehicle_class, len(self.needs) - 1]
        rows = np.append(np.sort(stops), fleet).astype(np.uint32)
        known = self.columns.get(key := rows.tobytes())
        if known is None or cost < known.cost:
            self.columns[key] = Column(rows, float(cost))

    def step(self, step: float, sweeps: int, move: float = 1.0) -> Floats:
        """The next prices to try. Those of the master `move` this share of the way to them."""
        fresh = np.zeros(len(self.columns) - len(self.shares), dtype=int)
        self.shares, self._idle = np.append(self.shares, fresh), np.append(self._idle, fresh)
        met = [column.rows for column in self.columns.values()]
        columns = Columns(
            np.cumsum([0, *map(len, met)], dtype=np.uint64),
            np.concatenate([np.zeros(0, np.uint32), *met]),
            np.array([column.cost for column in self.columns.values()], dtype=float),
            self.shares,
        )
        rows = Rows(self.needs, self.lowest, self.highest, np.full(len(self.needs), step))
        trial = proximal_step(columns, rows, self.prices, sweeps)
        self.prices += move * (trial - self.prices)
        self._idle = np.where(self.shares > 0, 0, self._idle + 1)
        if self._idle.max(initial=0) > PATIENCE + 10:  # dropping is slow, so do it in batches
            kept = self._idle <= PATIENCE
            pairs = zip(self.columns.items(), kept.tolist(), strict=True)
            self.columns = dict(item for item, stays in pairs if stays)
            self.shares, self._idle = self.shares[kept], self._idle[kept]
        return trial
