"""Mornings in the style of Cremers, Klein Haneveld & van der Vlerk (2008), section 5.1.

The paper gives no speed, window, ride limit or special places. Those here bring its Tables 2 to 4
out at their levels. The early requests do not depend on `late`.
"""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from paratransit.instances.clock import clock
from paratransit.instances.day_ahead import distribution
from paratransit.instances.day_ahead.instance import Grid
from paratransit.instances.day_ahead.scenarios import draw
from paratransit.instances.formats.csv_writing import csv_text
from paratransit.instances.settings import LateSettings, Rules
from paratransit.instances.settings.section import Count, Section, Share

SIDE = 7
SPEED = 0.125
RULES = Rules(window=30, ride_constant=20)
SPECIAL_PLACES = ((2, 3), (5, 5))

Fleet = Annotated[int, Meta(ge=0, le=1000)] | None

_SETTINGS = """problem = "day-ahead"
grid = {side}            # points a side; distances follow the streets

[travel]
speed = {speed}       # grid units a minute

[rules]
window = {rules.window:g}         # minutes, at one end of each late request
ride_constant = {rules.ride_constant:g}  # the most minutes of excess ride
period = 15         # vehicles are counted in periods of this many minutes

[costs]
car = 0.8           # a unit of distance
van = 1.0
taxi = 1.0
taxi_fee = 3.0      # a request
beta = 1.2          # the factor on a taxi that is ordered on the day

[late]              # tomorrow's late requests, unless there is a history.csv
requests = "{late}"
earliest = "07:00"  # of their pickups
latest = "10:00"
wheelchair = {params.wheelchair}
special = {params.special:<9} # the probability of each special place
special_places = {places}
"""


class Parameters(Section, frozen=True):
    requests: Annotated[int, Meta(ge=0, le=distribution.MAX_LATE)] = 50
    late: Count | str = "10-15"
    special: Annotated[float, Meta(ge=0, le=0.5)] = 0.05
    wheelchair: Share = 0.125
    cars: Fleet = None
    vans: Fleet = None
    """None: 10 cars and 3 vans for every 50 requests. Two cars in five stay on after 10:00."""


def files(params: Parameters, seed: int) -> dict[str, str]:
    late = "{}-{}".format(*distribution.count_range(params.late, "settings: late"))
    grid, rng = Grid(tuple(distribution.grid_points(SIDE)), SPEED), np.random.default_rng([seed, 0])
    pattern = LateSettings(
        requests=params.requests,
        wheelchair=params.wheelchair,
        special=params.special,
        special_places=SPECIAL_PLACES,
    )
    special = distribution.special_places(pattern, grid)
    early = distribution.over(pattern, list(range(SIDE**2)), special)
    requests = [
        [
            number,
            *(int(axis) for end in ("origin", "destination") for axis in grid.points[trip[end]]),
            *_window(trip["pickup_earliest"], trip["pickup_latest"]),
            *_window(trip["dropoff_earliest"], trip["dropoff_latest"]),
            *(trip["seats"], trip["wheelchairs"]),
        ]
        for number, trip in enumerate(draw(early, grid, RULES, rng, 1).trips, start=1)
    ]
    cars = math.ceil(params.requests / 5) if params.cars is None else params.cars
    vans = math.ceil(3 * params.requests / 50) if params.vans is None else params.vans
    places = [list(place) for place in SPECIAL_PLACES]
    return {
        "settings.toml": _SETTINGS.format(
            side=SIDE, speed=SPEED, rules=RULES, late=late, params=params, places=places
        ),
        "requests.csv": csv_text(
            "id pickup_x pickup_y dropoff_x dropoff_y pickup_earliest pickup_latest "
            "dropoff_earliest dropoff_latest seats wheelchairs".split(),
            requests,
        ),
        "vehicles.csv": csv_text(
            "id count seats wheelchairs earliest latest".split(),
            [
                ["car", cars, 3, 0, "", "10:00"],
                ["car", round(0.4 * cars), 3, 0, "10:00", ""],
                ["van", vans, 6, 6, "", ""],
            ],
        ),
    }


def _window(earliest: float, latest: float) -> tuple[str, str]:
    return (clock(earliest), clock(latest)) if math.isfinite(latest) else ("", "")
