"""Time-dependent travel, with speeds that are a step function of the time of day.

Speed changes at set times of day, even halfway along a link.
A trip that leaves at a multiple of `interval` takes the exact quickest time, and between
two multiples the time is interpolated. Leaving later therefore never means arriving earlier.
"""

import math
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from paratransit.instances.travel.metrics import Floats, Point, Travel, read_only


@dataclass(frozen=True)
class Profile:
    """Factors on free speed. Each holds from its start, the first at 0 and the last for ever."""

    starts: tuple[float, ...] = (0.0,)
    factors: tuple[float, ...] = (1.0,)

    @classmethod
    def of(cls, changes: Mapping[float, float]) -> "Profile":
        """From the factor at each change. Before the first it is 1."""
        starts: list[float] = []
        factors: list[float] = []
        for start, factor in sorted({0.0: 1.0, **changes}.items()):
            if not factors or factor != factors[-1]:
                starts.append(float(start))
                factors.append(float(factor))
        return cls(tuple(starts), tuple(factors))

    def period(self, time: float) -> int:
        return max(bisect_right(self.starts, time) - 1, 0)

    def minutes(self, free: float, leave: float) -> float:
        """The time to cover what takes `free` minutes at free speed."""
        period, now = self.period(leave), leave
        while period + 1 < len(self.starts):
            covered = (self.starts[period + 1] - now) * self.factors[period]
            if free <= covered:
                break
            free, now, period = free - covered, self.starts[period + 1], period + 1
        return now - leave + free / self.factors[period]


class TimeDependent(Travel):
    """Travel times that depend on the departure. Slot k is the departure at k × `interval`."""

    free: Travel
    """Travel at free speed."""
    interval: float

    @property
    @abstractmethod
    def last_change(self) -> float: ...

    @abstractmethod
    def exact(self, origin: int, destination: int, slot: int) -> float:
        """The quickest time of a trip that leaves in that slot."""

    @abstractmethod
    def least_minutes(self, origin: int, destination: int) -> float: ...

    @property
    def varies(self) -> bool:
        return self.last_change > 0

    @property
    def metric_minutes(self) -> bool:
        return self.free.metric_minutes

    @property
    def geographic(self) -> bool:
        return self.free.geographic

    def distance(self, origin: int, destination: int) -> float:
        return self.free.distance(origin, destination)

    @property
    def distance_table(self) -> Floats:
        return self.free.distance_table

    @cached_property
    def last_slot(self) -> int:
        """All later slots are like this one."""
        return math.ceil(self.last_change / self.interval)

    def minutes(self, origin: int, destination: int, leave: float | None = None) -> float:
        if leave is None:
            return self.least_minutes(origin, destination)
        position = min(max(0.0, leave / self.interval), self.last_slot)
        slot = int(position)
        before = self.exact(origin, destination, slot)
        if position == slot:
            return before
        return before + (position - slot) * (self.exact(origin, destination, slot + 1) - before)

    def latest_departure(self, origin: int, destination: int, arrive: float) -> float:
        """When to leave, to arrive at `arrive`."""

        def arrival(slot: int) -> float:
            return slot * self.interval + self.exact(origin, destination, slot)

        slot = int(min(max(0.0, arrive / self.interval), self.last_slot))
        while slot > 0 and arrival(slot) > arrive:
            slot -= 1
        before = arrival(slot)
        if slot == self.last_slot or before >= arrive:
            return slot * self.interval + arrive - before
        return self.interval * (slot + (arrive - before) / (arrival(slot + 1) - before))


@dataclass(frozen=True)
class Scaled(TimeDependent):
    """All roads follow one profile, so the quickest path is the same all day."""

    free: Travel
    profile: Profile
    interval: float = 10.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "metric", self.free.metric)

    @property
    def last_change(self) -> float:
        return self.profile.starts[-1]

    def exact(self, origin: int, destination: int, slot: int) -> float:
        return self.profile.minutes(self.free.minutes(origin, destination), slot * self.interval)

    def least_minutes(self, origin: int, destination: int) -> float:
        return self.free.minutes(origin, destination) / max(self.profile.factors)

    def most_minutes(self, origin: int, destination: int) -> float:
        return self.free.minutes(origin, destination) / min(self.profile.factors)

    def path(self, origin: int, destination: int, leave: float = 0.0) -> tuple[Point, ...]:
        return self.free.path(origin, destination)

    @cached_property
    def minutes_table(self) -> Floats:
        return self._table_at(max(self.profile.factors))

    @cached_property
    def most_minutes_table(self) -> Floats:
        return self._table_at(min(self.profile.factors))

    def _table_at(self, factor: float) -> Floats:
        table = self.free.minutes_table
        return table if factor == 1 else read_only(table / factor)
