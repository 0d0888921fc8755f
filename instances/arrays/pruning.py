"""Tighter windows, and the arcs that a plan can use, where every time rule is hard.

The rules are those of Cordeau (2006, section 5.1), made safe for travel that breaks the triangle
inequality or varies with the clock. No route that keeps the rules is lost: one of its timetables
lies within the new windows, with `ALLOWANCE` on their ends as on any, and all its arcs are kept.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.arrays.compatibility import compatibility
from paratransit.instances.arrays.quickest import Quickest, quickest_times
from paratransit.instances.arrays.stops import Stops, narrowed
from paratransit.instances.rounding import ALLOWANCE, PROOF_ALLOWANCE
from paratransit.instances.routing import Instance, Vehicle
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.travel.speeds import TimeDependent

Flags = NDArray[np.bool_]
Numbers = NDArray[np.int64]

SLACK = 5 * PROOF_ALLOWANCE
"""Minutes. A rule counts as broken only by more: a test may chain several upper limits."""
PATH_TEST_PAIRS = 1_000_000
"""With more pairs that could ride together than this, arcs are judged by their two ends alone."""
_BLOCK = 256


class Pruned(NamedTuple):
    stops: Stops
    """With finite, tightened windows, and finite ride limits."""
    horizon: float
    """No vehicle needs to be out later."""
    arcs: Flags
    """By stop and stop: whether the second can come straight after the first."""
    shares: Flags
    """By request and request: whether the two can be aboard together."""
    kinds: list[list[Vehicle]]
    serves: Flags
    """By kind and request."""
    first: Flags
    """By kind and request: whether its pickup can open a route."""
    last: Flags
    """By kind and request: whether its drop-off can close a route."""
    quickest: Quickest

    @property
    def hopeless(self) -> bool:
        """Some request fits no vehicle, so that no plan serves all."""
        return not self.serves.any(axis=0).all()


def prune(instance: Instance, stops: Stops, kinds: list[list[Vehicle]]) -> Pruned:
    """Solvers read `ProblemData.pruned`, which calls this once."""
    n = len(instance.requests)
    direct, quickest = instance.travel.minutes_table, quickest_times(instance.travel, stops)
    horizon = _horizon(instance, stops)
    stops = _tightened(stops._replace(latest=np.minimum(stops.latest, horizon)), quickest)
    serves, first, last = np.zeros((3, len(kinds), n), dtype=bool)
    opens, closes = np.full(n, np.inf), np.full(n, -np.inf)
    allowed, group = compatibility([kind[0] for kind in kinds], instance.requests)
    for k, (vehicle, *_) in enumerate(kinds):
        to, back = (vehicle.depot, stops.place[:n]), (stops.place[n:], vehicle.depot)
        out, home = quickest(*to), quickest(*back)
        serves[k] = allowed[k, group] & _alone(stops, quickest, vehicle, out, home)
        first[k] = serves[k] & _alone(stops, quickest, vehicle, direct[to], home)
        last[k] = serves[k] & _alone(stops, quickest, vehicle, out, direct[back])
        np.minimum(opens, vehicle.earliest + out, out=opens, where=serves[k])
        np.maximum(closes, vehicle.latest - home - stops.service[n:], out=closes, where=serves[k])
    served = np.asarray(serves.any(axis=0))
    earliest, latest = stops.earliest.copy(), stops.latest.copy()
    np.maximum(earliest[:n], opens, out=earliest[:n], where=served)
    np.minimum(latest[n:], closes, out=latest[n:], where=served)
    stops = _tightened(stops._replace(earliest=earliest, latest=latest), quickest)
    latest = np.maximum(stops.latest, stops.earliest)  # rounding may have crossed them
    longest = np.maximum(latest[n:] - stops.earliest[:n] - stops.service[:n], 0.0)
    stops = stops._replace(latest=latest, ride_limit=np.minimum(stops.ride_limit, longest))
    shares = _may_share(stops, [kind[0] for kind in kinds]) & served & served[:, None]
    arcs = _arcs_by_ends(stops, direct, shares, served)
    if np.count_nonzero(shares) <= PATH_TEST_PAIRS:
        _test_paths(stops, direct, quickest, shares, arcs)
    return Pruned(stops, horizon, arcs, shares, kinds, serves, first, last, quickest)


def _horizon(instance: Instance, stops: Stops) -> float:
    """In an earliest timetable, every time is some opening plus a chain of distinct legs."""
    vehicles, travel = instance.vehicles, instance.travel
    shifts_end = max((vehicle.latest for vehicle in vehicles), default=0.0)
    longest = travel.most_minutes_table.max(axis=1, initial=0.0)
    opening = max([stops.earliest.max(initial=0.0), *(vehicle.earliest for vehicle in vehicles)])
    if isinstance(travel, TimeDependent):  # a ride may need the speeds of later on
        opening = max(opening, travel.last_slot * travel.interval)
    out = max((longest[vehicle.depot] for vehicle in vehicles), default=0.0)
    return float(min(shifts_end, opening + out + (stops.service + longest[stops.place]).sum()))


def _tightened(stops: Stops, quickest: Quickest) -> Stops:
    n = len(stops.ride_limit)
    least = stops.service[:n] + quickest(stops.place[:n], stops.place[n:])
    most = stops.service[:n] + stops.ride_limit + ALLOWANCE
    earliest, latest = narrowed(stops.earliest, stops.latest, least, most)
    return stops._replace(earliest=earliest, latest=latest)


def _alone(stops: Stops, quickest: Quickest, vehicle: Vehicle, out: Floats, home: Floats) -> Flags:
    """Whether each request fits the shift, `out` minutes from the depot and `home` to it."""
    n = len(stops.ride_limit)
    ride, home = quickest(stops.place[:n], stops.place[n:]), stops.service[n:] + home
    trip = stops.service[:n] + ride
    boards = np.maximum(stops.earliest[:n], vehicle.earliest + out)
    alights = np.maximum(stops.earliest[n:], boards + trip)
    day = out + np.maximum(trip, stops.earliest[n:] - stops.latest[:n]) + home
    return (
        (ride <= stops.ride_limit + SLACK)
        & (boards <= stops.latest[:n] + SLACK)
        & (alights <= np.minimum(stops.latest[n:], vehicle.latest - home) + SLACK)
        & (day <= vehicle.max_duration + SLACK)
    )


def _may_share(stops: Stops, fleet: list[Vehicle]) -> Flags:
    """By request and request: whether windows and capacity let both be aboard at once."""
    n = len(stops.ride_limit)
    loads, party = np.unique(stops.load[:n], axis=0, return_inverse=True)
    room = np.zeros((len(loads), len(loads)), dtype=bool)
    for layout in {layout for vehicle in fleet for layout in vehicle.layouts}:
        room |= (loads + loads[:, None] <= layout).all(axis=-1)
    in_time = (stops.earliest + stops.service)[:n, None] <= stops.latest[n:] + SLACK
    shares = in_time & in_time.T & room[party.ravel()][:, party.ravel()]
    np.fill_diagonal(shares, False)
    return shares


def _arcs_by_ends(stops: Stops, direct: Floats, shares: Flags, served: Flags) -> Flags:
    """The arcs that pairing and the windows of their two ends allow."""
    n, ready = len(served), stops.earliest + stops.service - SLACK
    arcs = np.empty((2 * n, 2 * n), dtype=bool)
    for start in range(0, 2 * n, _BLOCK):
        rows = slice(start, start + _BLOCK)
        legs = direct[stops.place[rows]].take(stops.place, axis=1)
        arcs[rows] = ready[rows, None] + legs <= stops.latest
    own = np.arange(n)
    straight = served & (direct[stops.place[:n], stops.place[n:]] <= stops.ride_limit + SLACK)
    straight &= arcs[own, n + own]
    arcs[:n, :n] &= shares
    arcs[:n, n:] &= shares
    arcs[n:, n:] &= shares
    arcs[n:, :n] &= served & served[:, None]
    arcs[own, n + own], arcs[n + own, own] = straight, False
    return arcs


def _test_paths(
    stops: Stops, direct: Floats, quickest: Quickest, shares: Flags, arcs: Flags
) -> None:
    """Keep an arc between two requests only if it lies on a feasible order of their four stops."""
    n = len(shares)
    a, b = np.nonzero(shares)
    together = np.zeros_like(shares)
    used = np.zeros_like(arcs)
    first_off, last_off = ((0, 2), (1, 3)), ((0, 3), (1, 2))
    for path, rides in (((a, b, n + a, n + b), first_off), ((a, b, n + b, n + a), last_off)):
        hops = [(stops.place[i], stops.place[j]) for i, j in pairwise(path)]
        legs = [quickest(*hop) for hop in hops]
        possible = _in_time(stops, path, legs, rides)
        together[a[possible], b[possible]] = True
        for k, hop in enumerate(hops):
            leg, kept = direct[hop], possible
            if (leg > legs[k]).any():
                kept = _in_time(stops, path, [*legs[:k], leg, *legs[k + 1 :]], rides)
            used[path[k][kept], path[k + 1][kept]] = True
    used[n:, :n] = used[np.arange(n), n + np.arange(n)] = True
    arcs &= used
    shares &= together | together.T


def _in_time(
    stops: Stops, path: tuple[Numbers, ...], legs: list[Floats], rides: tuple[tuple[int, int], ...]
) -> Flags:
    """Whether each path of four stops can keep its windows, and the limits of its `rides`."""
    steps = [stops.service[stop] + leg for stop, leg in zip(path, legs, strict=False)]
    early, late = [stops.earliest[stop] for stop in path], [stops.latest[stop] for stop in path]
    for k, step in enumerate(steps):
        early[k + 1] = np.maximum(early[k + 1], early[k] + step)
    for k, step in reversed(list(enumerate(steps))):
        late[k] = np.minimum(late[k], late[k + 1] - step)
    fits = np.all([e <= then + SLACK for e, then in zip(early, late, strict=True)], axis=0)
    for boards, alights in rides:
        least = np.maximum(sum(steps[boards:alights]), early[alights] - late[boards])
        fits &= least <= stops.service[path[boards]] + stops.ride_limit[path[boards]] + SLACK
    return fits
