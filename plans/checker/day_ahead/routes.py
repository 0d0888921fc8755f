"""Day-ahead routes as the checker times, prices and clusters them (Cremers et al. 2008, 4.1).

A route is never empty between its first stop and its last, and never waits. It starts as early as
its windows allow, so its stops settle all its times.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from paratransit.instances.day_ahead.instance import CAR, VAN, DayAhead
from paratransit.instances.day_ahead.scenarios import Trips
from paratransit.instances.travel.metrics import Travel

SLACK = 1e-7


class Halt(NamedTuple):
    """A stop. A drop-off's load is negative. No route is there before `opens` or after `closes`."""

    trip: int
    is_pickup: bool
    place: int
    earliest: float
    latest: float
    service: float
    seats: int
    wheelchairs: int
    max_ride: float
    opens: float
    closes: float


class Ride(NamedTuple):
    """A request or a route. `fits` says, by kind, whether it can be driven in such a vehicle."""

    halts: tuple[Halt, ...]
    fits: tuple[bool, bool]
    distance: float
    start: float
    minutes: float
    taxi: float
    """What its requests cost in taxis today, each by itself."""
    lead: int
    """Its lowest trip, which settles ties."""
    opens: float
    closes: float


class Legs(dict[tuple[int, int], tuple[float, float]]):
    """Distances and minutes, remembered."""

    def __init__(self, travel: Travel) -> None:
        self.travel = travel

    def __missing__(self, leg: tuple[int, int]) -> tuple[float, float]:
        self[leg] = self.travel.distance(*leg), self.travel.minutes(*leg)
        return self[leg]


