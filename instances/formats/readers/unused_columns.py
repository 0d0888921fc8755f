"""Columns that planning does not use, and whose cells suggest that it should."""

import logging
import re
from collections.abc import Callable
from functools import lru_cache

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

Test = Callable[[str, str, Request], bool]
"""Of a header, the cell under it and the row's trip."""


def warn_of_unused_columns(table: Table, trips: list[tuple[Request, Row]]) -> None:
    found: dict[tuple[str, str], list[Row]] = {}
    for request, row in trips:
        for header, cell in row.notes:
            for test, message in _HINTS if _is_affirmative(cell) else ():
                if test(header, cell, request):
                    found.setdefault((header, message), []).append(row)
    for (header, message), rows in found.items():
        finding = message.format(len(rows), f"as in row {rows[0].line}")
        log.warning("%s, column %s: %s", table.where, header, finding)


def _is_affirmative(cell: str) -> bool:
    return cell != "0" and yes_or_no(cell) is not False


@lru_cache(maxsize=256)
def _is_of_returns(header: str) -> bool:
    return bool(rest := words(header) - _OF_RETURNS) and rest <= _RETURNS


def _is_cancelled(header: str, cell: str, _: Request) -> bool:
    return bool(_CANCELLED.match(cell) or _CANCELLED.match(header))


def _lacks_chair(header: str, cell: str, trip: Request) -> bool:
    return not trip.load[1] and bool(_CHAIR.search(header if yes_or_no(cell) else cell))


def _lacks_pm(_: str, cell: str, trip: Request) -> bool:
    return cell.upper() == "PM" and min(trip.pickup.latest, trip.dropoff.latest) < 11 * 60


_HINTS: tuple[tuple[Test, str], ...] = (
    (
        lambda header, *_: _is_of_returns(header),
        "{} return trip(s), {}, are not planned from this column. Give each leg a row of its own, "
        "with its places and its time.",
    ),
    (
        _is_cancelled,
        "{} trip(s) look cancelled, {}, but are planned. To leave one out, write Cancelled in a "
        "column status.",
    ),
    (
        _lacks_chair,
        "{} trip(s) name a wheelchair or the like, {}, but are planned with seats alone. For a "
        "wheelchair place, write Yes in a column Wheelchair.",
    ),
    (
        _lacks_pm,
        "{} trip(s) marked PM, {}, are planned in the morning. Write PM in the time's cell.",
    ),
)
