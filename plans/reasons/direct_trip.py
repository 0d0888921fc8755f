"""One request with a vehicle to itself, tested against every kind of vehicle at once.

Each rule narrows down the kinds that are able to serve it. The rule that leaves none is the reason.
At constant speeds and with hard windows the rules are exact. Otherwise they are only necessary.
"""

import math
from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.arrays.compatibility import compatibility
from paratransit.instances.clock import clock
from paratransit.instances.rounding import ALLOWANCE, FLOAT_ERROR
from paratransit.instances.routing import Instance, Load, Request, Vehicle
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.reasons import CROWDED_OUT, NO_VEHICLES, NOT_FOUND, VEHICLE_IDLE

Mask = NDArray[np.bool_]

_SLACK = ALLOWANCE + FLOAT_ERROR
_FEW_DRIVES = 100_000
"""Depots times requests. Up to here, drives are looked up one by one, and no table is built."""
_MAX_TRIED = 8
"""Kinds of vehicle that get an exact test for one request."""


class Fleet:
    """One vehicle of each kind, as arrays. Kinds with a vehicle not `used` come first."""

    def __init__(self, instance: Instance, used: Container[str]) -> None:
        vehicles = sorted(instance.vehicles, key=lambda vehicle: vehicle.name in used)
        allowed, group = compatibility(vehicles, instance.requests)
        kinds: dict[tuple[Vehicle, bytes], int] = {}
        for k, vehicle in enumerate(vehicles):
            kinds.setdefault((replace(vehicle, name="", fixed_cost=0.0), allowed[k].tobytes()), k)
        self.instance, self.vehicles = instance, [vehicles[k] for k in kinds.values()]
        self._allowed = allowed[list(kinds.values())]
        self._group = {r.id: g for r, g in zip(instance.requests, group.tolist(), strict=True)}
        self.idle = [vehicle.name not in used for vehicle in self.vehicles]
        self.earliest = np.array([vehicle.earliest for vehicle in self.vehicles])
        self.latest = np.array([vehicle.latest for vehicle in self.vehicles])
        self.max_duration = np.array([vehicle.max_duration for vehicle in self.vehicles])
        depots = np.array([vehicle.depot for vehicle in self.vehicles], dtype=np.int64)
        self._depots, self._depot_of = np.unique(depots, return_inverse=True)
        self.holds = cache(self._holds)

    def drives(self, place: int, outward: bool, leave: float | None) -> Floats:
        """By kind, the minutes from its depot to `place`, or back. On a large day, the least."""
        travel, depots = self.instance.travel, self._depots
        if len(depots) * len(self.instance.requests) > _FEW_DRIVES:
            minutes = travel.minutes_table[(depots, place) if outward else (place, depots)]
        else:
            legs = ((depot, place) if outward else (place, depot) for depot in depots.tolist())
            minutes = np.array([travel.minutes(a, b, leave) for a, b in legs])
        return minutes[self._depot_of]

    def may_carry(self, request: Request) -> Mask:
        """By kind: `can_carry`, for one of the instance's requests."""
        return self._allowed[:, self._group[request.id]]

    def _holds(self, load: Load) -> Mask:
        def fits(layout: Load) -> bool:
            return all(need <= room for need, room in zip(load, layout, strict=True))

        return np.array([any(map(fits, v.layouts)) for v in self.vehicles], dtype=bool)