class Clusterer:
    def __init__(self, instance: DayAhead) -> None:
        self.instance, self.legs = instance, Legs(instance.travel)
        self.prices, self.early = instance.prices, len(instance.requests)
        self._joined: dict[tuple[int, int, int], tuple[Ride, Ride, Ride | None]] = {}

    def singles(self, trips: Trips, first: int) -> list[Ride]:
        """Each trip alone. They are numbered from `first`."""
        rides = []
        for number, trip in enumerate(trips.tolist(), start=first):
            origin, destination, seats, chairs = trip[:4]
            leave_from, leave_by, arrive_from, arrive_by, service, limit, distance = trip[4:11]
            span = max(leave_from, arrive_from - limit - service), min(leave_by, arrive_by)
            stop = number, True, origin, leave_from, leave_by
            pickup = Halt(*stop, service, seats, chairs, limit, *span)
            span = max(leave_from, arrive_from), min(arrive_by, leave_by + service + limit)
            stop = number, False, destination, arrive_from, arrive_by
            dropoff = Halt(*stop, service, -seats, -chairs, limit, *span)
            taxi = self.prices.taxi_fee + self.prices.taxi * distance
            rides.append(self.ride((pickup, dropoff), taxi))
        return rides

    def ride(self, halts: tuple[Halt, ...], taxi: float, slack: float = SLACK) -> Ride:
        """One that breaks a rule of time fits no vehicle."""
        distance, start, minutes, seats, chairs = self.drive(halts, slack) or (0, 0, 0, math.inf, 0)
        car, van = (seats <= most[0] and chairs <= most[1] for most in self.instance.capacities)
        lead = min([halt.trip for halt in halts])
        opens, closes = min([h.opens for h in halts]), max([h.closes for h in halts])
        return Ride(halts, (car, van), distance, start, minutes, taxi, lead, opens, closes)

    def drive(
        self, halts: Sequence[Halt], slack: float = SLACK
    ) -> tuple[float, float, float, int, int] | None:
        """Distance, start, minutes and the greatest loads. None if no start keeps the rules."""
        legs, at = self.legs, None
        boarded: dict[int, float] = {}
        distance = clock = start = 0.0
        deadline, seats, chairs, most_seats, most_chairs = math.inf, 0, 0, 0, 0
        for trip, boards, place, earliest, latest, service, more, wheels, limit, _, _ in halts:
            if at is not None:
                length, minutes = legs[at, place]
                distance += length
                clock += minutes
            if earliest - clock > start:
                start = earliest - clock
            if latest - clock < deadline:
                deadline = latest - clock
            if start > deadline + slack or (not boards and clock - boarded[trip] > limit + slack):
                return None
            at, seats, chairs = place, seats + more, chairs + wheels
            clock += service
            if boards:
                boarded[trip] = clock
                most_seats = seats if seats > most_seats else most_seats  # `max` is slow
                most_chairs = chairs if chairs > most_chairs else most_chairs
        return distance, start, clock, most_seats, most_chairs

    def cluster(self, rides: Sequence[Ride]) -> list[Ride]:
        """In each subgroup, van routes and then the others take in whatever fits, longest first."""
        if not self.instance.settings.clustering:
            return list(rides)
        routes = [ride for ride in rides if not any(ride.fits)]
        for group in self._subgroups([ride for ride in rides if any(ride.fits)]):
            group.sort(key=lambda ride: (-fixed(ride.minutes), fixed(ride.start), ride.lead))
            while group:
                route = group.pop(next((k for k, r in enumerate(group) if not r.fits[CAR]), 0))
                kind, left = CAR if route.fits[CAR] else VAN, []
                for other in group:
                    near = (
                        other.opens <= route.closes + SLACK and route.opens <= other.closes + SLACK
                    )
                    if near and (joined := self._join(route, other, kind)):
                        route = joined
                    else:
                        left.append(other)
                routes.append(route)
                group = left
        return routes

    def _subgroups(self, rides: list[Ride]) -> Iterator[list[Ride]]:
        for only_special, end in ((True, 0), (True, -1), (False, 0), (False, -1)):
            by_place: dict[int, list[Ride]] = {}
            for ride in rides:
                by_place.setdefault(ride.halts[end].place, []).append(ride)
            rides = []
            for place, group in by_place.items():
                if len(group) > 1 and (place in self.instance.special or not only_special):
                    yield group
                else:
                    rides += group
        yield rides

    def _join(self, route: Ride, other: Ride, kind: int) -> Ride | None:
        """Early requests meet again in every scenario, so what comes of it is remembered."""
        key = id(route), id(other), kind
        if key in self._joined:
            return self._joined[key][2]
        halts: tuple[Halt, ...] | None = route.halts
        dropoffs = {halt.trip: halt for halt in other.halts}
        for pickup in other.halts:
            if pickup.is_pickup and halts:
                halts = self._insert(halts, pickup, dropoffs[pickup.trip], kind)
        joined = self.ride(halts, route.taxi + other.taxi) if halts else None
        if max([halt.trip for halt in route.halts + other.halts]) < self.early:
            self._joined[key] = route, other, joined  # held, so that their ids stay theirs
        return joined

    def _insert(
        self, halts: tuple[Halt, ...], pickup: Halt, dropoff: Halt, kind: int
    ) -> tuple[Halt, ...] | None:
        """The shortest way to take one more request along. Of equals, the first."""
        best, shortest, (seats, chairs) = None, math.inf, self.instance.capacities[kind]
        for i, following in enumerate(halts):
            if i and not self._may_follow(halts[i - 1], pickup):
                continue
            head = (*halts[:i], pickup)
            for j in range(max(i, 1), len(halts) + 1):
                if j == i + 1 and not self._may_follow(pickup, following):
                    break
                if not self._may_follow(halts[j - 1] if j > i else pickup, dropoff):
                    continue
                if j < len(halts) and not self._may_follow(dropoff, halts[j]):
                    continue
                trial = (*head, *halts[i:j], dropoff, *halts[j:])
                run = self.drive(trial)
                if run and run[0] < shortest - SLACK and run[3] <= seats and run[4] <= chairs:
                    best, shortest = trial, run[0]
        return best

    def _may_follow(self, one: Halt, other: Halt) -> bool:
        minutes = one.service + self.legs[one.place, other.place][1]
        return one.opens + minutes <= other.closes + 4 * SLACK


def fixed(value: float) -> float:
    """For sorting: numbers that differ only by rounding become equal."""
    return math.floor(value * 1e6 + 0.5)
