"""Days in the style of Wolfler Calvo, Colorni, Soldano, Valandro & Cordone.

Each rider travels alone between two places drawn at random, and names either the departure or the
arrival, at a random time within four hours. The paper does not say when riders call.
"""

import json
import math
import random
from pathlib import Path
from typing import Annotated

from msgspec import Meta

from paratransit.instances.clock import clock
from paratransit.instances.errors import InputError
from paratransit.instances.formats.csv_writing import csv_text
from paratransit.instances.limits import MAX_REQUESTS, MAX_VEHICLES
from paratransit.instances.settings import TravelSettings
from paratransit.instances.settings.section import Amount, Positive, Section, Share

_SPEED = 0.6
"""Km a minute on empty roads, where there is no network."""
_RUSH = {"06:30": 0.85, "07:00": 0.7, "08:00": 0.55, "09:30": 0.7, "11:00": 0.8, "16:00": 0.6}
_RUSH |= {"19:30": 1.0}
_RIDERS_PACE = 3.0
"""The minutes that a rider allows for each km of the straight line."""
_CALLS_A_VEHICLE = 14

Minutes = Annotated[int, Meta(ge=0, le=1440)]


class Parameters(Section, frozen=True):
    requests: Annotated[int, Meta(ge=0, le=MAX_REQUESTS)] = 300
    vehicles: Annotated[int, Meta(ge=0, le=MAX_VEHICLES)] | None = None
    seats: Annotated[int, Meta(ge=1, le=1000)] = 6
    network: str | None = None
    """An OpenStreetMap file or a GMNS folder. Without one, places lie in a square."""
    side: Positive = 10.0
    """Of the square, in km."""
    rush_hours: bool = True
    start: Minutes = 420
    minutes: Minutes = 240
    window: Amount = 20.0
    least_notice: Minutes = 15
    most_notice: Minutes = 120
    in_advance: Share = 0.0
    """The share of riders who booked before the day."""


def files(params: Parameters, seed: int) -> dict[str, str]:
    if params.most_notice < params.least_notice:
        raise InputError("settings: most_notice is below least_notice. Raise it.")
    area = _Square(params.side) if params.network is None else _City(Path(params.network))
    rng = random.Random(seed)
    calls = sorted((_call(params, area, rng) for _ in range(params.requests)), key=lambda c: c[0])
    count = math.ceil(params.requests / _CALLS_A_VEHICLE)
    count = count if params.vehicles is None else params.vehicles
    shift = (clock(max(params.start - 120, 0)), clock(params.start + params.minutes + 180))
    ends = [f"{end}_{axis}" for end in ("pickup", "dropoff") for axis in area.axes]
    depot = [f"depot_{axis}" for axis in area.axes]
    speeds = csv_text(["road_class", "from", "factor"], (["", *r] for r in _RUSH.items()))
    return ({"speeds.csv": speeds} if params.rush_hours else {}) | {
        "settings.toml": (
            f'problem = "online"\n\n[travel]\n{area.setting}\n\n[rules]\nwindow = {params.window}\n'
            "service = 1\nride_constant = 10\nride_factor = 1.5\n"
        ),
        "requests.csv": csv_text(
            ["id", "booked_at", *ends, "pickup_time", "appointment_time"],
            (
                [number, clock(booked) if booked >= 0 else None, *cells]
                for number, (booked, cells) in enumerate(calls, start=1)
            ),
        ),
        "vehicles.csv": csv_text(
            ["id", "count", *depot, "seats", "earliest", "latest"],
            [["van", count, *area.depot, params.seats, *shift]],
        ),
    }


class _Square:
    axes: tuple[str, ...] = ("x", "y")
    setting = f"speed = {_SPEED}"

    def __init__(self, side: float) -> None:
        self.side = side
        self.depot: list[object] = [side / 2, side / 2]

    def trip(self, rng: random.Random) -> tuple[list[object], float]:
        """The cells of its two places, and the km between them."""
        x, y, to_x, to_y = (rng.uniform(0, self.side) for _ in range(4))
        return [x, y, to_x, to_y], math.hypot(to_x - x, to_y - y)


class _City(_Square):
    """Places are nodes of the network. The depot is at the one nearest the middle."""

    def __init__(self, path: Path) -> None:
        from paratransit.instances.formats.maps.network import read_roads
        from paratransit.instances.travel.roads.graph import in_space

        path = path.expanduser().resolve()
        self.roads = roads = read_roads(path, TravelSettings(), False)
        self.axes = ("lat", "lon") if roads.geographic else ("node",)
        self.setting = f"network = {json.dumps(str(path), ensure_ascii=False)}"
        self.km = in_space(roads.points) if roads.geographic else roads.points * roads.km_a_unit
        (middle,), _ = roads.snap(roads.points[roads.drivable].mean(axis=0, keepdims=True))
        self.depot = self._cells(middle)

    def trip(self, rng: random.Random) -> tuple[list[object], float]:
        a, b = self.roads.drivable[rng.sample(range(len(self.roads.drivable)), 2)]
        return [*self._cells(a), *self._cells(b)], math.dist(self.km[a], self.km[b])

    def _cells(self, node: int) -> list[object]:
        if self.roads.geographic:
            return [f"{degrees:.6f}" for degrees in self.roads.points[node]]
        return [str(self.roads.names[node])]


def _call(params: Parameters, area: _Square, rng: random.Random) -> tuple[int, list[object]]:
    """When it is booked, or −1, and its cells. Notice is counted back from the first pickup."""
    cells, km = area.trip(rng)
    time, arrives = params.start + rng.randint(0, params.minutes), rng.random() < 0.5
    ready = time - (params.window + _RIDERS_PACE * km if arrives else params.window / 2)
    booked = max(math.floor(ready) - rng.randint(params.least_notice, params.most_notice), 0)
    named = [None, clock(time)] if arrives else [clock(time), None]
    return -1 if rng.random() < params.in_advance else booked, [*cells, *named]
