"""Dates, alone or before a time. Whether 03/09 is in March is decided for a whole table."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache

from paratransit.instances.clock import parse_clock

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_MONTH = rf"(?P<m>(?:{'|'.join(_MONTHS)}))[a-z]*\.?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?"
_FORMS = [
    re.compile(rf"(?:{WEEKDAY},?\s+)?{form}" + r"(?P<time>$|(?:t|,?\s+(?:at )?).*)")
    for form in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
        r"(?P<y>20\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        rf"(?P<d>\d\d?)\.(?P<m>\d\d?)\.{_YEAR}",
        rf"(?P<a>\d\d?)[-/](?P<b>\d\d?)[-/]{_YEAR}",
        rf"{_DAY}[-/ .]*{_MONTH}[-/ ,]*{_YEAR}",
        rf"{_MONTH}[- ]*{_DAY}[-, ]+{_YEAR}",
    )
]
_ZONE = re.compile(r"\s*(?:z|utc|([+-])(\d\d)(?::?(\d\d))?)$")
SERIALS = range(36_526, 73_051)
"""The years 2000 to 2099, as spreadsheets count days."""

Readings = tuple[datetime.date | None, datetime.date | None]
"""A date if the month comes first, and if the day does. Most forms read alike both ways."""


@lru_cache(maxsize=2**16)
def parse_moment(text: str) -> tuple[Readings, float | None] | None:
    """Both readings of a date, and any time after it in minutes, ignoring its zone.

    None if the text is no date.
    """
    text = text.lower()
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if found is None:
        return None
    time = _ZONE.sub("", found["time"]).lstrip("t, ").removeprefix("at ")
    minutes = parse_clock(time) if time else None
    if "a" in found.re.groupindex:
        year, first, second = found["y"], found["a"], found["b"]
        readings = _date(year, first, second), _date(year, second, first)
    else:
        readings = (date := _date(found["y"], found["m"], found["d"])), date
    return (readings, minutes) if any(readings) and (minutes is not None or not time) else None


def utc_offset(text: str) -> int | None:
    """The zone of a date and time, in minutes east of UTC. None if it names no zone."""
    moment = parse_moment(text)
    if not (moment and moment[1] is not None and (zone := _ZONE.search(text.lower()))):
        return None
    return (-1 if zone[1] == "-" else 1) * (60 * int(zone[2] or 0) + int(zone[3] or 0))


def parse_date(text: str) -> Readings:
    """Both readings of a date, which may be a spreadsheet's serial number."""
    if re.fullmatch(r"\d{5}", text, re.ASCII) and int(text) in SERIALS:
        return (date := from_serial(int(text))), date
    return moment[0] if (moment := parse_moment(text)) else (None, None)


def from_serial(days: int) -> datetime.date:
    return datetime.date(1899, 12, 30) + datetime.timedelta(days)


def is_day_first(dates: Iterable[Readings]) -> bool:
    """Whether day-first gives more valid dates than month-first, or as many and closer."""

    def misfit(order: tuple[datetime.date | None, ...]) -> tuple[int, int]:
        real = [date.toordinal() for date in order if date]
        return -len(real), max(real, default=0) - min(real, default=0)

    orders = list(zip(*set(dates), strict=True))
    return bool(orders) and misfit(orders[1]) < misfit(orders[0])


def _date(year: str, month: str, day: str) -> datetime.date | None:
    number = _MONTHS.index(month) + 1 if month in _MONTHS else int(month)
    try:
        return datetime.date(int(year) + (2000 if len(year) == 2 else 0), number, int(day))
    except ValueError:
        return None
