"""The legs of the time-indexed model: who may leave where, for where, at which time of the grid."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.errors import InputError
from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.instances.routing import End, Instance, Vehicle
from paratransit.instances.settings.tariff import tariff
from paratransit.instances.travel.speeds import TimeDependent
from paratransit.models.stopping import checked, checkpoint

DEPOT = -1
MAX_REQUESTS = 60
MAX_MOVES = 1_000_000
"""Counted before pruning, so that a model that is too large is refused at once."""

Node = tuple[int, int]
"""A node of the time-expanded network: a stop, and the slot in which it is left."""


class Move(NamedTuple):
    """An arc of the time-expanded network. Times are in minutes after midnight."""

    origin: int
    to: int
    slot: int
    next_slot: int
    """The first in which the vehicle can leave again."""
    leaves: float
    arrives: float
    waits: bool
    cost: float
    direct: float
    """From a pickup, the direct trip that leaves at the same time."""


class Grid(NamedTuple):
    vehicles: list[Vehicle]
    kinds: list[int]
    """By vehicle. Those of one kind are next to each other."""
    moves: list[list[Move]]
    """By vehicle."""


def interval_of(instance: Instance) -> float:
    travel = instance.travel
    return (
        travel.interval if isinstance(travel, TimeDependent) else instance.settings.travel.interval
    )


def refuse_if_large(instance: Instance) -> None:
    n, size = len(instance.requests), math.inf
    if n <= MAX_REQUESTS:
        slots, fleet = _slots(instance), sum(min(len(kind), n) for kind in pack(instance).kinds)
        size = 2 * n * fleet * sum(map(len, slots))
    if size > MAX_MOVES:
        raise InputError(
            f"time-indexed takes up to {MAX_REQUESTS} requests and {MAX_MOVES:,} choices of "
            "vehicle, leg and time, and this instance has more. Use lns, or give fewer vehicles, "
            "narrower windows or a longer travel.interval."
        )


def build_grid(instance: Instance) -> Grid:
    grid, n = Grid([], [], []), len(instance.requests)
    for number, kind in enumerate(pack(instance).kinds):
        moves = _usable(list(_moves(instance, kind[0])), n)
        for vehicle in kind[:n]:
            grid.vehicles.append(vehicle)
            grid.kinds.append(number)
            grid.moves.append(moves)
    return grid


def _ends(instance: Instance) -> list[End]:
    return [r.pickup for r in instance.requests] + [r.dropoff for r in instance.requests]


def _slots(instance: Instance) -> list[range]:
    """By stop, the slots in which it can be left. The last entry is for the depots."""
    step, n, ends = interval_of(instance), len(instance.requests), _ends(instance)
    first = min((vehicle.earliest for vehicle in instance.vehicles), default=0.0)
    last, delay = _horizon(instance, step), tariff(instance.settings).max_delay
    slots = []
    for i, end in enumerate(ends):
        pickup, dropoff = ends[i % n], ends[i % n + n]
        ride = instance.ride_limit(instance.requests[i % n])
        if i < n:
            opens, closes = dropoff.earliest - ride - step, dropoff.latest + delay
        else:
            opens = pickup.earliest + end.service
            closes = pickup.latest + delay + pickup.service + step + ride + end.service
        opens = max(opens, max(end.earliest, first) + end.service)
        closes = min(closes, end.latest + delay + end.service, last)
        slots.append(range(_next_slot(opens, step), _next_slot(closes, step) + 1))
    stop = max((pickup.stop for pickup in slots[:n]), default=0)
    return [*slots, range(_next_slot(first, step), stop)]


def _horizon(instance: Instance, step: float) -> float:
    """No route gains by starting after every window is open and speeds are steady."""
    travel, ends, vehicles = instance.travel, _ends(instance), instance.vehicles
    shifts_end = max((vehicle.latest for vehicle in vehicles), default=0.0)
    steady = travel.last_slot * step if isinstance(travel, TimeDependent) else 0.0
    opened = max([steady, *(end.earliest for end in ends), *(v.earliest for v in vehicles)])
    longest = float(travel.most_minutes_table.max(initial=0.0)) + step
    return min(shifts_end, opened + step + longest + sum(end.service + longest for end in ends))


def _next_slot(time: float, step: float) -> int:
    return math.ceil(time / step - FLOAT_ERROR)


def _moves(instance: Instance, vehicle: Vehicle) -> Iterator[Move]:
    n, step, prices = len(instance.requests), interval_of(instance), tariff(instance.settings)
    ends = [*_ends(instance), End(vehicle.depot, vehicle.earliest, vehicle.latest)]
    slots, minutes = _slots(instance), cache(instance.travel.minutes)
    stops = [i for i in range(2 * n) if _holds(vehicle, instance.requests[i % n].load)]
    legs = [(i, j) for i in stops for j in stops if i not in (j, n + j)]
    legs += [(DEPOT, i) if i < n else (i, DEPOT) for i in stops]
    for i, j in legs:
        checkpoint()
        origin, end = ends[i], ends[j]
        most_wait = prices.max_wait if j < n and not 0 <= i < n else 0.0
        most_delay = 0.0 if j == DEPOT else prices.max_delay
        for slot in slots[i]:
            leaves = slot * step
            if leaves > min(end.latest + most_delay, vehicle.latest) + FLOAT_ERROR:
                break
            driven = minutes(origin.place, end.place, leaves)
            wait, delay = end.earliest - leaves - driven, leaves + driven - end.latest
            next_slot = _next_slot(max(leaves + driven, end.earliest) + end.service, step)
            if (
                leaves >= vehicle.earliest - FLOAT_ERROR
                and wait <= most_wait + FLOAT_ERROR
                and delay <= most_delay + FLOAT_ERROR
                and (j == DEPOT or next_slot in slots[j])
            ):
                cost = prices.travel * driven + prices.wait * max(wait, 0)
                cost += prices.delay * max(delay, 0)
                direct = minutes(origin.place, ends[n + i].place, leaves) if 0 <= i < n else 0.0
                yield Move(
                    i, j, slot, next_slot, leaves, leaves + driven, wait > FLOAT_ERROR, cost, direct
                )


def _usable(moves: list[Move], n: int) -> list[Move]:
    """The moves on a depot-to-depot path that can pair each pickup with its drop-off."""
    while True:
        checkpoint()
        legs = [((move.origin, move.slot), (move.to, move.next_slot)) for move in moves]
        before, after = (
            _upstream(legs),
            _upstream([(head, tail) for tail, head in legs]),
        )
        kept = [
            move
            for move, (tail, head) in checked(zip(moves, legs, strict=True))
            if {DEPOT, move.to - n if move.to >= n else DEPOT} <= before[tail]
            and {DEPOT, move.origin + n if 0 <= move.origin < n else DEPOT} <= after[head]
        ]
        if len(kept) == len(moves):
            return kept
        moves = kept


def _upstream(legs: list[tuple[Node, Node]]) -> dict[Node, set[int]]:
    """For each node, the stops on any path that leads to it, its own included."""
    passed: dict[Node, set[int]] = defaultdict(set)
    for moment in (moment for leg in legs for moment in leg):
        passed[moment].add(moment[0])
    grew = True
    while grew:
        grew = False
        for tail, head in checked(legs):
            if head[0] != DEPOT and not passed[tail] <= passed[head]:
                passed[head] |= passed[tail]
                grew = True
    return passed


def _holds(vehicle: Vehicle, load: tuple[int, ...]) -> bool:
    return any(all(a <= b for a, b in zip(load, room, strict=True)) for room in vehicle.layouts)
