"""Conventions that only a whole table shows: decimal mark, order of dates, meaning of numbers."""

import logging
import math
import re
from collections.abc import Iterable

from paratransit.instances.clock import clock
from paratransit.instances.errors import Faults
from paratransit.instances.formats.tables import dates
from paratransit.instances.formats.tables.headers import TIMES
from paratransit.instances.formats.tables.row import Row, Style
from paratransit.instances.formats.tables.time_warnings import check_durations, warn_of_zones
from paratransit.instances.formats.tables.values import GROUPED, NUMBER, row_list

log = logging.getLogger(__name__)

DATES = ("day", "booked_on")
_IDS = re.compile(r"(.*_)?(id|node)|facility|run|day")
_GUARDED = ("'=", "'+", "'-", "'@")
"""In a CSV, an apostrophe keeps a spreadsheet from taking text for a formula."""
_DAY_ZERO = re.compile(
    r"(?:1899-12-3[01]|(?:1900|1904|1970|0001)-01-0[01]|(?:12/3[01]|3[01][/.]12)[/.]1899"
    r"|0?[01][/.]0?[01][/.](?:1900|1904|1970|0001))[T ]+(.+)"
)
"""The dates that databases put before a time that has none."""
_DITTOS = {*'"“”„″〃', "''", '""', "’’", ",,", '-"-', "ditto", "Ditto", "DITTO"}
_MANY = 12
"""This many random counts of minutes are all valid HHMM in about one table in 450."""
_NUMBERS = {
    mark: re.compile(rf"^[+-]?(?:[\d{other} ]*\d)?[{mark}]\d+$", re.MULTILINE)
    for mark, other in (".,", ",.")
}


def apply_conventions(
    where: str, rows: list[Row], style: Style, separator: str, faults: Faults
) -> None:
    """Infer `style`, rewrite cells that depend on other cells, and report suspect times."""
    _fill_dittos(rows, style, faults)
    ids = [column for column in style.headers if _IDS.fullmatch(column)]
    times = [column for column in style.headers if TIMES.fullmatch(column)]
    values = {column: {row.cells[column] for row in rows} - {""} for column in ids + times}
    for column in ids:
        guarded = {id: id[1:] for id in values[column] if id.startswith(_GUARDED)}
        _rewrite(rows, [column], whole_ids(values[column]) | guarded)
    others = [row.cells[c] for c in style.headers if c not in ids for row in rows]
    style.decimal_comma = has_decimal_comma(others, separator)
    times = [column for column in times if values[column]]
    undated = (_DAY_ZERO.fullmatch(cell) for column in times for cell in values[column])
    _rewrite(rows, times, {found[0]: found[1] for found in undated if found})
    numbers = {cell for column in times for cell in values[column] if NUMBER.fullmatch(cell)}
    if numbers:
        _rewrite(rows, times, _as_clocks(where, numbers, rows, times, faults))
    _infer_dates(where, rows, times, style, faults)
    warn_of_zones(rows, times)
    check_durations(rows, style, faults)


def _fill_dittos(rows: list[Row], style: Style, faults: Faults) -> None:
    """Replace each ditto mark by the cell above it, with a warning."""
    for column in style.headers:
        marked = [at for at, row in enumerate(rows) if row.cells[column] in _DITTOS]
        for at in marked:
            rows[at].cells[column] = above = rows[at - 1].cells[column] if at else ""
            if not above:
                faults.add(rows[at].fault(column, "a ditto mark has nothing above it. Fill it in."))
        if marked:
            log.warning(
                "%s, column %s: a ditto mark is read as the cell above it, in %s.",
                *(rows[0].where, style.headers[column], row_list(rows[at].line for at in marked)),
            )


def whole_ids(ids: set[str]) -> dict[str, str]:
    """Map ids such as 7.0 to 7, unless another id such as 7.1 shows that decimals are meant."""
    decimals = [id for id in ids if "." in id and re.fullmatch(r"\d+\.\d+", id)]
    return {id: id[:-2] for id in decimals} if all(d.endswith(".0") for d in decimals) else {}


def has_decimal_comma(cells: Iterable[str], separator: str) -> bool:
    """Whether 1,234 is a fraction, going by the numbers that can be read in one way only."""
    text = "\n".join(cells)
    if "," not in text:
        return False

    def proves(mark: str) -> bool:
        numbers = _NUMBERS[mark].finditer(text) if mark in text else ()
        return any(not GROUPED.fullmatch(number[0]) for number in numbers)

    if proves("."):
        return False
    return proves(",") or (separator == ";" and not _NUMBERS["."].search(text))


def _rewrite(rows: list[Row], columns: list[str], changes: dict[str, str]) -> None:
    for row in rows if changes else ():
        for column in columns:
            row.cells[column] = changes.get(row.cells[column], row.cells[column])


