"""Days in the style of Kim & Haghani (2011).

Places are uniform in a square of 20 by 20 miles, with depots at (7, 10) and (13, 10). Roads form a
grid of one mile, in three classes. Any request can be served alone, whatever the traffic.
"""

import math
import random
from collections.abc import Iterator
from itertools import product
from typing import Annotated

import numpy as np
from msgspec import Meta
from scipy.sparse.csgraph import shortest_path

from paratransit.instances.clock import clock
from paratransit.instances.errors import InputError
from paratransit.instances.formats.csv_writing import csv_text
from paratransit.instances.limits import MAX_REQUESTS, MAX_VEHICLES
from paratransit.instances.settings.section import Amount, Section, Share
from paratransit.instances.travel.metrics import Point

_SIDE = 20
_DEPOTS = {"west": (7, 10), "east": (13, 10)}
_FLEET = {"van": (4, 2), "bus": (8, 3)}
_MPH = {"highway": 60, "major": 40, "minor": 30}
_RUSH = {"06:30": 0.5, "07:00": 1, "09:00": 0.5, "09:30": 0, "15:30": 0.5, "16:00": 1, "18:30": 0}
"""How heavy the traffic is from each time on."""
_SLOWING = {"highway": 0.45, "major": 0.25}
"""The speed that the heaviest traffic takes off. No road is then slower than a minor one."""
_PLANE_SPEED, _PLANE_SLOWING = 0.5, 0.3
"""The same without roads, in miles a minute."""
_DRAWS = 10_000


