"""Whether a column's cells support the guess that was made from its header."""

import re
from collections.abc import Iterable

from paratransit.instances.clock import parse_clock
from paratransit.instances.formats.tables.dates import WEEKDAY, parse_moment
from paratransit.instances.formats.tables.values import NUMBER

TIMES = re.compile(r"(.*_)?(earliest|latest)|(pickup|appointment)_time|booked_at|from")
"""The names of our columns that hold times of day, in every problem."""

_OTHER_WORDS = ("rider", "passenger", "county")
_CHAIR = re.compile(r"w(c|h|/c|$)|manual|power|electric|scooter", re.IGNORECASE)
_COUNTS = re.compile(r"\d{0,2}|([a-z]{2}\d\W?)+", re.IGNORECASE)


def fits(name: str, rank: int, header: frozenset[str], cells: list[str]) -> bool:
    """Whether `cells` can be our column `name`.

    `rank` is 1 if the header is a sure spelling of it, and more for weaker spellings.
    """
    if name == "id" and rank > 1:  # a rider's id repeats, and so is no trip's
        return all(cells) and len(set(cells)) == len(cells)
    if header in ({"pickup"}, {"dropoff"}) and TIMES.fullmatch(name):  # or it is a place or zone
        return any(map(_has_clock, cells))
    if rank > 1 and TIMES.fullmatch(name):
        return any(_has_clock(c) or NUMBER.fullmatch(c) or parse_moment(c) for c in cells)
    if name == "wheelchairs" and rank > 2:  # a level of service may also be "door to door"
        return any(map(_CHAIR.match, cells))
    if name in ("active", "anchor"):  # Available may be over hours
        return not any(map(_has_clock, cells))
    # An agency's Service is a kind, not minutes.
    return name != "service" or any(cell[:1].isdigit() for cell in cells)


def is_other_word(header: str, cells: Iterable[str]) -> bool:
    """Whether a header close to one of ours means something else, as Passenger over names."""
    return header.lower() in _OTHER_WORDS and not all(map(_COUNTS.fullmatch, cells))


def are_weekdays(cells: Iterable[str]) -> bool:
    return all(re.fullmatch(WEEKDAY, cell.lower()) for cell in cells if cell)


def _has_clock(cell: str) -> bool:
    """Whether a cell holds a time. A mistyped one counts, so that it gets its own fault."""
    return bool(re.search(r"\d:\d", cell)) or parse_clock(cell) is not None
