"""Travel times for the kernels, between the stops that are still to be made.

Each such stop holds a slot: a row and a column, which go to another stop once it has been left.
No entry depends on the number of a slot or on the size of the table.
"""

import heapq

import numpy as np

from paratransit.instances.arrays.legs import (
    BY_CLASS,
    CONSTANT,
    ONE_PROFILE,
    STRETCH,
    Legs,
    stretches_of,
)
from paratransit.instances.errors import InputError
from paratransit.instances.travel.lazy_matrix import read_only
from paratransit.instances.travel.locator import Locator
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.travel.roads.by_class import ByClass
from paratransit.instances.travel.roads.graph import Integers
from paratransit.instances.travel.roads.open import OpenNetwork
from paratransit.instances.travel.roads.quickest import as_speeds
from paratransit.instances.travel.speeds import Profile, Scaled

MAX_SLOTS = 12_000
"""Two tables of so many take 2.3 GB."""
MAX_ROW_BYTES = 2_000_000_000


class TravelTables:
    def __init__(self, locator: Locator) -> None:
        self._locator, self._unused = locator, list[int]()
        self.places = np.zeros(0, np.int64)
        """By slot: the locator's place, or −1."""
        self.minutes = self.minutes_to = np.zeros((0, 0))
        """At the best speeds of the day, and the same transposed."""
        travel, nothing = locator.travel, (np.zeros((0, 0), np.int32), np.zeros(0, np.int32))
        self._rows = _NodeTimes(travel) if isinstance(travel, ByClass) and travel.varies else None
        self._legs = Legs(CONSTANT, self.minutes, 1.0, 1.0, 0, np.zeros(0, STRETCH), *nothing)
        if isinstance(travel, Scaled) and travel.varies:
            interval, last = float(travel.interval), travel.last_slot
            factors = travel.profile.factors
            slowed = Profile(travel.profile.starts, tuple(f / max(factors) for f in factors))
            stretches = stretches_of(slowed, [slot * interval for slot in range(last + 2)])
            clock = interval, 1 / interval, last, stretches
            self._legs = Legs(ONE_PROFILE, self.minutes, *clock, *nothing)

    def add(self, place: int) -> int:
        """Give a stop at `place` a slot, and fill its row and column."""
        if not self._unused:
            self._grow()
        others = np.flatnonzero(self.places >= 0)
        out, back = self._locator.both_ways(place, self.places[others])
        slot = heapq.heappop(self._unused)
        self.places[slot] = place
        for table, row, column in ((self.minutes, out, back), (self.minutes_to, back, out)):
            table[slot, others], table[others, slot], table[slot, slot] = row, column, 0.0
        return slot

    def release(self, slot: int) -> None:
        self.places[slot] = -1
        heapq.heappush(self._unused, slot)

    def legs(self, slots: Integers, first: Floats, last: Floats) -> Legs:
        """Exact for departures from each of the `slots`, between its `first` and its `last`."""
        if self._rows:
            return self._rows.legs(self.places, slots, first, last)
        return self._legs._replace(table=read_only(self.minutes.view()))

    def _grow(self) -> None:
        if (old := len(self.places)) >= MAX_SLOTS:
            raise InputError(
                f"{old:,} stops are still to be made, and that is the limit. "
                "Split the work by day or by area."
            )
        size = min(old * 3 // 2 + 64, MAX_SLOTS)

        def grown(table: Floats) -> Floats:
            larger = np.zeros((size, size))
            larger[:old, :old] = table
            return larger

        self.minutes = grown(self.minutes)
        self.minutes_to = self.minutes if self._locator.symmetric else grown(self.minutes_to)
        self.places = np.append(self.places, np.full(size - old, -1))
        self._unused = list(range(old, size))


class _NodeTimes:
    """Where classes of road slow differently, a row has the times to every node of the map.

    A new place then needs rows of its own, and none of the others has to be searched again.
    """

    def __init__(self, travel: ByClass) -> None:
        assert isinstance(travel.free, OpenNetwork)
        self._travel, self._network = travel, travel.free
        self._speeds, nodes = as_speeds(travel.profiles), len(travel.free.nodes)
        # The system gives it memory only as it fills, and the lowest rows are used again first.
        self._table = np.empty((min(MAX_ROW_BYTES // (8 * nodes), 500_000), nodes))
        self._unused, self._held = list(range(len(self._table))), dict[int, int]()

    def legs(self, places: Integers, slots: Integers, first: Floats, last: Floats) -> Legs:
        interval, width = float(self._travel.interval), self._travel.last_slot + 2
        low, high = np.full(len(places), width - 1), np.zeros(len(places), int)
        np.minimum.at(low, slots, np.floor(first / interval).clip(0, width - 1).astype(int))
        np.maximum.at(high, slots, np.ceil(last / interval).clip(0, width - 1).astype(int))
        slots = np.unique(slots)
        times = np.arange(width).clip(low[slots, None], np.maximum(low, high)[slots, None])
        wanted, which = np.unique(places[slots, None] * width + times, return_inverse=True)
        row = np.zeros((len(places), width), np.int32)
        row[slots] = self._find(wanted.tolist(), width)[which].reshape(times.shape)
        clock = interval, 1 / interval, self._travel.last_slot, np.zeros(0, STRETCH)
        return Legs(BY_CLASS, read_only(self._table.view()), *clock, row, places.astype(np.int32))

    def _find(self, wanted: list[int], width: int) -> Integers:
        if len(wanted) > len(self._table):
            raise InputError(
                f"speeds.csv: speeds by road_class need more than {MAX_ROW_BYTES / 1e9:g} GB of "
                "travel times for the open trips. Raise travel.interval, give every request a "
                "window and a ride limit, or give all classes the same speeds."
            )
        for key in self._held.keys() - set(wanted):
            heapq.heappush(self._unused, self._held.pop(key))
        for key in (key for key in wanted if key not in self._held):
            node, time = divmod(key, width)
            minutes = self._network.everywhere(node, self._speeds, time * self._travel.interval)
            self._table[row := heapq.heappop(self._unused)] = minutes
            self._held[key] = row
        return np.array([self._held[key] for key in wanted], dtype=np.int64)
