"""Mornings in the style of Houle (2011).

Facilities lie near the centre, and homes thin out away from them. Run A has more riders, and run B
more wheelchairs. Some riders share a home. Each home can be served by a vehicle of its own.
"""

import itertools
import math
import random
from collections.abc import Iterator
from typing import Annotated, Any

from msgspec import Meta

from paratransit.instances.formats.csv_writing import csv_text
from paratransit.instances.formats.readers.two_run import MAX_RIDERS
from paratransit.instances.limits import MAX_VEHICLES
from paratransit.instances.settings.section import Section, Share
from paratransit.instances.two_run.instance import MOBILITIES

_CORE = 6.0
"""Facilities lie within this many minutes of the centre."""
_FARTHEST = 45.0
_RIDERS_A_VEHICLE = 574 / 70
_HOME_SIZES = {1: 70, 2: 16, 3: 7, 4: 6, 5: 1}
_MOBILITY = {"A": (86, 2, 11, 1), "B": (50, 5, 42, 3)}
_VANS = (
    ("bus", 14, 2, 7, 5),
    ("van", 14, 0, None, None),
    ("lift", 12, 1, 5, 5),
    ("cutaway", 12, 2, 6, 4),
    ("van", 14, 0, None, None),
    ("shuttle", 10, 1, 4, 4),
    ("bus", 14, 2, 7, 5),
    ("small", 8, 1, 4, 3),
    ("wagon", 7, 0, None, None),
)
"""The fleet goes round this list, so the smallest fleet has a vehicle that holds any home."""


class Parameters(Section, frozen=True):
    riders: Annotated[int, Meta(ge=0, le=MAX_RIDERS)] = 574
    vehicles: Annotated[int, Meta(ge=0, le=MAX_VEHICLES)] | None = None
    facilities: Annotated[int, Meta(ge=1, le=100)] = 3
    """In each run. The first serves both."""
    run_a: Share = 352 / 574
    distance: Annotated[float, Meta(gt=0, le=_FARTHEST)] = 15.0
    """Minutes from the centre to a typical home."""


def files(params: Parameters, seed: int) -> dict[str, str]:
    rng = random.Random(seed)
    sites = [_point(rng, _CORE * math.sqrt(rng.random())) for _ in range(2 * params.facilities - 1)]
    numbers = {"A": range(params.facilities), "B": [0, *range(params.facilities, len(sites))]}
    facilities = [
        [f"F{k + 1}", run, *sites[k], "08:00" if run == "A" and k else None, closes]
        for run, closes in (("A", "08:30"), ("B", "09:30"))
        for k in numbers[run]
    ]
    in_a = round(params.run_a * params.riders)
    riders = [
        row
        for run, count in (("A", in_a), ("B", params.riders - in_a))
        for row in itertools.islice(_riders(rng, params, run, list(numbers[run])), count)
    ]
    rng.shuffle(riders)
    size = params.vehicles
    if size is None:
        size = math.ceil(params.riders / _RIDERS_A_VEHICLE) + 2
    fleet = [_VANS[k % len(_VANS)] for k in range(size)]
    return {
        "settings.toml": 'problem = "two-run"\n\n[travel]\nspeed = 1.0\n',
        "riders.csv": csv_text(
            "id run facility mobility x y".split(),
            ([f"R{number}", *row] for number, row in enumerate(riders, start=1)),
        ),
        "facilities.csv": csv_text("id run x y earliest latest".split(), facilities),
        "vehicles.csv": csv_text(
            "id count seats wheelchairs alt_seats alt_wheelchairs".split(),
            ([van[0], fleet.count(van), *van[1:]] for van in dict.fromkeys(fleet)),
        ),
    }


def _riders(
    rng: random.Random, params: Parameters, run: str, sites: list[int]
) -> Iterator[list[Any]]:
    """Home after home, without end. Most housemates go to the same facility."""
    while True:
        while (radius := rng.gammavariate(2, params.distance / 2)) > _FARTHEST:
            pass
        home, usual = _point(rng, radius), rng.choices(sites, k=2)
        (size,) = rng.choices(list(_HOME_SIZES), list(_HOME_SIZES.values()))
        for mobility in rng.choices(MOBILITIES, _MOBILITY[run], k=size):
            mobility = "wheelchair" if mobility == "oversized" and size > 2 else mobility
            yield [run, f"F{usual[rng.random() < 0.15] + 1}", mobility, *home]


def _point(rng: random.Random, radius: float) -> tuple[float, float]:
    angle = rng.uniform(0, 2 * math.pi)
    return radius * math.cos(angle), radius * math.sin(angle)
