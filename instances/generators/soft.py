"""Days in the style of Cordeau & Laporte (2003), on which the soft problem's paper was tested.

Places gather round a few seed points, with the depot at their mean. The first half of the requests
have a window at the drop-off, and the rest at the pickup. Windows open from 07:00 to 14:00.
"""

import math
import random
from statistics import fmean
from typing import Annotated, Literal

from msgspec import Meta

from paratransit.instances.clock import clock
from paratransit.instances.formats.csv_writing import csv_text
from paratransit.instances.limits import MAX_REQUESTS, MAX_VEHICLES
from paratransit.instances.settings.section import Amount, Section
from paratransit.instances.travel.metrics import Point

_HALF_SIDE = 10.0
_DECAY = 0.5
_FIRST, _LAST = 7 * 60, 14 * 60
_WIDTHS = {"narrow": (15, 45), "wide": (30, 90)}


class Parameters(Section, frozen=True):
    requests: Annotated[int, Meta(ge=0, le=MAX_REQUESTS)] = 48
    vehicles: Annotated[int, Meta(ge=0, le=MAX_VEHICLES)] | None = None
    windows: Literal["narrow", "wide"] = "narrow"
    seats: Annotated[int, Meta(ge=1, le=1000)] = 6
    service: Annotated[float, Meta(ge=0, le=30)] = 10.0
    max_ride: Amount = 90.0
    max_duration: Amount = 480.0


def files(params: Parameters, seed: int) -> dict[str, str]:
    rng = random.Random(seed)
    seeds = [_anywhere(rng, _HALF_SIDE / 2) for _ in range(4)]
    requests = []
    for number in range(1, params.requests + 1):
        places = [*_near(rng, seeds), *_near(rng, seeds)]
        opens = rng.randint(_FIRST, _LAST)
        window = [clock(opens), clock(opens + rng.randint(*_WIDTHS[params.windows]))]
        windows = ["", "", *window] if number <= params.requests // 2 else [*window, "", ""]
        requests.append([number, *places, *windows, params.max_ride])
    count = min(math.ceil(params.requests / 12) + 1, MAX_VEHICLES)
    count = count if params.vehicles is None else params.vehicles
    depot = fmean(x for x, _ in seeds), fmean(y for _, y in seeds)
    return {
        "settings.toml": (
            f'problem = "soft"\n\n[travel]\nspeed = 1.0\n\n[rules]\nservice = {params.service}\n'
        ),
        "requests.csv": csv_text(
            "id pickup_x pickup_y dropoff_x dropoff_y pickup_earliest pickup_latest "
            "dropoff_earliest dropoff_latest max_ride".split(),
            requests,
        ),
        "vehicles.csv": csv_text(
            "id count depot_x depot_y seats max_duration".split(),
            [["van", count, *depot, params.seats, params.max_duration]],
        ),
    }


def _anywhere(rng: random.Random, half_side: float) -> Point:
    return rng.uniform(-half_side, half_side), rng.uniform(-half_side, half_side)


def _near(rng: random.Random, seeds: list[Point]) -> Point:
    """A point is kept with a probability that falls with its distance from the nearest seed."""
    while True:
        point = _anywhere(rng, _HALF_SIDE)
        if rng.random() < math.exp(-_DECAY * min(math.dist(point, seed) for seed in seeds)):
            return point
