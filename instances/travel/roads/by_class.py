"""Travel on a network whose classes of road slow down differently.

The quickest path then changes through the day. The checker's trips are searched for one by one.
Kernels get a row of times for each node and slot at which a vehicle may leave.
"""

import logging
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.errors import InputError
from paratransit.instances.travel.lazy_matrix import farthest
from paratransit.instances.travel.metrics import Floats, Point, read_only
from paratransit.instances.travel.roads.cache import Arrays, cached
from paratransit.instances.travel.roads.graph import Integers
from paratransit.instances.travel.roads.network import Network
from paratransit.instances.travel.roads.quickest import as_speeds, new_labels, search
from paratransit.instances.travel.speeds import Profile, TimeDependent

log = logging.getLogger(__name__)

Rows = tuple[Floats, NDArray[np.int32]]

MAX_TABLE_BYTES = 5_000_000_000
SMALL_WORK = 20_000_000
"""Searches × arcs. Up to this, every slot gets its row, whether or not it is asked for."""


class ByClass(TimeDependent):
    """Time-dependent travel on a network, with a speed profile for each road class."""

    metric = False
    free: Network

    def __init__(self, free: Network, profiles: Sequence[Profile], interval: float) -> None:
        """There is a profile for each of the network's classes."""
        self.free, self.profiles, self.interval = free, tuple(profiles), interval
        self._speeds = as_speeds(profiles)
        self._least, self._most = (
            free.tables(as_speeds([Profile((0.0,), (pick(p.factors),)) for p in profiles]))[0]
            for pick in (max, min)
        )
        self._exact = lru_cache(maxsize=500_000)(self._search)
        self._rows: dict[bytes, Rows] = {}

    def __reduce__(self) -> tuple[type, tuple[Network, tuple[Profile, ...], float]]:
        return ByClass, (self.free, self.profiles, self.interval)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ByClass) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.__reduce__())

    @property
    def last_change(self) -> float:
        return max(profile.starts[-1] for profile in self.profiles)

    def exact(self, origin: int, destination: int, slot: int) -> float:
        return self._exact(origin, destination, slot)

    def least_minutes(self, origin: int, destination: int) -> float:
        return float(self._least[origin, destination])

    def most_minutes(self, origin: int, destination: int) -> float:
        return float(self._most[origin, destination])

    def path(self, origin: int, destination: int, leave: float = 0.0) -> tuple[Point, ...]:
        return self.free.line(origin, destination, self._speeds, leave)

    @property
    def minutes_table(self) -> Floats:
        return self._least

    @property
    def most_minutes_table(self) -> Floats:
        return self._most

    def rows(self, first: Floats, last: Floats) -> Rows:
        """Rows that are exact between each place's `first` and `last` departure.

        Returns minutes by row and `free.column`, and the row for each place and slot.
        """
        key = first.tobytes() + last.tobytes()
        if (rows := self._rows.get(key)) is None:
            rows = self._tabulate(first, last)
            self._rows = {key: rows}
        return rows

    def _search(self, origin: int, destination: int, slot: int) -> float:
        labels = self.free.trip(origin, destination, self._speeds, slot * self.interval)
        return float(labels.minutes[self.free.nodes[destination]])

    def _tabulate(self, first: Floats, last: Floats) -> Rows:
        free, width = self.free, self.last_slot + 2
        self._check_size(40 * width * len(free.nodes))
        slots = np.tile(np.arange(width), (len(free.nodes), 1))
        if len(free.targets) * width * len(free.graph.arcs) > SMALL_WORK:
            low, high = np.floor(first / self.interval), np.ceil(last / self.interval)
            low, high = (np.clip(end, 0, width - 1).astype(int)[:, None] for end in (low, high))
            slots = slots.clip(low, np.maximum(low, high))
        wanted = free.nodes[:, None] * width + self._representative_slots(slots)
        searches, row = np.unique(wanted, return_inverse=True)
        self._check_size(8 * len(searches) * len(free.targets))

        def make() -> Arrays:
            if len(searches) * len(free.graph.arcs) > 20 * SMALL_WORK:
                log.info("Finding quickest paths for %d departures.", len(searches))
            table, labels = np.empty((len(searches), len(free.targets))), new_labels(free.graph)
            for minutes, node, slot in zip(table, *np.divmod(searches, width), strict=True):
                leave = float(slot * self.interval)
                search(free.graph, self._speeds, node, leave, free.targets, labels)
                minutes[:] = labels.minutes[free.targets]
            return (table,)

        content = (free.roads.key, repr(self.interval), free.targets, searches, *self._speeds)
        (table,) = cached(make, "rows", *content)
        return read_only(table), row.reshape(slots.shape).astype(np.int32)

    def _representative_slots(self, slots: Integers) -> Integers:
        """Departures of one period share a row, if all their trips end within that period."""
        leaves = self.interval * np.arange(self.last_slot + 2)
        periods = np.searchsorted(self._speeds.ends, leaves, side="right")
        longest = farthest(self._most)[:, None]
        within = leaves[slots] + longest < self._speeds.ends[periods][slots]
        return np.where(within, np.searchsorted(periods, periods)[slots], slots)

    def _check_size(self, size: int) -> None:
        if size > MAX_TABLE_BYTES:
            raise InputError(
                f"speeds.csv: speeds by road_class need {size / 1e9:.1f} GB of travel times here, "
                f"and the limit is {MAX_TABLE_BYTES / 1e9:g}. Raise travel.interval, give every "
                "request a window and a ride limit, or give all classes the same speeds."
            )
