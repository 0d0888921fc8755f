"""The planner's own columns, fitted to a driver's page.

`Pickup address` and `Drop-off address` become one column, `Address`, which on each row holds that
stop's own. Columns that the page has no room for share the last one.
"""

import re
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from paratransit.instances.routing import Request

TOTAL_WIDTH = 80
"""Of all these columns together, in characters."""
MAX_WIDTH = 24
MAX_CHARACTERS = 500
"""Of one cell, since Excel limits a row's height. The sheet Riders has the whole text."""
SHARED_CHARACTERS = 120
"""Once the shared column is this long it takes no more, or a page would hold few stops."""

_SIDES = {
    "pickup": re.compile(r"\b(pick ?-?up|p/?u|origin|orig|from|o)\b", re.IGNORECASE),
    "dropoff": re.compile(r"\b(drop ?-?off|d/?o|destination|dest|to|d)\b", re.IGNORECASE),
}
_ADDRESS = "addr|street"
_PRIORITIES = [
    re.compile(words, re.IGNORECASE)
    for words in (
        "name|^(client|passenger|rider|customer)$",
        _ADDRESS,
        r"phone|\btel|mobile|\bcell",
        "note|comment|remark|instruction|mobility",
    )
]
_NAME = re.compile(
    r"(client|passenger|pax|rider|customer|member|patient)?\s*(first|last|full|sur)?\s*(name)?",
    re.IGNORECASE,
)


class NoteColumn(NamedTuple):
    title: str
    pickup: str
    dropoff: str
    """The planner's header for each kind of stop."""
    width: int


def labelled(request: Request) -> dict[str, str]:
    """The request's notes, under headers that are neither blank nor repeated."""
    notes: dict[str, str] = {}
    for header, cell in request.notes:
        header = header or "Note"
        notes[header] = f"{notes[header]}; {cell}" if header in notes else cell
    return notes


def rider_name(request: Request) -> str:
    """Empty unless the planner's file has a column that is plainly the rider's name."""
    named = (cell for h, cell in request.notes if h and _NAME.fullmatch(h.replace("_", " ")))
    return " ".join(named)[:80]


def widths(requests: Iterable[Request]) -> dict[str, int]:
    """Each header's column width in characters, those most useful to a driver first."""
    longest: dict[str, int] = {}
    for request in requests:
        for header, cell in labelled(request).items():
            word = max(map(len, header.split()), default=0)
            longest[header] = max(longest.get(header, word), len(cell))
    rank = {
        h: next((k for k, p in enumerate(_PRIORITIES) if p.search(h)), len(_PRIORITIES))
        for h in longest
    }
    return {h: min(longest[h] + 2, MAX_WIDTH) for h in sorted(longest, key=rank.__getitem__)}


class DriverNotes:
    """The note columns of a driver's sheet, and their cells at each stop."""

    def __init__(self, requests: Iterable[Request], homes: bool) -> None:
        """With `homes`, an address that does not say whose it is belongs to the pickup."""
        columns = _paired(widths(requests), homes)
        ends = list(accumulate((column.width for column in columns), initial=0))
        room = TOTAL_WIDTH if ends[-1] <= TOTAL_WIDTH else TOTAL_WIDTH - MAX_WIDTH
        fitting = sum(end <= room for end in ends[1:])
        self._own, self._shared = columns[:fitting], columns[fitting:]
        self.columns = [(column.title, column.width) for column in self._own]
        if self._shared:
            self.columns.append(("More", TOTAL_WIDTH - ends[fitting]))

    def cells(self, request: Request, kind: str) -> list[str]:
        """One cell a column. In the shared one, a note on both stops shows only at the pickup."""
        notes = labelled(request)
        cells = [notes.get(getattr(column, kind), "") for column in self._own]
        more = [
            f"{column.title}: {notes[header]}"
            for column in self._shared
            if (header := getattr(column, kind)) in notes
            and (kind == "pickup" or header != column.pickup)
        ]
        kept = sum(before < SHARED_CHARACTERS for before in accumulate(map(len, more), initial=0))
        cells += [" · ".join(more[:kept] + ["…"] * (kept < len(more)))] if self._shared else []
        return [c if len(c) <= MAX_CHARACTERS else c[: MAX_CHARACTERS - 1] + "…" for c in cells]


def _paired(widths: dict[str, int], homes: bool) -> list[NoteColumn]:
    """The columns, with a pickup's and a drop-off's on the same topic merged into one."""
    sided: dict[tuple[str, str], str] = {}
    topics = {}
    for header in widths:
        words = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", header)
        for side, pattern in _SIDES.items():
            topic = " ".join(pattern.sub("", words, count=1).split()).strip("- ").capitalize()
            if pattern.search(words) and (side, topic) not in sided:
                sided[side, topic], topics[header] = header, topic
                break
    columns = {}
    for header, width in widths.items():
        pair = [sided.get((side, topics[header])) for side in _SIDES] if header in topics else []
        if len(pair) == 2 and pair[0] and pair[1]:
            width = max(widths[pair[0]], widths[pair[1]])
            columns[pair[0]] = NoteColumn(topics[header] or "Address", pair[0], pair[1], width)
        elif (pair or homes) and re.search(_ADDRESS, header, re.IGNORECASE):
            # On the other stop's row it would send the driver to the wrong address.
            pickup, dropoff = (own or "" for own in pair or [header, ""])
            columns[header] = NoteColumn(header, pickup, dropoff, width)
        else:
            columns[header] = NoteColumn(header, header, header, width)
    return list(columns.values())
