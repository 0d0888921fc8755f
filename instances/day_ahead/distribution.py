"""The distribution that [late] describes."""

import re

from paratransit.instances.clock import time_setting
from paratransit.instances.day_ahead.instance import HORIZON, Distribution
from paratransit.instances.errors import InputError
from paratransit.instances.settings import LateSettings
from paratransit.instances.travel.metrics import Point, Travel

MAX_LATE = 2_000


def grid_points(side: int) -> list[Point]:
    return [(float(x), float(y)) for x in range(1, side + 1) for y in range(1, side + 1)]


def count_range(given: int | str, where: str) -> tuple[int, int]:
    """The fewest and most in a setting such as 20 or "20-25"."""
    found = re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?", str(given))
    if not found or not int(found[1]) <= int(found[2] or found[1]) <= MAX_LATE:
        raise InputError(
            f"{where} cannot be {given!r}. Give a whole number up to {MAX_LATE:,}, "
            "or a range from fewest to most, as in 20-25."
        )
    return int(found[1]), int(found[2] or found[1])


def special_places(late: LateSettings, travel: Travel) -> frozenset[int]:
    """The numbers of the places that late.special_places names."""
    known = {place: number for number, place in enumerate(places_of(travel))}
    named = [place if isinstance(place, tuple) else str(place) for place in late.special_places]
    for place in named:
        if place not in known:
            raise InputError(
                f"settings: late.special_places has {place}, which no request or grid has. Give "
                "[x, y], [lat, lon] or a node of the matrix, as requests.csv does."
            )
    return frozenset(known[place] for place in named)


def places_of(travel: Travel) -> tuple[Point | str, ...]:
    return getattr(travel, "points", None) or getattr(travel, "nodes", ())


def over(late: LateSettings, places: list[int], special: frozenset[int]) -> Distribution:
    """The distribution of late requests over `places`, which include the `special` ones."""
    fewest, most = count_range(late.requests or 0, "settings: late.requests")
    earliest = time_setting("late.earliest", late.earliest, HORIZON)
    latest = time_setting("late.latest", late.latest, HORIZON)
    if latest < earliest:
        raise InputError("settings: late.latest is before late.earliest. Swap them.")
    if (rest := 1 - late.special * len(special)) < -1e-9:
        raise InputError(
            f"settings: late.special cannot be {late.special:g}. It is the probability of each "
            f"of {len(special)} places, so give at most {1 / len(special):g}."
        )
    probabilities = [0.0] * (max(places, default=0) + 1)
    for place in places:
        if len(special) == len(places):
            probabilities[place] = 1 / len(places)
        elif place in special:
            probabilities[place] = late.special
        else:
            probabilities[place] = max(rest, 0.0) / (len(places) - len(special))
    if most and sum(p > 0 for p in probabilities) < 2:
        raise InputError(
            "settings: late.requests are drawn between the places of requests.csv, and fewer than "
            "two can be drawn. Lower late.special, set grid, or give history.csv."
        )
    return Distribution(fewest, most, earliest, latest, late.wheelchair, tuple(probabilities))
