"""Simulates a route from a departure, and chooses that departure. Times are in minutes.

A route is an array of records with a `stop` and a `time`. Its `size` stops lie between two visits
to stop 2n + v, the depot of vehicle v. `marks` is scratch space, by request.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.arrays.legs import CONSTANT, Legs, latest_departure, leg
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.stops import narrowed, ride_terms
from paratransit.instances.routing import Instance, Vehicle
from paratransit.instances.settings.tariff import Tariff, tariff
from paratransit.kernels.jit import inline, inner

ROUNDING = 1e-8
SAMPLES = 96
"""Departures that `sampled_drive` tries across the range that the rules leave."""

STOP = np.dtype(
    [
        ("earliest", "f8"),  # the window as given; at a depot, the shift
        ("latest", "f8"),
        ("opens", "f8"),  # no route that keeps the rules starts service outside these two
        ("closes", "f8"),
        ("service", "f8"),
        ("ride_constant", "f8"),  # at a depot, the longest route
        ("ride_factor", "f8"),
        ("place", "u4"),
    ],
    align=True,
)


class Timing(NamedTuple):
    requests: int
    stops: Any
    legs: Legs
    tariff: Tariff
    max_wait_aboard: float = 0.0
    """Minutes. Only a proof allows any, for rounding."""


class Drive(NamedTuple):
    """A route's outcome from the departure `start`."""

    start: float
    cost: float
    """Without the fixed cost. Infinite if a stop is too late, or a ride too long or held up."""
    excess: float
    """Minutes past the limits on waiting and duration, which insertions or removals may repair."""
    violation: int
    """The first position at which a rule is broken, or 0."""
    waited: float
    margin: float
    """How much later it could leave and add no delay. This and the next assume constant speeds."""
    step: float
    """How much later to leave, to cut the cost or the duration. Zero once nothing is gained."""


def pack_timing(instance: Instance, vehicles: Sequence[Vehicle]) -> Timing:
    data = pack(instance)
    given, prices, n = data.stops, tariff(instance.settings), len(instance.requests)
    stops = np.zeros(2 * n + len(vehicles), STOP)
    for name in ("earliest", "latest", "service", "place"):
        stops[name][: 2 * n] = getattr(given, name)
    stops["ride_constant"][:n], stops["ride_factor"][:n] = ride_terms(instance)
    stops[2 * n :] = [(v.earliest, v.latest, 0, 0, 0, v.max_duration, 0, v.depot) for v in vehicles]
    stops["opens"], stops["closes"] = stops["earliest"], stops["latest"]
    ends, least, latest = stops[: 2 * n], given.service[:n], given.latest + prices.max_delay
    most = least + given.ride_limit
    ends["opens"], ends["closes"] = narrowed(given.earliest, latest, least, most)
    return Timing(n, stops, data.legs, prices)


@inner
def drive(timing: Timing, route: Any, size: int, marks: Any, start: float) -> Drive:
    """Simulate the route, and write its times. At an infinite cost, the later ones are stale."""
    stops, prices, n = timing.stops, timing.tariff, timing.requests
    depot = stops[route[0].stop]
    place, leave, route[0].time = depot.place, start, start
    cost = excess = waited = 0.0
    aboard = violation = growing = 0
    next_break = room = np.inf
    for k in range(1, size + 1):
        number = route[k].stop
        stop = stops[number]
        minutes = leg(timing.legs, place, stop.place, leave)
        wait, delay = stop.earliest - leave - minutes, leave + minutes - stop.latest
        route[k].time = time = max(leave + minutes, stop.earliest)
        cost += prices.travel * minutes + prices.delay * max(delay, 0.0)
        if number < n:
            marks[number] = k
        else:
            cost += _ride_cost(timing, route[marks[number - n]], route[k])
        held = aboard and wait > timing.max_wait_aboard + ROUNDING
        if cost == np.inf or delay > prices.max_delay + ROUNDING or held:
            return Drive(start, np.inf, excess, violation if violation else k, waited, 0.0, 0.0)
        if wait > prices.max_wait + ROUNDING:
            excess, violation = excess + wait - prices.max_wait, violation if violation else k
        # Leaving later moves this stop only once the waits before it are used up.
        spare, room = waited + max(-delay, 0.0), min(room, waited + prices.max_delay - delay)
        growing += spare <= ROUNDING
        next_break = next_break if spare <= ROUNDING else min(next_break, spare)
        waited += max(wait, 0.0)
        aboard += 1 if number < n else -1
        place, leave = stop.place, time + stop.service
    minutes = leg(timing.legs, place, depot.place, leave)
    route[size + 1].time = end = leave + minutes
    cost += prices.travel * minutes + prices.wait * waited
    if end > depot.latest + ROUNDING:
        return Drive(start, np.inf, excess, violation if violation else size, waited, 0.0, 0.0)
    step = next_break if prices.wait > prices.delay * growing else 0.0
    overtime = end - start - depot.ride_constant
    if overtime > ROUNDING:
        excess, violation = excess + overtime, violation if violation else size
        step = max(step, overtime)
    margin = 0.0 if growing else next_break
    return Drive(start, cost, excess, violation, waited, margin, min(step, waited, room))


