"""Who travels on a trip: the seats and wheelchair places that its row asks for."""

import logging
import re
from functools import lru_cache

from paratransit.instances.formats.tables import values
from paratransit.instances.formats.tables.headers import words
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table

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

SeatsAndChairs = tuple[int, int]
SEAT, CHAIR, OVERSIZED = (1, 0), (0, 1), (0, 2)

_CODES: dict[SeatsAndChairs, str] = {
    SEAT: "a am amb ambi ambulatory ambulant walking walk walker wk rollator cane crutches seat "
    "transfer al ambulatorylift cli client",
    CHAIR: "w wh wc wch wheelchair wheelchairs chair manual manualwheelchair mw mwc power pw pwc "
    "powerchair powerwheelchair ew ewc electric electricwheelchair sc scooter",
    OVERSIZED: "xw xwc oversize oversized oversizewheelchair oversizedwheelchair",
}
_RIDERS = {code: space for space, codes in _CODES.items() for code in codes.split()}
_COMPANY = "pca att attendant es esc escort com comp companion guest gst ch chi child"
_SPACE = _RIDERS | dict.fromkeys(_COMPANY.split(), SEAT)
_DESCRIBING = _RIDERS | dict.fromkeys(("oxygen", "animal", "dog"), SEAT)
_QUALIFIERS = "motorized motorised powered folding standard mobility white service guide with and"
_COUNTED = re.compile(r"(?:(\d{1,3})x?)?([^\W\d]+?)(?:x?(\d{1,3}))?")


def read_load(row: Row) -> SeatsAndChairs:
    """The seats and wheelchair places of the riders, plus a seat for each companion."""
    seats, chairs = _riders(row)
    company = sum([_companions(row, column) for column in COMPANY if column in row.cells])
    if row.text("passengers") and "total" in words(row.header("passengers")):
        seats = max(seats - company, 0 if chairs else 1)
    if not (seats + company or chairs):
        column = next((name for name in ("riders", "passengers") if row.text(name)), "seats")
        row.refuse(column, "nobody travels. Give a seat or a wheelchair, or drop the row.")
    return seats + company, chairs


def notes_with_aid(row: Row) -> tuple[tuple[str, str], ...]:
    """The row's notes and its mobility aid, which the driver must know of."""
    text = row.cells.get("wheelchairs")
    if text and parse_description(text) and _AIDS & words(header := row.header("wheelchairs")):
        return (*row.notes, (header, text))
    return row.notes


def log_load_assumptions(table: Table) -> None:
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
    if codes and not values.NUMBER.fullmatch(codes):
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
    return row.has_own_header("wheelchairs") and bool(
        values.NUMBER.fullmatch(row.text("wheelchairs"))
    )


def _coded(row: Row) -> SeatsAndChairs:
    if (found := parse_codes(row.text("riders"))) is None:
        remedy = "a list of riders. Write AM for a seat and WH for a wheelchair, as in AM2,WH1."
        row.refuse("riders", values.unreadable(row.text("riders"), remedy))
        return 1, 0
    seats, chairs = found
    agrees = {
        "seats": not row.text("seats") or row.flag_or_count("seats") == seats,
        "wheelchairs": not row.text("wheelchairs") or bool(_wheelchairs(row)) == bool(chairs),
    }
    for column in (column for column in agrees if not agrees[column]):
        codes = f"{values.shown(row.text('riders'))} under {row.header('riders')}"
        remedy = "Correct one, or leave it blank."
        row.refuse(column, f"{values.shown(row.text(column))} disagrees with {codes}. {remedy}")
    return max(seats, row.count("passengers", 0) - chairs), chairs


def _wheelchairs(row: Row) -> int:
    if (chairs := _chairs(text := row.text("wheelchairs"))) is not None:
        return chairs
    if values.NUMBER.fullmatch(text):
        return row.count("wheelchairs", 0)
    remedy = "a count of wheelchairs. Write a number, Yes or No, or a code such as WC or AM."
    row.refuse("wheelchairs", values.unreadable(text, remedy))
    return 1


@lru_cache(maxsize=256)
def _chairs(text: str) -> int | None:
    if not text or (text.isdecimal() and len(text) < 9):
        return int(text or 0)
    if (flag := values.yes_or_no(text)) is not None:
        return int(flag)
    return None if (found := parse_description(text) or parse_codes(text)) is None else found[1]


def _companions(row: Row, column: str) -> int:
    found = parse_codes(row.text(column))
    return found[0] if found and not found[1] else row.flag_or_count(column)


@lru_cache(maxsize=256)
def parse_description(text: str) -> SeatsAndChairs | None:
    """The place of one rider, as in "Walker, oxygen" or "Wheelchair (power)". None if not clear."""
    found = re.findall(r"[^\W_]+", _canonical(text))
    spaces = {_DESCRIBING.get(word) for word in found if word not in _QUALIFIERS.split()}
    if not spaces or len(set(found)) < len(found) or None in spaces:
        return None
    if "transfer" in found and spaces != {SEAT}:  # the chair may or may not be ridden in
        return None
    return next((space for space in (OVERSIZED, CHAIR) if space in spaces), SEAT)


@lru_cache(maxsize=256)
def parse_codes(text: str) -> SeatsAndChairs | None:
    """AM2 is two seats, and AM1,WH1 a seat and a wheelchair. None if a code is not known."""
    seats = chairs = 0
    for part in filter(str.strip, re.split(r"[,;+/&|]", _canonical(text))):
        for item in (
            _split_codes(values.normalised(part)) if not re.search(r"-\s*\d|\d\.\d", part) else [""]
        ):
            if not (found := _COUNTED.fullmatch(item)) or found[2] not in _SPACE:
                return None
            count = int(found[1] or found[3] or 1)
            seats += count * _SPACE[found[2]][0]
            chairs += count * _SPACE[found[2]][1]
    return (seats, chairs) if values.normalised(text) else None


def _canonical(text: str) -> str:
    return re.sub(r"\bw/c", "wc", text.lower()).replace("wheel chair", "wheelchair")


def _split_codes(text: str) -> list[str]:
    """Split joined codes: am1wh1 and 1am1wh each hold two."""
    items = re.findall(r"\d+\D+" if text[:1].isdigit() else r"\D+\d*", text)
    return items if items and "".join(items) == text else [""]