def _as_clocks(
    where: str, texts: set[str], rows: list[Row], times: list[str], faults: Faults
) -> dict[str, str]:
    """Clock times for the plain numbers `texts` in the columns `times`, if they are not minutes.

    Fractions of a day and HHMM are converted. Numbers that look like hours, seconds or HHMM
    without being sure are reported, and stay minutes after midnight.
    """
    numbers = {text: float(text.replace(",", ".")) for text in texts}
    least, most = min(numbers.values()), max(numbers.values())
    if least < 0 or not math.isfinite(most):
        return {}
    cells = [(row, column) for row in rows for column in times if row.cells[column] in texts]
    columns = list(dict.fromkeys(column for _, column in cells))
    headers = ", ".join(map(rows[0].header, columns))
    fractions = any(number % 1 for number in numbers.values())
    if fractions and (most < 1.5 or (int(least) in dates.SERIALS and int(most) in dates.SERIALS)):
        log.warning("%s: the numbers under %s are read as days: 0.5 is noon.", where, headers)
        return {text: _from_days(number) for text, number in numbers.items()}
    own = all(map(rows[0].has_own_header, columns))
    hhmm = all(re.fullmatch(r"([012]?\d[0-5]\d|[0-5]?\d)", text) for text in texts)
    padded = any(len(text) == 4 and text[0] == "0" for text in texts)
    many = hhmm and len(texts) >= _MANY and 100 <= most <= 2400
    if (hhmm and padded) or (many and not own):
        log.warning("%s: the numbers under %s are read as HHMM: 0805 is 08:05.", where, headers)
        return {text: f"{int(text) // 100}:{int(text) % 100:02}" for text in texts}

    hours = [number for number in numbers.values() if 0 < number <= 24]
    among_clocks = any(":" in row.cells[column] for row in rows for column in times)
    example, remedy, strict = most, "Write HH:MM.", not own
    if many or (hhmm and least >= 100 and len(texts) >= (2 if most > 1440 else 8)):
        kind = "look like times without their colons"
    elif hours and (most <= 24 or among_clocks):
        kind, example, remedy = "look like hours", max(hours), "For hours, write H:MM."
        strict = strict and most <= 24
    elif least > 2 * 1440 and not all(column.endswith("latest") for column in columns):
        kind = "look like seconds"
    elif hhmm and least >= 100:
        kind, strict = "may be times without their colons", False
    else:
        return {}
    row, column = next((r, c) for r, c in cells if numbers[r.cells[c]] == example)
    finding = f"the numbers under {headers} {kind}, as {example:g} does."
    if strict:
        faults.add(row.fault(column, f"{finding} {remedy}"))
    else:
        reading = f"They are read as minutes after midnight: {example:g} is {clock(example)}."
        log.warning("%s: %s %s %s", row.at(column), finding, reading, remedy)
    return {}


def _from_days(days: float) -> str:
    """A spreadsheet's count of days as text: a time, or a date and a time."""
    seconds = round(days * 86_400)
    if min(seconds % 60, -seconds % 60) <= 4:  # all that four decimals can be out by
        seconds = 60 * round(seconds / 60)
    date = f"{dates.from_serial(seconds // 86_400)} " if days > 2 else ""
    minutes, rest = divmod(seconds % 86_400 if date else seconds, 60)
    return f"{date}{minutes // 60}:{minutes % 60:02}:{rest:02}"


def _infer_dates(
    where: str, rows: list[Row], times: list[str], style: Style, faults: Faults
) -> None:
    """Decide whether days or months come first, and count times from the earliest date."""
    readings: set[dates.Readings] = set()
    booked: set[dates.Readings] = set()
    for column in times:
        cells = {row.cells[column] for row in rows} - {""}
        moments = [
            moment for cell in cells if len(cell) > 5 and (moment := dates.parse_moment(cell))
        ]
        (booked if column == "booked_at" else readings).update(moment[0] for moment in moments)
        bare = sum(moment[1] is None for moment in moments)
        # A spreadsheet shows 9 or 1430 in a time cell as a date in or soon after 1900.
        ancient = {cell for cell in cells if re.match(r"190\d-", cell)}
        if ancient and column != "booked_at":
            row = next(row for row in rows if row.cells[column] in ancient)
            cause = "is no day of service. Was a plain number typed in a cell formatted as a time?"
            raise row.fault(column, f"{row.cells[column]} {cause} Write H:MM.")
        if bare == len(cells) and column != "booked_at" and not column.endswith("earliest"):
            header = style.headers[column]
            faults.add(f"{where}, column {header}: it has dates, and no times. Add them.")
    days = {row.cells[column] for column in DATES if column in style.headers for row in rows}
    style.day_first = dates.is_day_first(readings | booked | set(map(dates.parse_date, days)))
    first = min(filter(None, (pair[style.day_first] for pair in readings)), default=None)
    for row in rows if first else ():
        row.midnight = first
