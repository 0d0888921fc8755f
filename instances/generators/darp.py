"""Days in the style of Cordeau (2006).

Places are uniform in a square round one depot. Half of the requests have a window at the drop-off,
and half at the pickup. Windows lie far enough inside the shift for any request to be served alone.
"""

import math
import random
from typing import Annotated

from msgspec import Meta

from paratransit.instances.clock import clock
from paratransit.instances.formats.csv_writing import csv_text
from paratransit.instances.limits import MAX_REQUESTS, MAX_VEHICLES
from paratransit.instances.settings.section import Amount, Section, Share

_HALF_SIDE = 10.0
_FIRST, _LAST = 7 * 60, 14 * 60


class Parameters(Section, frozen=True):
    requests: Annotated[int, Meta(ge=0, le=MAX_REQUESTS)] = 48
    vehicles: Annotated[int, Meta(ge=0, le=MAX_VEHICLES)] | None = None
    seats: Annotated[int, Meta(ge=1, le=1000)] = 6
    wheelchairs: Share = 0.15
    window: Annotated[int, Meta(ge=0, le=600)] = 15
    max_ride: Annotated[float, Meta(ge=29, le=1440)] = 45.0
    service: Annotated[float, Meta(ge=0, le=30)] = 3.0
    fixed_cost: Amount = 0.0


def files(params: Parameters, seed: int) -> dict[str, str]:
    rng = random.Random(seed)
    requests = []
    for number in range(1, params.requests + 1):
        places = [rng.uniform(-_HALF_SIDE, _HALF_SIDE) for _ in range(4)]
        opens = rng.randint(_FIRST, _LAST)
        window, blank = [clock(opens), clock(opens + params.window)], ["", ""]
        windows = blank + window if number <= params.requests // 2 else window + blank
        load = (0, 1) if rng.random() < params.wheelchairs else (1, 0)
        requests.append([number, *places, *windows, *load, params.max_ride])
    count = min(math.ceil(params.requests / 10) + 1, MAX_VEHICLES)
    count = count if params.vehicles is None else params.vehicles
    margin = 45 + 2 * params.service
    shift = clock(_FIRST - margin), clock(_LAST + params.window + margin)
    return {
        "settings.toml": (
            f'problem = "darp"\n\n[travel]\nspeed = 1.0\n\n[rules]\nservice = {params.service}\n'
        ),
        "requests.csv": csv_text(
            "id pickup_x pickup_y dropoff_x dropoff_y pickup_earliest pickup_latest "
            "dropoff_earliest dropoff_latest seats wheelchairs max_ride".split(),
            requests,
        ),
        "vehicles.csv": csv_text(
            "id count depot_x depot_y seats wheelchairs earliest latest fixed_cost".split(),
            [["van", count, 0, 0, params.seats, 2, *shift, params.fixed_cost]],
        ),
    }
