"""Columns that planning does not use, and whose cells suggest that it should."""

import logging
import re
from collections.abc import Iterator

from paratransit.instances.formats.tables.headers import words
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.values import yes_or_no
from paratransit.instances.routing import Request

log = logging.getLogger(__name__)

_RETURNS = frozenset("return ret rtn round roundtrip".split())
_OF_RETURNS = words("requested scheduled pickup time trip ride home needed")
_CANCELLED = re.compile(r"\W*(cancel+(ed|ation)?|cxl|no.?show)\b", re.IGNORECASE)
_CHAIR = re.compile(r"(?<!no )\b(wheel ?chair|scooter|power ?chair|stretcher|w/?c\b)", re.I)
_FINDINGS = {
    "return": "{} return trip(s), {}, are not planned from this column. Give each leg a row of "
    "its own, with its places and its time.",
    "cancelled": "{} trip(s) look cancelled, {}, but are planned. To leave one out, write "
    "Cancelled in a column status.",
    "chair": "{} trip(s) name a wheelchair or the like, {}, but are planned with seats alone. For "
    "a wheelchair place, write Yes in a column Wheelchair.",
    "pm": "{} trip(s) marked PM, {}, are planned in the morning. Write PM in the time's cell.",
}


def warn_of_unused_columns(table: Table, trips: list[tuple[Request, Row]]) -> None:
    found: dict[tuple[str, str], list[Row]] = {}
    for request, row in trips:
        for header, cell in row.notes:
            for finding in _findings(header, cell, request):
                found.setdefault((header, finding), []).append(row)
    for (header, finding), rows in found.items():
        message = _FINDINGS[finding].format(len(rows), f"as in row {rows[0].line}")
        log.warning("%s, column %s: %s", table.where, header, message)


def _findings(header: str, cell: str, trip: Request) -> Iterator[str]:
    if cell == "0" or (flag := yes_or_no(cell)) is False:
        return
    if (rest := words(header) - _OF_RETURNS) and rest <= _RETURNS:
        yield "return"
    if _CANCELLED.match(cell) or _CANCELLED.match(header):
        yield "cancelled"
    if not trip.load[1] and _CHAIR.search(header if flag else cell):
        yield "chair"
    if cell.upper() == "PM" and min(trip.pickup.latest, trip.dropoff.latest) < 11 * 60:
        yield "pm"
