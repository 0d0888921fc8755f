"""One route of the multi-depot problem, driven from a given departure.

The vehicle leaves each stop as soon as service ends, so its departure settles every other time.
Where the plan gives a time, that time is judged against the one before, and the day goes on
from it. Rounding therefore does not add up.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import Tariff
from paratransit.plans.checker.structure import Tour, Visit
from paratransit.plans.checker.tolerance import slack

EARLY, LATE, EITHER = -1, 1, 0


class Rule(NamedTuple):
    name: str
    trend: int
    """Leaving later never worsens an EARLY rule, and never helps a LATE one."""
    fault: str
    is_upper_limit: bool = True


LEAVES = Rule("shift", EARLY, "it leaves before its shift starts at {shift_starts}", False)
RETURNS = Rule("shift", LATE, "it returns after its shift ends at {shift_ends}")
REACHES = Rule("travel", LATE, "there is too little time to reach {visit}", False)
IDLES = Rule("idle", EARLY, "it reaches {visit} later than if it drove straight on", False)
OPENS = Rule("window", EITHER, "{visit} comes before its window opens at {opens}", False)
WAITS = Rule("max_wait", EARLY, "the wait for {visit} at {opens} is over {max_wait:g} min")
HOLDS = Rule("wait_aboard", EARLY, "riders wait aboard for {visit} at {opens}")
DELAYS = Rule("max_delay", LATE, "{visit}, due by {closes}, is over {max_delay:g} min late")
RIDES = Rule("ride", EITHER, "the ride that ends at {visit} is longer than its limit")
LASTS = Rule("duration", EITHER, "the route is longer than its limit of {max_duration:g} min")


class Excess(NamedTuple):
    """A rule is broken where `minutes` is above zero."""

    minutes: float
    rule: Rule
    visit: Visit | None


class Breakpoint(NamedTuple):
    """What comes after is linear in the departure until `value` passes zero.

    For a time of leaving, it is until `value` passes a multiple of the travel's interval.
    """

    value: float
    leaving: bool = False


@dataclass
class Schedule:
    """A route's times, priced minutes and missed rules, for one departure."""

    start: float
    times: list[float] = field(default_factory=list)
    """The start of each service, and then the return."""
    minutes: dict[str, float] = field(
        default_factory=lambda: dict.fromkeys(("travel", "wait", "delay", "excess_ride"), 0.0)
    )
    excesses: list[Excess] = field(default_factory=list)
    breakpoints: list[Breakpoint] = field(default_factory=list)
    """Each is linear in the departure wherever none before it passes its level."""

    def cost(self, tariff: Tariff) -> float:
        return sum(getattr(tariff, term) * minutes for term, minutes in self.minutes.items())

    def broken(self, tolerance: float = 0.0) -> list[Excess]:
        """The rules that are missed by more than the allowance, or than `tolerance`."""
        slacks = slack(False, tolerance), slack(True, tolerance)
        return [e for e in self.excesses if not e.minutes <= slacks[e.rule.is_upper_limit]]

    def breach(self, trend: int) -> float:
        return sum(e.minutes for e in self.excesses if e.rule.trend == trend and e.minutes > 0)

    def limit(self, minutes: float, rule: Rule, visit: Visit | None = None) -> None:
        self.excesses.append(Excess(minutes, rule, visit))
        self.breakpoints.append(Breakpoint(minutes))

    def charge(self, term: str, minutes: float) -> None:
        self.minutes[term] += max(minutes, 0.0)
        self.breakpoints.append(Breakpoint(minutes))


def schedule_from(instance: Instance, tariff: Tariff, tour: Tour, start: float) -> Schedule:
    schedule, vehicle = Schedule(start), tour.vehicle
    schedule.limit(vehicle.earliest - start, LEAVES)
    boarded: dict[str, float] = {}
    leave = start
    for leg, visit in zip(tour.legs(), [*tour.visits, None], strict=True):
        schedule.breakpoints.append(Breakpoint(leave, leaving=True))
        minutes = instance.travel.minutes(*leg, leave)
        schedule.minutes["travel"] += minutes
        if visit is None:
            schedule.times.append(
                _as_given(schedule, tour.route.end, leave + minutes, leave + minutes, None)
            )
            break
        time = _serve(schedule, tariff, visit, leave + minutes, bool(boarded))
        schedule.times.append(time)
        leave = time + visit.end.service
        if visit.is_pickup:
            boarded[visit.request.id] = leave
        elif visit.request.id in boarded:
            _alight(schedule, instance, visit, boarded.pop(visit.request.id), time)
    schedule.limit(schedule.times[-1] - vehicle.latest, RETURNS)
    schedule.limit(schedule.times[-1] - start - vehicle.max_duration, LASTS)
    return schedule


def _serve(schedule: Schedule, tariff: Tariff, visit: Visit, arrival: float, loaded: bool) -> float:
    wait, delay = visit.end.earliest - arrival, arrival - visit.end.latest
    schedule.charge("wait", wait)
    schedule.charge("delay", delay)
    schedule.limit(wait if loaded else wait - tariff.max_wait, HOLDS if loaded else WAITS, visit)
    schedule.limit(delay - tariff.max_delay, DELAYS, visit)
    if visit.time is not None:
        schedule.limit(visit.end.earliest - visit.time, OPENS, visit)
    return _as_given(schedule, visit.time, arrival, max(arrival, visit.end.earliest), visit)


def _as_given(
    schedule: Schedule, given: float | None, arrival: float, due: float, visit: Visit | None
) -> float:
    if given is None:
        return due
    schedule.limit(arrival - given, REACHES, visit)
    schedule.limit(given - due, IDLES, visit)
    return given


def _alight(schedule: Schedule, instance: Instance, visit: Visit, left: float, time: float) -> None:
    request = visit.request
    direct = instance.travel.minutes(request.pickup.place, request.dropoff.place, left)
    schedule.charge("excess_ride", time - left - direct)
    schedule.limit(time - left - instance.ride_limit(request, left), RIDES, visit)
