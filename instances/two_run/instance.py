"""The two-run instance: riders, their facilities, and vehicles whose seats fold."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from paratransit.instances.clock import time_setting
from paratransit.instances.errors import InputError
from paratransit.instances.settings import Settings, TwoRunSettings
from paratransit.instances.travel.metrics import Travel

RUNS = ("A", "B")
MOBILITIES = ("ambulatory", "transfer", "wheelchair", "oversized")


@dataclass(frozen=True, slots=True)
class Facility:
    """A facility in one run. The window is for the start of a drop-off."""

    id: str
    run: str
    place: int
    earliest: float = 0.0
    latest: float = math.inf


@dataclass(frozen=True, slots=True)
class Rider:
    """A rider who goes from the home at `place` to a facility. `mobility` is in MOBILITIES."""

    id: str
    facility: Facility
    mobility: str
    place: int
    notes: tuple[tuple[str, str], ...] = ()
    """The headers and cells of the columns that planning does not use."""

    @property
    def run(self) -> str:
        return self.facility.run

    @property
    def home(self) -> tuple[str, int]:
        return self.run, self.place

    @property
    def assisted(self) -> bool:
        return self.mobility != "ambulatory"


class Need(NamedTuple):
    """The seats and wheelchair places that riders take, and whether any needs a lift."""

    seats: int
    wheelchairs: int
    lift: bool


@dataclass(frozen=True)
class Van:
    """A vehicle. It has a lift if any of its layouts has a wheelchair place."""

    name: str
    layouts: tuple[tuple[int, ...], ...]
    """Seats and wheelchair places. One layout is chosen for the day."""

    @property
    def lift(self) -> bool:
        return any(places for _, places in self.layouts)

    def holds(self, need: Need, layout: tuple[int, ...] | None = None) -> bool:
        """Whether the riders fit in the given layout, or else in any."""
        return self.lift >= need.lift and any(
            seats >= need.seats and places >= need.wheelchairs
            for seats, places in ([layout] if layout else self.layouts)
        )


@dataclass(frozen=True)
class TwoRun:
    """One morning of Houle (2011): each vehicle may drive run A, and then run B."""

    riders: tuple[Rider, ...] = field(repr=False)
    facilities: tuple[Facility, ...] = field(repr=False)
    vehicles: tuple[Van, ...] = field(repr=False)
    travel: Travel = field(repr=False)
    settings: Settings = field(default_factory=lambda: Settings(problem="two-run"))

    def __post_init__(self) -> None:
        if self.travel.varies:
            raise InputError(
                "two-run cannot honour travel times that vary with the time of day (speeds.csv). "
                "Take speeds.csv away, and give the morning's speed or matrix under [travel]."
            )
        _ = self.opens

    @property
    def problem(self) -> str:
        return self.settings.problem

    @property
    def requests(self) -> tuple[Rider, ...]:
        """The riders, by the name that plans give them."""
        return self.riders

    @property
    def rules(self) -> TwoRunSettings:
        return self.settings.two_run

    @cached_property
    def opens(self) -> dict[str, float]:
        """By run, the minute after midnight from which pickups may start."""
        given = {"A": self.rules.a_from, "B": self.rules.b_from}
        return {run: time_setting(f"two_run.{run.lower()}_from", given[run]) for run in RUNS}

    @cached_property
    def homes(self) -> dict[tuple[str, int], list[Rider]]:
        homes: dict[tuple[str, int], list[Rider]] = {}
        for rider in self.riders:
            homes.setdefault(rider.home, []).append(rider)
        return homes

    @cached_property
    def kinds(self) -> list[list[Van]]:
        """The vehicles, grouped with those that have the same layouts."""
        kinds: dict[frozenset[tuple[int, ...]], list[Van]] = {}
        for van in self.vehicles:
            kinds.setdefault(frozenset(van.layouts), []).append(van)
        return list(kinds.values())

    def need(self, riders: Iterable[Rider]) -> Need:
        mobilities = [rider.mobility for rider in riders]
        ambulatory, transfer, wheelchair, oversized = map(mobilities.count, MOBILITIES)
        places = wheelchair + oversized * self.rules.oversized_places
        return Need(ambulatory + transfer, places, ambulatory < len(mobilities))

    def some_vehicle_holds(self, riders: Iterable[Rider]) -> bool:
        need = self.need(riders)
        return any(kind[0].holds(need) for kind in self.kinds)

    def boarding(self, riders: Collection[Rider]) -> float:
        """The minutes that these riders take to board together."""
        rules, assisted = self.rules, sum(rider.assisted for rider in riders)
        if assisted:
            return rules.board_assisted if assisted == 1 else assisted * rules.board_assisted_each
        return rules.board_ambulatory if len(riders) == 1 else rules.board_ambulatory_group
