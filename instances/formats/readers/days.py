"""The days of a trip sheet, and the one that is to be planned."""

import datetime
import difflib
import logging
import re
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from paratransit.instances.errors import InputError
from paratransit.instances.formats.tables.dates import WEEKDAY, parse_date, parse_moment
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.values import normalised, unreadable
from paratransit.instances.settings import Settings

log = logging.getLogger(__name__)

TRIP_TIMES = (
    *("pickup_time", "pickup_earliest", "pickup_latest"),
    *("appointment_time", "dropoff_earliest", "dropoff_latest"),
)
NIGHT_ENDS = 5 * 60
_LISTED = 40
_WEEK = "monday tuesday wednesday thursday friday saturday sunday".split()
_NO_DAY = ("", "do", "idem", "same", "above", "asabove", "sameasabove", "sameday")
"""Cells that refer to another row, and would otherwise pass for the name of a day."""


class ServiceDay(NamedTuple):
    """The rows of one service day."""

    name: str
    """As the table first writes it. Blank if it names no day."""
    date: datetime.date | None
    rows: list[Row]


def days_of(table: Table) -> list[ServiceDay]:
    """The rows grouped by the column `day`, or else by their times' dates. Sets `Row.midnight`."""
    days = _by_column(table) if any(row.text("day") for row in table.rows) else _by_times(table)
    for day in days:
        midnight = day.date or min((m[0] for m in map(_moment, day.rows) if m), default=None)
        for row in day.rows:
            row.midnight = midnight
    return sorted(days, key=lambda day: day.date or datetime.date.max)


def chosen_day(table: Table, wanted: str | None) -> ServiceDay:
    """The day that the setting `wanted` names, or the only one. Raises InputError otherwise."""
    days = days_of(table)
    if not wanted:
        if len(days) > 1:
            raise InputError(
                f"{table.where}: it holds {len(days)} days: {_listing(days)}. Choose one in the "
                f'settings, as in day = "{days[0].name}", or with --set day=...'
            )
        return days[0] if days else ServiceDay("", None, [])
    if not days:
        return ServiceDay("", None, [])
    if not days[0].name:
        raise InputError(
            f"{table.where}: the setting day is {wanted!r}, but no column gives the trips' days. "
            f"Add a column day, or remove the setting.{table.header_remedy('day')}"
        )
    found = _matching(days, wanted, table.style.day_first)
    if len(found) > 1:
        raise InputError(
            f"{table.where}: the day {wanted} could be {found[0].name} or {found[1].name}, as the "
            "month or the day may come first. Write the setting day as the table does."
        )
    if not found:
        raise InputError(
            f"{table.where}: no trip is on the day {wanted!r}. Set day to one of: {_listing(days)}."
        )
    if len(days) > 1:
        counts = len(found[0].rows), len(table.rows)
        log.info("%s: took the day %s, with %d of %d rows.", table.where, found[0].name, *counts)
    return found[0]


def with_day(settings: Settings, table: Table) -> Settings:
    """The settings with `day` set to the table's date, so that drivers' sheets show it."""
    if settings.day or not table.rows or not table.rows[0].midnight:
        return settings
    written = table.rows[0].text("day")
    plain = written and ":" not in written
    return replace(settings, day=written if plain else str(table.rows[0].midnight))


def _matching(days: list[ServiceDay], wanted: str, day_first: bool) -> list[ServiceDay]:
    if same := [day for day in days if _label(day.name) == _label(wanted)]:
        return same
    asked = parse_date(wanted.strip())
    written = [parse_date(day.name) for day in days]
    either_way = all(all(readings) for readings in written if any(readings))
    if not either_way and asked[day_first]:
        return [day for day in days if day.date == asked[day_first]]
    return [
        day
        for day, readings in zip(days, written, strict=True)
        if any(date and date == other for date, other in zip(asked, readings, strict=True))
        if either_way or day.date in asked
    ]


def _label(text: str) -> str:
    """The key of a day that is no date. Tue, Tues. and Tuesday are one day."""
    text = " ".join(text.casefold().split())
    return text[:3] if re.fullmatch(WEEKDAY, text) else text


@lru_cache(maxsize=256)
def _is_mistyped(text: str) -> bool:
    """Whether it nearly spells a weekday, and so would pass for another day."""
    known = re.fullmatch(WEEKDAY, text := text.casefold())
    return not known and text.isalpha() and bool(difflib.get_close_matches(text, _WEEK, 1, 0.8))


def _listing(days: list[ServiceDay]) -> str:
    names = [f"{day.name} ({len(day.rows):,})" for day in days]
    if len(names) > _LISTED:
        names[_LISTED // 2 : -_LISTED // 2] = ["..."]
    return ", ".join(names)


def _by_column(table: Table) -> list[ServiceDay]:
    days: dict[object, ServiceDay] = {}
    dated = any(any(parse_date(text)) for text in {row.text("day") for row in table.rows})

    def add(row: Row) -> None:
        readings = parse_date(text := row.required("day"))
        if (date := readings[table.style.day_first]) is None and any(readings):
            raise row.fault("day", row.other_order(text))
        if date is None and (dated or normalised(text) in _NO_DAY or _is_mistyped(text)):
            raise row.fault("day", unreadable(text, "a date. Write it in full, as YYYY-MM-DD."))
        if (key := date or _label(text)) not in days:
            timed = (moment := parse_moment(text)) and moment[1] is not None
            days[key] = ServiceDay(str(date) if timed else text, date, [])
        days[key].rows.append(row)

    table.each(add)
    return list(days.values())


def _by_times(table: Table) -> list[ServiceDay]:
    moments = [_moment(row) for row in table.rows] if table.rows and table.rows[0].midnight else []
    dated = sorted(set(filter(None, moments)))
    if not dated:
        return [ServiceDay("", None, table.rows)] if table.rows else []
    (first, opens), (last, closes) = dated[0], dated[-1]
    if first == last or ((last - first).days == 1 and closes < min(opens, NIGHT_ENDS)):
        return [ServiceDay(str(first), first, table.rows)]
    days: dict[datetime.date, ServiceDay] = {}
    for row, moment in zip(table.rows, moments, strict=True):
        if moment is None:
            column = next(name for name in TRIP_TIMES if name in table.columns)
            table.faults.add(row.fault(column, "the trip has no date, as the others have. Add it."))
        else:
            days.setdefault(moment[0], ServiceDay(str(moment[0]), moment[0], [])).rows.append(row)
    return list(days.values())


def _moment(row: Row) -> tuple[datetime.date, float] | None:
    """The first of a trip's times that has a date."""
    for column in TRIP_TIMES:
        text = row.text(column)
        if len(text) > 8 and (found := parse_moment(text)):
            date = found[0][row.style.day_first]
            return (date, found[1] or 0.0) if date else None
    return None
