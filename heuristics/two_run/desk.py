"""A draft as Python sees it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.two_run.day import Day
from paratransit.heuristics.two_run.draft import new_draft
from paratransit.heuristics.two_run.mending import take_up
from paratransit.kernels.rng import new_rng


class Trip(NamedTuple):
    """A route's parties and facilities, in order."""

    parties: Sequence[int]
    sites: Sequence[int] = ()


Trips = Mapping[int, Trip]
"""By slot."""


@dataclass(frozen=True, order=True)
class Found:
    """A plan that keeps every rule. Better plans sort first."""

    unserved: int
    """Riders, of those whom some plan might serve."""
    cost: float
    """Routes, and a share of one for each rider moved."""
    driving: float
    trips: Trips = field(compare=False)

    def routes(self, run: int) -> int:
        return sum(slot & 1 == run for slot in self.trips)


class Desk:
    """A draft, written and read from Python."""

    def __init__(self, day: Day, *seeds: int) -> None:
        self.day, self.draft = day, new_draft(day, new_rng(*seeds))
        self.random = np.random.default_rng(seeds)
        self.tally = self.draft.tally[0]
        tied = np.flatnonzero(day.parties["tied"])
        self._homes = dict(
            zip(tied.tolist(), day.parties["first_mate"][tied].tolist(), strict=True)
        )

    def adopt(self, trips: Trips) -> None:
        """Start from these routes, less the parties that must go for them to keep the rules."""
        routes, stops, drops = self.draft[:3]
        routes["size"] = routes["drops"] = 0
        homes, slots = self._homes, dict[int, int]()
        for slot, (parties, sites) in trips.items():
            if homes:  # a home that must board together stays with its first route
                parties = [
                    p for p in parties if p not in homes or slots.setdefault(homes[p], slot) == slot
                ]
            parties, sites = parties[: stops.shape[1]], sites[: self.day.orders.shape[2]]
            routes["size"][slot], routes["drops"][slot] = len(parties), len(sites)
            stops["party"][slot, : len(parties)], drops["site"][slot, : len(sites)] = parties, sites
        take_up(self.day, self.draft)

    def standing(self, move_share: float = 0.0) -> tuple[int, float, float]:
        """What a `Found` sorts by."""
        routes: Any = self.draft.routes[self.draft.routes["size"] > 0]
        cost = round(len(routes) + move_share * int(routes["moved"].sum()), 9)
        driving = float(routes["driving"].sum() + routes["ending"].sum())
        return int(self.day.parties["riders"][self.draft.slot_of < 0].sum()), cost, driving

    def trips(self) -> dict[int, Trip]:
        routes, stops, drops = self.draft[:3]
        slots = np.flatnonzero(routes["size"])
        columns = routes["size"], routes["drops"], stops["party"], drops["site"]
        rows = [slots, *(column[slots] for column in columns)]
        return {
            slot: Trip(parties[:size], sites[:count])
            for slot, size, count, parties, sites in zip(*(r.tolist() for r in rows), strict=True)
        }

    def current(self, move_share: float = 0.0) -> Found:
        return Found(*self.standing(move_share), self.trips())
