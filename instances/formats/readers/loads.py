"""Who travels on a trip: the seats and wheelchair places that its row asks for."""

import logging
from functools import lru_cache

from paratransit.instances.formats.readers.mobility_codes import (
    SeatsAndChairs,
    described,
    parse_codes,
)
from paratransit.instances.formats.tables.headers import underscored, words
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.values import NUMBER, shown, unreadable, yes_or_no

log = logging.getLogger(__name__)

LOAD_COLUMNS = {
    "seats": "seat, seat count, id seats, seats needed, ambulatory, amb, ambulatory count, "
    "ambulatory seats, ambulatory riders, ambulatory passengers",
    "wheelchairs": "wc, wch, wc count, id wc, wheelchair count, id wheelchairs, wheelchair user, "
    "uses wheelchair, wheelchair needed, needs wheelchair, wheelchair required, wheelchair spaces; "
    "mobility, mobility aid, mobility aids, mob aids, mobility type, mobility device; "
    "wheelchair type, level service, los",
    "riders": "space type, space types, spaces, space, space on",
    "passengers": "pax, passenger count, id passengers, total passengers, party size, id riders, "
    "rider count, total riders, people",
    "attendants": "attendant, attendant count, id attendants, pca, pcas, pca count, id pca, aide, "
    "aides, carer, carers, personal care attendant",
    "escorts": "escort, escort count, id escorts",
    "companions": "companion, companion count, id companions, guest, guests, "
    "guest count, id guests; additional passengers, additional riders, extra passengers",
}
COMPANY = ("attendants", "escorts", "companions")
_AIDS = {"mobility", "mob", "type"}


def read_load(row: Row) -> SeatsAndChairs:
    """The seats and wheelchair places of the riders, plus a seat for each companion."""
    seats, chairs = _riders(row)
    company = sum([_company(row, column) for column in COMPANY if column in row.cells])
    if row.text("passengers") and "total" in words(row.header("passengers")):
        seats = max(seats - company, 0 if chairs else 1)
    if not (seats + company or chairs):
        column = next((name for name in ("riders", "passengers") if row.text(name)), "seats")
        row.refuse(column, "nobody travels. Give a seat or a wheelchair, or drop the row.")
    return seats + company, chairs


def with_aids(row: Row) -> tuple[tuple[str, str], ...]:
    """The row's notes and its mobility aid, which the driver must know of."""
    text = row.cells.get("wheelchairs")
    if text and described(text) and _AIDS & words(header := row.header("wheelchairs")):
        return (*row.notes, (header, text))
    return row.notes


def explain_loads(table: Table) -> None:
    """Log how wheelchair users were counted, where the headers are ambiguous."""
    if "wheelchairs" not in table.columns or "riders" in table.columns:
        return
    doubtful = [r for r in table.rows if not r.text("seats") and _chairs(r.text("wheelchairs"))]
    if doubtful and "passengers" in table.columns:
        log.info(
            "%s: %s is taken to count those in wheelchairs too. If it counts seats, write %s.",
            *(table.where, header := doubtful[0].header("passengers")),
            table.matcher.setting("seats", header),
        )
    elif seated := [row for row in doubtful if _is_plain_count(row)]:
        log.warning(
            "%s: %d trip(s) with a wheelchair also take the default of one seat, as in row %s. "
            "For a rider who is alone in a wheelchair, write 0 under seats.",
            *(table.where, len(seated), seated[0].line),
        )


def _riders(row: Row) -> SeatsAndChairs:
    codes, people = row.text("riders"), "passengers"
    if codes and not NUMBER.fullmatch(codes):
        return _coded(row)
    if codes:
        people = "riders"
    chairs = _wheelchairs(row)
    if row.text("seats"):
        return row.flag_or_count("seats"), chairs
    if row.text(people):
        return max(row.count(people, 1) - chairs, 0), chairs
    return int(not chairs or _is_plain_count(row)), chairs


def _is_plain_count(row: Row) -> bool:
    """Whether the cell is a number under our own `wheelchairs`, which says nothing of seats."""
    own = underscored(row.header("wheelchairs")) == "wheelchairs"
    return own and bool(NUMBER.fullmatch(row.text("wheelchairs")))


def _coded(row: Row) -> SeatsAndChairs:
    if (found := parse_codes(row.text("riders"))) is None:
        remedy = "a list of riders. Write AM for a seat and WH for a wheelchair, as in AM2,WH1."
        row.refuse("riders", unreadable(row.text("riders"), remedy))
        return 1, 0
    seats, chairs = found
    if row.text("seats") and row.flag_or_count("seats") != seats:
        row.refuse("seats", _disagrees(row, "seats"))
    if row.text("wheelchairs") and bool(_wheelchairs(row)) != bool(chairs):
        row.refuse("wheelchairs", _disagrees(row, "wheelchairs"))
    return max(seats, row.count("passengers", 0) - chairs), chairs


def _disagrees(row: Row, column: str) -> str:
    return (
        f"{shown(row.text(column))} disagrees with {shown(row.text('riders'))} under "
        f"{row.header('riders')}. Correct one, or leave it blank."
    )


def _wheelchairs(row: Row) -> int:
    if (chairs := _chairs(text := row.text("wheelchairs"))) is not None:
        return chairs
    if NUMBER.fullmatch(text):
        return row.count("wheelchairs", 0)
    remedy = "a count of wheelchairs. Write a number, Yes or No, or a code such as WC or AM."
    row.refuse("wheelchairs", unreadable(text, remedy))
    return 1


@lru_cache(maxsize=256)
def _chairs(text: str) -> int | None:
    if not text or (text.isdecimal() and len(text) < 9):
        return int(text or 0)
    if (flag := yes_or_no(text)) is not None:
        return int(flag)
    return None if (found := described(text) or parse_codes(text)) is None else found[1]


def _company(row: Row, column: str) -> int:
    found = parse_codes(row.text(column))
    return found[0] if found and not found[1] else row.flag_or_count(column)
