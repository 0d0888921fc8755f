"""The event graph. An event is a stop together with the riders who are aboard on leaving it.

A path through events keeps capacity, pairing and precedence by itself. Events are listed by
state, not by path: each keeps the best case over all ways to reach it, and is dropped only when
even that case breaks a window or a ride limit.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from operator import add, le
from typing import NamedTuple

import numpy as np

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.pruning import SLACK, Pruned
from paratransit.instances.routing import Instance, Load, Vehicle
from paratransit.models.size_limits import TooLarge
from paratransit.models.stopping import checkpoint

NAME = "event"
MAX_MOVES = 200_000


class Event(NamedTuple):
    stop: int
    aboard: int
    """A bit for each request."""


class Graph(NamedTuple):
    """For the vehicles of one kind in one layout, since a layout is kept all day."""

    kind: list[Vehicle]
    layout: int
    earliest: dict[Event, float]
    latest: dict[Event, float]
    moves: list[tuple[Event, Event]]
    firsts: list[Event]
    lasts: list[Event]


Listed = tuple[Pruned, list[Graph]]


@dataclass(slots=True)
class _Label:
    """The best resources on starting service at an event. Each may come from another path."""

    time: float
    riders: dict[int, tuple[float, float]]
    """For each rider aboard, the minutes since their pickup began, and the latest drop-off."""

    def improve(self, other: "_Label") -> bool:
        better = other.time < self.time
        self.time = min(self.time, other.time)
        for rider, (ridden, due) in other.riders.items():
            least, latest = self.riders[rider]
            if ridden < least or due > latest:
                self.riders[rider], better = (min(ridden, least), max(due, latest)), True
        return better


def riders(aboard: int) -> Iterator[int]:
    """The requests in a bit set."""
    while aboard:
        yield (lowest := aboard & -aboard).bit_length() - 1
        aboard ^= lowest


def list_events(instance: Instance, most: int = MAX_MOVES) -> Listed:
    """The event graph of each kind of vehicle and layout. Raises TooLarge past `most` moves."""
    pruned, graphs = pack(instance).pruned, []
    enumerator = _Enumerator(instance, pruned, most)
    for k, (vehicle, *_) in enumerate(pruned.kinds):
        for number, layout in enumerate(vehicle.layouts):
            others = (other for other in vehicle.layouts if other != layout)
            covered = any(all(map(le, layout, other)) for other in others)
            if not covered and layout not in vehicle.layouts[:number]:
                graphs.append(enumerator.graph(k, number))
    return pruned, graphs


def _bits(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class _Enumerator:
    def __init__(self, instance: Instance, pruned: Pruned, most: int) -> None:
        stops, n = pruned.stops, len(instance.requests)
        self.pruned, self.n, self.most, self.count = pruned, n, most, 0
        self._refuse_past(int(pruned.arcs.sum()))  # nearly every arc is at least one move
        self.table, place = instance.travel.minutes_table, stops.place
        self.leg = (stops.service[:, None] + self.table[np.ix_(place, place)]).tolist()
        to_dropoffs = pruned.quickest(place[:, None], place[n:])
        self.reach = (stops.service[:, None] + to_dropoffs).tolist()
        self.opens, self.closes = stops.earliest.tolist(), stops.latest.tolist()
        self.ride = (stops.service[:n] + stops.ride_limit).tolist()
        self.load = stops.load[:n].tolist()
        self.pickups_after = [_bits(row[:n]) for row in pruned.arcs]
        self.dropoffs_after = [_bits(row[n:]) for row in pruned.arcs]
        self.shares = [_bits(row) for row in pruned.shares]

    def graph(self, kind: int, layout: int) -> Graph:
        pruned, n, vehicle = self.pruned, self.n, self.pruned.kinds[kind][0]
        room, place, service = vehicle.layouts[layout], pruned.stops.place, pruned.stops.service
        fits = pruned.serves[kind] & (pruned.stops.load[:n] <= room).all(axis=1)
        back = vehicle.latest - service - pruned.quickest(place, vehicle.depot)
        self.closes = np.minimum(pruned.stops.latest, back).tolist()
        best = {}
        for r in np.flatnonzero(fits & pruned.first[kind]).tolist():
            time = max(self.opens[r], vehicle.earliest + float(self.table[vehicle.depot, place[r]]))
            due = min(self.closes[n + r], self.closes[r] + self.ride[r])
            best[Event(r, 1 << r)] = _Label(time, {r: (0.0, due)})
        firsts = list(best)
        sources = self._forward(best, _bits(fits), room)
        latest = {}
        for stop in (n + np.flatnonzero(pruned.last[kind])).tolist():
            home = float(service[stop] + self.table[place[stop], vehicle.depot])
            time = min(self.closes[stop], vehicle.latest - home)
            if (event := Event(stop, 0)) in best and best[event].time <= time + SLACK:
                latest[event] = time
        lasts = list(latest)
        self._backward(best, sources, latest)
        earliest = {event: best[event].time for event in latest}
        moves = [
            (before, event)
            for event, time in latest.items()
            for before in sources.get(event, ())
            if before in latest
            and earliest[before] + self.leg[before.stop][event.stop] <= time + SLACK
        ]
        firsts = [event for event in firsts if event in latest]
        return Graph(pruned.kinds[kind], layout, earliest, latest, moves, firsts, lasts)

    def _forward(
        self, best: dict[Event, _Label], fits: int, room: Load
    ) -> dict[Event, dict[Event, None]]:
        """Grow `best` to every event that can be reached, and give the events before each."""
        sources: dict[Event, dict[Event, None]] = {}
        queue, waiting = sorted((label.time, event) for event, label in best.items()), set(best)
        while queue:
            checkpoint()
            _, event = heapq.heappop(queue)
            waiting.remove(event)
            for stop in self._next_stops(event, fits, room):
                if (label := self._extended(best[event], event.stop, stop)) is None:
                    continue
                reached = Event(stop, event.aboard ^ 1 << stop % self.n)
                if event not in (before := sources.setdefault(reached, {})):
                    before[event] = None
                    self.count += 1
                known = best.setdefault(reached, label)
                if (known is label or known.improve(label)) and reached not in waiting:
                    waiting.add(reached)
                    heapq.heappush(queue, (known.time, reached))
            self._refuse_past(self.count)
        return sources

    def _next_stops(self, event: Event, fits: int, room: Load) -> Iterator[int]:
        boarding, load = self.pickups_after[event.stop] & fits, [0] * len(room)
        for rider in riders(event.aboard):
            boarding &= self.shares[rider]
            load = list(map(add, load, self.load[rider]))
        for rider in riders(boarding):
            if all(map(le, map(add, load, self.load[rider]), room)):
                yield rider
        for rider in riders(event.aboard & self.dropoffs_after[event.stop]):
            yield self.n + rider

    def _extended(self, label: _Label, origin: int, stop: int) -> _Label | None:
        """None where some rider could then no longer be dropped in time."""
        leg, reach, n = self.leg[origin][stop], self.reach[stop], self.n
        time, latest, aboard = max(label.time + leg, self.opens[stop]), self.closes[stop], {}
        for rider, (ridden, due) in label.riders.items():
            ridden = max(ridden + leg, time - self.closes[rider])
            left = 0.0 if stop == n + rider else reach[rider]
            latest = min(latest, due - left)
            if ridden + left > self.ride[rider] + SLACK:
                return None
            if stop != n + rider:
                aboard[rider] = ridden, due
        if time > latest + SLACK:
            return None
        if stop < n:
            aboard[stop] = 0.0, min(self.closes[n + stop], latest + self.ride[stop])
        return _Label(time, aboard)

    def _backward(
        self,
        best: dict[Event, _Label],
        sources: dict[Event, dict[Event, None]],
        latest: dict[Event, float],
    ) -> None:
        """Grow `latest` to every event from which the depot can be reached in time."""
        queue = sorted((-time, event) for event, time in latest.items())
        while queue:
            checkpoint()
            negated, event = heapq.heappop(queue)
            if -negated < latest[event]:
                continue
            for before in sources.get(event, ()):
                label, stop = best[before], before.stop
                dues = (due - self.reach[stop][rider] for rider, (_, due) in label.riders.items())
                time = min(-negated - self.leg[stop][event.stop], self.closes[stop], *dues)
                if time + SLACK >= label.time and time > latest.get(before, -math.inf):
                    latest[before] = time
                    heapq.heappush(queue, (-time, before))

    def _refuse_past(self, moves: int) -> None:
        if moves > self.most:
            size = f"its {self.n} requests make more than {self.most:,} moves between events"
            raise TooLarge(NAME, size)