class DirectTrip:
    """A request's trip at the speeds of `leave`, or else at the best speeds of the day."""

    def __init__(self, fleet: Fleet, request: Request, leave: float | None = None) -> None:
        self.fleet, self.request, self.leave = fleet, request, leave
        self.pickup, self.dropoff = pickup, dropoff = request.pickup, request.dropoff
        self.minutes = fleet.instance.travel.minutes(pickup.place, dropoff.place, leave)
        self.ride_limit = fleet.instance.ride_limit(request, leave)
        self.latest_pickup = min(pickup.latest, dropoff.latest - self.minutes - pickup.service)
        self.able = np.ones(len(fleet.vehicles), dtype=bool)
        """By kind: whether it has kept every rule so far."""

    @cached_property
    def out(self) -> Floats:
        return self.fleet.drives(self.pickup.place, True, self.leave)

    @cached_property
    def home(self) -> Floats:
        """By kind: the minutes from the start of the drop-off until it is back."""
        return self.dropoff.service + self.fleet.drives(self.dropoff.place, False, self.leave)

    @property
    def no_vehicle(self) -> str:
        """The subject of a sentence on the vehicles that passed `room`."""
        holds = self.fleet.holds(self.request.load)
        if (holds != self.fleet.may_carry(self.request)).any():
            return "no suitable vehicle"
        return "no vehicle" if holds.all() else "no vehicle with room for it"

    def keep(self, kinds: Mask) -> bool:
        """Rule out the other kinds, and say whether any is left."""
        self.able &= kinds
        return bool(self.able.any())

    def obstacle(self, rules: Iterable["Rule"]) -> str | None:
        """The reason given by the first rule that leaves no vehicle."""
        return next(filter(None, (rule(self) for rule in rules)), None)

    def left_out(self, serves: Callable[[Vehicle], bool] = lambda vehicle: True) -> str | None:
        """The reason if some kind that is left `serves` the request. None if none does."""
        kinds = np.flatnonzero(self.able)
        for kind in kinds[:_MAX_TRIED]:
            if serves(self.fleet.vehicles[kind]):
                return VEHICLE_IDLE if self.fleet.idle[kind] else CROWDED_OUT
        return NOT_FOUND if len(kinds) > _MAX_TRIED else None


Rule = Callable[[DirectTrip], str | None]


def room(trip: DirectTrip) -> str | None:
    """Capacity, then the other rules of `can_carry`. Unlike time, they hold in any company."""
    if trip.keep(trip.fleet.holds(trip.request.load)):
        suits = trip.keep(trip.fleet.may_carry(trip.request))
        return None if suits else "no vehicle with room for it is suitable"
    needs = zip(trip.fleet.instance.spaces, trip.request.load, strict=True)
    listed = ", ".join(f"{space}: {count}" for space, count in needs if count)
    return f"no vehicle has room for it ({listed})" if trip.fleet.vehicles else NO_VEHICLES


def ride_limit(trip: DirectTrip) -> str | None:
    minutes, limit = trip.minutes, trip.ride_limit
    if minutes <= limit + _SLACK:
        return None
    digits = max(1, math.ceil(-math.log10(minutes - limit)))  # enough to tell them apart
    return (
        f"the direct trip takes {minutes:.{digits}f} min, and its ride limit is {limit:.{digits}f}"
    )


def windows(trip: DirectTrip) -> str | None:
    pickup, dropoff = trip.pickup, trip.dropoff
    if pickup.earliest + pickup.service + trip.minutes > dropoff.latest + _SLACK:
        boarding = f" after {pickup.service:g} min of boarding" if pickup.service else ""
        return (
            f"the direct trip takes {trip.minutes:.1f} min{boarding}, too long for a pickup from "
            f"{clock(pickup.earliest)} and a drop-off by {clock(dropoff.latest)}"
        )
    if pickup.latest + pickup.service + trip.ride_limit + ALLOWANCE + _SLACK < dropoff.earliest:
        return (
            f"a pickup by {clock(pickup.latest)} and a drop-off from {clock(dropoff.earliest)} "
            f"are further apart than its ride limit of {trip.ride_limit:.1f} min"
        )
    return None


def reach(trip: DirectTrip) -> str | None:
    if trip.keep(trip.fleet.earliest + trip.out <= trip.latest_pickup + _SLACK):
        return None
    by = math.floor(trip.latest_pickup + FLOAT_ERROR)  # one might reach it by the next minute
    return f"{trip.no_vehicle} can reach it by {clock(by)}"


def shift_end(trip: DirectTrip) -> str | None:
    boards = np.maximum(trip.pickup.earliest, trip.fleet.earliest + trip.out)
    alights = np.maximum(trip.dropoff.earliest, boards + trip.pickup.service + trip.minutes)
    if trip.keep(alights + trip.home <= trip.fleet.latest + _SLACK):
        return None
    return f"{trip.no_vehicle} that can reach it would be back before its shift ends"


def duration(trip: DirectTrip) -> str | None:
    aboard = max(
        trip.pickup.service + trip.minutes, trip.dropoff.earliest - trip.latest_pickup - ALLOWANCE
    )
    if trip.keep(trip.out + aboard + trip.home <= trip.fleet.max_duration + _SLACK):
        return None
    return f"{trip.no_vehicle} that can serve it within its shift may be out for so long"


TIME_RULES: tuple[Rule, ...] = (ride_limit, windows, reach, shift_end, duration)