@inline
def _ride_cost(timing: Timing, boards: Any, alights: Any) -> float:
    pickup = timing.stops[boards.stop]
    left = boards.time + pickup.service
    direct = leg(timing.legs, pickup.place, timing.stops[alights.stop].place, left)
    ride = alights.time - left
    if ride > pickup.ride_constant + pickup.ride_factor * direct + ROUNDING:
        return np.inf
    return timing.tariff.excess_ride * max(ride - direct, 0.0)


@inner
def earliest_start(timing: Timing, route: Any, size: int, first: float, later: float) -> float:
    """The first departure that never waits with a rider aboard, nor for too long.

    `first` is the longest wait at the first stop, and `later` that at the others.
    """
    stops, aboard = timing.stops, 0
    needed, after = -np.inf, stops[route[0].stop]
    for k in range(size, 0, -1):
        stop = stops[route[k].stop]
        aboard += -1 if route[k].stop < timing.requests else 1
        if needed > stop.earliest + stop.service:
            needed = latest_departure(timing.legs, stop.place, after.place, needed) - stop.service
        else:
            needed = -np.inf
        if needed <= stop.earliest:
            wait = timing.max_wait_aboard if aboard else first if k == 1 else later
            needed = stop.earliest - wait
        after = stop
    depot = stops[route[0].stop]
    return max(depot.earliest, latest_departure(timing.legs, depot.place, after.place, needed))


@inline
def _is_better(one: Drive, other: Drive) -> bool:
    if one.cost == np.inf or other.cost == np.inf or one.excess == other.excess:
        return one.cost < other.cost
    return one.excess < other.excess


@inner
def quick_drive(timing: Timing, route: Any, size: int, marks: Any) -> Drive:
    """At constant speeds the cost is convex in the departure, and this finds its least.

    Where speeds vary it takes the same steps, and keeps those that help.
    """
    start = earliest_start(timing, route, size, 0.0, timing.tariff.max_wait)
    best = drive(timing, route, size, marks, start)
    for _ in range(size + 2 if timing.legs.kind == CONSTANT else 3):
        if best.step <= ROUNDING:
            break
        later = drive(timing, route, size, marks, best.start + best.step)
        if not _is_better(later, best):
            return drive(timing, route, size, marks, best.start)
        best = later
    return best


@inner
def sampled_drive(timing: Timing, route: Any, size: int, marks: Any) -> Drive:
    """As `quick_drive`, or better: it also samples departures, to find one that misses the rush."""
    best, longest = quick_drive(timing, route, size, marks), timing.tariff.max_wait
    if timing.legs.kind == CONSTANT:
        return best
    first = earliest_start(timing, route, size, longest, longest)
    last = _latest_start(timing, route, size)
    if last < first:
        return best
    gap = (last - first) / SAMPLES
    for sample in range(SAMPLES + 1):
        other = drive(timing, route, size, marks, first + sample * gap)
        best = other if _is_better(other, best) else best
    while gap > 1e-7 and best.cost < np.inf:
        gap /= 2
        for start in (max(best.start - gap, first), best.start + gap):
            other = drive(timing, route, size, marks, start)
            best = other if _is_better(other, best) else best
    return drive(timing, route, size, marks, best.start)


@inline
def _latest_start(timing: Timing, route: Any, size: int) -> float:
    """The last departure that is in time, or past which nothing changes."""
    legs, after = timing.legs, timing.stops[route[0].stop]
    due, steady = after.closes, max(legs.last_slot * legs.interval, after.earliest)
    for k in range(size, -1, -1):
        stop = timing.stops[route[k].stop]
        due = min(latest_departure(legs, stop.place, after.place, due) - stop.service, stop.closes)
        after, steady = stop, max(steady, stop.earliest)
    return min(due, steady)
