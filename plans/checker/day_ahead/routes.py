"""Day-ahead routes as the checker times, prices and clusters them (Cremers et al. 2008, 4.1).

A route is never empty between its first stop and its last, and never waits. It starts as early as
its windows allow, so its stops settle all its times.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from paratransit.instances.day_ahead.instance import CAR, VAN, DayAhead
from paratransit.instances.day_ahead.scenarios import Trips
from paratransit.instances.rounding import ALLOWANCE
from paratransit.instances.travel.metrics import Travel


class TripEnd(NamedTuple):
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


class Cluster(NamedTuple):
    """One request, or several that share a route. `fits` is by kind of vehicle."""

    ends: tuple[TripEnd, ...]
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
    """Times routes, and joins trips into routes by the paper's clustering heuristic."""

    def __init__(self, instance: DayAhead) -> None:
        self.instance, self.legs = instance, Legs(instance.travel)
        self.prices, self.early = instance.prices, len(instance.requests)
        self._joined: dict[tuple[int, int, int], tuple[Cluster, Cluster, Cluster | None]] = {}

    def singles(self, trips: Trips, first: int) -> list[Cluster]:
        """Each trip alone. They are numbered from `first`."""
        rides = []
        for number, trip in enumerate(trips.tolist(), start=first):
            origin, destination, seats, chairs = trip[:4]
            leave_from, leave_by, arrive_from, arrive_by, service, limit, distance = trip[4:11]
            span = max(leave_from, arrive_from - limit - service), min(leave_by, arrive_by)
            stop = number, True, origin, leave_from, leave_by
            pickup = TripEnd(*stop, service, seats, chairs, limit, *span)
            span = max(leave_from, arrive_from), min(arrive_by, leave_by + service + limit)
            stop = number, False, destination, arrive_from, arrive_by
            dropoff = TripEnd(*stop, service, -seats, -chairs, limit, *span)
            taxi = self.prices.taxi_fee + self.prices.taxi * distance
            rides.append(self.ride((pickup, dropoff), taxi))
        return rides

    def ride(self, ends: tuple[TripEnd, ...], taxi: float) -> Cluster:
        """One that breaks a rule of time fits no vehicle."""
        distance, start, minutes, seats, chairs = self.drive(ends) or (0, 0, 0, math.inf, 0)
        car, van = (seats <= most[0] and chairs <= most[1] for most in self.instance.capacities)
        lead = min([end.trip for end in ends])
        opens, closes = min([h.opens for h in ends]), max([h.closes for h in ends])
        return Cluster(ends, (car, van), distance, start, minutes, taxi, lead, opens, closes)

    def drive(self, ends: Sequence[TripEnd]) -> tuple[float, float, float, int, int] | None:
        """Distance, start, minutes and the greatest loads. None if no start keeps the rules."""
        legs, at = self.legs, None
        boarded: dict[int, float] = {}
        distance = clock = start = 0.0
        deadline, seats, chairs, most_seats, most_chairs = math.inf, 0, 0, 0, 0
        for trip, boards, place, earliest, latest, service, more, wheels, limit, _, _ in ends:
            if at is not None:
                length, minutes = legs[at, place]
                distance += length
                clock += minutes
            if earliest - clock > start:
                start = earliest - clock
            if latest - clock < deadline:
                deadline = latest - clock
            if start > deadline + ALLOWANCE or (
                not boards and clock - boarded[trip] > limit + ALLOWANCE
            ):
                return None
            at, seats, chairs = place, seats + more, chairs + wheels
            clock += service
            if boards:
                boarded[trip] = clock
                most_seats = seats if seats > most_seats else most_seats  # `max` is slow
                most_chairs = chairs if chairs > most_chairs else most_chairs
        return distance, start, clock, most_seats, most_chairs

    def cluster(self, rides: Sequence[Cluster]) -> list[Cluster]:
        """In each subgroup, van routes and then the others take in whatever fits, longest first."""
        if not self.instance.settings.clustering:
            return list(rides)
        routes = [ride for ride in rides if not any(ride.fits)]
        for group in self._subgroups([ride for ride in rides if any(ride.fits)]):
            group.sort(key=lambda ride: (-sort_key(ride.minutes), sort_key(ride.start), ride.lead))
            while group:
                route = group.pop(next((k for k, r in enumerate(group) if not r.fits[CAR]), 0))
                kind, left = CAR if route.fits[CAR] else VAN, []
                for other in group:
                    near = (
                        other.opens <= route.closes + ALLOWANCE
                        and route.opens <= other.closes + ALLOWANCE
                    )
                    if near and (joined := self._join(route, other, kind)):
                        route = joined
                    else:
                        left.append(other)
                routes.append(route)
                group = left
        return routes

    def _subgroups(self, rides: list[Cluster]) -> Iterator[list[Cluster]]:
        for only_special, end in ((True, 0), (True, -1), (False, 0), (False, -1)):
            by_place: dict[int, list[Cluster]] = {}
            for ride in rides:
                by_place.setdefault(ride.ends[end].place, []).append(ride)
            rides = []
            for place, group in by_place.items():
                if len(group) > 1 and (place in self.instance.special or not only_special):
                    yield group
                else:
                    rides += group
        yield rides

    def _join(self, route: Cluster, other: Cluster, kind: int) -> Cluster | None:
        """Early requests meet again in every scenario, so what comes of it is remembered."""
        key = id(route), id(other), kind
        if key in self._joined:
            return self._joined[key][2]
        ends: tuple[TripEnd, ...] | None = route.ends
        dropoffs = {end.trip: end for end in other.ends}
        for pickup in other.ends:
            if pickup.is_pickup and ends:
                ends = self._insert(ends, pickup, dropoffs[pickup.trip], kind)
        joined = self.ride(ends, route.taxi + other.taxi) if ends else None
        if max([end.trip for end in route.ends + other.ends]) < self.early:
            self._joined[key] = route, other, joined  # held, so that their ids stay theirs
        return joined

    def _insert(
        self, ends: tuple[TripEnd, ...], pickup: TripEnd, dropoff: TripEnd, kind: int
    ) -> tuple[TripEnd, ...] | None:
        """The shortest way to take one more request along. Of equals, the first."""
        best, shortest, (seats, chairs) = None, math.inf, self.instance.capacities[kind]
        for i, following in enumerate(ends):
            if i and not self._may_follow(ends[i - 1], pickup):
                continue
            head = (*ends[:i], pickup)
            for j in range(max(i, 1), len(ends) + 1):
                if j == i + 1 and not self._may_follow(pickup, following):
                    break
                if not self._may_follow(ends[j - 1] if j > i else pickup, dropoff):
                    continue
                if j < len(ends) and not self._may_follow(dropoff, ends[j]):
                    continue
                trial = (*head, *ends[i:j], dropoff, *ends[j:])
                run = self.drive(trial)
                if run and run[0] < shortest - ALLOWANCE and run[3] <= seats and run[4] <= chairs:
                    best, shortest = trial, run[0]
        return best

    def _may_follow(self, one: TripEnd, other: TripEnd) -> bool:
        minutes = one.service + self.legs[one.place, other.place][1]
        return one.opens + minutes <= other.closes + 4 * ALLOWANCE


def sort_key(value: float) -> float:
    """For sorting: numbers that differ only by rounding become equal."""
    return math.floor(value * 1e6 + 0.5)