class Parameters(Section, frozen=True):
    requests: Annotated[int, Meta(ge=0, le=MAX_REQUESTS)] = 100
    vehicles: Annotated[int, Meta(ge=0, le=MAX_VEHICLES // 2)] | None = None
    """At each depot."""
    roads: bool = True
    start: Annotated[int, Meta(ge=0, le=1440)] = 360
    intervals: Annotated[int, Meta(ge=1, le=1440)] = 72
    interval: Annotated[int, Meta(ge=1, le=60)] = 10
    window: Annotated[int, Meta(ge=0, le=600)] = 30
    max_wait: Amount = 30.0
    max_delay: Amount = 30.0
    wheelchairs: Share = 0.5
    fixed_cost: Amount = 500.0

    @property
    def end(self) -> int:
        return self.start + self.intervals * self.interval


def files(params: Parameters, seed: int) -> dict[str, str]:
    area, rng = _Grid() if params.roads else _Plane(), random.Random(seed)
    count = min(params.requests, 15 + params.requests // 4, MAX_VEHICLES // 2)
    count = count if params.vehicles is None else params.vehicles
    shift = clock(params.start), clock(params.end), params.end - params.start
    fleet = [
        [f"{name}-{kind}", share, *area.cells(depot), *_FLEET[kind], *shift, params.fixed_cost]
        for name, depot in _DEPOTS.items()
        for kind, share in (("van", count - count // 2), ("bus", count // 2))
    ]
    windows = "pickup_earliest pickup_latest dropoff_earliest dropoff_latest".split()
    ends = [f"{end}_{axis}" for end in ("pickup", "dropoff") for axis in area.axes]
    depot = [f"depot_{axis}" for axis in area.axes]
    terms = "seats wheelchairs earliest latest max_duration fixed_cost".split()
    return area.files() | {
        "settings.toml": (
            f'problem = "multidepot"\n\n[travel]\n{area.setting}\ninterval = {params.interval}\n\n'
            "[rules]\nride_constant = 20\nride_factor = 1.5\n"
            f"max_wait = {params.max_wait}\nmax_delay = {params.max_delay}\n\n"
            "[costs]\ntravel = 1.0\nwait = 0.5\ndelay = 0.5\nexcess_ride = 0.5\n"
        ),
        "requests.csv": csv_text(
            ["id", *ends, *windows, "seats", "wheelchairs", "service"],
            ([k + 1, *_request(params, area, rng)] for k in range(params.requests)),
        ),
        "vehicles.csv": csv_text(["id", "count", *depot, *terms], fleet),
    }


class _Plane:
    """Straight lines, with one profile of speed."""

    axes: tuple[str, ...] = ("x", "y")
    setting = f"speed = {_PLANE_SPEED}"

    def draw(self, rng: random.Random) -> Point:
        return round(rng.uniform(0, _SIDE), 3), round(rng.uniform(0, _SIDE), 3)

    def cells(self, point: Point) -> tuple[float, ...]:
        return point

    def quickest(self, a: Point, b: Point) -> float:
        return math.dist(a, b) / _PLANE_SPEED

    def slowest(self, a: Point, b: Point) -> float:
        return self.quickest(a, b) / (1 - _PLANE_SLOWING)

    def files(self) -> dict[str, str]:
        return {"speeds.csv": _speeds({"": _PLANE_SLOWING})}


class _Grid(_Plane):
    """Highways on the lines 3, 10 and 17, major roads on the other even lines, and minor roads."""

    axes = ("node",)
    setting = 'network = "roads"'

    def __init__(self) -> None:
        minutes = np.zeros(((_SIDE + 1) ** 2,) * 2)
        for a, b, kind in self._links():
            minutes[a, b] = 60 / _MPH[kind]
        self.minutes = shortest_path(minutes, "D", directed=False)

    def draw(self, rng: random.Random) -> Point:
        return rng.randint(0, _SIDE), rng.randint(0, _SIDE)

    def cells(self, point: Point) -> tuple[float, ...]:
        return (_node(point),)

    def quickest(self, a: Point, b: Point) -> float:
        return float(self.minutes[_node(a), _node(b)])

    def slowest(self, a: Point, b: Point) -> float:
        return (abs(a[0] - b[0]) + abs(a[1] - b[1])) * 60 / _MPH["minor"]

    def files(self) -> dict[str, str]:
        points = product(range(_SIDE + 1), range(_SIDE + 1))
        return {
            "speeds.csv": _speeds(_SLOWING),
            "roads/config.csv": csv_text(["long_length", "speed"], [["mile", "mph"]]),
            "roads/node.csv": csv_text(
                ["node_id", "x_coord", "y_coord"], ([_node(point), *point] for point in points)
            ),
            "roads/link.csv": csv_text(
                "link_id from_node_id to_node_id directed length free_speed facility_type".split(),
                ([k, a, b, 0, 1, _MPH[kind], kind] for k, (a, b, kind) in enumerate(self._links())),
            ),
        }

    def _links(self) -> Iterator[tuple[int, int, str]]:
        for line, along in product(range(_SIDE + 1), range(_SIDE)):
            kind = "highway" if line in (3, 10, 17) else "minor" if line % 2 else "major"
            yield _node((line, along)), _node((line, along + 1)), kind
            yield _node((along, line)), _node((along + 1, line)), kind


def _node(point: Point) -> int:
    return int(point[0] * (_SIDE + 1) + point[1])


def _speeds(slowing: dict[str, float]) -> str:
    rows = (
        [kind, at, 1 - most * load] for kind, most in slowing.items() for at, load in _RUSH.items()
    )
    return csv_text(["road_class", "from", "factor"], rows)


def _request(params: Parameters, area: _Plane, rng: random.Random) -> list[object]:
    """The drop-off window is the pickup window, moved on by the trip on empty roads."""
    wheelchairs = int(rng.random() < params.wheelchairs)
    seats, service = (rng.randint(0, 3), 6) if wheelchairs else (rng.choice([1, 1, 1, 2, 2, 3]), 2)
    for _ in range(_DRAWS):
        a, b = area.draw(rng), area.draw(rng)
        depot = min(_DEPOTS.values(), key=lambda depot: math.dist(depot, a))
        quick, slow = math.floor(area.quickest(a, b)), area.slowest(a, b)
        first = math.ceil(params.start + area.slowest(depot, a))
        last = math.floor(params.end - area.slowest(b, depot) - slow - 2 * service)
        if a != b and first <= last and slow - quick <= params.window + params.max_delay:
            opens = rng.randint(first, last)
            times = [opens + on + off for on in (0, service + quick) for off in (0, params.window)]
            return [*area.cells(a), *area.cells(b), *map(clock, times), seats, wheelchairs, service]
    raise InputError(
        f"settings: no trip fits a day of {params.end - params.start} minutes with these windows. "
        "Give more intervals, or a wider window."
    )
