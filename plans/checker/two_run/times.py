"""The times of one vehicle's morning. Those that a plan leaves out are found, exactly.

Each rule either holds a time down or pushes it up. Starting from the earliest times and pushing
until nothing moves gives the least timetable, which keeps the rules if any timetable does.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from paratransit.instances.clock import clock
from paratransit.instances.two_run.instance import Rider, TwoRun
from paratransit.plans.checker.tolerance import excusing_rounded_times, slack
from paratransit.plans.checker.verdict import Violation


@dataclass
class Visit:
    """Riders who board or leave together."""

    is_pickup: bool
    riders: list[Rider]
    given: float | None

    @property
    def place(self) -> int:
        return self.riders[0].place if self.is_pickup else self.riders[0].facility.place

    def __str__(self) -> str:
        return f"the {'pickup' if self.is_pickup else 'drop-off'} of {self.riders[0].id}"


class _Ride(NamedTuple):
    rider: Rider
    pickup: int
    dropoff: int
    least: float
    """The holding time if the vehicle never waits."""


class Timetable:
    """The times of a vehicle's visits, those of run A first."""

    def __init__(self, instance: TwoRun, vehicle: str, visits: list[Visit]) -> None:
        self._instance, self._vehicle, self.visits = instance, vehicle, visits
        visit_takes = instance.rules.facility_visit
        self.stays = [instance.boarding(v.riders) if v.is_pickup else visit_takes for v in visits]
        legs = [instance.travel.minutes(a.place, b.place) for a, b in pairwise(visits)]
        self._steps = [stay + leg for stay, leg in zip(self.stays, legs, strict=False)]
        self._rides = list(self._list_rides())
        self.times = self._least_times()

    def without_early_pickups(self) -> list[float]:
        """The same drop-offs, with each pickup as late as they allow: rides are shortest so."""
        times = list(self.times)
        for k in reversed(range(len(self._steps))):
            if self.visits[k].is_pickup and self.visits[k].given is None:
                times[k] = max(times[k], times[k + 1] - self._steps[k])
        return times

    def faults(self) -> list[Violation]:
        """The violations of windows, drives and holding times."""
        untimed = [replace(visit, given=None) for visit in self.visits]
        return excusing_rounded_times(
            self._instance.settings,
            any(visit.given is not None for visit in self.visits),
            lambda tolerance: list(self._faults(tolerance)),
            lambda: Timetable(self._instance, self._vehicle, untimed).faults(),
        )

    def _faults(self, tolerance: float) -> Iterator[Violation]:
        lower, upper = slack(False, tolerance), slack(True, tolerance)
        limit = self._instance.rules.max_holding
        for k, (visit, time) in enumerate(zip(self.visits, self.times, strict=True)):
            first, starts = visit.riders[0], f"{visit} starts at {clock(time)}"
            if k and (short := self.times[k - 1] + self._steps[k - 1] - time) > lower:
                linking = self.visits[k - 1].riders[0].run != first.run
                message = f"{starts}, {short:.3g} min before the vehicle can be there"
                yield self._broken("link" if linking else "travel_time", first, message)
            if not (early := self._opens(visit) - time) <= lower:
                message = f"{starts}, {early:.3g} min before {clock(self._opens(visit))}"
                yield self._broken("window", first, message)
            if not visit.is_pickup and (late := time - first.facility.latest) > upper:
                soonest = " at the earliest" if visit.given is None else ""
                closes = f"{first.facility.id} closes at {clock(first.facility.latest)}"
                yield self._broken(
                    "window", first, f"{starts}{soonest}, {late:.3g} min after {closes}"
                )
        for ride in self._rides:
            held = self.times[ride.dropoff] + self.stays[ride.dropoff] - self.times[ride.pickup]
            if held > limit + upper:
                held = ride.least if self._too_long_anyway(ride) else held
                message = f"{ride.rider.id} is held for {held:.2f} min, and the limit is {limit:g}"
                yield self._broken("holding", ride.rider, message)

    def _list_rides(self) -> Iterator[_Ride]:
        boarded: dict[str, tuple[int, float]] = {}
        now = 0.0
        for k, visit in enumerate(self.visits):
            for rider in visit.riders:
                if visit.is_pickup:
                    boarded[rider.id] = k, now
                elif rider.id in boarded:
                    pickup, since = boarded.pop(rider.id)
                    yield _Ride(rider, pickup, k, now + self.stays[k] - since)
            now += self._steps[k] if k < len(self._steps) else 0.0

    def _too_long_anyway(self, ride: _Ride) -> bool:
        """Too long even with no wait, and so no reason to put off its pickup."""
        limit = self._instance.rules.max_holding + slack(True)
        return self.visits[ride.pickup].given is None and ride.least > limit

    def _least_times(self) -> list[float]:
        times = [self._opens(v) if v.given is None else v.given for v in self.visits]
        free = [visit.given is None for visit in self.visits]
        pulling = [r for r in self._rides if free[r.pickup] and not self._too_long_anyway(r)]
        limit = self._instance.rules.max_holding
        for _ in range(len(times) + 1):  # a chain of pushes meets no visit twice
            before = list(times)
            for ride in pulling:
                ends = times[ride.dropoff] + self.stays[ride.dropoff]
                times[ride.pickup] = max(times[ride.pickup], ends - max(limit, ride.least))
            for k, step in enumerate(self._steps, start=1):
                if free[k]:
                    times[k] = max(times[k], times[k - 1] + step)
            if times == before:
                break
        return times

    def _opens(self, visit: Visit) -> float:
        rider = visit.riders[0]
        return self._instance.opens[rider.run] if visit.is_pickup else rider.facility.earliest

    def _broken(self, rule: str, rider: Rider, message: str) -> Violation:
        return Violation(rule, self._vehicle, rider.id, message)
