"""Moving a plan's routes into another choice of vehicles and layouts.

With few routes, few choices seat everyone, and swapping one vehicle at a time seldom finds them.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from paratransit.heuristics.two_run.day import Day
from paratransit.heuristics.two_run.desk import Trip, Trips
from paratransit.plans.job import Job


class Duty(NamedTuple):
    vehicle: int
    layout: tuple[int, ...]
    runs: tuple[bool, bool]


Caps = tuple[int, int]
Outfitter = Callable[[Caps, np.random.Generator, Job], Sequence[Duty] | None]
"""Duties that can seat everyone in at most so many routes of A and of B, or None."""


def on_duty(day: Day, duties: Sequence[Duty]) -> Day:
    """The day on which vehicles have only these layouts and runs."""
    vans = day.vans.copy()
    vans["barred"] = 3
    for vehicle, layout, (in_a, in_b) in duties:
        vans[vehicle] = (*layout, *layout, vans[vehicle]["lift"], (not in_a) + 2 * (not in_b))
    return day._replace(vans=vans)


def transplant(day: Day, trips: Trips) -> dict[int, Trip]:
    """Give the routes to the vehicles on duty, so that few riders are left without a place."""
    placed: dict[int, Trip] = {}
    for run in range(2):
        mine = [trip for slot, trip in trips.items() if slot & 1 == run]
        vehicles = np.flatnonzero(day.vans["barred"] >> run & 1 == 0)
        kept = np.array([_riders_kept(day, trip, day.vans[vehicles]) for trip in mine])
        chosen = linear_sum_assignment(kept.reshape(len(mine), len(vehicles)), maximize=True)
        placed |= {2 * int(vehicles[v]) + run: mine[t] for t, v in zip(*chosen, strict=True)}
    return placed


def _riders_kept(day: Day, trip: Trip, vans: Any) -> Any:
    """Roughly. A vehicle that drives both runs suits a route that stays near and calls at few."""
    parties = day.parties[list(trip.parties)]
    seats, places = parties["seats"].sum(), parties["wheelchairs"].sum()
    kept = np.minimum(vans["seats"], seats) + 2.0 * np.minimum(vans["wheelchairs"], places)
    kept -= (vans["lift"] == 0) * parties["assisted"].sum()
    length = 2 * parties["far"].max() + day.rules.visit * (len(trip.sites) + len(parties))
    late = length if parties["run"][0] else 2 * day.rules.visit * len(trip.sites)
    return kept - (vans["barred"] == 0) * 4 * late / max(day.rules.holding, 1.0)
