"""All fragments: the parts of a route from an empty vehicle to the next time that it is empty.

There is no dominance, and every test relaxes the checker's: legs take their least time of the day,
and rides may last their longest. Stops are numbered as in the instance.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.instances.routing import Vehicle
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

SLACK = 1e-4
"""Minutes added to every limit, well above the allowances that a tightened window can rest on."""
MAX_STEPS, MAX_FRAGMENTS = 400_000, 40_000
STEPS_A_LOOK = 5_000
"""Between two looks at the clock."""

Rider = tuple[int, float, float]
"""The drop-off, the longest time from the start of the present service to it, and its deadline."""


class Path(NamedTuple):
    """If service at its first stop starts at t ≤ `due`, then at its last stop it starts no sooner
    than max(t + `minutes`, `ready`)."""

    stops: tuple[int, ...]
    length: float
    minutes: float
    ready: float
    due: float
    requests: int = 0
    """A bit for each that it picks up."""
    kinds: int = -1
    """A bit for each kind of vehicle that may have room."""


def windows(data: ProblemData) -> tuple[Floats, Floats]:
    """By stop: the first and the last start of service, with the slack."""
    return data.pruned.stops.earliest - SLACK, data.pruned.stops.latest + SLACK


def list_fragments(data: ProblemData, vehicles: list[Vehicle], job: Job) -> list[Path] | None:
    """By depth-first search, given a vehicle of each kind. None past a cap or the job's end."""
    pruned, n = data.pruned, len(data.requests)
    stops, (opens, closes) = pruned.stops, (limits.tolist() for limits in windows(data))
    pairs, service = np.meshgrid(stops.place, stops.place, indexing="ij"), stops.service[:, None]
    distance = data.travel.distance_table[*pairs].tolist()
    minutes = (service + data.travel.minutes_table[*pairs]).tolist()
    quickest = (service + pruned.quickest(*pairs)).tolist()
    longest = (stops.service[:n] + stops.ride_limit + SLACK).tolist()
    pickups = [np.flatnonzero(row[:n]).tolist() for row in pruned.arcs]

    @cache
    def with_room(dropoffs: frozenset[int]) -> int:
        load = -stops.load[list(dropoffs)].sum(axis=0)
        return sum(1 << k for k, v in enumerate(vehicles) if (load <= v.layouts).all(axis=1).any())

    def extend(path: Path, riders: list[Rider], stop: int) -> tuple[Path, list[Rider]] | None:
        leg = minutes[last := path.stops[-1]][stop]
        time, latest = max(path.ready + leg, opens[stop]), closes[stop]
        for dropoff, left, due in riders:
            rest = 0.0 if dropoff == stop else quickest[stop][dropoff]
            if leg + rest > left or time > (latest := min(latest, due - rest)):
                return None
        aboard = [
            (dropoff, left - leg, min(due, latest + left - leg))
            for dropoff, left, due in riders
            if dropoff != stop
        ]
        requests, kinds = path.requests, path.kinds
        if stop < n:
            aboard.append((n + stop, longest[stop], min(closes[n + stop], latest + longest[stop])))
            requests |= 1 << stop
            if not (kinds := kinds & with_room(frozenset(rider[0] for rider in aboard))):
                return None
        length, elapsed = path.length + distance[last][stop], path.minutes + leg
        due = min(path.due, latest - elapsed)
        return Path((*path.stops, stop), length, elapsed, time, due, requests, kinds), aboard

    fragments, steps, next_look = list[Path](), 0, 0
    stack = [
        (
            Path((r,), 0.0, 0.0, opens[r], closes[r], 1 << r, with_room(frozenset([n + r]))),
            [(n + r, longest[r], closes[n + r])],
        )
        for r in range(n)
    ]
    while stack:
        path, riders = stack.pop()
        if not riders:
            fragments.append(path)
            continue
        following = [r for r in pickups[path.stops[-1]] if not path.requests >> r & 1]
        following += [rider[0] for rider in riders]
        stack += filter(None, (extend(path, riders, stop) for stop in following))
        if (steps := steps + len(following)) > next_look:
            if steps > MAX_STEPS or len(fragments) > MAX_FRAGMENTS or job.over:
                return None
            next_look += STEPS_A_LOOK
    return fragments
